"""The electrode lift as a model."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from mechopt.mechanisms.common.constants import GRAVITY
from mechopt.mechanisms.common.geared_motor import (
    MOTOR_ASSUMPTION,
    motor_check,
    motor_outputs,
    motor_rating,
    starting_inertia,
)
from mechopt.mechanisms.common.overflow import overflow
from mechopt.mechanisms.common.solved import Solved
from mechopt.mechanisms.electrode_lift import sheet
from mechopt.mechanisms.electrode_lift.carriage import (
    LIFTING,
    LOWERING,
    Carriage,
    resistance_factor,
)
from mechopt.mechanisms.electrode_lift.declarations import INPUTS, OUTPUTS
from mechopt.optimize.model import Check, Designs, Floats, Model, Outcome, Rejection
from mechopt.optimize.model.figures import Chart, Drawing

_FALLS = 2


class ElectrodeLift(Model):
    """A counterweighted carriage on a mast, lifted by a winch and lowered by its own weight."""

    title = "Electrode lift with a winch and a counterweight"
    inputs = INPUTS
    outputs = OUTPUTS
    assumptions = (
        "The carriage is rigid, and runs on two rollers whose resistance is constant.",
        "The two-fall rope is weightless and does not stretch.",
        "The motor starts at a constant torque, and then holds its rated speed.",
        "The roller loads and the slack margin are those of steady motion.",
        MOTOR_ASSUMPTION,
    )

    def compute(self, designs: Designs) -> Outcome:
        lifting = Carriage.moving(LIFTING, designs, designs.counterweight)
        lowering = Carriage.moving(LOWERING, designs, designs.counterweight)
        rope_tension = lifting.rope_pull / (_FALLS * designs.sheave_efficiency)
        motor = motor_outputs(designs, rope_tension * designs.drum_radius)
        outputs = {
            "resistance_factor": resistance_factor(designs),
            "roller_reaction": lifting.roller_reaction,
            "lift_force": lifting.rope_pull,
            "lowering_force": lowering.rope_pull,
            "rope_tension": rope_tension,
            **motor,
            "slack_margin": lowering.rope_pull / designs.carriage_weight,
            **_start(designs, motor["static_torque"]),
        }
        extreme = overflow(outputs, unbounded=["start_time", "response_time"])
        return Outcome.of(outputs, [*_rejections(designs, lifting, lowering), extreme])

    def charts(self, design: Designs) -> Sequence[Chart]:
        lift = Solved(self, design)
        forces = sheet.forces_against_counterweight(design, lift)
        return (forces, sheet.travel(lift)) if lift.lift_acceleration > 0 else (forces,)

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        lifting = Carriage.moving(LIFTING, design, design.counterweight)
        return (sheet.free_body(Solved(self, design), lifting.counterweight_pull[0]),)

    def checks(self, design: Designs) -> Sequence[Check]:
        lift = Solved(self, design)
        taut = Check("Rope pull when lowering", lift.lowering_force, ">=", 0.0, "N")
        return motor_check(lift), taut

    def notes(self, design: Designs) -> Sequence[str]:
        if Solved(self, design).lift_acceleration > 0:
            return ()
        return ("The motor cannot start: its starting torque does not exceed the static torque.",)


def _start(designs: Designs, static_torque: Floats) -> dict[str, Floats]:
    """From rest at the starting torque, then at steady speed."""
    travel_per_radian = designs.drum_radius / _FALLS
    speed = designs.motor_speed / designs.gear_ratio * travel_per_radian
    mass = (designs.carriage_weight + designs.counterweight) / GRAVITY
    inertia = starting_inertia(designs, mass * travel_per_radian**2 / designs.sheave_efficiency)
    surplus = np.maximum(designs.start_torque_ratio * motor_rating(designs) - static_torque, 0.0)
    start_time = inertia * designs.motor_speed / surplus
    time_at_speed = designs.clearing_distance / speed
    return {
        "lift_speed": speed,
        "moving_mass": mass,
        "start_time": start_time,
        "lift_acceleration": speed / start_time,
        "response_time": np.where(
            time_at_speed >= start_time / 2,
            time_at_speed + start_time / 2,
            np.sqrt(2 * time_at_speed * start_time),
        ),
    }


def _rejections(designs: Designs, lifting: Carriage, lowering: Carriage) -> list[Rejection]:
    weight = designs.carriage_weight
    overweight = designs.counterweight / weight - 1
    outboard = designs.rope_arm / designs.load_arm - 1
    oversize = designs.axle_diameter / designs.roller_diameter - 1
    moment = np.minimum(lifting.tipping_moment, lowering.tipping_moment)
    return [
        Rejection("the counterweight is heavier than the carriage", overweight > 0, overweight),
        Rejection("the rope is not between the mast and the load", outboard >= 0, outboard),
        Rejection("the axle is no smaller than its roller", oversize >= 0, oversize),
        Rejection("the rollers lift off", moment <= 0, moment / (weight * designs.load_arm)),
        Rejection("the carriage jams", lowering.lever <= 0, lowering.lever / designs.roller_span),
    ]
