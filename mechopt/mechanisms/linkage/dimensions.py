"""The dimensions of a linkage: read once from its description, then worked out for each batch."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechopt.optimize.model import (
    Designs,
    Dimension,
    Floats,
    Input,
    InputError,
    Reader,
    Rejection,
)

_ANGLES = '["30 deg", "120 deg"]'
DIRECTIONS = {"right": 0.0, "up": math.pi / 2, "left": math.pi, "down": -math.pi / 2}


@dataclass(frozen=True)
class _Rule:
    """The size at `place` must be positive or, if `may_be_zero`, not negative."""

    place: int
    reason: str
    may_be_zero: bool

    def breaks(self, value: Floats | float) -> np.ndarray:
        return np.less(value, 0) if self.may_be_zero else np.less_equal(value, 0)


@dataclass(frozen=True)
class Made:
    """A dimension that the workshop makes, under the name that it would like to have."""

    name: str
    unit: str
    meaning: str
    dimension: Dimension


class Dimensions:
    """Gives each dimension a place in a design's row of sizes."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._dimensions: list[Dimension] = []
        self._rules: list[_Rule] = []
        self._arcs: list[tuple[int, int]] = []
        #: What the workshop makes, by its place.
        self.made: dict[int, Made] = {}
        #: The output that each adjustment gives, by its place. It is NaN there until it is given.
        self.adjusted: dict[int, str] = {}
        #: The optional input that wins over the description, by its place.
        self.overrides: dict[int, str] = {}

    def __len__(self) -> int:
        return len(self._dimensions)

    def read(self, written: object, unit: str) -> int:
        """The place of a number, a quantity, a name or a formula."""
        self._dimensions.append(self._reader.dimension(written, unit))
        return len(self._dimensions) - 1

    def make(self, place: int, name: str, meaning: str, unit: str = "m") -> None:
        self.made[place] = Made(name, unit, meaning, self._dimensions[place])

    def adjustment(self, output: str) -> int:
        """The place of a value that the kernel works out as `output`, unless it is given."""
        self._dimensions.append(_Term(math.nan))
        self.adjusted[len(self._dimensions) - 1] = output
        return len(self._dimensions) - 1

    def positive(self, written: object, unit: str, reason: str, *, or_zero: bool = False) -> int:
        """As `read`. A constant out of range is an error, and a variable rejects its design."""
        rule = _Rule(self.read(written, unit), reason, or_zero)
        constant = self.constant(rule.place)
        if constant is not None and rule.breaks(constant):
            raise InputError(f"{reason}. Give {'zero or more' if or_zero else 'more than zero'}.")
        self._rules.append(rule)
        return rule.place

    def direction(self, written: object) -> int:
        """The place of an angle from the x axis, or of "right", "up", "left" or "down"."""
        is_word = isinstance(written, str) and written in DIRECTIONS
        return self.read(DIRECTIONS[str(written)] if is_word else written, "rad")

    def pair(self, written: object, unit: str, form: str) -> tuple[int, int]:
        first, second = two(written, form)
        return self.read(first, unit), self.read(second, unit)

    def arc(self, written: object) -> tuple[int, int]:
        """The places of two crank angles, which must differ by up to one turn."""
        places = self.pair(written, "rad", _ANGLES)
        start, end = map(self.constant, places)
        if start is None or end is None:
            self._arcs.append(places)
        elif _is_no_arc(end - start):
            raise InputError(
                f"the angles are {math.degrees(abs(end - start)):g}° apart. "
                f"Give two that differ by up to one turn, like {_ANGLES}."
            )
        return places

    def check_within(self, place: int, arc: tuple[int, int]) -> None:
        """Refuse a constant crank angle that a constant `arc` does not reach."""
        angle, start, end = map(self.constant, (place, *arc))
        if angle is None or start is None or end is None:
            return
        if (angle - min(start, end) + 1e-6) % (2 * math.pi) > abs(end - start) + 2e-6:
            raise InputError(
                f"the crank turns from {math.degrees(start):g}° to {math.degrees(end):g}°, and "
                f"never stands at {math.degrees(angle):g}°. Give an angle between those."
            )

    def constant(self, place: int) -> float | None:
        return self._dimensions[place].constant

    def needed(self, given: Container[str]) -> set[str]:
        """The study's names that are still read when the inputs `given` are."""
        places = enumerate(self._dimensions)
        return {n for at, it in places if self.overrides.get(at, "") not in given for n in it.names}

    def of(self, designs: Designs) -> Floats:
        """The sizes, as [place, design]."""
        sizes = np.empty((len(self), len(designs)))
        for place, dimension in enumerate(self._dimensions):
            if self.overrides.get(place, "") in designs:
                sizes[place] = designs[self.overrides[place]]
            else:
                sizes[place] = dimension(designs) if dimension.names else dimension.constant
        return sizes

    def rejections(self, sizes: Floats) -> Iterator[Rejection]:
        is_finite = np.isfinite(sizes)
        is_finite[list(self.adjusted)] = True
        if not is_finite.all():
            has_gap: Any = ~is_finite.all(axis=0)
            yield Rejection("a dimension's formula gives no number", has_gap)
        for rule in self._rules:
            if (breaks := rule.breaks(sizes[rule.place])).any():
                yield Rejection(rule.reason, breaks, 1 - sizes[rule.place])
        for start, end in self._arcs:
            reason = "a range of crank angles is empty or more than a turn"
            yield Rejection(reason, _is_no_arc(sizes[end] - sizes[start]))


def _is_no_arc(angle: Any) -> Any:
    return (abs(angle) < 1e-6) | (abs(angle) > 2 * math.pi + 1e-6)


def two(written: object, form: str) -> Sequence[object]:
    """`written`, if it is a list of two items."""
    if not isinstance(written, list) or len(written) != 2:
        raise InputError(f"{repr(written)[:60]} is not a list of two. Write {form}.")
    return written


@dataclass(frozen=True)
class _Term:
    constant: float | None
    same_as: str | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return (self.same_as,) if self.same_as else ()

    def __call__(self, designs: Designs) -> Floats:
        return designs[self.names[0]]


@dataclass(frozen=True)
class OwnInputs:
    """The reader of a built-in linkage, whose dimensions are numbers or names of its inputs."""

    declared: tuple[Input, ...]

    def dimension(self, written: object, unit: str) -> Dimension:
        return _Term(written) if isinstance(written, int | float) else _Term(None, str(written))

    def table(
        self, path: str, units: Mapping[str, str], optional: Container[str] = ()
    ) -> dict[str, Floats]:
        raise InputError("a built-in linkage has no folder. Describe this one in a study file.")

    def uses(self, name: str) -> bool:
        return any(item.name == name for item in self.declared)

    def inputs(self) -> tuple[Input, ...]:
        return self.declared
