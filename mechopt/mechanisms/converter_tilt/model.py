"""The converter as a model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np

from mechopt.mechanisms.common.catalogues import MILL_MOTORS, next_size
from mechopt.mechanisms.common.constants import GRAVITY
from mechopt.mechanisms.common.drive_train import rated_torque
from mechopt.mechanisms.common.solved import Solved
from mechopt.mechanisms.converter_tilt.cavity import rim_radius
from mechopt.mechanisms.converter_tilt.charts import cycle_charts
from mechopt.mechanisms.converter_tilt.declarations import INPUTS, OUTPUTS
from mechopt.mechanisms.converter_tilt.drawings import vessel_drawings
from mechopt.mechanisms.converter_tilt.tilting import tilt
from mechopt.optimize.model import Check, Designs, Floats, Model, Outcome
from mechopt.optimize.model.figures import Chart, Drawing


class ConverterTilt(Model):
    """A converter on two trunnions, turned through a gearbox by a variable-speed motor."""

    title = "Converter tilting drive"
    inputs = INPUTS
    outputs = OUTPUTS
    fine = MappingProxyType({"positions": 241, "gauss_nodes": 16, "phase_steps": 128})
    assumptions = (
        "The melt's surface stays level, and what rises above the tap hole drains without delay.",
        "There is no slag, skull or wear of the lining.",
        "The vessel runs at full speed until the melt reaches the tap hole, and creeps from there.",
        "The ramps are linear, and a brake holds the vessel during the pause.",
        "The gearing has the same efficiency whether the motor drives the load or holds it back.",
        "The inertias are constant, whatever the melt does and whichever motor is installed.",
    )

    def compute(self, designs: Designs) -> Outcome:
        vessel, summary, rejections, _ = tilt(designs)
        creep_speed = designs.creep_ratio * designs.motor_speed / designs.gear_ratio
        density = designs.melt_specific_weight / GRAVITY
        outputs = {
            "melt_volume": vessel["melt_volume"],
            "vessel_volume": vessel["vessel_volume"],
            "bath_depth": summary["bath_depth"],
            "pour_onset_angle": summary["pour_onset_angle"],
            "empty_angle": vessel["empty_angle"],
            "residual_weight": designs.melt_specific_weight * summary["residual_volume"],
            "peak_pour_rate": density * creep_speed * summary["peak_outflow"],
            "peak_trunnion_torque": summary["peak_trunnion_torque"],
            "righting_margin": summary["righting_margin"],
            "cycle_time": summary["cycle_time"],
            **_size_motor(designs, summary),
        }
        return Outcome.of(outputs, rejections)

    def lists(self, design: Designs) -> Mapping[str, Any]:
        return {"phase_durations": tilt(design).curves.phases["duration"]}

    def charts(self, design: Designs) -> Sequence[Chart]:
        return cycle_charts(design)

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        return vessel_drawings(design, Solved(self, design))

    def checks(self, design: Designs) -> Sequence[Check]:
        solved = Solved(self, design)
        return (
            Check("Motor heating", solved.equivalent_torque, "<=", solved.rated_torque, "N*m"),
            Check("Motor overload", solved.overload_ratio, "<=", solved.overload_limit),
            Check("Rights itself when released", solved.righting_margin, ">=", 1.0),
        )

    def notes(self, design: Designs) -> Sequence[str]:
        solved = Solved(self, design)
        notes = []
        if solved.pour_onset_angle >= solved.max_angle:
            notes.append("Nothing is poured: the melt does not reach the tap hole.")
        elif solved.empty_angle > solved.max_angle:
            share = solved.residual_weight / solved.melt_weight
            notes.append(f"{share:.1%} of the melt stays in the vessel and is carried back.")
        if rim_radius(design)[0] > solved.vessel_radius:
            notes.append(
                "The spherical bottom is wider than the vessel, so the cavity is undercut."
            )
        if np.isnan(solved.selected_motor_power):
            notes.append(
                "No single mill motor is large enough, so selected_motor_power is empty. "
                "Raise the gear ratio."
            )
        return notes


def _size_motor(designs: Designs, summary: Any) -> dict[str, Floats]:
    speed, equivalent = designs.motor_speed, summary["equivalent_torque"]
    peak = np.maximum(np.maximum(summary["start_peak"], summary["brake_peak"]), summary["run_peak"])
    rated = rated_torque(designs.motor_power, speed)
    needed_power = speed * np.maximum(equivalent, peak / designs.overload_limit)
    return {
        "accel_torque": designs.drive_inertia * speed / designs.accel_time,
        "brake_torque": designs.drive_inertia * speed / designs.brake_time,
        "equivalent_torque": equivalent,
        "equivalent_power": equivalent * speed,
        "peak_motor_torque": peak,
        "rated_torque": rated,
        "thermal_utilisation": equivalent / rated,
        "overload_ratio": peak / rated,
        "start_overload_ratio": summary["start_peak"] / rated,
        "brake_overload_ratio": summary["brake_peak"] / rated,
        "installed_power": designs.motor_power,
        "selected_motor_power": next_size(MILL_MOTORS, needed_power),
    }
