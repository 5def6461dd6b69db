"""Advice on a variable's bounds: narrow where a stretch is empty, widen where the front presses."""

from __future__ import annotations

import dataclasses
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechopt.optimize.files.units import Written, scale_between
from mechopt.optimize.model.declarations import ANY, Choices, Range
from mechopt.optimize.selection.occupancy import Occupancy
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.study.variables import Variable

# Shares of the range.
_LEAST_CUT, _LEAST_MARGIN, _EDGE, _TOUCHING, _WIDENING = 0.05, 0.03, 0.1, 0.02, 0.25
# Shares of the front. An even front would have a tenth of its designs at an edge.
_PRESSING, _PRESSING_ON_A_LEVEL = 0.2, 0.75

_SIDES = {-1: "lower", 1: "upper"}


@dataclass(frozen=True)
class Advice:
    """`advised` is the variable as it should be, for the `reasons` given, which may be none."""

    occupancy: Occupancy
    advised: Variable
    reasons: list[str]

    @property
    def changed(self) -> bool:
        return self.advised != self.occupancy.variable


def advise(occupancy: Occupancy, problem: Problem, valid: Range | Choices, unit: str) -> Advice:
    """`valid` is what the model takes. New bounds are round numbers in `unit`."""
    variable = occupancy.variable
    if variable.levels == 1:
        return Advice(occupancy, variable, [])
    if variable.values:
        return _on_catalogue(occupancy, problem, valid)
    ends = {"start": variable.start, "end": variable.end}
    keys = ("start", "end") if variable.start < variable.end else ("end", "start")
    reasons = []
    for key, side in zip(keys, _SIDES, strict=True):
        end = _End(occupancy, problem, valid if isinstance(valid, Range) else ANY, unit, side)
        place, reason = end.advised()
        if place != end.place:
            ends[key] = place * side + 0.0
        reasons += [reason] if reason else []
    advised = dataclasses.replace(variable, start=ends["start"], end=ends["end"])
    return Advice(occupancy, advised, reasons)


class _End:
    """One end of a range. Places are values times `side`, so that outwards is always upwards."""

    def __init__(
        self, occupancy: Occupancy, problem: Problem, valid: Range, unit: str, side: int
    ) -> None:
        self._occupancy, self._problem, self._valid = occupancy, problem, valid
        self._variable, self._unit, self._side = occupancy.variable, unit, side
        low, high = self._variable.bounds
        self.place, self._span = high if side > 0 else -low, high - low
        self._furthest = max((value * side for value in occupancy.used), default=self.place)

    def advised(self) -> tuple[float, str]:
        """The end's new place, and why."""
        name = _SIDES[self._side]
        if self._furthest > self.place + 1e-9 * self._span:  # only imported trials can
            place = self._allowed(self._rounded(self._furthest))
            return place, f"feasible trials lie beyond the {name} bound"
        if (place := self._narrowed()) is not None:
            return place, f"nothing is feasible near the {name} bound"
        if not (count := self._pressing()):
            return self.place, ""
        reason = f"{_presses(self._occupancy, count)} on the {name} bound"
        if _is_held(self._problem, self._variable.name, self._side, self.place):
            return self.place, f"{reason}, where a limit or constraint holds it"
        place = self._allowed(self._rounded(self.place + _WIDENING * self._span))
        if place == self.place:
            return place, f"{reason}, which can go no further"
        return place, reason + ("" if self._valid != ANY else "; check that the new one is valid")

    def _narrowed(self) -> float | None:
        """Just beyond the last feasible trial, by more where those trials are few."""
        count = self._occupancy.feasible.sum()
        if not count:
            return None
        margin = self._span * max(_LEAST_MARGIN, 1 / count)
        step = self._variable.step
        place = self._rounded(self._furthest + (margin // step * step if step else margin))
        stretch = self._occupancy.tried * self._side > place + 1e-9 * self._span
        worthwhile = self.place - place >= _LEAST_CUT * self._span
        return place if worthwhile and self._occupancy.tried_enough(stretch) else None

    def _pressing(self) -> int:
        """How many designs of the front crowd against this end, or 0 if they do not."""
        gaps = (self.place - self._occupancy.front * self._side) / self._span
        near = gaps[gaps <= _EDGE]
        if not _crowded(len(near), len(gaps), self._variable.levels):
            return 0
        # A front that has settled a little way inside leaves a gap that chance would not.
        return len(near) if near.min() <= max(_TOUCHING, 3 * _EDGE / len(near)) else 0

    def _allowed(self, place: float) -> float:
        """`place`, or as near as the model takes. A range keeps its sign."""
        valid, side = self._valid, self._side
        wall, is_open = (valid.high, valid.open_high) if side > 0 else (-valid.low, valid.open_low)
        if wall > 0 and (self.place < 0 or (self.place == 0 and wall == math.inf)):
            wall, is_open = 0.0, True
        if is_open:
            wall = self._rounded((self.place + wall) / 2, inwards=True) if wall < math.inf else wall
        elif self._variable.step and wall < place:
            wall = self._rounded(wall, inwards=True)
        return max(self.place, min(place, wall))

    def _rounded(self, place: float, *, inwards: bool = False) -> float:
        """The next place that is on the variable's steps, or else a round number."""

        def whole(count: float) -> int:
            return math.floor(count + 1e-9) if inwards else math.ceil(count - 1e-9)

        if step := self._variable.step:
            moved = self.place + whole((place - self.place) / step) * step
            return round(moved, 13 - math.floor(math.log10(max(abs(moved), self._span))))
        stored = self._problem.quantity(self._variable.name).unit
        scale = scale_between(stored, self._unit)
        power = math.floor(math.log10(min(self._span, abs(place) or math.inf) * scale.factor / 15))
        count = whole(scale(place * self._side) * self._side / 10.0**power)
        return Written(float(f"{count * self._side}e{power}"), self._unit).to(stored) * self._side


def _on_catalogue(occupancy: Occupancy, problem: Problem, valid: Range | Choices) -> Advice:
    """Values that never work go. A new one can come only from a model's own list."""
    variable, display = occupancy.variable, problem.display(occupancy.variable.name)
    idle = [
        value
        for value in variable.values
        if value not in occupancy.used and occupancy.tried_enough(occupancy.tried == value)
    ]
    values: list[Any] = [value for value in variable.values if value not in idle]
    words = ", ".join(value if variable.is_word else display.chosen(value) for value in idle)
    reasons = [f"nothing is feasible with {words}"] if idle else []
    for side in () if variable.is_word else _SIDES:
        last = max(value * side for value in variable.values)
        count = int(np.sum(occupancy.front * side == last))
        if not _crowded(count, len(occupancy.front), variable.levels):
            continue
        reason = f"{_presses(occupancy, count)} on {display.chosen(last * side)}"
        if _is_held(problem, variable.name, side, last):
            reason += ", where a limit or constraint holds it"
        elif isinstance(valid, Range):
            if valid.admits(side * (last + 1e-9 * (abs(last) or 1) if not valid.integer else last + 1)):
                reason += f": add a {'larger' if side > 0 else 'smaller'} value if there is one"
        elif further := [float(v) * side for v in valid.values if float(v) * side > last]:
            value = min(further) * side
            values.insert(values.index(last * side) + (side > 0), type(values[0])(value))
        reasons.append(reason)
    return Advice(occupancy, dataclasses.replace(variable, values=tuple(values)), reasons)


def _crowded(count: int, total: int, levels: int) -> bool:
    """Whether `count` of the `total` designs at an edge are twice what an even spread gives."""
    share = min(max(_PRESSING, 2 / (levels or math.inf)), _PRESSING_ON_A_LEVEL)
    return total > 0 and count >= max(share * total, min(total, 2))


def _presses(occupancy: Occupancy, count: int) -> str:
    designs = "Pareto designs" if occupancy.feasible.any() else "nearest misses"
    if len(occupancy.front) == 1:
        return "the best design presses"
    return f"{count:,} of {len(occupancy.front):,} {designs} press"


def _is_held(problem: Problem, name: str, side: int, place: float) -> bool:
    """Whether a bound on the variable itself would reject everything beyond `place`."""
    bounds = problem.constraints + problem.limits
    return any(b.name == name and b.sign == side and b.value * side <= place for b in bounds)
