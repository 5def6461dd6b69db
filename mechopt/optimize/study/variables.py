"""Design variables, and the values that a coordinate of the unit cube stands for."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.model import ties


@dataclass(frozen=True)
class CatalogueColumn:
    """A column of a table of parts, under its `name` in the study. An empty cell is None."""

    name: str
    values: tuple[Any, ...]

    @property
    def is_word(self) -> bool:
        return isinstance(self.values[0], str)


@dataclass(frozen=True)
class Variable:
    """A range from `start` to `end`, in either direction, or a list of `values`.

    Where the `values` name the rows of a table of parts, `columns` holds the rest of the table.
    `round_to` and `tolerance` (plus or minus) say how the workshop would make it. A `whole`
    variable takes integers only.
    """

    name: str
    start: float = 0.0
    end: float = 0.0
    step: float | None = None
    values: tuple[Any, ...] = ()
    whole: bool = False
    round_to: float | None = None
    tolerance: float | None = None
    scale: Literal["linear", "log"] = "linear"
    columns: tuple[CatalogueColumn, ...] = ()

    def __hash__(self) -> int:
        return hash(self.name)

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        columns = (CatalogueColumn(c["name"], tuple(c["values"])) for c in data.get("columns", ()))
        return cls(**{**data, "values": tuple(data["values"]), "columns": tuple(columns)})

    @property
    def is_word(self) -> bool:
        return bool(self.values) and isinstance(self.values[0], str)

    @cached_property
    def levels(self) -> int:
        """How many values it can take, or 0 if it is continuous."""
        if self.values:
            return len(self.values)
        if self.step is not None:
            rounding = 1e-14 * max(abs(self.start), abs(self.end))  # of the ends, as written
            return math.floor((abs(self.end - self.start) + rounding) / self.step) + 1
        return int(self.start == self.end)

    @property
    def bounds(self) -> tuple[float, float]:
        """The least and the greatest value of a variable that is a number."""
        ends = self.values or self.decode(np.array([0.0, 1.0])).tolist()
        return min(ends), max(ends)

    @property
    def spans_decades(self) -> bool:
        """Whether an even sample of the range leaves its lower decades all but untried."""
        if self.levels or self.scale == "log":
            return False
        low, high = self.bounds
        return low > 0 and not ties.at_most(high, 1000 * low)

    @property
    def row_numbers(self) -> Floats:
        """A row for each part, and a column for each of its numbers. An empty cell is NaN."""
        numbers = [column.values for column in self.columns if not column.is_word]
        return np.array(numbers, float).reshape(len(numbers), len(self.values)).T

    def decode(self, coordinates: Floats) -> NDArray[Any]:
        """The values at `coordinates`, from 0 to 1. Steps and catalogues get equal shares."""
        if self.step is None and not self.values:
            if self.scale == "log":
                values = self.start * (self.end / self.start) ** coordinates
            else:
                values = self.start + (self.end - self.start) * coordinates
            # At a coordinate of 1, rounding may overshoot the end.
            return (np.minimum if self.end > self.start else np.maximum)(values, self.end)
        level = np.minimum((coordinates * self.levels).astype(np.int64), self.levels - 1)
        if self.step is None:
            return self._catalogue[level]
        values = self.start + math.copysign(self.step, self.end - self.start) * level
        if self.whole:
            return values.astype(np.int64)
        # Three steps of 0.1 are 0.3, not 0.30000000000000004.
        size = max(abs(self.start), abs(self.end), self.step)
        return np.round(values, 14 - math.floor(math.log10(size)))

    def encode(self, values: ArrayLike) -> Floats:
        """The coordinates at which `decode` gives `values`; of a level, the middle of its share.

        They are below 0 or above 1 outside a range, and NaN for a value that has no place. One
        between two steps lies between their coordinates.
        """
        if self.values:
            places = self.places(values)
            return np.where(places < 0, np.nan, (places + 0.5) / self.levels)
        numbers = np.asarray(values, float)
        if self.start == self.end:
            return np.where(ties.equal(numbers, self.start), 0.5, np.nan)
        if self.step is not None:
            steps = (numbers - self.start) / math.copysign(self.step, self.end - self.start)
            # Half a step beyond an end is outside, though it is inside that level's share.
            beyond = (steps > self.levels - 1 + 1e-6).astype(float) - (steps < -1e-6)
            return (steps + 0.5 + 0.5 * beyond) / self.levels
        with np.errstate(all="ignore"):
            if self.scale == "log":
                ratios = np.where(numbers > 0, numbers / self.start, np.nan)
                coordinates = np.log(ratios) / math.log(self.end / self.start)
            else:
                coordinates = (numbers - self.start) / (self.end - self.start)
        ends = [ties.equal(numbers, self.start), ties.equal(numbers, self.end)]
        return np.select(ends, [0.0, 1.0], coordinates)

    def places(self, values: ArrayLike) -> Integers:
        """Where each of `values` stands in the list, or -1."""
        if self.is_word:
            words = np.asarray(values, object)
            found = map(self._places.get, words.ravel().tolist(), itertools.repeat(-1))
            return np.fromiter(found, np.int64, words.size).reshape(words.shape)
        same = ties.equal(np.asarray(values, float)[..., None], self._catalogue)
        return np.where(same.any(axis=-1), same.argmax(axis=-1), -1)

    @cached_property
    def _places(self) -> dict[str, int]:
        return {word: place for place, word in enumerate(self.values)}

    @cached_property
    def _catalogue(self) -> NDArray[Any]:
        return np.array(self.values, object if self.is_word else np.int64 if self.whole else float)
