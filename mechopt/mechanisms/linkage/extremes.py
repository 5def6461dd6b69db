"""The least and the greatest value of a curve, also between the places where it is known."""

from __future__ import annotations

import math

import numpy as np

from mechopt.mechanisms.common.tracing import Flag, Number, Variable, clamp, larger, smaller

#: A parabola seldom misses a peak by more than this share of its bend.
_ERROR_PER_BEND = 0.05


class Extremes:
    """Of the values included so far. NaN is passed over."""

    def __init__(self) -> None:
        self._least, self._most = Variable(math.inf), Variable(-math.inf)

    def include(self, *values: Number) -> None:
        self._least.value = smaller(self.least, *values)
        self._most.value = larger(self.most, *values)

    def include_parabola(
        self, start: Number, middle: Number, end: Number, is_smooth: Flag, allowance: float = 0.0
    ) -> None:
        """All but its `start`. Unless the curve `is_smooth`, that is only the two others.

        Where it turns, it is taken to go a little further, by up to the share `allowance`.
        """
        slope, bend = end - start, start + end - 2 * middle
        # From the middle to where it turns, in widths.
        turns_at, reach = -0.25 * slope / bend, np.where(is_smooth, 0.5, 0.0)
        at = clamp(turns_at, -reach, reach)
        value = middle + at * (slope + 2 * at * bend)
        if allowance:  # the true curve may turn inside even if the parabola turns just outside
            most = allowance * abs(middle)
            raised = value + clamp(-_ERROR_PER_BEND * bend, -most, most)
            value = np.where(abs(turns_at) < 1.5 * reach, raised, value)
        self.include(end, value)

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


def turning_point(
    start: Number, end: Number, slope: Number, end_slope: Number
) -> tuple[Number, Number]:
    """Where in 0 to 1 a cubic turns, and its value there. The two slopes have opposite signs."""
    quadratic = 3 * (end - start) - 2 * slope - end_slope
    cubic = slope + end_slope - 2 * (end - start)
    root = np.sqrt(larger(0.0, quadratic * quadratic - 3 * cubic * slope))
    at = clamp(slope / (np.where(slope < 0, -root, root) - quadratic), 0.0, 1.0)
    return at, start + at * (slope + at * (quadratic + at * cubic))
