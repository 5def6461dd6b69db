"""Design variables, and the values that a coordinate of the unit cube stands for."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mechopt.optimize.arrays import Floats


@dataclass(frozen=True)
class Variable:
    """A range from `start` to `end`, in either direction, or a catalogue of `values`.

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

    def decode(self, coordinates: Floats) -> NDArray[Any]:
        """The values at `coordinates`, from 0 to 1. Steps and catalogues get equal shares."""
        if self.step is None and not self.values:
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

    @cached_property
    def _catalogue(self) -> NDArray[Any]:
        return np.array(self.values, object if self.is_word else np.int64 if self.whole else float)
