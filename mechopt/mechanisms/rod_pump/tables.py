"""What the kernels read and write.

A table has a row for each field of its named tuple, and a column for each design.
"""

from __future__ import annotations

from collections import namedtuple
from collections.abc import Iterable
from typing import Any, NamedTuple

from mechopt.mechanisms.rod_pump.angles import acute_angle
from mechopt.mechanisms.rod_pump.declarations import INPUTS, OUTPUTS
from mechopt.mechanisms.rod_pump.lanes import Number, larger, smaller, sqrt, square
from mechopt.mechanisms.rod_pump.mechanics import Unit
from mechopt.optimize.model import Floats, Input, Output
from mechopt.optimize.model.kernels import formula

Rows = tuple[Floats, ...]


def _tuple_of(name: str, declared: Iterable[Input | Output]) -> Any:
    return namedtuple(name, [item.name for item in declared])


Design = _tuple_of("Design", (i for i in INPUTS if not (i.setting or i.is_word or i.optional)))
Result = _tuple_of("Result", OUTPUTS)


class Counterweights(NamedTuple):
    """The crank's moment in line with the pin and across it, their angle, and the beam's weight."""

    in_line: Number
    across: Number
    #: Clockwise from the pin.
    phase: Number
    beam: Number


class Torques(NamedTuple):
    """The gearbox torque over one turn, positive clockwise."""

    highest: Number
    lowest: Number
    mean: Number
    rms: Number


@formula
def result_of(
    design: Any,
    unit: Unit,
    weights: Counterweights,
    sense: float,
    torques: Torques,
    squared_reactions: tuple[Number, Number, Number, Number],
    least_sine: Number,
) -> Any:
    """The outputs. `sense` is 1 for clockwise, and `least_sine` is of the transmission angle."""
    most_cosine = sqrt(1 - square(least_sine))
    moment = sqrt(square(weights.in_line) + square(weights.across))
    pivot, tail, crank_pin, crankshaft = squared_reactions
    return Result(
        crank_radius=unit.crank,
        pitman_length=unit.pitman,
        peak_torque=larger(torques.highest, -torques.lowest),
        mean_torque=sense * torques.mean,
        rms_torque=torques.rms,
        min_torque=smaller(sense * torques.lowest, sense * torques.highest),
        # Where a bearing carries nothing, rounding can leave its square just below zero.
        pivot_reaction=sqrt(larger(0, pivot)),
        tail_reaction=sqrt(larger(0, tail)),
        crank_pin_reaction=sqrt(larger(0, crank_pin)),
        crankshaft_reaction=sqrt(larger(0, crankshaft)),
        max_cos_transmission=most_cosine * unit.projected_pitman / unit.pitman,
        min_transmission_angle=acute_angle(most_cosine, least_sine),
        counterweight_moment=moment,
        counterweight_phase=sense * weights.phase + 0,
        counterweight_radius=moment / unit.crank_weight,
        beam_counterweight=weights.beam,
        frame_height=-unit.shaft_z,
        front_arm=unit.head_radius,
        stroke=design.stroke,
        swing=design.swing,
        lowest_angle=design.lowest_angle,
    )
