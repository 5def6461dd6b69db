"""From curves over the sweep to the figures of a design.

A sweep includes both its ends, so a full turn's last sample repeats the first, and means are
taken by the trapezoid rule.
"""

from __future__ import annotations

import math

from mechopt.mechanisms.linkage.layout import AX, AY, VX, VY, Record, X, Y
from mechopt.optimize.model import Floats
from mechopt.optimize.model.kernels import fused_step, larger, reduction, smaller, square

#: Keeps a sample that lies on the edge of a window inside it.
_ROUNDING = 1e-6


@reduction
def extent(values: Floats) -> tuple[float, float]:
    """The least and the greatest value."""
    low = high = values[0]
    for k in range(len(values)):
        low, high = smaller(low, values[k]), larger(high, values[k])
    return low, high


@fused_step
def turning_point(start: float, end: float, slope: float, end_slope: float) -> tuple[float, float]:
    """Where in 0 to 1 a cubic turns, and its value there. The two slopes have opposite signs."""
    if slope == 0:
        return 0.0, start
    quadratic = 3 * (end - start) - 2 * slope - end_slope
    cubic = slope + end_slope - 2 * (end - start)
    root = math.sqrt(max(quadratic * quadratic - 3 * cubic * slope, 0.0))
    at = slope / (math.copysign(root, slope) - quadratic)
    return at, start + at * (slope + at * (quadratic + at * cubic))


@reduction
def summarise(torque: Floats) -> tuple[float, float, float]:
    """The peak, the root mean square and the mean."""
    steps = len(torque) - 1
    peak = abs(torque[steps])
    total = (torque[steps] - torque[0]) / 2
    squares = (square(torque[steps]) - square(torque[0])) / 2
    for k in range(steps):
        peak = larger(peak, abs(torque[k]))
        total += torque[k]
        squares += square(torque[k])
    return peak, math.sqrt(squares / steps), total / steps


@fused_step
def energy_swing(torque: Floats, mean: float, width: float) -> float:
    """The range of the energy that a flywheel holds while the motor gives the mean torque."""
    stored = low = high = 0.0
    for k in range(len(torque) - 1):
        stored += mean - (torque[k] + torque[k + 1]) / 2
        low, high = min(low, stored), max(high, stored)
    return (high - low) * width


@reduction
def balance(torque: Floats, cos: Floats, sin: Floats) -> tuple[float, float]:
    """The a and b for which taking off a·cos + b·sin leaves the least RMS torque.

    Over a full turn that is the first harmonic.
    """
    steps = len(torque) - 1
    cos_cos = cos_sin = torque_cos = torque_sin = 0.0
    for k in range(steps + 1):
        weight = 1.0 if 0 < k < steps else 0.5
        cos_cos += weight * cos[k] * cos[k]
        cos_sin += weight * cos[k] * sin[k]
        torque_cos += weight * torque[k] * cos[k]
        torque_sin += weight * torque[k] * sin[k]
    sin_sin = steps - cos_cos
    determinant = cos_cos * sin_sin - cos_sin * cos_sin
    a = (torque_cos * sin_sin - torque_sin * cos_sin) / determinant
    b = (torque_sin * cos_cos - torque_cos * cos_sin) / determinant
    return a, b


@reduction
def follow(
    trace: Record,
    size: Floats,
    speed: float,
    start: float,
    pitch: float,
    motion: Floats,
    result: Record,
) -> None:
    """A traced point's figures. The crank's angle at sample k is ``start + k * pitch``."""
    x, y, vx, vy, ax, ay = motion[X], motion[Y], motion[VX], motion[VY], motion[AX], motion[AY]
    p, ux, uy = trace.point, math.cos(size[trace.angle]), math.sin(size[trace.angle])
    samples, turn = x.shape[1], 2 * math.pi / abs(pitch)
    opens, window = 0.0, float(samples)
    if trace.has_window:
        edges = (size[trace.start] - start) / pitch, (size[trace.end] - start) / pitch
        opens, window = (min(edges) - _ROUNDING) % turn, abs(edges[1] - edges[0]) + 2 * _ROUNDING
    rear = right = math.inf
    front = left = -math.inf
    speed_squared = acceleration_squared = 0.0
    # A window may lie across the end of the turn.
    for lap in range(2 if trace.has_window else 1):
        first = opens - lap * turn
        for k in range(max(math.ceil(first), 0), min(math.floor(first + window) + 1, samples)):
            along, across = ux * x[p, k] + uy * y[p, k], ux * y[p, k] - uy * x[p, k]
            rear, front = smaller(rear, along), larger(front, along)
            right, left = smaller(right, across), larger(left, across)
            speed_squared = larger(speed_squared, square(vx[p, k]) + square(vy[p, k]))
            acceleration_squared = larger(acceleration_squared, square(ax[p, k]) + square(ay[p, k]))
    result.travel = front - rear
    result.straightness = (left - right) / (front - rear)
    result.peak_speed = speed * math.sqrt(speed_squared)
    result.peak_acceleration = speed * speed * math.sqrt(acceleration_squared)
    result.time_ratio = _time_ratio(motion, p, ux, uy, abs(pitch))


@fused_step
def _time_ratio(motion: Floats, p: int, ux: float, uy: float, width: float) -> float:
    """The time from the rear end of the stroke to the front end, over the time back."""
    x, y, vx, vy = motion[X], motion[Y], motion[VX], motion[VY]
    steps = x.shape[1] - 1
    rear, front, rear_time, front_time = math.inf, -math.inf, math.nan, math.nan
    after = width * (ux * vx[p, 0] + uy * vy[p, 0])
    for k in range(steps):
        before, after = after, width * (ux * vx[p, k + 1] + uy * vy[p, k + 1])
        if (before > 0) != (after > 0):
            here, there = ux * x[p, k] + uy * y[p, k], ux * x[p, k + 1] + uy * y[p, k + 1]
            at, end = turning_point(here, there, before, after)
            if end < rear:
                rear, rear_time = end, k + at
            if end > front:
                front, front_time = end, k + at
    forward = (front_time - rear_time) % steps
    return forward / (steps - forward)
