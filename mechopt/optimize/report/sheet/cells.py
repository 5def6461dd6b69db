"""The sheet's tables as plain text, and the numbers in them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mechopt.optimize.files.display import Display
from mechopt.optimize.files.numbers import figures, shortest
from mechopt.optimize.report.sheet.findings import Mood
from mechopt.optimize.study.problem import Bound, Problem

NOTHING = "–"


@dataclass(frozen=True)
class Cell:
    """`aside` is smaller text that follows."""

    text: str
    aside: str = ""
    mood: Mood = ""
    strong: bool = False


@dataclass(frozen=True)
class Table:
    """The first `words` columns hold text, and the others numbers."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    words: int = 1


def named(problem: Problem, name: str) -> Cell:
    return Cell(name, problem.quantity(name).meaning)


def value_cell(problem: Problem, name: str, value: Any, *, exact: bool = False) -> Cell:
    """With its unit. An `exact` value, such as a size, has more digits and no padding zeros."""
    if isinstance(value, str):
        return Cell(value)
    if not isinstance(value, int | float) or math.isnan(value):
        return Cell(NOTHING)
    if problem.quantity(name).kind == "flag":
        return Cell("yes" if value else "no")
    display = problem.display(name, value)
    return Cell(display.chosen(value, 7) if exact else display.text(value))


def margin_cell(display: Display, bound: Bound, value: float, *, with_share: bool = True) -> Cell:
    """A value, and the room that it leaves to `bound`: negative where it breaks it."""
    if math.isnan(value):
        return Cell(NOTHING)
    margin = bound.sign * (bound.value - value) + 0.0
    aside = signed(margin * display.scale.factor)
    # A share of a limit of zero, or of a temperature, would mean nothing.
    if with_share and bound.value and not display.scale.offset and math.isfinite(margin):
        aside += f" ({signed_percent(100 * margin / bound.size)})"
    digits = next((d for d in range(4, 10) if _tells_apart(display, value, bound.value, d)), 4)
    if bound.holds(value):
        return Cell(display.text(value, digits), aside)
    return Cell(display.text(value, digits), f"{aside} FAILS", "bad", strong=True)


def difference(display: Display, amount: float, digits: int = 6) -> str:
    """A tolerance or a shift, in millimetres where metres would be mostly zeros."""
    size, label = amount * display.scale.factor, display.label
    if label == "m" and abs(size) < 0.1:
        size, label = 1000 * size, "mm"
    return f"{shortest(size, digits)}{'' if label == '°' else ' '}{label}".strip()


def signed(number: float) -> str:
    return "+" * (number > 0) + shortest(number, 3)


def signed_percent(percent: float) -> str:
    if math.isnan(percent):
        return NOTHING
    return "0%" if abs(percent) < 0.005 else "+" * (percent > 0) + f"{figures(percent, 2)}%"


def _tells_apart(display: Display, value: float, other: float, digits: int) -> bool:
    return display.number(value, digits) != display.number(other, digits)
