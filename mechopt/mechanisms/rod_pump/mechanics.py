"""The kinematics and statics of the pumping unit, for one crank angle or an array of them.

Vectors are (y, z) from the beam's pivot D. A is the crankshaft, B the crank pin and C the tail
bearing. The crank turns clockwise, and the rods rise while the beam's angle falls.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mechopt.optimize.model.kernels import formula

#: A float in a kernel, and an array for the curves.
Number = Any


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
    load_up: Number
    load_down: Number
    #: The beam's own weights turn it about D by `moment_y` · C_y + `moment_z` · C_z.
    moment_y: Number
    moment_z: Number
    half_pitman_weight: Number
    crank_weight: Number
    #: What the pivot carries, apart from the rod load and the pitman's pull.
    beam_weight: Number


class Pose(NamedTuple):
    """Where the linkage stands at one crank angle."""

    tail_y: Number
    tail_z: Number
    #: From C to B.
    pitman_y: Number
    pitman_z: Number
    #: 1 / (B × C): the pitman's pull per metre of its length that holds 1 N·m on the beam.
    leverage: Number
    #: The beam's turn per radian of crank travel.
    beam_rate: Number


class Loads(NamedTuple):
    """The forces at one crank angle."""

    rod_load: Number
    #: The pitman pulls C with this many newtons per metre of the vector from C to B.
    pull: Number
    #: The gearbox torque without the crank's counterweights, positive when the motor drives.
    torque: Number


class Bearings(NamedTuple):
    """One number for each bearing."""

    pivot: Number
    tail: Number
    crank_pin: Number
    crankshaft: Number


@formula
def synthesise(design: Any, beam_counterweight: Number) -> Unit:
    """Size the crank and the pitman so that the beam's two extremes are the dead positions."""
    shaft_y, shaft_z = design.crank_distance, design.crank_height - design.pivot_height
    rocker, highest_angle = design.rocker_length, design.lowest_angle + design.swing
    low_y, low_z = rocker * np.cos(design.lowest_angle), rocker * np.sin(design.lowest_angle)
    high_y, high_z = rocker * np.cos(highest_angle), rocker * np.sin(highest_angle)
    folded = np.sqrt((low_y - shaft_y) ** 2 + (low_z - shaft_z) ** 2)
    stretched = np.sqrt((high_y - shaft_y) ** 2 + (high_z - shaft_z) ** 2)
    projected_pitman = (stretched + folded) / 2
    side = np.minimum(shaft_y * low_z - shaft_z * low_y, shaft_y * high_z - shaft_z * high_y)
    tail_weight = design.tail_weight + design.pitman_weight / 2 + beam_counterweight
    return Unit(
        shaft_y=shaft_y,
        shaft_z=shaft_z,
        crank=(stretched - folded) / 2,
        rocker=rocker,
        projected_pitman=projected_pitman,
        pitman=np.sqrt(projected_pitman**2 + design.crank_offset**2),
        assembly_margin=side / (rocker * np.sqrt(shaft_y**2 + shaft_z**2)),
        head_radius=design.stroke / design.swing,
        load_up=design.load_up,
        load_down=design.load_down,
        moment_y=design.head_weight * design.head_along / rocker - tail_weight,
        moment_z=-design.head_weight * design.head_across / rocker,
        half_pitman_weight=design.pitman_weight / 2,
        crank_weight=design.crank_weight,
        beam_weight=design.head_weight + tail_weight,
    )


@formula
def pose_at(unit: Unit, cosine: Number, sine: Number) -> Pose:
    """Intersect the rocker's circle about D with the pitman's about B."""
    pin_y, pin_z = unit.shaft_y + unit.crank * cosine, unit.shaft_z + unit.crank * sine
    pin_squared = pin_y * pin_y + pin_z * pin_z
    dot = (pin_squared + (unit.rocker**2 - unit.projected_pitman**2)) / 2
    cross = np.sqrt(unit.rocker**2 * pin_squared - dot * dot)
    # Division is slow, so one serves for both 1 / cross and 1 / pin_squared.
    reciprocal = 1 / (cross * pin_squared)
    tail_y = (dot * pin_y - cross * pin_z) * (reciprocal * cross)
    tail_z = (dot * pin_z + cross * pin_y) * (reciprocal * cross)
    pitman_y, pitman_z = pin_y - tail_y, pin_z - tail_z
    leverage = reciprocal * pin_squared
    beam_rate = unit.crank * leverage * (pitman_z * cosine - pitman_y * sine)
    return Pose(tail_y, tail_z, pitman_y, pitman_z, leverage, beam_rate)


@formula
def loads_at(unit: Unit, pose: Pose, cosine: Number) -> Loads:
    """The pitman's pull from the beam's equilibrium, and the torque from virtual work."""
    rod_load = unit.load_down + (unit.load_up - unit.load_down) * (pose.beam_rate < 0)
    moment = rod_load * unit.head_radius + (
        unit.moment_y * pose.tail_y + unit.moment_z * pose.tail_z
    )
    torque = -unit.half_pitman_weight * unit.crank * cosine - moment * pose.beam_rate
    return Loads(rod_load, moment * pose.leverage, torque)


@formula
def weights_on_bearings(unit: Unit, rod_load: Number) -> Bearings:
    """Each reaction is ± (the pitman's pull on C, plus this much upwards)."""
    return Bearings(
        pivot=-unit.beam_weight - rod_load,
        tail=-unit.half_pitman_weight,
        crank_pin=unit.half_pitman_weight,
        crankshaft=unit.half_pitman_weight + unit.crank_weight,
    )


@formula
def squared_reactions(unit: Unit, pose: Pose, loads: Loads) -> Bearings:
    """|F + w e|² = F² + w (2 F_z + w), for the pull F and each bearing's weight w."""
    weight = weights_on_bearings(unit, loads.rod_load)
    pull_squared = (loads.pull * unit.pitman) ** 2
    twice_lift = 2 * loads.pull * pose.pitman_z
    return Bearings(
        pull_squared + weight.pivot * (twice_lift + weight.pivot),
        pull_squared + weight.tail * (twice_lift + weight.tail),
        pull_squared + weight.crank_pin * (twice_lift + weight.crank_pin),
        pull_squared + weight.crankshaft * (twice_lift + weight.crankshaft),
    )
