"""The furnace's load curves."""

from __future__ import annotations

from typing import Any

import numpy as np

from mechopt.mechanisms.furnace_tilt.drives import force_limits
from mechopt.mechanisms.furnace_tilt.strokes import (
    FROM_BACK,
    FROM_SLAG,
    FROM_TAP,
    STROKE_NAMES,
    TO_TAP,
    sweep,
)
from mechopt.optimize.model import Designs
from mechopt.optimize.model.figures import Axis, Chart, Curve, Level

_TILT = Axis("Tilt towards the spout", "rad", shown="deg")


def stroke_charts(design: Designs) -> list[Chart]:
    """Moments, forces, the linkage and the melt against the tilt."""
    strokes = sweep(design).strokes
    loaded = np.concatenate([strokes[FROM_SLAG], strokes[TO_TAP]])
    farthest_back = FROM_SLAG if design.slag_angle[0] > design.back_angle[0] else FROM_BACK
    working = np.concatenate([strokes[farthest_back], strokes[TO_TAP]])
    moments = [
        _curve("furnace", loaded, "furnace_moment"),
        _curve("melt", loaded, "melt_moment"),
        _curve("rolling resistance", loaded, "rolling_moment"),
        _curve("drive, towards the spout", loaded, "moment"),
        Curve("drive, from tap", strokes[FROM_TAP]["tilt"], strokes[FROM_TAP]["moment"], "dashed"),
    ]
    linkage = [_curve("lever arm", working, "lever_arm"), _curve("length", working, "drive_length")]
    melt = [_curve("melt", loaded, "melt_weight")]
    return [
        Chart("Tilting moments", _TILT, Axis("Moment", "N*m"), moments),
        _force_loop(design, strokes),
        Chart("Lever arm and length of the drive", _TILT, Axis("Length", "m"), linkage),
        Chart("Melt in the furnace", _TILT, Axis("Weight", "N"), melt),
    ]


def _force_loop(design: Designs, strokes: Any) -> Chart:
    push, pull = force_limits(design)
    curves = [
        Curve(f"{number} {name}", row["tilt"], row["force"], "line" if number % 2 else "dashed")
        for number, (name, row) in enumerate(zip(STROKE_NAMES, strokes, strict=True), start=1)
    ]
    limits = [Level("push limit", float(push[0])), Level("pull limit", -float(pull[0]))]
    force = Axis("Push of all drives", "N")
    return Chart("Drive force over the six strokes", _TILT, force, curves, limits)


def _curve(label: str, positions: Any, quantity: str) -> Curve:
    return Curve(label, positions["tilt"], positions[quantity])
