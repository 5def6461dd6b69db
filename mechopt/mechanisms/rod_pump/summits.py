"""The extremes of a smooth curve between five of its values, at the places -2 to 2."""

from __future__ import annotations

from mechopt.mechanisms.rod_pump.lanes import Number, if_less, larger, smaller
from mechopt.optimize.model.kernels import formula

# At 36 steps in a stroke the quartics can miss a peak by 0.03%. Torques and squared reactions are
# raised by a little more, so that a design right on a limit still meets it in a finer sweep.
_ALLOWANCE, _STEPS_FOR_ALLOWANCE = 4e-4, 36


@formula
def allowance(steps: int) -> float:
    """The share by which to raise a peak that is found with this many steps in a stroke."""
    coarseness = min(_STEPS_FOR_ALLOWANCE / steps, 1.0)
    return _ALLOWANCE * coarseness * coarseness * coarseness * coarseness


@formula
def vertex_place(values: tuple[Number, ...]) -> Number:
    """Of the parabola through the ends and the middle: near the extreme, unless that is flat."""
    first, _, middle, _, last = values
    return _within_two((first - last) / (first + last - 2 * middle))


@formula
def largest_inside(values: tuple[Number, ...]) -> tuple[Number, Number]:
    """The place and the magnitude of the largest in magnitude of the three inner values."""
    before, middle, after = abs(values[1]), abs(values[2]), abs(values[3])
    side = larger(before, after)
    return if_less(middle, side, if_less(before, after, 1, -1), 0), larger(side, middle)


@formula
def quartic_extreme(
    values: tuple[Number, ...], start: Number, newton_steps: int
) -> tuple[Number, Number]:
    """The place and the value of the quartic's extreme near `start`, by Newton's method.

    If there is none, this is some other point of the quartic.
    """
    first, before, middle, after, last = values
    near_rise, far_rise = after - before, last - first
    near_bend, far_bend = before + after - 2 * middle, first + last - 2 * middle
    linear, cubic = (8 * near_rise - far_rise) * (1 / 12), (far_rise - 2 * near_rise) * (1 / 12)
    square, quartic = (16 * near_bend - far_bend) * (1 / 24), (far_bend - 4 * near_bend) * (1 / 24)
    at = start
    for _ in range(newton_steps):
        slope = linear + at * (2 * square + at * (3 * cubic + at * (4 * quartic)))
        bend = 2 * square + at * (6 * cubic + at * (12 * quartic))
        at = _within_two(at - slope / bend)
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


@formula
def _within_two(place: Number) -> Number:
    return smaller(larger(place, -2), 2)
