"""The extremes of a smooth curve between five of its values, at the places -2 to 2."""

from __future__ import annotations

from mechopt.mechanisms.rod_pump.lanes import Number, if_less, larger, smaller
from mechopt.optimize.model.kernels import formula


@formula
def largest_inside(values: tuple[Number, ...]) -> tuple[Number, Number]:
    """The place and the magnitude of the largest in magnitude of the three inner values."""
    before, middle, after = abs(values[1]), abs(values[2]), abs(values[3])
    side = larger(before, after)
    return if_less(middle, side, if_less(before, after, 1, -1), 0), larger(side, middle)


@formula
def quartic_extreme(values: tuple[Number, ...], start: Number) -> tuple[Number, Number]:
    """The place and the value of the quartic's extreme near `start`, by two of Newton's steps.

    If there is none, this is some other point of the quartic.
    """
    first, before, middle, after, last = values
    near_rise, far_rise = after - before, last - first
    near_bend, far_bend = before + after - 2 * middle, first + last - 2 * middle
    linear, cubic = (8 * near_rise - far_rise) * (1 / 12), (far_rise - 2 * near_rise) * (1 / 12)
    square, quartic = (16 * near_bend - far_bend) * (1 / 24), (far_bend - 4 * near_bend) * (1 / 24)
    at = start
    for _ in range(2):
        slope = linear + at * (2 * square + at * (3 * cubic + at * (4 * quartic)))
        bend = 2 * square + at * (6 * cubic + at * (12 * quartic))
        at = smaller(larger(at - slope / bend, -2), 2)
    return at, middle + at * (linear + at * (square + at * (cubic + at * quartic)))


@formula
def quartic_shares(at: Number) -> tuple[Number, ...]:
    """Lagrange's weights of the five values in the quartic's value at the place `at`."""
    near, far = at * at - 1, at * at - 4
    return (
        near * at * (at - 2) * (1 / 24),
        far * at * (1 - at) * (1 / 6),
        near * far / 4,
        far * at * (-1 - at) * (1 / 6),
        near * at * (at + 2) * (1 / 24),
    )
