"""Trigonometry by series, good to 1e-14, since the C library would take one lane at a time."""

from __future__ import annotations

import math

from mechopt.mechanisms.rod_pump.lanes import Number, sqrt, square
from mechopt.optimize.model.kernels import formula

_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in reversed(range(11)))
_ARCTANGENT = tuple((-1) ** n / (2 * n + 1) for n in reversed(range(11)))


@formula
def direction(angle: Number) -> tuple[Number, Number]:
    """The cosine and the sine of an angle up to ±2π."""
    cosine, sine = small_direction(angle / 8)
    for _ in range(3):
        cosine, sine = 1 - 2 * square(sine), 2 * sine * cosine
    return cosine, sine


@formula
def small_direction(angle: Number) -> tuple[Number, Number]:
    """The cosine and the sine of an angle up to ±π/4."""
    sine = _odd_series(_SINE, angle)
    return sqrt(1 - square(sine)), sine


@formula
def acute_angle(cosine: Number, sine: Number) -> Number:
    """The angle up to π/2 with this cosine and sine."""
    tangent_of_half = sine / (1 + cosine)
    for _ in range(2):
        tangent_of_half = tangent_of_half / (1 + sqrt(1 + square(tangent_of_half)))
    return 8 * _odd_series(_ARCTANGENT, tangent_of_half)


@formula
def _odd_series(terms: tuple[float, ...], value: Number) -> Number:
    total = 0 * value
    for term in terms:
        total = total * square(value) + term
    return total * value
