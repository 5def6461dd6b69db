"""The kinematics and statics of the pumping unit, for lanes of designs or an array of angles.

Vectors are (y, z) from the beam's pivot D. A is the crankshaft, B the crank pin and C the tail
bearing. The rods rise while the beam's angle falls. All is reckoned for a crank that turns
clockwise: without inertia, turning it the other way only swaps the two rod loads.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from mechopt.mechanisms.rod_pump.angles import acute_angle, direction
from mechopt.mechanisms.rod_pump.lanes import Number, if_less, larger, smaller, sqrt, square
from mechopt.optimize.model.kernels import formula


class Unit(NamedTuple):
    """One design, in the terms that a sweep needs."""

    shaft_y: Number
    shaft_z: Number
    crank: Number
    rocker: Number
    #: The pitman's length as seen from the side, and its true length.
    projected_pitman: Number
    pitman: Number
    #: The least sine of the angle from DA to DC at the dead positions. It assembles if positive.
    assembly_margin: Number
    head_radius: Number
    #: C at the dead positions, with the rods at the bottom and at the top.
    bottom_y: Number
    bottom_z: Number
    top_y: Number
    top_z: Number
    load_up: Number
    load_down: Number
    #: The weights on the beam turn it about D by `moment_y` · C_y + `moment_z` · C_z.
    moment_y: Number
    moment_z: Number
    #: What the pivot carries, apart from the rod load and the pitman's pull.
    beam_weight: Number
    half_pitman_weight: Number
    crank_weight: Number
    #: The pitman's lower half hangs on the crank pin, and acts as a counterweight of this moment.
    pin_moment: Number


class Stroke(NamedTuple):
    """From one dead position to the other."""

    #: The crank's direction at the start, and the angle that it turns.
    cosine: Number
    sine: Number
    angle: Number
    rod_load: Number


class Triangle(NamedTuple):
    """The triangle DBC at one crank angle: C = `along` · B + `aside` · (B turned by 90°)."""

    along: Number
    aside: Number
    #: 1 / (B × C), which is 1 / (rocker · projected pitman · sin μ).
    leverage: Number


class Pose(NamedTuple):
    """Where the linkage stands at one crank angle."""

    tail_y: Number
    tail_z: Number
    #: From C to B.
    pitman_y: Number
    pitman_z: Number
    leverage: Number
    #: (B - A) × (B - C). Times the leverage, it is the beam's turn per radian of crank travel.
    arm: Number


class Loads(NamedTuple):
    """The forces at one crank angle."""

    rod_load: Number
    #: The pitman pulls C with this many newtons per metre of the vector from C to B.
    pull: Number
    #: The gearbox torque that the pull alone takes, positive when the motor drives.
    torque: Number


@formula
def synthesise(design: Any, beam_counterweight: Number) -> Unit:
    """Size the crank and the pitman so that the beam's two extremes are the dead positions."""
    shaft_y, shaft_z = design.crank_distance, design.crank_height - design.pivot_height
    rocker = design.rocker_length
    low_y, low_z = direction(design.lowest_angle)
    high_y, high_z = direction(design.lowest_angle + design.swing)
    folded = sqrt(square(rocker * low_y - shaft_y) + square(rocker * low_z - shaft_z))
    stretched = sqrt(square(rocker * high_y - shaft_y) + square(rocker * high_z - shaft_z))
    crank, projected_pitman = (stretched - folded) / 2, (stretched + folded) / 2
    # With C on this side of DA both times, and a swing under 180°, the crank's length is positive.
    side = smaller(shaft_y * low_z - shaft_z * low_y, shaft_y * high_z - shaft_z * high_y)
    head_weight_at_tail = design.head_weight / rocker
    tail_weight = design.tail_weight + design.pitman_weight / 2 + beam_counterweight
    return Unit(
        shaft_y=shaft_y,
        shaft_z=shaft_z,
        crank=crank,
        rocker=rocker,
        projected_pitman=projected_pitman,
        pitman=sqrt(square(projected_pitman) + square(design.crank_offset)),
        assembly_margin=side / sqrt(square(shaft_y) + square(shaft_z)),
        head_radius=design.stroke / design.swing,
        bottom_y=rocker * high_y,
        bottom_z=rocker * high_z,
        top_y=rocker * low_y,
        top_z=rocker * low_z,
        load_up=design.load_up,
        load_down=design.load_down,
        moment_y=head_weight_at_tail * design.head_along - tail_weight,
        moment_z=-head_weight_at_tail * design.head_across,
        beam_weight=design.head_weight + tail_weight,
        half_pitman_weight=design.pitman_weight / 2,
        crank_weight=design.crank_weight,
        pin_moment=design.pitman_weight / 2 * crank,
    )


def as_clockwise(design: Any, sense: float) -> Any:
    """The design whose clockwise turn meets the same loads. `sense` is -1 for anticlockwise."""
    return (
        design if sense > 0 else design._replace(load_up=design.load_down, load_down=design.load_up)
    )


@formula
def strokes_of(unit: Unit) -> tuple[Stroke, Stroke]:
    """Up and down. The crank points at C at the bottom, and away from it at the top."""
    stretched, folded = unit.projected_pitman + unit.crank, unit.projected_pitman - unit.crank
    up_y, up_z = (
        (unit.bottom_y - unit.shaft_y) / stretched,
        (unit.bottom_z - unit.shaft_z) / stretched,
    )
    down_y, down_z = (unit.shaft_y - unit.top_y) / folded, (unit.shaft_z - unit.top_z) / folded
    # Half the angle by which the upstroke exceeds half a turn.
    cosine = sqrt(square(up_y - down_y) + square(up_z - down_z)) / 2
    excess = 2 * acute_angle(cosine, (up_y * down_z - up_z * down_y) / (2 * cosine))
    return (
        Stroke(up_y, up_z, math.pi + excess, unit.load_up),
        Stroke(down_y, down_z, math.pi - excess, unit.load_down),
    )


@formula
def least_transmission_sine(unit: Unit) -> Number:
    """From the triangles DBC with the crank in line with AD, where DB is shortest and longest."""
    frame = sqrt(square(unit.shaft_y) + square(unit.shaft_z))
    right_angled = square(unit.rocker) + square(unit.projected_pitman)
    excess = abs(square(frame) + square(unit.crank) - right_angled) + 2 * frame * unit.crank
    return sqrt(larger(0, 1 - square(excess / (2 * unit.rocker * unit.projected_pitman))))


@formula
def triangle_at(unit: Unit, cosine: Number, sine: Number) -> Triangle:
    """Intersect the rocker's circle about D with the pitman's about B."""
    pin_squared = (
        (square(unit.shaft_y) + square(unit.shaft_z) + square(unit.crank))
        + 2 * unit.crank * unit.shaft_y * cosine
        + 2 * unit.crank * unit.shaft_z * sine
    )
    dot = pin_squared / 2 + (square(unit.rocker) - square(unit.projected_pitman)) / 2
    cross_squared = square(unit.rocker) * pin_squared - square(dot)
    cross = sqrt(cross_squared)
    # Division is slow, so one serves for both 1 / cross and 1 / pin_squared.
    reciprocal = 1 / (cross * pin_squared)
    return Triangle(dot * cross * reciprocal, cross_squared * reciprocal, pin_squared * reciprocal)


@formula
def pose_at(unit: Unit, triangle: Triangle, cosine: Number, sine: Number) -> Pose:
    """Place the joints."""
    crank_y, crank_z = unit.crank * cosine, unit.crank * sine
    pin_y, pin_z = unit.shaft_y + crank_y, unit.shaft_z + crank_z
    tail_y = triangle.along * pin_y - triangle.aside * pin_z
    tail_z = triangle.along * pin_z + triangle.aside * pin_y
    pitman_y, pitman_z = pin_y - tail_y, pin_z - tail_z
    arm = crank_y * pitman_z - crank_z * pitman_y
    return Pose(tail_y, tail_z, pitman_y, pitman_z, triangle.leverage, arm)


@formula
def loads_at(unit: Unit, pose: Pose) -> Loads:
    """Under the rod load of the stroke that the pose belongs to."""
    return loads_under(unit, pose, if_less(pose.arm, 0, unit.load_up, unit.load_down))


@formula
def loads_under(unit: Unit, pose: Pose, rod_load: Number) -> Loads:
    """The pitman's pull from the moments about D, and the torque from those about A."""
    weights_moment = unit.moment_y * pose.tail_y + unit.moment_z * pose.tail_z
    pull = (rod_load * unit.head_radius + weights_moment) * pose.leverage
    return Loads(rod_load, pull, -pull * pose.arm)


@formula
def relief_at(pose: Pose) -> Number:
    """What each newton on the beam's tail takes off the torque, by virtual work."""
    return -pose.tail_y * pose.arm * pose.leverage


@formula
def bearing_weights(unit: Unit, rod_load: Number) -> tuple[Number, Number, Number, Number]:
    """The w of the pivot, tail, crank pin and crankshaft, whose reactions are ±(F + w e).

    F is the pitman's pull on C, and e points up.
    """
    half_pitman = unit.half_pitman_weight
    return -unit.beam_weight - rod_load, -half_pitman, half_pitman, half_pitman + unit.crank_weight
