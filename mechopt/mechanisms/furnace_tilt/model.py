"""The furnace as a model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np

from mechopt.mechanisms.common.contact import line_contact_pressure
from mechopt.mechanisms.common.solved import Solved
from mechopt.mechanisms.furnace_tilt.charts import stroke_charts
from mechopt.mechanisms.furnace_tilt.declarations import INPUTS, OUTPUTS
from mechopt.mechanisms.furnace_tilt.drawings import furnace_drawings
from mechopt.mechanisms.furnace_tilt.drives import force_factor, size_cylinders, size_racks
from mechopt.mechanisms.furnace_tilt.strokes import SWEPT_OUTPUTS, pin_radius_of, sweep
from mechopt.optimize.model import Check, Designs, Floats, Model, Outcome, Rejection, Size
from mechopt.optimize.model.figures import Chart, Drawing

_BUCKLING_SAFETY = 3.5
_FILL_MISMATCH = 0.1


class FurnaceTilt(Model):
    """An arc furnace on two rolling segments, tilted by cylinders or racks from a pit."""

    title = "Arc furnace tilting mechanism"
    inputs = INPUTS
    outputs = OUTPUTS
    fine = MappingProxyType({"positions": 721})
    sizes = (
        Size("segment_radius"),
        Size("pin_radius", replaces=("pin_radius_ratio",)),
        Size("pin_angle"),
        Size("anchor_x"),
        Size("anchor_y"),
    )
    assumptions = (
        "The motion is slow, so inertia is ignored, and the segments roll without slip.",
        "The bath is a spherical cap, brim-full when upright and scaled to the melt's weight.",
        "The melt drains without delay, and none is lost on the door side.",
        "The arm of the rolling resistance is a quarter of the Hertz strip; the pins turn freely.",
        "Forces are totals for all cylinders or racks.",
        "A rod buckles as a pinned column as long as the open cylinder, under the largest push.",
    )

    def compute(self, designs: Designs) -> Outcome:
        summary = sweep(designs).summary
        peak_force = np.maximum(summary["peak_push_force"], summary["peak_pull_force"])
        stroke = summary["open_length"] - summary["closed_length"]
        outputs = {
            **{name: summary[name] for name in SWEPT_OUTPUTS},
            "pin_radius": pin_radius_of(designs),
            "peak_force": peak_force,
            "design_force": force_factor(designs) * peak_force,
            "stroke": stroke,
            "dead_length": summary["closed_length"] - stroke,
            **size_cylinders(designs, summary),
            **size_racks(designs, summary, peak_force),
            **_full_furnace(designs, summary["bath_volume"]),
        }
        arm = summary["min_lever_arm"] / designs.segment_radius
        return Outcome.of(outputs, [Rejection("the drive passes a dead centre", arm <= 0, -arm)])

    def lists(self, design: Designs) -> Mapping[str, Any]:
        forces = sweep(design).strokes["force"]
        return {"stroke_peak_forces": [max(stroke, key=abs) for stroke in forces]}

    def charts(self, design: Designs) -> Sequence[Chart]:
        return stroke_charts(design)

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        return furnace_drawings(Solved(self, design))

    def checks(self, design: Designs) -> Sequence[Check]:
        solved = Solved(self, design)
        return (
            Check("Required bore", solved.required_bore, "<=", solved.bore, "m"),
            Check("Stroke fits the cylinder", solved.stroke, "<=", solved.closed_length, "m"),
            Check("Safety against buckling", solved.buckling_safety, ">=", _BUCKLING_SAFETY),
            Check("Stability when full", solved.stability_ratio, ">=", 1.0),
            Check("Rolls back from tapping", solved.righting_moment, ">=", 0.0, "N*m"),
        )

    def notes(self, design: Designs) -> Sequence[str]:
        solved = Solved(self, design)
        notes = []
        if solved.melt_weight > 0 and abs(solved.bath_fill_ratio - 1) > _FILL_MISMATCH:
            notes.append(
                f"The charge is {solved.bath_fill_ratio:.2f} times what the spherical hearth "
                "holds. The melt's weight is scaled to the charge at every tilt."
            )
        if solved.cg_height >= solved.segment_radius:
            notes.append(
                "The empty furnace is top-heavy: its centre of gravity is not below the centre "
                "of the segments."
            )
        if np.isnan(solved.selected_bore):
            notes.append(
                "No standard bore is large enough, so selected_bore is empty. "
                "Raise the pressure or add cylinders."
            )
        return notes


def _full_furnace(designs: Designs, bath_volume: Floats) -> dict[str, Floats]:
    """What holds for the furnace standing upright with its whole charge."""
    radius = designs.segment_radius
    righting = designs.furnace_weight * (radius - designs.cg_height)
    overturning = designs.melt_weight * (designs.bath_centre_height - radius)
    load = designs.furnace_weight + designs.melt_weight
    capacity = designs.melt_specific_weight * bath_volume
    return {
        "contact_pressure": line_contact_pressure(
            load, radius, designs.segment_width, designs.elastic_modulus
        ),
        "stability_ratio": np.where(overturning > 0, righting / overturning, np.inf),
        "bath_capacity": capacity,
        "bath_fill_ratio": designs.melt_weight / capacity,
    }
