"""Placing rows along a sweep so that they are passed in order, within one turn."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from mechopt.mechanisms.common.tracing import (
    Array,
    Number,
    Variable,
    clamp,
    larger,
    loop,
    smaller,
    when,
)
from mechopt.mechanisms.linkage.scheme import TURN

#: The steps of the sweep among which rows are first placed.
GRID = 72


def match_in_order(rows: int, cost: Callable[[Number, Number, Number], Number]) -> Array:
    """The step of each row that gives the least total, by dynamic programming from each start.

    It is ``cost(row, step of the first row, step)``, with steps that count on into a second lap.
    """
    # For the rows so far, the least total with the last of them up to so many steps on.
    totals, choices = Array(GRID + 1), Array(rows * (GRID + 1))

    def least_total(first: Number, *, note_choices: bool) -> Number:
        own = cost(0, first, first)
        for later in loop(GRID + 1):
            totals[later] = own
        for before in loop(rows - 1):
            least, choice = Variable(math.inf), Variable(0.0)
            for later in loop(GRID + 1):
                total = totals[later] + cost(before + 1, first, first + later)
                if note_choices:
                    choice.value = np.where(total < least.value, later, choice.value)
                    choices[(before + 1) * (GRID + 1) + later] = choice.value
                totals[later] = least.value = smaller(least.value, total)
        return totals[GRID]

    best, best_total = Variable(0.0), Variable(math.inf)
    for first in loop(GRID):
        total = least_total(first, note_choices=False)
        best.value = np.where(total < best_total.value, first, best.value)
        best_total.value = smaller(best_total.value, total)
    start, steps, later = best.value, Array(rows), Variable(float(GRID))
    least_total(start, note_choices=True)
    for back in loop(rows - 1):
        row = rows - 1 - back
        later.value = choices[row * (GRID + 1) + later.value]
        steps[row] = start + later.value
    steps[0] = start
    return steps


def keep_order(wishes: Array, weights: Array, span: Number | None) -> Array:
    """The rising angles that are nearest to the `wishes`, by weighted least squares.

    They lie between 0 and `span`, or without one, within any one turn.
    """
    rows = wishes.fixed
    # Each is the greatest, over the rows up to it, of the least mean from there to a later row.
    ordered, means = Array(rows), Array(rows)
    for row in loop(rows):
        ordered[row] = -math.inf
    for first in loop(rows):
        moment, weight = Variable(0.0), Variable(0.0)
        for later in loop(rows - first):
            row = first + later
            moment.value += weights[row] * wishes[row]
            weight.value += weights[row]
            means[row] = moment.value / weight.value
        least = Variable(math.inf)
        for back in loop(rows - first):
            row = rows - 1 - back
            least.value = smaller(least.value, means[row])
            ordered[row] = larger(ordered[row], least.value)
    earliest = _start_of_turn(ordered, weights) if span is None else 0.0
    for row in loop(rows):
        ordered[row] = clamp(ordered[row], earliest, earliest + (TURN if span is None else span))
    return ordered


def _start_of_turn(ordered: Array, weights: Array) -> Number:
    """Where the last rows would overtake the first, they all meet at their weighted mean."""
    first, last = ordered[0], ordered[ordered.fixed - 1] - TURN
    start = Variable(0.5 * (first + last))
    with when(last > first):
        for _ in loop(3):
            moment, weight = Variable(0.0), Variable(0.0)
            for row in loop(ordered.fixed):
                wish = ordered[row]
                is_early, is_late = wish <= start.value, wish >= start.value + TURN
                share = np.where(is_early | is_late, weights[row], 0.0)
                moment.value += share * np.where(is_late, wish - TURN, wish)
                weight.value += share
            start.value = moment.value / weight.value
    return start.value
