"""Advice on a variable's bounds: narrow where a stretch is empty, widen where the front presses."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Collection
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import numpy as np

from mechopt.optimize.files.units import Written, scale_between
from mechopt.optimize.model.declarations import ANY, Choices, Range
from mechopt.optimize.model.ties import at_most
from mechopt.optimize.selection.occupancy import Occupancy
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.study.variables import Variable
from mechopt.optimize.study.words import Verdict, word_or_number

# Shares of the range.
_LEAST_CUT, _LEAST_MARGIN, _EDGE, _TOUCHING, _WIDENING = 0.05, 0.03, 0.1, 0.02, 0.25
# With this share of its designs at an edge, a front presses there even if the levels are two.
_MOST_NEEDED = 0.75

_MOST_LISTED = 12
_AT_ITS_END = ", which can go no further"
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


def advise(
    occupancy: Occupancy,
    problem: Problem,
    valid: Range | Choices,
    *,
    unit: str,
    needed: Collection[str],
    may_rescale: bool = False,
) -> Advice:
    """`valid` is what the model takes. New bounds are round numbers in `unit`.

    `needed` are the words that a catalogue must keep, because the study names them.
    `may_rescale` says that the study has not chosen the variable's scale.
    """
    variable = occupancy.variable
    if variable.levels == 1:
        return Advice(occupancy, variable, [])
    if variable.values:
        return _on_catalogue(occupancy, problem, valid, needed)
    if variable.spans_decades and may_rescale and not _lies_high(occupancy):
        reason = 'its lower decades were hardly tried, so it gets scale = "log"'
        return Advice(occupancy, dataclasses.replace(variable, scale="log"), [reason])
    ends = {"start": variable.start, "end": variable.end}
    keys = ("start", "end") if variable.start < variable.end else ("end", "start")
    reasons = []
    for key, side in zip(keys, _SIDES, strict=True):
        kind = _LogEnd if variable.scale == "log" else _End
        end = kind(occupancy, problem, valid if isinstance(valid, Range) else ANY, unit, side)
        place, reason = end.advised()
        if place != end.place:
            ends[key] = end.value_at(place)
        reasons += [reason] if reason else []
    if abs(ends["end"] - ends["start"]) < (variable.step or 0) * (1 - 1e-9):
        ends["end"] = ends["start"]  # an end between two steps, with one level left
    advised = dataclasses.replace(variable, start=ends["start"], end=ends["end"])
    return Advice(occupancy, advised, reasons)


class _End:
    """One end of a range. Places are values times `side`, so that outwards is always upwards."""

    def __init__(
        self, occupancy: Occupancy, problem: Problem, valid: Range, unit: str, side: int
    ) -> None:
        self._occupancy, self._problem, self._valid = occupancy, problem, valid
        self._variable, self._unit, self._side = occupancy.variable, unit, side
        inner, self.place = sorted(map(self.place_of, self._variable.bounds))
        self._span = self.place - inner
        self._furthest = max(map(self.place_of, occupancy.used), default=self.place)

    def place_of(self, values: Any) -> Any:
        return values * self._side

    def value_at(self, place: float) -> float:
        return place * self._side + 0.0

    def advised(self) -> tuple[float, str]:
        """The end's new place, and why."""
        name = _SIDES[self._side]
        if self._furthest > self.place + 1e-9 * self._span:  # only imported trials can
            places = (self._rounded(self._furthest), self._furthest, self.place)
            place = next(p for p in places if self._valid.admits(np.asarray(self.value_at(p))))
            return place, f"feasible trials lie beyond the {name} bound"
        if (place := self._narrowed()) is not None:
            return place, f"nothing is feasible near the {name} bound"
        if not (count := self._pressing()):
            return self.place, ""
        reason = f"{_presses(self._occupancy, count)} on the {name} bound"
        if _is_held(self._problem, self._variable.name, self._side, self.value_at(self.place)):
            return self.place, f"{reason}, where a limit or constraint holds it"
        place = self._allowed(self._rounded(self.place + _WIDENING * self._span))
        if place == self.place:
            return place, reason + _AT_ITS_END
        return place, reason + ("" if self._valid != ANY else "; check that the new one is valid")

    def _narrowed(self) -> float | None:
        """Just beyond the last feasible trial, by more where those trials are few."""
        count = self._occupancy.feasible.sum()
        if not count:
            return None
        margin = self._span * max(_LEAST_MARGIN, 1 / count)
        step = self._variable.step
        place = self._rounded(self._furthest + (margin // step * step if step else margin))
        stretch = self.place_of(self._occupancy.tried) > place + 1e-9 * self._span
        worthwhile = self.place - place >= _LEAST_CUT * self._span
        return place if worthwhile and self._occupancy.tried_enough(stretch) else None

    def _pressing(self) -> int:
        """How many designs of the front crowd against this end, or 0 if they do not."""
        gaps = (self.place - self.place_of(self._occupancy.front)) / self._span
        near, levels = gaps[gaps <= _EDGE + 1e-9], self._variable.levels
        even = (math.floor(_EDGE * (levels - 1) + 1e-9) + 1) / levels if levels else _EDGE
        if not _crowded(len(near), len(gaps), even):
            return 0
        # A front that has settled a little way inside leaves a gap that chance would not.
        return len(near) if near.min() <= max(_TOUCHING, 3 * _EDGE / len(near)) else 0

    def _allowed(self, place: float) -> float:
        """`place`, or as near as the model takes. A range keeps its sign."""
        valid, side = self._valid, self._side
        wall, is_open = (valid.high, valid.open_high) if side > 0 else (-valid.low, valid.open_low)
        if wall > 0 and (self.place < 0 or (self.place == 0 and wall == math.inf)):
            wall, is_open = 0.0, True
        if is_open and self.place < wall < math.inf:
            wall = self._rounded((self.place + wall) / 2, inwards=True)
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
        size = min(self._span, abs(place - self.place)) if inwards else self._span / 5
        power = math.floor(math.log10(size * scale.factor / 3))
        count = whole(scale(place * self._side) * self._side / 10.0**power)
        return Written(float(f"{count * self._side}e{power}"), self._unit).to(stored) * self._side


class _LogEnd(_End):
    """One end of a logarithmic range, whose places are decades."""

    def place_of(self, values: Any) -> Any:
        return np.log10(np.maximum(values, 1e-300)) * self._side

    def value_at(self, place: float) -> float:
        return float(f"{10 ** (place * self._side):.12g}")

    def _allowed(self, place: float) -> float:
        valid, side = self._valid, self._side
        wall, is_open = (valid.high, valid.open_high) if side > 0 else (valid.low, valid.open_low)
        if (last := self.place_of(wall)) > place:
            return place
        if is_open:
            last = self._rounded((self.place + last) / 2, inwards=True)
        return max(self.place, last)

    def _rounded(self, place: float, *, inwards: bool = False) -> float:
        """The next number of two figures, or of one where the range is wide."""
        stored = self._problem.quantity(self._variable.name).unit
        shown = scale_between(stored, self._unit)(self.value_at(place))
        upwards = (self._side > 0) != inwards
        figures = Context(1 if self._span > 2 else 2, ROUND_CEILING if upwards else ROUND_FLOOR)
        number = float(figures.create_decimal(f"{shown:.12g}"))
        return self.place_of(Written(number, self._unit).to(stored))


def _on_catalogue(
    occupancy: Occupancy, problem: Problem, valid: Range | Choices, needed: Collection[str]
) -> Advice:
    """Values that never work go. A new one can come only from a model's own list."""
    variable, display = occupancy.variable, problem.display(occupancy.variable.name)
    idle = [
        value
        for value in variable.values
        if value not in occupancy.used and occupancy.tried_enough(occupancy.tried == value)
    ]
    values: list[Any] = [value for value in variable.values if value not in idle or value in needed]
    if variable.is_word and not variable.columns and not any(map(_is_plain_word, values)):
        values = list(variable.values)  # left alone, the alloy "304 L" would be read as litres
    reasons = [f"nothing is feasible with {listed(problem, variable, idle)}"] if idle else []
    for side in () if variable.is_word else _SIDES:
        last = side * max(value * side for value in variable.values)
        count = int(np.sum(occupancy.front == last))
        if _crowded(count, len(occupancy.front), 1 / variable.levels):
            reason = f"{_presses(occupancy, count)} on {display.chosen(last)}"
            beyond = _beyond(valid, last, side)
            if beyond is None or _is_held(problem, variable.name, side, last):
                reason += _AT_ITS_END
            elif isinstance(valid, Choices):
                values.insert(values.index(last) + (side > 0), beyond)
            else:
                reason += f"; add a {'larger' if side > 0 else 'smaller'} value if there is one"
            reasons.append(reason)
    return Advice(occupancy, dataclasses.replace(variable, values=tuple(values)), reasons)


def _is_plain_word(text: str) -> bool:
    return word_or_number(text) == Verdict(is_word=True)


def listed(problem: Problem, variable: Variable, values: Collection[Any]) -> str:
    """``90 mm, 100 mm``: some values of a catalogue."""
    display = problem.display(variable.name)
    texts = [value if variable.is_word else display.chosen(value) for value in values]
    more = f" and {len(texts) - _MOST_LISTED:,} more" * (len(texts) > _MOST_LISTED)
    return ", ".join(texts[:_MOST_LISTED]) + more


def _beyond(valid: Range | Choices, value: float, side: int) -> float | None:
    """The next value on that `side` that the model takes, if there is any."""
    if isinstance(valid, Choices):
        further = [float(each) for each in valid.values if (float(each) - value) * side > 0]
    else:
        further = [value + side * (1 if valid.integer else 1e-9 * (abs(value) or 1))]
    admitted = (each for each in further if valid.admits(np.asarray(each)))
    return min(admitted, key=lambda each: each * side, default=None)


def _crowded(count: int, total: int, even: float) -> bool:
    """Whether `count` of the `total` designs at an edge are clearly above the `even` share."""
    beyond_chance = even * total + 2 * math.sqrt(even * (1 - even) * total)
    twice = min(2 * even, _MOST_NEEDED) * total
    return total > 0 and count >= min(max(twice, beyond_chance), total)


def _presses(occupancy: Occupancy, count: int) -> str:
    designs = "Pareto designs" if occupancy.feasible.any() else "nearest misses"
    if len(occupancy.front) == 1:
        return "the best design presses"
    return f"{count:,} of {len(occupancy.front):,} {designs} press"


def _is_held(problem: Problem, name: str, side: int, end: float) -> bool:
    """Whether a bound on the variable itself would reject everything beyond its `end`."""
    bounds = (each for each in problem.bounds if each.name == name and each.sign == side)
    return any(at_most(each.value * side, end * side) for each in bounds)


def _lies_high(occupancy: Occupancy) -> bool:
    """Whether there is a Pareto set, and most of it is in the range's highest decade."""
    highest = occupancy.variable.bounds[1] / 10
    return bool(occupancy.feasible.any() and np.median(occupancy.front) > highest)
