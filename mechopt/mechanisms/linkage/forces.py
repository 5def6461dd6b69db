"""Weight and inertia on the links, then the pins' forces from the last dyad back to the crank."""

from __future__ import annotations

import math

from mechopt.mechanisms.linkage.kinematics import distance
from mechopt.mechanisms.linkage.layout import (
    AX,
    AY,
    CRANK,
    FRAME,
    FX,
    FY,
    JOINT,
    MOMENT,
    PIN_X,
    PIN_Y,
    REACTION_SQUARED,
    SLIDER,
    SLOT,
    Record,
    Records,
    X,
    Y,
)
from mechopt.mechanisms.linkage.measures import extent
from mechopt.optimize.model import Floats
from mechopt.optimize.model.kernels import fused_step, square


@fused_step
def apply_mass(
    body: Record, size: Floats, speed: float, gravity: float, motion: Floats, forces: Floats
) -> float:
    """Add a body's weight and d'Alembert force and moment to its link, and return its mass."""
    x, y, ax, ay = motion[X], motion[Y], motion[AX], motion[AY]
    fx, fy, moment = forces[FX], forces[FY], forces[MOMENT]
    link, p, q = body.link, body.first, body.second
    length = distance(x, y, p, q)
    mass = size[body.mass] + size[body.density] * length
    along, across = 0.5, 0.0
    if body.has_centre:
        along, across = size[body.along] / length, size[body.across] / length
    inertia_per_length_squared = (
        size[body.inertia] / square(length) if body.has_inertia else mass / 12
    )
    linear, angular = mass * square(speed), inertia_per_length_squared * square(speed)
    for k in range(x.shape[1]):
        dx, dy = x[q, k] - x[p, k], y[q, k] - y[p, k]
        dax, day = ax[q, k] - ax[p, k], ay[q, k] - ay[p, k]
        centre_x = x[p, k] + along * dx - across * dy
        centre_y = y[p, k] + along * dy + across * dx
        force_x = -linear * (ax[p, k] + along * dax - across * day)
        force_y = -linear * (ay[p, k] + along * day + across * dax) - mass * gravity
        fx[link, k] += force_x
        fy[link, k] += force_y
        moment[link, k] += centre_x * force_y - centre_y * force_x - angular * (dx * day - dy * dax)
    return mass


@fused_step
def solve_pins(
    parts: Records,
    pins: Records,
    size: Floats,
    sense: float,
    motion: Floats,
    forces: Floats,
    torque: Floats,
) -> None:
    """Every pin's force, and the crank's torque, which is positive while it drives."""
    x, y = motion[X], motion[Y]
    fx, fy, moment = forces[FX], forces[FY], forces[MOMENT]
    pin_x, pin_y = forces[PIN_X], forces[PIN_Y]
    solved = len(pins)
    for index in range(len(parts) - 1, -1, -1):
        part = parts[index]
        if part.kind == JOINT:
            _hold_joint(part, x, y, forces)
        elif part.kind == SLIDER:
            _hold_slider(part, size, x, y, forces)
        elif part.kind == SLOT:
            _hold_slot(part, size, x, y, forces)
        elif part.kind == CRANK:
            link, p, pivot = part.link, part.first, part.pin
            for k in range(x.shape[1]):
                force_x, force_y = fx[link, k], fy[link, k]
                torque[k] = -sense * (moment[link, k] - x[p, k] * force_y + y[p, k] * force_x)
                pin_x[pivot, k], pin_y[pivot, k] = -force_x, -force_y
        for pin in range(part.pin, solved):
            link, p = pins[pin].carrier, pins[pin].point
            for k in range(x.shape[1] if link != FRAME else 0):
                force_x, force_y = pin_x[pin, k], pin_y[pin, k]
                moment[link, k] -= x[p, k] * force_y - y[p, k] * force_x
                fx[link, k] -= force_x
                fy[link, k] -= force_y
        solved = part.pin


@fused_step
def _hold_joint(part: Record, x: Floats, y: Floats, forces: Floats) -> None:
    """Pins: on the first link at p, on the second at q, and on the second at the joint."""
    fx, fy, moment = forces[FX], forces[FY], forces[MOMENT]
    pin_x, pin_y = forces[PIN_X], forces[PIN_Y]
    c, p, q, first, second = part.point, part.first, part.second, part.link, part.link + 1
    at_p, at_q, at_c = part.pin, part.pin + 1, part.pin + 2
    for k in range(x.shape[1]):
        cx, cy = x[c, k], y[c, k]
        rx, ry, sx, sy = cx - x[p, k], cy - y[p, k], cx - x[q, k], cy - y[q, k]
        first_x, first_y = fx[first, k], fy[first, k]
        total_x, total_y = first_x + fx[second, k], first_y + fy[second, k]
        # Each link's moments about the joint fix the force at p across that link.
        across_r = moment[first, k] - cx * first_y + cy * first_x
        second_moment = moment[second, k] - cx * fy[second, k] + cy * fx[second, k]
        across_s = -second_moment - sx * total_y + sy * total_x
        per_cross = 1.0 / (rx * sy - ry * sx)
        force_x = (across_r * sx - across_s * rx) * per_cross
        force_y = (across_r * sy - across_s * ry) * per_cross
        pin_x[at_p, k], pin_y[at_p, k] = force_x, force_y
    for k in range(x.shape[1]):
        force_x, force_y = pin_x[at_p, k] + fx[first, k], pin_y[at_p, k] + fy[first, k]
        pin_x[at_q, k], pin_y[at_q, k] = -force_x - fx[second, k], -force_y - fy[second, k]
        pin_x[at_c, k], pin_y[at_c, k] = force_x, force_y


@fused_step
def _hold_slider(part: Record, size: Floats, x: Floats, y: Floats, forces: Floats) -> None:
    """Pins: on the rod at p and at the slider, and from the guide, which has no friction."""
    fx, fy, moment = forces[FX], forces[FY], forces[MOMENT]
    pin_x, pin_y = forces[PIN_X], forces[PIN_Y]
    c, p, rod, block = part.point, part.first, part.link, part.link + 1
    at_p, at_c, guide = part.pin, part.pin + 1, part.pin + 2
    ux, uy = math.cos(size[part.angle]), math.sin(size[part.angle])
    for k in range(x.shape[1]):
        rx, ry = x[c, k] - x[p, k], y[c, k] - y[p, k]
        rod_moment = moment[rod, k] - x[c, k] * fy[rod, k] + y[c, k] * fx[rod, k]
        along = -(fx[rod, k] + fx[block, k]) * ux - (fy[rod, k] + fy[block, k]) * uy
        across = (rod_moment - along * (rx * uy - ry * ux)) / (rx * ux + ry * uy)
        pin_x[at_p, k], pin_y[at_p, k] = along * ux - across * uy, along * uy + across * ux
    for k in range(x.shape[1]):
        force_x, force_y = -pin_x[at_p, k] - fx[rod, k], -pin_y[at_p, k] - fy[rod, k]
        pin_x[guide, k], pin_y[guide, k] = force_x - fx[block, k], force_y - fy[block, k]
        pin_x[at_c, k], pin_y[at_c, k] = force_x, force_y


@fused_step
def _hold_slot(part: Record, size: Floats, x: Floats, y: Floats, forces: Floats) -> None:
    """Pins: on the lever at its pivot p, and square to the slot at q."""
    fx, fy, moment = forces[FX], forces[FY], forces[MOMENT]
    pin_x, pin_y = forces[PIN_X], forces[PIN_Y]
    c, p, q, lever = part.point, part.first, part.second, part.link
    at_p, at_q, per_lever = part.pin, part.pin + 1, 1.0 / size[part.length]
    for k in range(x.shape[1]):
        px, py, lever_x, lever_y = x[p, k], y[p, k], fx[lever, k], fy[lever, k]
        ux, uy = (x[c, k] - px) * per_lever, (y[c, k] - py) * per_lever
        reach = ux * (x[q, k] - px) + uy * (y[q, k] - py)
        normal = -(moment[lever, k] - px * lever_y + py * lever_x) / reach
        pin_x[at_q, k], pin_y[at_q, k] = -normal * uy, normal * ux
        pin_x[at_p, k], pin_y[at_p, k] = normal * uy - lever_x, -normal * ux - lever_y


@fused_step
def find_reactions(pins: Records, forces: Floats, peaks: Floats) -> None:
    """Each bearing's reaction. Where three bodies or more meet, it is the largest on any one."""
    pin_x, pin_y, squared = forces[PIN_X], forces[PIN_Y], forces[REACTION_SQUARED]
    for bearing in range(len(peaks)):
        first, is_shared = -1, False
        for pin in range(len(pins)):
            if pins[pin].bearing == bearing and first < 0:
                first = pin
                for k in range(squared.shape[1]):
                    squared[bearing, k] = square(pin_x[pin, k]) + square(pin_y[pin, k])
            elif pins[pin].bearing == bearing:
                is_shared = True
                for k in range(squared.shape[1]):
                    own = square(pin_x[pin, k]) + square(pin_y[pin, k])
                    squared[bearing, k] = max(squared[bearing, k], own)
                    pin_x[first, k] += pin_x[pin, k]
                    pin_y[first, k] += pin_y[pin, k]
        for k in range(squared.shape[1] if is_shared else 0):
            on_carrier = square(pin_x[first, k]) + square(pin_y[first, k])
            squared[bearing, k] = max(squared[bearing, k], on_carrier)
        peaks[bearing] = math.sqrt(extent(squared[bearing])[1])
