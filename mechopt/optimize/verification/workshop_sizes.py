"""The values that a size may be rounded to."""

from __future__ import annotations

import contextlib
import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.display import Display
from mechopt.optimize.files.units import Written, scale_between
from mechopt.optimize.model.declarations import Range
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.study.sizes import Build, SizeToMake

#: A size may move by this many steps, this many tolerances or this share of itself: the most.
REACH_IN_STEPS, REACH_IN_TOLERANCES, REACH_AS_SHARE = 5, 6, 0.25

_NOISE = 1e-6
_LONGEST_COMMON_STEP = 100


@dataclass(frozen=True)
class Steps:
    """The values ``origin + k * step`` for k from `first` to `last`, in the unit `shown`.

    So each equals what people would type for it. `place` is the k of the trial's own value.
    """

    name: str
    origin: float
    step: float
    first: int
    last: int
    place: float
    shown: Display
    unit: str
    whole: bool = False

    @property
    def length(self) -> float:
        """One step in the stored unit."""
        return self.step / self.shown.scale.factor

    def value(self, k: int) -> float:
        size = Written(float(f"{self.origin + k * self.step:.12g}"), self.shown.unit).to(self.unit)
        return round(size) if self.whole and abs(size - round(size)) < _NOISE else size + 0.0

    def nearest(self, place: float) -> list[int]:
        """The k within reach of `place`, nearest first. Of two as near, the lower comes first."""
        middle = min(max(round(place), self.first), self.last)
        ks = range(
            max(middle - REACH_IN_STEPS, self.first), min(middle + REACH_IN_STEPS, self.last) + 1
        )
        return sorted(ks, key=lambda k: round(abs(k - place), 6))


def workshop_display(problem: Problem, build: Build, name: str) -> Display:
    """Lengths are in mm or inches, and everything else is as the study shows it."""
    quantity = problem.quantity(name)
    if quantity.unit:
        with contextlib.suppress(InputError):
            return Display(build.length_unit, scale_between(quantity.unit, build.length_unit))
    return problem.display(name)


def steps_for(
    size: SizeToMake, value: float, shown: Display, unit: str, valid: Range, *, is_free: bool
) -> Steps | None:
    """None if `size` is not rounded, or has no multiple to take.

    A size that is not free is one that the study fixes: it only goes to a multiple next to it.
    """
    variable, factor = size.variable, shown.scale.factor
    on_steps = variable is not None and variable.step is not None
    if not (size.round_to or (on_steps and size.tolerance)) or (variable and variable.values):
        return None
    origin, step = 0.0, (size.round_to or 0.0) * factor
    if variable is not None and variable.step is not None:
        own = shown(variable.start), variable.step * factor
        common = _common_steps(*own, step, shown(value)) if step else own
        if common is None:
            return None
        origin, step = common
    place = (shown(value) - origin) / step
    wide = max(REACH_IN_TOLERANCES * (size.tolerance or 0.0), REACH_AS_SHARE * abs(value))
    reach = max(REACH_IN_STEPS + 0.5, wide * factor / step) if is_free else 1 - 2 * _NOISE
    low, high = variable.bounds if variable else (valid.low, valid.high)
    low, high = ((shown(end) - origin) / step for end in (low, high))
    open_low, open_high = (False, False) if variable else (valid.open_low, valid.open_high)
    first = math.ceil(max(place - reach, low + 2 * _NOISE * open_low) - _NOISE)
    last = math.floor(min(place + reach, high - 2 * _NOISE * open_high) + _NOISE)
    whole = variable is not None and variable.whole
    return (
        Steps(size.name, origin, step, first, last, place, shown, unit, whole)
        if first <= last
        else None
    )


def _common_steps(
    start: float, step: float, round_to: float, near: float
) -> tuple[float, float] | None:
    """The origin and the step of those multiples of `round_to` that lie on a variable's steps."""
    coarser, origin = (step, start) if step > round_to else (round_to, 0.0)
    around = round((near - origin) / coarser)
    values = origin + coarser * (around + np.arange(-_LONGEST_COMMON_STEP, _LONGEST_COMMON_STEP))
    places = np.array([(values - start) / step, values / round_to])
    shared = values[(np.abs(places - places.round()) < _NOISE).all(axis=0)]
    return (float(shared[0]), float(shared[1] - shared[0])) if len(shared) > 1 else None


def nearest_first(grids: Sequence[Steps], places: Sequence[float]) -> Iterator[tuple[int, ...]]:
    """The rounded designs around `places`, as a k for each size, by Euclidean distance in steps."""
    options = [grid.nearest(place) for grid, place in zip(grids, places, strict=True)]
    gaps = [[(k - place) ** 2 for k in ks] for ks, place in zip(options, places, strict=True)]
    # A pick grows only at or after the list that it last grew in, so each comes up once.
    heap = [(0.0, (0,) * len(gaps), 0)]
    while heap:
        distance, pick, last = heapq.heappop(heap)
        yield tuple(ks[at] for ks, at in zip(options, pick, strict=True))
        for at in range(last, len(gaps)):
            if (rank := pick[at] + 1) < len(gaps[at]):
                further = round(distance + gaps[at][rank] - gaps[at][rank - 1], 6)
                heapq.heappush(heap, (further, (*pick[:at], rank, *pick[at + 1 :]), at))
