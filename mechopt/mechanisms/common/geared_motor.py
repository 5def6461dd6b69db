"""The motor of an auxiliary drive, which is sized on the static load and checked at starting."""

from __future__ import annotations

from mechopt.mechanisms.common.drive_train import (
    inertia_at_motor,
    rated_torque,
    rotor_inertia,
    torque_at_motor,
)
from mechopt.mechanisms.common.solved import Solved
from mechopt.optimize.model import Check, Designs, Floats, Input, Output, between

MOTOR_OUTPUTS = (
    Output("static_torque", "N*m", "motor torque at steady speed"),
    Output("static_power", "W", "motor power at steady speed"),
    Output("motor_utilisation", "", "static torque over rated torque"),
    Output("installed_power", "W", "rated power of the motor"),
)

MOTOR_ASSUMPTION = "The rotor's inertia follows an assumed size law, 0.006 kg·m² × (kW rated)^1.2."


def motor_inputs(*, gear_ratio: float, motor_power: float) -> tuple[Input, ...]:
    """The inputs of the motor and its gearbox, with the drive's own defaults."""
    return (
        Input("gear_ratio", "", gear_ratio, between(20, 5000), "motor speed over output speed"),
        Input("gear_efficiency", "", 0.7, between(0.3, 1), "efficiency of the whole gearing"),
        Input("motor_speed", "rad/s", 100, between(50, 320), "rated speed of the motor"),
        Input("motor_power", "W", motor_power, between(100, 1e5), "rated power of the motor"),
        Input("inertia_factor", "", 1.2, between(1, 2), "rotor, couplings and gears over rotor"),
    )


def motor_rating(designs: Designs | Solved) -> Floats:
    """The rated torque."""
    return rated_torque(designs.motor_power, designs.motor_speed)


def motor_outputs(designs: Designs, load_torque: Floats) -> dict[str, Floats]:
    """`MOTOR_OUTPUTS`, for a torque at the gearbox's output."""
    static_torque = torque_at_motor(load_torque, designs.gear_ratio, designs.gear_efficiency)
    return {
        "static_torque": static_torque,
        "static_power": static_torque * designs.motor_speed,
        "motor_utilisation": static_torque / motor_rating(designs),
        "installed_power": designs.motor_power,
    }


def own_inertia(designs: Designs | Solved) -> Floats:
    """The rotor with its couplings and gears, at the motor's shaft."""
    return designs.inertia_factor * rotor_inertia(designs.motor_power)


def starting_inertia(designs: Designs, load_inertia: Floats) -> Floats:
    """All that the motor accelerates, for an inertia at the gearbox's output."""
    load = inertia_at_motor(load_inertia, designs.gear_ratio, designs.gear_efficiency)
    return own_inertia(designs) + load


def motor_check(drive: Solved) -> Check:
    """Whether the motor carries the static load continuously."""
    return Check("Static power", drive.static_power, "<=", drive.motor_power, "W")
