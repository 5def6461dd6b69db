"""The belt conveyor as a model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np

from mechopt.mechanisms.common.catalogues import STANDARD_MOTORS, next_size
from mechopt.mechanisms.common.drive_train import power_at_motor
from mechopt.mechanisms.common.overflow import overflow
from mechopt.mechanisms.common.solved import Solved
from mechopt.mechanisms.conveyor.charts import drive_position_chart, section_ends, tension_chart
from mechopt.mechanisms.conveyor.declarations import INPUTS, OUTPUTS
from mechopt.mechanisms.conveyor.drawing import route_drawing
from mechopt.mechanisms.conveyor.resistances import left_out_warnings
from mechopt.mechanisms.conveyor.route import check_route, corners, route_warnings, signed_turns
from mechopt.mechanisms.conveyor.solution import Solution, extra_drives
from mechopt.optimize.model import Check, Designs, Model, Outcome, Rejection
from mechopt.optimize.model.figures import Chart, Drawing


class Conveyor(Model):
    """An endless belt on straight sections and pulleys, with a friction drive and a take-up."""

    title = "Belt conveyor: tensions, start-up, take-up and drives"
    inputs = INPUTS
    outputs = OUTPUTS
    former_defaults = MappingProxyType({"motor_duty": "loaded"})
    assumptions = (
        "The belt does not stretch, so the start sends no waves along it.",
        "The belt starts fully loaded, at constant acceleration. Stopping is not modelled.",
        "A weight holds the tension arriving at the take-up pulley, running and starting.",
        "Resistance is proportional to load on the straights, and to tension at the pulleys.",
        "Idlers, the loading point, skirts and cleaners follow ISO 5048, as far as they are given.",
        "Pulley weight, snub pulleys, tilted idlers and a partly loaded belt are left out.",
        "Several drives share the force equally, and are laid out for steady running only.",
    )

    def check_lists(self, lists: Mapping[str, tuple[float, ...]]) -> None:
        check_route(lists)

    def compute(self, designs: Designs) -> Outcome:
        results = Solution.of(designs).results
        results["closure_gap_x"], results["closure_gap_y"] = corners(designs)[-1]
        speed, efficiency = designs.belt_speed, designs.gear_efficiency
        loaded, empty = (
            power_at_motor(designs.power_reserve * results[force] * speed, efficiency)
            for force in ("drive_force", "empty_drive_force")
        )
        empty_governs = (designs.motor_duty == "worse") & (abs(empty) > abs(loaded))
        results["loaded_motor_power"], results["empty_motor_power"] = loaded, empty
        results["motor_power"] = np.where(empty_governs, empty, loaded)
        outputs = {name: results[name] for name in results.dtype.names if name != "motor_rating"}
        bend_loss_over_grip = outputs["total_bend_factor"] / outputs["euler_factor"]
        rejections = [
            *_impossible_layouts(designs),
            Rejection(
                "the pulleys lose more tension than the drive can grip",
                bend_loss_over_grip >= 1,
                bend_loss_over_grip - 1,
            ),
            overflow(outputs, unbounded=("max_sag_ratio", "station_max_ratio")),
        ]
        rating = next_size(STANDARD_MOTORS, np.abs(outputs["motor_power"]))
        return Outcome.of({**outputs, "motor_rating": rating}, rejections)

    def lists(self, design: Designs) -> Mapping[str, Any]:
        solution = Solution.of(design)
        return {
            "section_resistances": solution.sections["resistance"],
            "section_masses": solution.sections["mass"],
            "turn_angles": np.abs(signed_turns(design)),
            "drive_position_peaks": solution.sections["peak_as_drive"],
            "tensions": section_ends(solution.running),
            "station_positions": extra_drives(design, solution)[1],
        }

    def charts(self, design: Designs) -> Sequence[Chart]:
        solution = Solution.of(design)
        return tension_chart(design, solution), drive_position_chart(solution)

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        return (route_drawing(design, Solution.of(design)),)

    def checks(self, design: Designs) -> Sequence[Check]:
        result = Solved(self, design)
        allowable = result.allowable_tension
        return (
            Check("Slip margin, running", result.slip_margin_running, ">=", 1),
            Check("Slip margin, starting", result.slip_margin_start, ">=", 1),
            Check("Sag over span", result.max_sag_ratio, "<=", result.sag_limit),
            Check("Belt tension, running", result.max_tension, "<=", allowable, "N"),
            Check("Belt tension, starting", result.start_max_tension, "<=", allowable, "N"),
        )

    def notes(self, design: Designs) -> Sequence[str]:
        result = Solved(self, design)
        notes = route_warnings(design) + left_out_warnings(design)
        if result.min_tension <= 0:
            notes.append(
                "The belt goes slack, so the tensions are not real. "
                f"Raise slack_tension to {result.slack_required:.6g} N or more."
            )
        if result.drive_force < 0:
            notes.append("The load drives the belt: the drive must brake, and hold it at rest.")
        if abs(result.empty_motor_power) > abs(result.loaded_motor_power):
            notes.append(
                f"The empty belt takes more power than the loaded one: "
                f"{result.empty_motor_power / 1000:.3g} kW."
            )
        if np.isnan(result.motor_rating):
            notes.append("No standard motor is large enough, so motor_rating is empty.")
        return notes


def _impossible_layouts(designs: Designs) -> list[Rejection]:
    drive, takeup, last = designs.drive_pulley, designs.takeup_pulley, len(designs.lengths)
    roller_journal = designs.roller_journal / designs.roller_diameter
    pulley_journal = designs.pulley_journal / designs.pulley_diameter
    return [
        Rejection("drive_pulley is beyond the route's last pulley", drive > last, drive - last),
        Rejection("takeup_pulley is beyond the route's last pulley", takeup > last, takeup - last),
        Rejection("the drive and the take-up are on the same pulley", drive == takeup),
        Rejection("the roller is no larger than its journal", roller_journal >= 1, roller_journal),
        Rejection("the pulley is no larger than its journal", pulley_journal >= 1, pulley_journal),
    ]
