"""The sheet's tables as plain text, and the numbers in them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mechopt.optimize.files.display import Display
from mechopt.optimize.files.numbers import figures, shortest
from mechopt.optimize.report.verdicts import Mood
from mechopt.optimize.study.problem import Bound, Problem
from mechopt.optimize.verification.results import MadeSize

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


def size_cell(size: MadeSize | None) -> Cell:
    """The value to make, with its tolerance."""
    if size is None:
        return Cell(NOTHING)
    aside = f"± {difference(size.display, size.tolerance)}" if size.tolerance else ""
    return Cell(size_text(size, size.value, 10 if size.is_rounded else 5), aside, strong=True)


def size_text(size: MadeSize, value: Any, digits: int = 6) -> str:
    if not isinstance(value, int | float):
        return NOTHING if value is None else str(value)
    return size.display.chosen(value, digits)


def margin_cell(display: Display, bound: Bound, value: float) -> Cell:
    """A value, and the room that it leaves to `bound`: negative where it breaks it."""
    if math.isnan(value):
        return Cell(NOTHING)
    margin = bound.sign * (bound.value - value) + 0.0
    aside = difference(display, margin, 3, signed=True)
    # A share of a limit of zero, or of a temperature, would mean nothing.
    if bound.value and not display.scale.offset and math.isfinite(margin):
        aside += f" ({percent_of(margin / bound.size)})"
    digits = next((d for d in range(4, 10) if _tells_apart(display, value, bound.value, d)), 4)
    if bound.holds(value):
        return Cell(display.text(value, digits), aside)
    return Cell(display.text(value, digits), f"{aside} FAILS", "bad", strong=True)


def difference(display: Display, amount: float, digits: int = 6, *, signed: bool = False) -> str:
    """A tolerance or a shift, in millimetres where metres would be mostly zeros."""
    size, label = amount * display.scale.factor, display.label
    if label == "m" and abs(size) < 0.1:
        size, label = 1000 * size, "mm"
    number = "+" * (signed and size > 0) + shortest(size, digits)
    return f"{number}{'' if label == '°' else ' '}{label}".strip()


def percent_of(share: float) -> str:
    """Two figures, without a sign."""
    return "< 0.01%" if 0 < abs(share) < 1e-4 else f"{figures(100 * abs(share), 2)}%"


def _tells_apart(display: Display, value: float, other: float, digits: int) -> bool:
    return display.number(value, digits) != display.number(other, digits)
