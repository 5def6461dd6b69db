"""Elementary functions for kernels. The C library's would take one design at a time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from mechopt.mechanisms.common.tracing.values import Number

#: What the double nearest to π/2 lacks of it.
_QUARTER_TURN_REST = 6.123233995736766e-17
# Taylor's series, each long enough for the last digit over the range that it is used on.
_COSINE = [(-1) ** n / math.factorial(2 * n) for n in range(9)]
_SINE = [(-1) ** n / math.factorial(2 * n + 1) for n in range(8)]
_ARCTANGENT = [(-1) ** n / (2 * n + 1) for n in range(11)]


def larger(first: Number, *others: Number) -> Number:
    """The largest. A NaN among the `others` is passed over."""
    for other in others:
        first = np.where(other > first, other, first)
    return first


def smaller(first: Number, *others: Number) -> Number:
    """The smallest. A NaN among the `others` is passed over."""
    for other in others:
        first = np.where(other < first, other, first)
    return first


def clamp(value: Number, low: Number, high: Number) -> Number:
    """`value`, kept between `low` and `high`. NaN gives `low`."""
    return smaller(high, larger(low, value))


def remainder(value: Number, period: Number) -> Number:
    """From 0 up to `period`."""
    return value - period * np.floor(value / period)


def cos_and_sin(angle: Number) -> tuple[Number, Number]:
    quarters = np.floor(angle * (2 / math.pi) + 0.5)
    rest = angle - quarters * (math.pi / 2) - quarters * _QUARTER_TURN_REST
    cos, sin = _series(_COSINE, rest * rest), rest * _series(_SINE, rest * rest)
    quadrant = quarters - 4 * np.floor(quarters * 0.25)
    is_odd = (quadrant == 1) | (quadrant == 3)
    cos, sin = np.where(is_odd, -sin, cos), np.where(is_odd, cos, sin)
    return np.where(quadrant > 1, -cos, cos), np.where(quadrant > 1, -sin, sin)


def angle_of(x: Number, y: Number) -> Number:
    """The angle of (x, y) from the x axis, from -π to π."""
    is_steep = abs(y) > abs(x)
    rise, run = np.where(is_steep, abs(x), abs(y)), np.where(is_steep, abs(y), abs(x))
    tangent = rise / np.where(run == 0, 1.0, run)
    for _ in range(2):  # each halves the angle
        tangent = tangent / (1 + np.sqrt(1 + tangent * tangent))
    angle = 4 * tangent * _series(_ARCTANGENT, tangent * tangent)
    angle = np.where(is_steep, math.pi / 2 - angle, angle)
    angle = np.where(x < 0, math.pi - angle, angle)
    return np.where(y < 0, -angle, angle)


def _series(coefficients: Sequence[Number], x: Number) -> Number:
    """In pairs of terms, after Estrin, so that the processor can work on several at once."""
    if len(coefficients) == 1:
        return coefficients[0]
    pairs = zip_longest(coefficients[::2], coefficients[1::2], fillvalue=0.0)
    return _series([even + odd * x for even, odd in pairs], x * x)
