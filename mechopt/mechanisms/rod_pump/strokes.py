"""The sweep with exact peaks, which follows each stroke from one dead position to the other.

The rod load jumps only at the dead positions, so along a stroke every force is smooth. The quartic
through five neighbouring positions gives a peak between them, and Simpson's rule gives the means.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from mechopt.mechanisms.rod_pump.angles import small_direction
from mechopt.mechanisms.rod_pump.lanes import (
    LANES,
    Number,
    gather,
    in_every_lane,
    larger,
    load,
    scatter,
    scratch,
    smaller,
    sqrt,
    square,
    store,
)
from mechopt.mechanisms.rod_pump.mechanics import (
    Stroke,
    Triangle,
    Unit,
    least_transmission_sine,
    loads_under,
    pose_at,
    strokes_of,
    synthesise,
    triangle_at,
)
from mechopt.mechanisms.rod_pump.reactions import Forces, peak_reactions
from mechopt.mechanisms.rod_pump.summits import (
    allowance,
    largest_inside,
    quartic_extreme,
    vertex_place,
)
from mechopt.mechanisms.rod_pump.tables import Counterweights, Design, Rows, Torques, result_of
from mechopt.optimize.model import Floats, Integers
from mechopt.optimize.model.kernels import formula, kernel

# A `Triangle`'s root and division are slow, so it is found this many positions before its use.
_LEAD = 4


class Crank(NamedTuple):
    """The crank's direction at one position."""

    cosine: Number
    sine: Number


def stroke_memory(positions: int) -> tuple[Floats, Floats]:
    """Room for each position's `Crank` and `Forces`: the first stroke's, and then the second's."""
    places = 2 * (4 * math.ceil(positions / 8) + 1)
    return scratch(places), scratch(places)


@kernel
def sweep_strokes(
    designs: Rows,
    counterweights: Floats,
    least_squares: bool,
    sense: float,
    columns: Integers,
    flattened: bool,
    cranks: Floats,
    memory: Floats,
    results: Floats,
) -> None:
    """Fill these columns of `results`. The least-squares balance is found on the way."""
    for start in range(0, len(columns), LANES):
        given = gather(Counterweights, counterweights, columns, start)
        design = gather(Design, designs, columns, start)
        unit = synthesise(design, given.beam)
        strokes = strokes_of(unit)
        harmonic = _turn_crank(unit, strokes, cranks, memory)
        reactions = peak_reactions(unit, steps_in(cranks), memory)
        in_line = larger(harmonic - unit.pin_moment, 0) if least_squares else given.in_line
        weights = Counterweights(in_line, given.across, given.phase, given.beam)
        highest, lowest, rms = _net_torque(
            in_line + unit.pin_moment, given.across, flattened, strokes, cranks, memory
        )
        # Over a turn the weights do no work, and the gearbox does that of the rod load.
        mean = (unit.load_up - unit.load_down) * design.stroke / (2 * math.pi)
        torques, least_sine = Torques(highest, lowest, mean, rms), least_transmission_sine(unit)
        result = result_of(design, unit, weights, sense, torques, reactions, least_sine)
        scatter(result, results, columns, start)


@formula
def steps_in(cranks: Floats) -> int:
    """The number of steps in each stroke, a multiple of four."""
    return len(cranks) // 2 - 1


@formula
def turned(crank: Crank, step: tuple[Number, Number]) -> Crank:
    """Clockwise, by the angle of this cosine and sine."""
    cosine, sine = step
    return Crank(
        crank.cosine * cosine + crank.sine * sine, crank.sine * cosine - crank.cosine * sine
    )


@formula
def _turn_crank(
    unit: Unit, strokes: tuple[Stroke, Stroke], cranks: Floats, memory: Floats
) -> Number:
    """Keep each position's forces. Returns the torque's cosine harmonic."""
    steps, harmonic = steps_in(cranks), in_every_lane(0)
    turns = small_direction(strokes[0].angle / steps), small_direction(strokes[1].angle / steps)
    for half in range(2):
        stroke, first, turn = strokes[half], half * (steps + 1), turns[half]
        crank, last = Crank(stroke.cosine, stroke.sine), first + steps
        even = odd = in_every_lane(0)
        for k in range(first, first + _LEAD):
            crank = _place_linkage(unit, crank, turn, k, cranks, memory)
        for k in range(first, last + 1):
            if k + _LEAD <= last:
                crank = _place_linkage(unit, crank, turn, k + _LEAD, cranks, memory)
            cosine, sine = load(Crank, cranks, k)
            pose = pose_at(unit, load(Triangle, memory, k), cosine, sine)
            _, pull, torque = loads_under(unit, pose, stroke.rod_load)
            # The two sums take turns. The last position is an even one.
            even, odd = odd + torque * cosine, even
            store(Forces(torque, square(pull * unit.pitman), pull * pose.pitman_z), memory, k)
        # At the dead positions the torque is zero, so Simpson's weights there do not matter.
        harmonic += (2 * even + 4 * odd) * stroke.angle
    return harmonic / (3 * steps * math.pi)


@formula
def _place_linkage(
    unit: Unit,
    crank: Crank,
    turn: tuple[Number, Number],
    place: int,
    cranks: Floats,
    memory: Floats,
) -> Crank:
    """Keep a position's `Crank` and `Triangle`, and return the next position's crank."""
    store(crank, cranks, place)
    store(triangle_at(unit, crank.cosine, crank.sine), memory, place)
    return turned(crank, turn)


@formula
def _net_torque(
    in_line: Number,
    across: Number,
    flattened: bool,
    strokes: tuple[Stroke, Stroke],
    cranks: Floats,
    memory: Floats,
) -> tuple[Number, Number, Number]:
    """The highest, lowest and RMS torque with the crank's counterweights.

    A minimax balance may have `flattened` the peaks, which are then harder to place.
    """
    steps, mean_square = steps_in(cranks), in_every_lane(0)
    highest, lowest = in_every_lane(-math.inf), in_every_lane(math.inf)
    for half in range(2):
        first, squares = half * (steps + 1), in_every_lane(0)
        last = _balanced(in_line, across, cranks, memory, first)
        highest, lowest = larger(last, highest), smaller(last, lowest)
        for k in range(first + 2, first + steps, 4):
            start = last
            before = _balanced(in_line, across, cranks, memory, k - 1)
            middle = _balanced(in_line, across, cranks, memory, k)
            after = _balanced(in_line, across, cranks, memory, k + 1)
            last = _balanced(in_line, across, cranks, memory, k + 2)
            values = start, before, middle, after, last
            if flattened:
                _, between = quartic_extreme(values, largest_inside(values)[0], 2)
                highest = larger(larger(before, after), larger(middle, highest))
                lowest = smaller(smaller(before, after), smaller(middle, lowest))
            else:
                _, between = quartic_extreme(values, vertex_place(values), 1)
            highest = larger(larger(between, last), highest)
            lowest = smaller(smaller(between, last), lowest)
            squares += (
                square(start)
                + square(last)
                + 4 * (square(before) + square(after))
                + 2 * square(middle)
            )
        mean_square += squares * strokes[half].angle
    highest, lowest = (
        highest + abs(highest) * allowance(steps),
        lowest - abs(lowest) * allowance(steps),
    )
    return highest, lowest, sqrt(mean_square / (6 * steps * math.pi))


@formula
def _balanced(
    in_line: Number, across: Number, cranks: Floats, memory: Floats, place: int
) -> Number:
    cosine, sine = load(Crank, cranks, place)
    return load(Forces, memory, place).torque - in_line * cosine - across * sine
