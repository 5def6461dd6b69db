"""The sweep with exact peaks, which follows each stroke from one dead position to the other.

The rod load jumps only at the dead positions, so along a stroke every force is smooth. The quartic
through five neighbouring positions gives a peak between them, and Simpson's rule gives the means.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from mechopt.mechanisms.rod_pump.angles import direction
from mechopt.mechanisms.rod_pump.lanes import (
    LANES,
    Number,
    gather,
    if_less,
    in_every_lane,
    larger,
    load,
    load_each,
    scatter,
    scratch,
    smaller,
    sqrt,
    square,
    store,
)
from mechopt.mechanisms.rod_pump.mechanics import (
    LEAD,
    Stroke,
    Triangle,
    Unit,
    bearing_weights,
    least_transmission_sine,
    loads_under,
    pose_at,
    strokes_of,
    synthesise,
    triangle_at,
)
from mechopt.mechanisms.rod_pump.summits import largest_inside, quartic_extreme
from mechopt.mechanisms.rod_pump.tables import Counterweights, Design, Rows, Torques, result_of
from mechopt.optimize.model import Floats, Integers
from mechopt.optimize.model.kernels import formula, kernel

# At 36 steps in a stroke the quartics can miss a peak by 0.03%. Torques and squared reactions are
# raised by a little more, so that a design right on a limit still meets it in a finer sweep.
_ALLOWANCE, _STEPS_FOR_ALLOWANCE = 4e-4, 36


class Crank(NamedTuple):
    """The crank's direction at one position."""

    cosine: Number
    sine: Number


class Forces(NamedTuple):
    """What is kept of each position. F is the pitman's pull on the beam."""

    torque: Number
    pull_squared: Number
    #: F_z
    lift: Number


def stroke_memory(positions: int) -> tuple[Floats, Floats]:
    """Room for each position's `Crank` and `Forces`: the first stroke's, and then the second's."""
    places = 2 * (4 * math.ceil(positions / 8) + 1)
    memory = scratch(len(Crank._fields) + len(Forces._fields), places)
    return memory[: len(Crank._fields)], memory[len(Crank._fields) :]


@kernel
def sweep_strokes(
    designs: Rows,
    counterweights: Floats,
    least_squares: bool,
    sense: float,
    columns: Integers,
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
        up, down = bearing_weights(unit, unit.load_up), bearing_weights(unit, unit.load_down)
        reactions = (
            _peak_reaction(up[0], down[0], memory),
            _peak_reaction(up[1], down[1], memory),
            _peak_reaction(up[2], down[2], memory),
            _peak_reaction(up[3], down[3], memory),
        )
        in_line = larger(harmonic - unit.pin_moment, 0) if least_squares else given.in_line
        weights = Counterweights(in_line, given.across, given.phase, given.beam)
        highest, lowest, rms = _net_torque(
            in_line + unit.pin_moment, given.across, strokes, cranks, memory
        )
        # Over a turn the weights do no work, and the gearbox does that of the rod load.
        mean = (unit.load_up - unit.load_down) * design.stroke / (2 * math.pi)
        torques, least_sine = Torques(highest, lowest, mean, rms), least_transmission_sine(unit)
        result = result_of(design, unit, weights, sense, torques, reactions, least_sine)
        scatter(result, results, columns, start)


@formula
def steps_in(cranks: Floats) -> int:
    """The number of steps in each stroke, a multiple of four."""
    return cranks.shape[1] // 2 - 1


@formula
def place_crank(strokes: tuple[Stroke, Stroke], cranks: Floats) -> None:
    """Keep the `Crank` at each position."""
    steps, (up, down) = steps_in(cranks), strokes
    up_step, down_step = direction(up.angle / steps), direction(down.angle / steps)
    rising, falling = Crank(up.cosine, up.sine), Crank(down.cosine, down.sine)
    for k in range(steps + 1):
        store(rising, cranks, k)
        store(falling, cranks, steps + 1 + k)
        rising, falling = _turned(rising, *up_step), _turned(falling, *down_step)


@formula
def _turned(crank: Crank, cosine: Number, sine: Number) -> Crank:
    return Crank(
        crank.cosine * cosine + crank.sine * sine, crank.sine * cosine - crank.cosine * sine
    )


@formula
def _turn_crank(
    unit: Unit, strokes: tuple[Stroke, Stroke], cranks: Floats, memory: Floats
) -> Number:
    """Keep each position's forces. Returns the torque's cosine harmonic."""
    steps, harmonic = steps_in(cranks), in_every_lane(0)
    place_crank(strokes, cranks)
    for k in range(LEAD):
        _keep_triangle(unit, k, cranks, memory)
    for half in range(2):
        stroke, first, total = strokes[half], half * (steps + 1), in_every_lane(0)
        for k in range(steps + 1):
            place = first + k
            if place + LEAD < cranks.shape[1]:
                _keep_triangle(unit, place + LEAD, cranks, memory)
            cosine, sine = load(Crank, cranks, place)
            pose = pose_at(unit, load(Triangle, memory, place), cosine, sine)
            _, pull, torque = loads_under(unit, pose, stroke.rod_load)
            simpson = 1.0 if k == 0 or k == steps else 2.0 + 2 * (k & 1)
            total += simpson * torque * cosine
            store(Forces(torque, square(pull * unit.pitman), pull * pose.pitman_z), memory, place)
        harmonic += total * stroke.angle
    return harmonic / (3 * steps * math.pi)


@formula
def _keep_triangle(unit: Unit, place: int, cranks: Floats, memory: Floats) -> None:
    cosine, sine = load(Crank, cranks, place)
    store(triangle_at(unit, cosine, sine), memory, place)


@formula
def _peak_reaction(weight_up: Number, weight_down: Number, memory: Floats) -> Number:
    """The greatest square of a reaction |F + w e|, at a dead position or about the top position."""
    steps = steps_in(memory)
    up_ends, up_top, up_place = _sampled_reaction(weight_up, 0, memory)
    down_ends, down_top, down_place = _sampled_reaction(weight_down, steps + 1, memory)
    weight = if_less(up_top, down_top, weight_down, weight_up)
    middle = if_less(up_top, down_top, down_place, up_place)
    around = (
        _varying_part(weight, load_each(Forces, memory, middle - 2)),
        _varying_part(weight, load_each(Forces, memory, middle - 1)),
        _varying_part(weight, load_each(Forces, memory, middle)),
        _varying_part(weight, load_each(Forces, memory, middle + 1)),
        _varying_part(weight, load_each(Forces, memory, middle + 2)),
    )
    between = quartic_extreme(around, in_every_lane(0.5))[1] + square(weight)
    peak = larger(between, larger(larger(up_top, down_top), larger(up_ends, down_ends)))
    return peak * (1 + _allowance(steps))


@formula
def _sampled_reaction(weight: Number, first: int, memory: Floats) -> tuple[Number, Number, Number]:
    """A stroke's greatest square at its ends and inside them, and a place beside the latter."""
    last = first + steps_in(memory)
    top, place = _varying_part(weight, load(Forces, memory, first + 1)), in_every_lane(first + 2)
    for k in range(first + 2, last, 2):
        here = _varying_part(weight, load(Forces, memory, k))
        here = larger(_varying_part(weight, load(Forces, memory, k + 1)), here)
        top, place = larger(here, top), if_less(top, here, k, place)
    ends = _varying_part(weight, load(Forces, memory, first))
    ends = larger(_varying_part(weight, load(Forces, memory, last)), ends)
    return ends + square(weight), top + square(weight), place


@formula
def _varying_part(weight: Number, forces: Forces) -> Number:
    """Of |F + w e|² = F² + 2 w F_z + w²."""
    return forces.pull_squared + 2 * weight * forces.lift


@formula
def _net_torque(
    in_line: Number, across: Number, strokes: tuple[Stroke, Stroke], cranks: Floats, memory: Floats
) -> tuple[Number, Number, Number]:
    """The highest, lowest and RMS torque with the crank's counterweights."""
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
            _, between = quartic_extreme(values, largest_inside(values)[0])
            highest = larger(
                larger(larger(before, middle), larger(after, last)), larger(between, highest)
            )
            lowest = smaller(
                smaller(smaller(before, middle), smaller(after, last)), smaller(between, lowest)
            )
            squares += (
                square(start)
                + square(last)
                + 4 * (square(before) + square(after))
                + 2 * square(middle)
            )
        mean_square += squares * strokes[half].angle
    highest, lowest = (
        highest + abs(highest) * _allowance(steps),
        lowest - abs(lowest) * _allowance(steps),
    )
    return highest, lowest, sqrt(mean_square / (6 * steps * math.pi))


@formula
def _allowance(steps: int) -> float:
    coarseness = min(_STEPS_FOR_ALLOWANCE / steps, 1.0)
    return _ALLOWANCE * coarseness * coarseness * coarseness * coarseness


@formula
def _balanced(
    in_line: Number, across: Number, cranks: Floats, memory: Floats, place: int
) -> Number:
    cosine, sine = load(Crank, cranks, place)
    return load(Forces, memory, place).torque - in_line * cosine - across * sine
