"""Positions, velocities and accelerations, part by part in closed form.

Each part places its point `c` from the earlier points `p` and `q`. Rates are derivatives by the
angle that the crank has turned through, so they hold at any speed, and at rest.
"""

from __future__ import annotations

import math

from mechopt.mechanisms.linkage.layout import (
    AX,
    AY,
    CLOSURE,
    CLOSURE_RATE,
    COS,
    CRANK,
    GROUND,
    JOINT,
    LINK_POINT,
    SIN,
    SLIDER,
    SLIDER_POINT,
    SLOT,
    VX,
    VY,
    Record,
    Records,
    X,
    Y,
)
from mechopt.optimize.model import Floats
from mechopt.optimize.model.kernels import fused_step, square


@fused_step
def place(parts: Records, size: Floats, crank: Floats, motion: Floats) -> None:
    """Every point's position at each of the crank's directions. It is NaN where a dyad locks."""
    cos, sin, x, y = crank[COS], crank[SIN], motion[X], motion[Y]
    for part in parts:
        c, p = part.point, part.first
        if part.kind == GROUND:
            ground_x, ground_y = size[part.x], size[part.y]
            for k in range(len(cos)):
                x[c, k], y[c, k] = ground_x, ground_y
        elif part.kind == CRANK:
            radius = size[part.length]
            for k in range(len(cos)):
                x[c, k], y[c, k] = x[p, k] + radius * cos[k], y[p, k] + radius * sin[k]
        elif part.kind == JOINT:
            _place_joint(part, size, x, y)
        elif part.kind == SLIDER:
            _place_slider(part, size, x, y)
        elif part.kind == SLOT:
            _place_slot(part, size, x, y)
        else:
            along, across = size[part.along], size[part.across]
            if part.kind == SLIDER_POINT:
                ux, uy = math.cos(size[part.angle]), math.sin(size[part.angle])
                shift_x, shift_y = along * ux - across * uy, along * uy + across * ux
                for k in range(len(cos)):
                    x[c, k], y[c, k] = x[p, k] + shift_x, y[p, k] + shift_y
            else:
                base = distance(x, y, p, part.second)
                _carry(part, along / base, across / base, x, y)


@fused_step
def differentiate(parts: Records, size: Floats, sense: float, motion: Floats) -> None:
    """Every placed point's velocity and acceleration. `sense` is +1 for an anticlockwise crank."""
    x, y, vx, vy, ax, ay = motion[X], motion[Y], motion[VX], motion[VY], motion[AX], motion[AY]
    for part in parts:
        c = part.point
        if part.kind == CRANK:
            pivot_x, pivot_y = x[part.first, 0], y[part.first, 0]
            for k in range(x.shape[1]):
                rx, ry = x[c, k] - pivot_x, y[c, k] - pivot_y
                vx[c, k], vy[c, k], ax[c, k], ay[c, k] = -sense * ry, sense * rx, -rx, -ry
        elif part.kind == JOINT:
            _move_joint(part, size, motion)
        elif part.kind == SLIDER:
            _move_slider(part, size, motion)
        elif part.kind == SLOT:
            _move_slot(part, size, motion)
        elif part.kind != GROUND:
            along = across = 0.0
            if part.kind == LINK_POINT:
                base = distance(x, y, part.first, part.second)
                along, across = size[part.along] / base, size[part.across] / base
            _carry(part, along, across, vx, vy)
            _carry(part, along, across, ax, ay)


@fused_step
def distance(x: Floats, y: Floats, p: int, q: int) -> float:
    """The distance between two points of one link."""
    return math.sqrt(square(x[q, 0] - x[p, 0]) + square(y[q, 0] - y[p, 0]))


@fused_step
def _carry(part: Record, along: float, across: float, x: Floats, y: Floats) -> None:
    """A link's point is a fixed blend of two others, and so are its velocity and acceleration."""
    c, p, q = part.point, part.first, part.second
    for k in range(x.shape[1]):
        px, py = x[p, k], y[p, k]
        dx, dy = x[q, k] - px, y[q, k] - py
        x[c, k], y[c, k] = px + along * dx - across * dy, py + along * dy + across * dx


@fused_step
def _place_joint(part: Record, size: Floats, x: Floats, y: Floats) -> None:
    """Where two circles meet, on one side of the line from p to q."""
    c, p, q, side = part.point, part.first, part.second, float(part.side)
    first_squared, second_squared = square(size[part.length]), square(size[part.second_length])
    for k in range(x.shape[1]):
        px, py = x[p, k], y[p, k]
        dx, dy = x[q, k] - px, y[q, k] - py
        per_span_squared = 1.0 / (dx * dx + dy * dy)
        along = 0.5 + 0.5 * (first_squared - second_squared) * per_span_squared
        across = side * math.sqrt(first_squared * per_span_squared - along * along)
        x[c, k], y[c, k] = px + along * dx - across * dy, py + along * dy + across * dx


@fused_step
def _move_joint(part: Record, size: Floats, motion: Floats) -> None:
    """The closure is the squared sine of the angle between the two links."""
    x, y, vx, vy, ax, ay = motion[X], motion[Y], motion[VX], motion[VY], motion[AX], motion[AY]
    closure, closure_rate = motion[CLOSURE], motion[CLOSURE_RATE]
    c, p, q = part.point, part.first, part.second
    first, second = size[part.length], size[part.second_length]
    per_product = 1.0 / (first * second)
    for k in range(x.shape[1]):
        dx, dy = x[q, k] - x[p, k], y[q, k] - y[p, k]
        dvx, dvy = vx[q, k] - vx[p, k], vy[q, k] - vy[p, k]
        cosine = 0.5 * (first * first + second * second - dx * dx - dy * dy) * per_product
        closure[c, k] = 1.0 - cosine * cosine
        closure_rate[c, k] = 2.0 * cosine * (dx * dvx + dy * dvy) * per_product
    for k in range(x.shape[1]):
        rx, ry = x[c, k] - x[p, k], y[c, k] - y[p, k]
        sx, sy = x[c, k] - x[q, k], y[c, k] - y[q, k]
        pvx, pvy, pax, pay = vx[p, k], vy[p, k], ax[p, k], ay[p, k]
        dvx, dvy = vx[q, k] - pvx, vy[q, k] - pvy
        per_cross = 1.0 / (rx * sy - ry * sx)
        omega = (dvx * sx + dvy * sy) * per_cross
        second_omega = (dvx * rx + dvy * ry) * per_cross
        dax = ax[q, k] - pax + omega * omega * rx - second_omega * second_omega * sx
        day = ay[q, k] - pay + omega * omega * ry - second_omega * second_omega * sy
        alpha = (dax * sx + day * sy) * per_cross
        vx[c, k], vy[c, k] = pvx - omega * ry, pvy + omega * rx
        ax[c, k] = pax - alpha * ry - omega * omega * rx
        ay[c, k] = pay + alpha * rx - omega * omega * ry


@fused_step
def _place_slider(part: Record, size: Floats, x: Floats, y: Floats) -> None:
    """Where a circle meets the guide, ahead of p or behind it."""
    c, p, side, rod = part.point, part.first, float(part.side), size[part.length]
    ux, uy = math.cos(size[part.angle]), math.sin(size[part.angle])
    guide = ux * size[part.y] - uy * size[part.x] + size[part.across]
    for k in range(x.shape[1]):
        px, py = x[p, k], y[p, k]
        off_guide = ux * py - uy * px - guide
        reach = side * math.sqrt(rod * rod - off_guide * off_guide)
        x[c, k], y[c, k] = px + reach * ux + off_guide * uy, py + reach * uy - off_guide * ux


@fused_step
def _move_slider(part: Record, size: Floats, motion: Floats) -> None:
    """The closure is the squared sine of the angle between the rod and the guide's normal."""
    x, y, vx, vy, ax, ay = motion[X], motion[Y], motion[VX], motion[VY], motion[AX], motion[AY]
    closure, closure_rate = motion[CLOSURE], motion[CLOSURE_RATE]
    c, p, per_rod = part.point, part.first, 1.0 / size[part.length]
    ux, uy = math.cos(size[part.angle]), math.sin(size[part.angle])
    guide = ux * size[part.y] - uy * size[part.x] + size[part.across]
    for k in range(x.shape[1]):
        rx, ry, pvx, pvy = x[c, k] - x[p, k], y[c, k] - y[p, k], vx[p, k], vy[p, k]
        cosine = (ux * y[p, k] - uy * x[p, k] - guide) * per_rod
        per_reach = 1.0 / (rx * ux + ry * uy)
        speed = (rx * pvx + ry * pvy) * per_reach
        swing_squared = square(speed * ux - pvx) + square(speed * uy - pvy)
        acceleration = (rx * ax[p, k] + ry * ay[p, k] - swing_squared) * per_reach
        vx[c, k], vy[c, k] = speed * ux, speed * uy
        ax[c, k], ay[c, k] = acceleration * ux, acceleration * uy
        closure[c, k] = 1.0 - cosine * cosine
        closure_rate[c, k] = -2.0 * cosine * (ux * pvy - uy * pvx) * per_rod


@fused_step
def _place_slot(part: Record, size: Floats, x: Floats, y: Floats) -> None:
    """The end of a lever that turns about p, and whose slot passes through q."""
    c, p, q = part.point, part.first, part.second
    lever, offset = size[part.length], size[part.across]
    for k in range(x.shape[1]):
        px, py = x[p, k], y[p, k]
        dx, dy = x[q, k] - px, y[q, k] - py
        reach = math.sqrt(dx * dx + dy * dy - offset * offset)
        scale = lever / (dx * dx + dy * dy)
        x[c, k] = px + scale * (reach * dx + offset * dy)
        y[c, k] = py + scale * (reach * dy - offset * dx)


@fused_step
def _move_slot(part: Record, size: Floats, motion: Floats) -> None:
    """The closure is the square of the pin's distance along the slot, in lever lengths."""
    x, y, vx, vy, ax, ay = motion[X], motion[Y], motion[VX], motion[VY], motion[AX], motion[AY]
    closure, closure_rate = motion[CLOSURE], motion[CLOSURE_RATE]
    c, p, q = part.point, part.first, part.second
    per_lever, offset = 1.0 / size[part.length], size[part.across]
    for k in range(x.shape[1]):
        dx, dy = x[q, k] - x[p, k], y[q, k] - y[p, k]
        dvx, dvy = vx[q, k] - vx[p, k], vy[q, k] - vy[p, k]
        closure[c, k] = (dx * dx + dy * dy - offset * offset) * per_lever * per_lever
        closure_rate[c, k] = 2.0 * (dx * dvx + dy * dvy) * per_lever * per_lever
    for k in range(x.shape[1]):
        rx, ry = x[c, k] - x[p, k], y[c, k] - y[p, k]
        ux, uy = rx * per_lever, ry * per_lever
        pvx, pvy, pax, pay = vx[p, k], vy[p, k], ax[p, k], ay[p, k]
        dvx, dvy, dax, day = vx[q, k] - pvx, vy[q, k] - pvy, ax[q, k] - pax, ay[q, k] - pay
        per_reach = 1.0 / (ux * (x[q, k] - x[p, k]) + uy * (y[q, k] - y[p, k]))
        omega = (ux * dvy - uy * dvx) * per_reach
        coriolis = 2.0 * omega * (ux * dvx + uy * dvy)
        alpha = (ux * day - uy * dax - coriolis - omega * omega * offset) * per_reach
        vx[c, k], vy[c, k] = pvx - omega * ry, pvy + omega * rx
        ax[c, k] = pax - alpha * ry - omega * omega * rx
        ay[c, k] = pay + alpha * rx - omega * omega * ry
