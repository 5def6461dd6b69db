"""The outside forces and torques, which depend on the direction of travel and on the stroke."""

from __future__ import annotations

import math

from mechopt.mechanisms.linkage.layout import (
    FX,
    FY,
    LOAD,
    LOAD_POSITION,
    MOMENT,
    VX,
    VY,
    Record,
    Records,
    X,
    Y,
)
from mechopt.mechanisms.linkage.measures import extent
from mechopt.optimize.model import Floats
from mechopt.optimize.model.kernels import fused_step


@fused_step
def apply_load(
    loads: Records,
    index: int,
    size: Floats,
    card_position: Floats,
    card_load: Floats,
    motion: Floats,
    forces: Floats,
) -> float:
    """Add a load to its link, and return its gear ratio.

    The working stroke runs against the load. Its rows of `forces` get the place along that stroke,
    where that matters, and the force or torque at the link.
    """
    x, y, vx, vy = motion[X], motion[Y], motion[VX], motion[VY]
    fx, fy, moment = forces[FX], forces[FY], forces[MOMENT]
    load, position, amount = loads[index], forces[LOAD_POSITION, index], forces[LOAD, index]
    link, p, turning = load.link, load.first, float(load.turning)
    ux, uy = math.cos(size[load.angle]), math.sin(size[load.angle])
    has_card = load.card_end > load.card
    needs_stroke = has_card or load.is_geared != 0
    # Until it is replaced below, `amount` is positive on the working stroke.
    if load.turning:
        _follow_turning(load, needs_stroke, motion, position, amount)
    else:
        for k in range(len(amount)):
            position[k] = -ux * x[p, k] - uy * y[p, k]
            amount[k] = -ux * vx[p, k] - uy * vy[p, k]

    start, end = extent(position) if needs_stroke else (0.0, 0.0)
    ratio = size[load.stroke] / (end - start) if load.is_geared else 1.0
    if load.is_geared and not math.isnan(size[load.ratio]):
        ratio = size[load.ratio]
    working, returning = ratio * size[load.working], ratio * size[load.returning]
    if has_card:
        for k in range(len(amount)):
            share = (position[k] - start) / (end - start) if end > start else 0.0
            first = load.card if amount[k] > 0 else load.card_turn
            stop = load.card_turn if amount[k] > 0 else load.card_end
            amount[k] = working * _look_up(card_position, card_load, first, stop, share)
    else:
        for k in range(len(amount)):
            amount[k] = working if amount[k] > 0 else returning

    if load.turning:
        for k in range(len(amount)):
            moment[link, k] += turning * amount[k]
    else:
        for k in range(len(amount)):
            force_x, force_y = amount[k] * ux, amount[k] * uy
            moment[link, k] += x[p, k] * force_y - y[p, k] * force_x
            fx[link, k] += force_x
            fy[link, k] += force_y
    return ratio


@fused_step
def _follow_turning(
    load: Record, needs_angle: bool, motion: Floats, angle: Floats, rate: Floats
) -> None:
    """A multiple of how fast a link turns against its torque, and how far it has turned."""
    x, y, vx, vy = motion[X], motion[Y], motion[VX], motion[VY]
    p, q, against = load.first, load.second, -float(load.turning)
    for k in range(len(rate)):
        dx, dy = x[q, k] - x[p, k], y[q, k] - y[p, k]
        rate[k] = against * (dx * (vy[q, k] - vy[p, k]) - dy * (vx[q, k] - vx[p, k]))
    turned, last_x, last_y = 0.0, x[q, 0] - x[p, 0], y[q, 0] - y[p, 0]
    for k in range(len(angle) if needs_angle else 0):
        dx, dy = x[q, k] - x[p, k], y[q, k] - y[p, k]
        turned += math.atan2(last_x * dy - last_y * dx, last_x * dx + last_y * dy)
        angle[k], last_x, last_y = against * turned, dx, dy


@fused_step
def _look_up(positions: Floats, loads: Floats, first: int, stop: int, at: float) -> float:
    """Interpolate in some rows of a card. A call of np.interp would allocate for each position."""
    low, high = first, stop - 1
    while high - low > 1:
        middle = (low + high) // 2
        if positions[middle] <= at:
            low = middle
        else:
            high = middle
    share = (at - positions[low]) / (positions[high] - positions[low])
    return loads[low] + share * (loads[high] - loads[low])
