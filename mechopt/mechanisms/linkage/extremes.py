"""The least and the greatest value of a curve, also between the places where it is known."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mechopt.mechanisms.common.tracing import Flag, Number, Variable, clamp, larger, smaller

#: A parabola seldom misses a peak by more than this share of its bend.
_ERROR_PER_BEND = 0.05
#: A curve may pass a peak that lies less than so many of its bends above its middle.
_NEAR_IN_BENDS = 2.0


class Extremes:
    """Of the values included so far. NaN is passed over."""

    def __init__(self) -> None:
        self._least, self._most = Variable(math.inf), Variable(-math.inf)

    def include(self, *values: Number) -> None:
        self._least.value = smaller(self.least, *values)
        self._most.value = larger(self.most, *values)

    def furthest(self, sense: int) -> Number:
        """The most (+1), or the least with its sign changed (-1)."""
        return self.most if sense > 0 else -self.least

    def reach(self, sense: int, value: Number) -> None:
        """Include `value` in `furthest` alone."""
        if sense > 0:
            self._most.value = larger(self.most, value)
        else:
            self._least.value = smaller(self.least, -value)

    @property
    def least(self) -> Number:
        return self._least.value

    @property
    def most(self) -> Number:
        return self._most.value

    @property
    def range(self) -> Number:
        return self.most - self.least

    @property
    def peak(self) -> Number:
        """The largest either way."""
        return larger(self.most, -self.least)


class Parabola(NamedTuple):
    """Through three values of a curve that are equally far apart."""

    start: Number
    middle: Number
    end: Number

    def times(self, sense: int) -> Parabola:
        return self if sense > 0 else Parabola(*(-each for each in self))

    @property
    def bend(self) -> Number:
        """Positive where it arches."""
        return 2 * self.middle - (self.start + self.end)

    def comes_near(self, peak: Number) -> Flag:
        """Whether it arches, and might pass a `peak` that is as high as its three values."""
        return self.middle + _NEAR_IN_BENDS * self.bend > peak

    def top(self, allowance: float) -> Number:
        """Of an arch. Where it turns, it is raised by up to the share `allowance`."""
        slope = self.end - self.start
        turns_at = 0.25 * slope / self.bend  # from the middle, in widths
        at = clamp(turns_at, -0.5, 0.5)
        value = self.middle + at * (slope - 2 * at * self.bend)
        if not allowance:
            return value
        # The true curve may turn inside even if the parabola turns just outside.
        raised = value + smaller(_ERROR_PER_BEND * self.bend, allowance * abs(self.middle))
        return np.where(abs(turns_at) < 0.75, raised, value)


def turning_point(
    start: Number, end: Number, slope: Number, end_slope: Number
) -> tuple[Number, Number]:
    """Where in 0 to 1 a cubic turns, and its value there. The two slopes have opposite signs."""
    quadratic = 3 * (end - start) - 2 * slope - end_slope
    cubic = slope + end_slope - 2 * (end - start)
    root = np.sqrt(larger(0.0, quadratic * quadratic - 3 * cubic * slope))
    at = clamp(slope / (np.where(slope < 0, -root, root) - quadratic), 0.0, 1.0)
    return at, start + at * (slope + at * (quadratic + at * cubic))
