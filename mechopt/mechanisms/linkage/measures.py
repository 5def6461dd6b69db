"""From curves over the sweep to the figures of a design.

A sweep includes both its ends, so a full turn's last sample repeats the first, and means are
taken by the trapezoid rule.
"""

from __future__ import annotations

import math

from mechopt.mechanisms.linkage.compiling import step
from mechopt.mechanisms.linkage.layout import Motion, Record
from mechopt.optimize.model import Floats

_TURN = 2 * math.pi
#: Keeps a sample that lies on the edge of a window inside it.
_ROUNDING = 1e-9


@step
def extent(values: Floats) -> tuple[float, float]:
    """The least and the greatest value."""
    low = high = values[0]
    for k in range(len(values)):
        low, high = min(low, values[k]), max(high, values[k])
    return low, high


@step
def turning_point(start: float, end: float, slope: float, end_slope: float) -> tuple[float, float]:
    """Where in 0 to 1 a cubic turns, and its value there. The two slopes have opposite signs."""
    if slope == 0:
        return 0.0, start
    square = 3 * (end - start) - 2 * slope - end_slope
    cube = slope + end_slope - 2 * (end - start)
    root = math.sqrt(max(square * square - 3 * cube * slope, 0.0))
    at = slope / (math.copysign(root, slope) - square)
    return at, start + at * (slope + at * (square + at * cube))


@step
def summarise(torque: Floats) -> tuple[float, float, float]:
    """The peak, the root mean square and the mean."""
    steps = len(torque) - 1
    peak = abs(torque[steps])
    total = (torque[steps] - torque[0]) / 2
    squares = (torque[steps] ** 2 - torque[0] ** 2) / 2
    for k in range(steps):
        peak = max(peak, abs(torque[k]))
        total += torque[k]
        squares += torque[k] ** 2
    return peak, math.sqrt(squares / steps), total / steps


@step
def energy_swing(torque: Floats, mean: float, width: float) -> float:
    """The range of the energy that a flywheel holds while the motor gives the mean torque."""
    stored = low = high = 0.0
    for k in range(len(torque) - 1):
        stored += mean - (torque[k] + torque[k + 1]) / 2
        low, high = min(low, stored), max(high, stored)
    return (high - low) * width


@step
def balance(torque: Floats, cos: Floats, sin: Floats, balanced: Floats) -> tuple[float, float]:
    """Take off the a·cos + b·sin that leaves the least RMS torque, and return a and b.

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
    for k in range(steps + 1):
        balanced[k] = torque[k] - a * cos[k] - b * sin[k]
    return a, b


@step
def follow(
    trace: Record,
    size: Floats,
    speed: float,
    start: float,
    pitch: float,
    motion: Motion,
    result: Record,
) -> None:
    """A traced point's figures. The crank's angle at sample k is ``start + k * pitch``."""
    x, y, vx, vy, ax, ay = motion.x, motion.y, motion.vx, motion.vy, motion.ax, motion.ay
    p, ux, uy = trace.point, math.cos(size[trace.angle]), math.sin(size[trace.angle])
    opens = min(size[trace.start], size[trace.end]) - _ROUNDING
    window = abs(size[trace.end] - size[trace.start]) + 2 * _ROUNDING
    rear = right = math.inf
    front = left = -math.inf
    speed_squared = acceleration_squared = 0.0
    for k in range(x.shape[1]):
        if trace.has_window and (start + k * pitch - opens) % _TURN > window:
            continue
        along, across = ux * x[p, k] + uy * y[p, k], ux * y[p, k] - uy * x[p, k]
        rear, front = min(rear, along), max(front, along)
        right, left = min(right, across), max(left, across)
        speed_squared = max(speed_squared, vx[p, k] ** 2 + vy[p, k] ** 2)
        acceleration_squared = max(acceleration_squared, ax[p, k] ** 2 + ay[p, k] ** 2)
    result.travel = front - rear
    result.straightness = (left - right) / (front - rear)
    result.peak_speed = speed * math.sqrt(speed_squared)
    result.peak_acceleration = speed * speed * math.sqrt(acceleration_squared)
    result.time_ratio = _time_ratio(motion, p, ux, uy, abs(pitch))


@step
def _time_ratio(motion: Motion, p: int, ux: float, uy: float, width: float) -> float:
    """The time from the rear end of the stroke to the front end, over the time back."""
    x, y, vx, vy = motion.x, motion.y, motion.vx, motion.vy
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
