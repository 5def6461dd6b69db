"""The exact peaks of the four bearing reactions, from the forces that `strokes` has kept.

A reaction's square is |F + w e|² = F² + 2 w F_z + w², with F the pitman's pull on the beam. It
peaks at a dead position, or else beside the highest of the positions inside the strokes.
"""

from __future__ import annotations

from typing import NamedTuple

from mechopt.mechanisms.rod_pump.lanes import (
    Number,
    if_less,
    in_every_lane,
    larger,
    load,
    load_each,
    square,
)
from mechopt.mechanisms.rod_pump.mechanics import Unit, bearing_weights
from mechopt.mechanisms.rod_pump.summits import allowance, quartic_extreme
from mechopt.optimize.model import Floats
from mechopt.optimize.model.kernels import formula

Bearings = tuple[Number, Number, Number, Number]


class Forces(NamedTuple):
    """What is kept of each position."""

    torque: Number
    pull_squared: Number
    #: F_z
    lift: Number


class Highest(NamedTuple):
    """The greatest F² + 2 w F_z inside a stroke, which is at `place` or a step after it."""

    value: Number
    place: Number
    weight: Number


@formula
def peak_reactions(unit: Unit, steps: int, memory: Floats) -> Bearings:
    """The greatest squares of the reactions, for `steps` steps in each stroke."""
    up = _along_stroke(bearing_weights(unit, unit.load_up), 0, steps, memory)
    down = _along_stroke(bearing_weights(unit, unit.load_down), steps + 1, steps, memory)
    return (
        _peak(up[0], down[0], steps, memory),
        _peak(up[1], down[1], steps, memory),
        _peak(up[2], down[2], steps, memory),
        _peak(up[3], down[3], steps, memory),
    )


@formula
def _along_stroke(weights: Bearings, first: int, steps: int, memory: Floats) -> tuple[Highest, ...]:
    second, place = load(Forces, memory, first + 1), in_every_lane(first + 2)
    pivot = Highest(_varying_part(weights[0], second), place, weights[0])
    tail = Highest(_varying_part(weights[1], second), place, weights[1])
    pin = Highest(_varying_part(weights[2], second), place, weights[2])
    shaft = Highest(_varying_part(weights[3], second), place, weights[3])
    for k in range(first + 2, first + steps, 2):
        pair = load(Forces, memory, k), load(Forces, memory, k + 1)
        pivot, tail = _raised(pivot, pair, place), _raised(tail, pair, place)
        pin, shaft = _raised(pin, pair, place), _raised(shaft, pair, place)
        place += 2
    return pivot, tail, pin, shaft


@formula
def _raised(highest: Highest, pair: tuple[Forces, Forces], place: Number) -> Highest:
    value, old_place, weight = highest
    here = larger(_varying_part(weight, pair[0]), _varying_part(weight, pair[1]))
    return Highest(larger(here, value), if_less(value, here, place, old_place), weight)


@formula
def _peak(up: Highest, down: Highest, steps: int, memory: Floats) -> Number:
    up_top, down_top = up.value + square(up.weight), down.value + square(down.weight)
    middle = if_less(up_top, down_top, down.place, up.place)
    weight = if_less(up_top, down_top, down.weight, up.weight)
    around = (
        _varying_part(weight, load_each(Forces, memory, middle, -2)),
        _varying_part(weight, load_each(Forces, memory, middle, -1)),
        _varying_part(weight, load_each(Forces, memory, middle, 0)),
        _varying_part(weight, load_each(Forces, memory, middle, 1)),
        _varying_part(weight, load_each(Forces, memory, middle, 2)),
    )
    between = quartic_extreme(around, in_every_lane(0.5), 2)[1] + square(weight)
    dead = larger(
        _at_ends(up.weight, 0, steps, memory), _at_ends(down.weight, steps + 1, steps, memory)
    )
    return larger(between, larger(larger(up_top, down_top), dead)) * (1 + allowance(steps))


@formula
def _at_ends(weight: Number, first: int, steps: int, memory: Floats) -> Number:
    start, end = load(Forces, memory, first), load(Forces, memory, first + steps)
    return larger(_varying_part(weight, start), _varying_part(weight, end)) + square(weight)


@formula
def _varying_part(weight: Number, forces: Forces) -> Number:
    return forces.pull_squared + 2 * weight * forces.lift
