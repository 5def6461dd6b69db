"""A load that swings about a vertical axis, on two radial bearings and a thrust bearing."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mechopt.mechanisms.common.drive_train import torque_at_motor
from mechopt.mechanisms.common.geared_motor import (
    MOTOR_ASSUMPTION,
    MOTOR_OUTPUTS,
    motor_check,
    motor_outputs,
    motor_rating,
    own_inertia,
    starting_inertia,
)
from mechopt.mechanisms.common.solved import Solved
from mechopt.optimize.model import (
    Check,
    Designs,
    Floats,
    Input,
    Model,
    Output,
    Rejection,
    between,
)
from mechopt.optimize.model.figures import Axis, Chart, Curve, Level

SLEWING_OUTPUTS = (
    Output("radial_reaction", "N", "load on each of the two radial bearings"),
    Output("friction_moment", "N*m", "friction of all three bearings about the axis"),
    Output("slewing_inertia", "kg*m^2", "inertia of all that turns, about the axis"),
    *MOTOR_OUTPUTS,
    Output("dynamic_torque", "N*m", "extra motor torque during the start"),
    Output("overload_ratio", "", "starting torque over rated torque"),
    Output("swing_time", "s", "time of one swing, from rest to rest"),
    Output("load_acceleration", "m/s^2", "tangential acceleration of the load on a ramp"),
)

SLEWING_ASSUMPTIONS = (
    "The axis is vertical and the parts are rigid, so only friction and inertia resist.",
    "The bearings are plain, with constant friction that is no higher at breakaway.",
    "Speed rises and falls linearly, in equal times.",
    MOTOR_ASSUMPTION,
)


class SlewingDrive(Model):
    """The design sheet of a drive that has the inputs and outputs of this module."""

    def charts(self, design: Designs) -> Sequence[Chart]:
        drive = Solved(self, design)
        time = Axis("Time", "s")
        corners = [0.0, drive.ramp_time, drive.swing_time - drive.ramp_time, drive.swing_time]
        speed = Curve("motor", corners, drive.motor_speed * np.array([0, 1, 1, 0]))
        starting = drive.static_torque + drive.dynamic_torque
        steps = [0.0, starting, drive.static_torque, _stopping_torque(drive), 0.0]
        torque = Curve("motor", np.repeat(corners, 2), np.repeat(steps, 2)[1:-1])
        rated = Level("rated", float(motor_rating(drive)))
        return (
            Chart("Motor speed over one swing", time, Axis("Speed", "rad/s", "rpm"), [speed]),
            Chart("Motor torque over one swing", time, Axis("Torque", "N*m"), [torque], [rated]),
        )

    def checks(self, design: Designs) -> Sequence[Check]:
        return (motor_check(Solved(self, design)),)


def swing_inputs(*, swing_angle: float) -> tuple[Input, ...]:
    """The inputs of the motion, with the drive's own default."""
    return (
        Input("swing_angle", "rad", swing_angle, between(0.2, 3.2), "angle of one swing"),
        Input("ramp_time", "s", 2.0, between(0.2, 10), "time to start, and time to stop"),
    )


def bearing_friction(load: Floats, friction: Floats, diameter: Floats) -> Floats:
    """The friction moment of one plain bearing that rubs on `diameter`."""
    return load * friction * diameter / 2


def slewing_outputs(
    designs: Designs, friction_moment: Floats, inertia: Floats, load_radius: Floats
) -> dict[str, Floats]:
    """The motor's duty and the motion, for one swing with a trapezoidal speed."""
    motor = motor_outputs(designs, friction_moment)
    dynamic_torque = starting_inertia(designs, inertia) * designs.motor_speed / designs.ramp_time
    speed = designs.motor_speed / designs.gear_ratio
    return {
        "friction_moment": friction_moment,
        "slewing_inertia": inertia,
        **motor,
        "dynamic_torque": dynamic_torque,
        "overload_ratio": (motor["static_torque"] + dynamic_torque) / motor_rating(designs),
        "swing_time": designs.swing_angle / speed + designs.ramp_time,
        "load_acceleration": load_radius * speed / designs.ramp_time,
    }


def ramps_too_long(designs: Designs) -> Rejection:
    """Reject a swing that ends before the motor has reached its speed."""
    on_ramps = designs.motor_speed * designs.ramp_time / designs.gear_ratio
    excess = on_ramps / designs.swing_angle - 1
    return Rejection("the two ramps do not fit into the swing", excess > 0, excess)


def _stopping_torque(drive: Solved) -> float:
    """Friction helps to stop, and so does the gearbox's loss once the load drives the motor."""
    slowing = drive.motor_speed / drive.ramp_time
    load = drive.friction_moment - drive.slewing_inertia * slowing / drive.gear_ratio
    at_motor = torque_at_motor(load, drive.gear_ratio, drive.gear_efficiency)
    return float(at_motor - own_inertia(drive) * slowing)
