"""The kernels: one turn of the crank for each design, reduced to its peaks and means.

Tables have a row for each field of their named tuple, and a column for each design.
"""

from __future__ import annotations

import math
from collections import namedtuple
from collections.abc import Iterable
from typing import Any, NamedTuple

from mechopt.mechanisms.rod_pump.angles import acute_angle
from mechopt.mechanisms.rod_pump.declarations import INPUTS, OUTPUTS
from mechopt.mechanisms.rod_pump.lanes import (
    LANES,
    Number,
    gather,
    larger,
    load,
    scatter,
    smaller,
    sqrt,
    square,
    store,
)
from mechopt.mechanisms.rod_pump.mechanics import (
    Triangle,
    Unit,
    bearing_weights,
    loads_at,
    pose_at,
    synthesise,
    triangle_at,
)
from mechopt.optimize.model import Floats, Input, Integers, Output
from mechopt.optimize.model.kernels import formula, kernel

Rows = tuple[Floats, ...]


def _tuple_of(name: str, declared: Iterable[Input | Output]) -> Any:
    return namedtuple(name, [item.name for item in declared])


Design = _tuple_of("Design", (i for i in INPUTS if not (i.setting or i.is_word or i.optional)))
Result = _tuple_of("Result", OUTPUTS)


class Counterweights(NamedTuple):
    """The crank's moment in line with the pin and across it, their angle, and the beam's weight."""

    in_line: Number
    across: Number
    phase: Number
    beam: Number


class Forces(NamedTuple):
    """What is kept of each position. F is the pitman's pull on the beam."""

    torque: Number
    rod_load: Number
    pull_squared: Number
    #: F_z
    lift: Number


@kernel
def assemble(designs: Rows, columns: Integers, margins: Floats) -> None:
    """Find in closed form by what margin each design assembles."""
    for start in range(0, len(columns), LANES):
        design = gather(Design, designs, columns, start)
        unit = synthesise(design, 0 * design.tail_weight)
        scatter((unit.assembly_margin,), margins, columns, start)


@kernel
def sweep(
    designs: Rows,
    counterweights: Floats,
    least_squares: bool,
    columns: Integers,
    cosine: Floats,
    sine: Floats,
    memory: Floats,
    results: Floats,
) -> None:
    """Fill these columns of `results`. The least-squares balance is found on the way."""
    for start in range(0, len(columns), LANES):
        weights = gather(Counterweights, counterweights, columns, start)
        design = gather(Design, designs, columns, start)
        unit = synthesise(design, weights.beam)
        leverage, harmonic = _turn_crank(unit, cosine, sine, memory)
        pivot, tail, crank_pin, crankshaft = _peak_reactions(unit, len(cosine), memory)
        in_line = larger(harmonic - unit.pin_moment, 0) if least_squares else weights.in_line
        highest, lowest, mean, rms = _net_torque(
            in_line + unit.pin_moment, weights.across, cosine, sine, memory
        )
        least_sine = smaller(1, 1 / (leverage * unit.rocker * unit.projected_pitman))
        most_cosine = sqrt(1 - square(least_sine))
        moment = sqrt(square(in_line) + square(weights.across))
        result = Result(
            crank_radius=unit.crank,
            pitman_length=unit.pitman,
            peak_torque=larger(highest, -lowest),
            mean_torque=mean,
            rms_torque=rms,
            min_torque=lowest,
            pivot_reaction=pivot,
            tail_reaction=tail,
            crank_pin_reaction=crank_pin,
            crankshaft_reaction=crankshaft,
            max_cos_transmission=most_cosine * unit.projected_pitman / unit.pitman,
            min_transmission_angle=acute_angle(most_cosine, least_sine),
            counterweight_moment=moment,
            counterweight_phase=weights.phase,
            counterweight_radius=moment / unit.crank_weight,
            beam_counterweight=weights.beam,
            frame_height=-unit.shaft_z,
            front_arm=unit.head_radius,
            stroke=design.stroke,
            swing=design.swing,
            lowest_angle=design.lowest_angle,
        )
        scatter(result, results, columns, start)


@formula
def _turn_crank(unit: Unit, cosine: Floats, sine: Floats, memory: Floats) -> tuple[Number, Number]:
    """Keep each position's forces. Returns the peak leverage and the torque's cosine harmonic."""
    leverage = harmonic = 0 * unit.crank
    # The roots and divisions have a loop to themselves, so that nothing else waits for them.
    for k in range(len(cosine)):
        triangle = triangle_at(unit, cosine[k], sine[k])
        leverage = larger(triangle.leverage, leverage)
        store(triangle, memory, k)
    for k in range(len(cosine)):
        pose = pose_at(unit, load(Triangle, memory, k), cosine[k], sine[k])
        rod_load, pull, torque = loads_at(unit, pose)
        harmonic += torque * cosine[k]
        store(Forces(torque, rod_load, square(pull * unit.pitman), pull * pose.pitman_z), memory, k)
    return leverage, harmonic * (2 / len(cosine))


@formula
def _peak_reactions(unit: Unit, positions: int, memory: Floats) -> tuple[Number, ...]:
    """A reaction's square is |F + w e|² = F² + 2 w F_z + w², and only the pivot's w varies."""
    _, on_tail, on_pin, on_shaft = bearing_weights(unit, unit.load_up)
    pivot = tail = crank_pin = crankshaft = unit.crank - math.inf
    for k in range(positions):
        _, rod_load, pull_squared, lift = load(Forces, memory, k)
        on_pivot = bearing_weights(unit, rod_load)[0]
        pivot = larger(pull_squared + on_pivot * (2 * lift + on_pivot), pivot)
        tail = larger(pull_squared + 2 * on_tail * lift, tail)
        crank_pin = larger(pull_squared + 2 * on_pin * lift, crank_pin)
        crankshaft = larger(pull_squared + 2 * on_shaft * lift, crankshaft)
    # Where a bearing carries nothing, rounding can leave its square just below zero.
    return (
        sqrt(larger(0, pivot)),
        sqrt(larger(0, tail + square(on_tail))),
        sqrt(larger(0, crank_pin + square(on_pin))),
        sqrt(larger(0, crankshaft + square(on_shaft))),
    )


@formula
def _net_torque(
    in_line: Number, across: Number, cosine: Floats, sine: Floats, memory: Floats
) -> tuple[Number, ...]:
    """The highest, lowest, mean and RMS torque with the crank's counterweights."""
    total = squares = 0 * in_line
    highest, lowest = total - math.inf, total + math.inf
    for k in range(len(cosine)):
        torque = load(Forces, memory, k).torque - in_line * cosine[k] - across * sine[k]
        highest, lowest = larger(torque, highest), smaller(torque, lowest)
        total += torque
        squares += square(torque)
    share = 1 / len(cosine)
    return highest, lowest, total * share, sqrt(squares * share)
