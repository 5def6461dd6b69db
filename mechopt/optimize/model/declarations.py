"""What a model says about its inputs and outputs."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from mechopt.optimize.model import ties

Value: TypeAlias = float | str | tuple[float, ...]


@dataclass(frozen=True)
class Range:
    """The numbers that an input may take."""

    low: float = -math.inf
    high: float = math.inf
    open_low: bool = False
    open_high: bool = False
    integer: bool = False

    def admits(self, values: Any) -> Any:
        """True, element by element, where `values` lie in the range."""
        inside = np.isfinite(values)
        inside &= values > self.low if self.open_low else ties.at_least(values, self.low)
        inside &= values < self.high if self.open_high else ties.at_most(values, self.high)
        return inside & (np.round(values) == values) if self.integer else inside

    def __str__(self) -> str:
        ends = []
        if math.isfinite(self.low):
            ends.append(f"{'>' if self.open_low else '≥'} {self.low:g}")
        if math.isfinite(self.high):
            ends.append(f"{'<' if self.open_high else '≤'} {self.high:g}")
        text = " and ".join(ends) or "any"
        if len(ends) == 2 and not (self.open_low or self.open_high):
            text = f"{self.low:g} to {self.high:g}"
        return f"{text}, whole" if self.integer else text


@dataclass(frozen=True)
class Choices:
    """The few words or numbers that an input may take."""

    values: tuple[str, ...] | tuple[float, ...]

    def admits(self, values: Any) -> Any:
        """True, element by element, where `values` are among the choices."""
        return np.isin(values, self.values)

    def __str__(self) -> str:
        return ", ".join(str(value) for value in self.values)


ANY = Range()


def between(low: float, high: float) -> Range:
    """From `low` to `high`, both included."""
    return Range(low, high)


def above(low: float, *, up_to: float = math.inf, below: float | None = None) -> Range:
    """More than `low`, and either no more than `up_to` or less than `below`."""
    return Range(low, up_to if below is None else below, True, below is not None)


def at_least(low: float, *, below: float = math.inf) -> Range:
    """`low` or more, and less than `below`."""
    return Range(low, below, open_high=math.isfinite(below))


def whole(low: int, high: float = math.inf) -> Range:
    """The whole numbers from `low` to `high`."""
    return Range(low, high, integer=True)


def one_of(*values: Any) -> Choices:
    """One of a few words, or of a few numbers."""
    return Choices(values)


@dataclass(frozen=True)
class Input:
    """One input of a model.

    `unit` is "" for a pure number, and None where the study decides it. A tuple as the default
    makes the input a list, with `valid` applying to each item; None makes it required.
    An `optional` input has no default, and the model works it out unless it is given.
    A `setting` picks a method rather than a size, such as the number of positions in a sweep.
    """

    name: str
    unit: str | None
    default: Value | None
    valid: Range | Choices
    meaning: str
    _: KW_ONLY
    setting: bool = False
    optional: bool = False

    @property
    def is_required(self) -> bool:
        return self.default is None and not self.optional

    @property
    def is_list(self) -> bool:
        return isinstance(self.default, tuple)

    @property
    def is_word(self) -> bool:
        return isinstance(self.valid, Choices) and isinstance(self.valid.values[0], str)

    @property
    def is_whole(self) -> bool:
        return isinstance(self.valid, Range) and self.valid.integer


@dataclass(frozen=True)
class Output:
    """One output of a model.

    A "count" is a whole number and a "flag" is 0 or 1; tables hold both as floats. A "list" is
    given for one design only, by `Model.lists`. An output that was `added` after release 0.1.0
    gives way to a study's own formula of the same name.
    """

    name: str
    unit: str
    meaning: str
    _: KW_ONLY
    kind: Literal["number", "count", "flag", "list"] = "number"
    added: bool = False


def list_ends(name: str) -> tuple[str, str]:
    """The outputs under which a batch holds the least and the greatest item of the list `name`."""
    return f"{name} min", f"{name} max"


@dataclass(frozen=True)
class Size:
    """A dimension that the workshop makes. The model takes it as the input `name`.

    Given that input, the model no longer works it out from the inputs that it `replaces`.
    `same_as` is the input, if any, of which the size is just another name.
    """

    name: str
    _: KW_ONLY
    replaces: tuple[str, ...] = ()
    same_as: str | None = None


@dataclass(frozen=True)
class Check:
    """A pass-or-fail check that a model makes on one design, whatever the study asks."""

    name: str
    value: float
    relation: Literal["<=", ">="]
    allowed: float
    unit: str = ""

    @property
    def passed(self) -> bool:
        meets = ties.at_most if self.relation == "<=" else ties.at_least
        return bool(meets(self.value, self.allowed))
