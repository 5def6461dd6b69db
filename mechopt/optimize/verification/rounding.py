"""The nearest design in workshop sizes that is still feasible."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from mechopt.optimize.files.units import Written
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.study.variables import Variable
from mechopt.optimize.verification.variants import Row, Variants

#: How many steps of `round_to` a variable may move from its nearest multiple.
REACH = 5
MOST_TRIED = 4096

_NOISE = 1e-9


@dataclass(frozen=True)
class Rounding:
    """`rows` holds the design found as each sweep evaluates it, and is empty if there is none.

    It was the last of the `tried` designs. `first` is the nearest of all, as the first sweep to
    reject it saw it. `unrounded` are variables that have no multiple of `round_to` to take.
    """

    rows: Sequence[Row]
    tried: int
    first: Row
    unrounded: list[str]


def nearest_rounded(sweeps: Sequence[Variants], row: Row, seconds: float) -> Rounding | None:
    """Try rounded designs, nearest first, until one is feasible on every sweep.

    Distance is Euclidean, in steps of `round_to`. None if there is nothing to round.
    """
    problem = sweeps[0].problem
    wanted = [each for each in problem.variables if each.round_to]
    sizes = {each.name: _sizes(problem, each, row[each.name]) for each in wanted}
    unrounded = [name for name, options in sizes.items() if not options]
    sizes = {name: options for name, options in sizes.items() if options}
    if not sizes:
        return None
    order = _nearest_first([[gap for gap, _ in options] for options in sizes.values()])
    tried, first = 0, row
    for batch in sweeps[0].batches(MOST_TRIED, seconds):
        picks = np.array(list(islice(order, batch.stop - batch.start)))
        if not len(picks):
            break
        changes = {
            name: np.array([value for _, value in options])[picks[:, at]]
            for at, (name, options) in enumerate(sizes.items())
        }
        left, rows = np.arange(len(picks)), []
        for sweep in sweeps:
            trials = sweep.around(row, {name: values[left] for name, values in changes.items()})
            rows.append((left, trials))
            first = first if tried else trials.row()
            if not len(left := left[sweep.feasible(trials)]):
                break
        if len(left):
            found = [trials.row(int(np.searchsorted(among, left[0]))) for among, trials in rows]
            return Rounding(found, tried + int(left[0]) + 1, first, unrounded)
        tried += len(picks)
    return Rounding([], tried, first, unrounded)


def _sizes(problem: Problem, variable: Variable, value: float) -> list[tuple[float, float]]:
    """The multiples of `round_to` that `variable` may take, with their distances, nearest first.

    They are multiples in the unit that people see, and equal what they would type for them.
    """
    assert variable.round_to is not None
    display, unit = problem.display(variable.name), problem.quantity(variable.name).unit
    step = variable.round_to * display.scale.factor
    low, high = variable.bounds
    place = display(value) / step
    sizes = []
    for multiple in range(round(place) - REACH, round(place) + REACH + 1):
        size = Written(float(f"{multiple * step:.12g}"), display.unit).to(unit)
        noise = _NOISE * variable.round_to
        if low - noise <= size <= high + noise and _is_offered(variable, size, value):
            size = min(max(size, low), high)
            sizes.append((abs(multiple - place), round(size) if variable.whole else size))
    return sorted(sizes)


def _is_offered(variable: Variable, size: float, value: float) -> bool:
    """A step keeps to its grid, and a size from a catalogue stays as it is."""
    if variable.values:
        return abs(size - value) <= _NOISE * abs(value)
    steps = (size - variable.start) / variable.step if variable.step else 0.0
    return abs(steps - round(steps)) < 1e-6


def _nearest_first(gaps: Sequence[Sequence[float]]) -> Iterator[tuple[int, ...]]:
    """Every way to pick one place in each rising list, by the sum of the squares picked."""
    # A pick grows only at or after the list that it last grew in, so each comes up once.
    heap = [(0.0, (0,) * len(gaps), 0)]
    while heap:
        distance, pick, last = heapq.heappop(heap)
        yield pick
        for at in range(last, len(gaps)):
            if (place := pick[at] + 1) < len(gaps[at]):
                further = distance + gaps[at][place] ** 2 - gaps[at][place - 1] ** 2
                heapq.heappush(heap, (further, (*pick[:at], place, *pick[at + 1 :]), at))
