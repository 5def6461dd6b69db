"""What the drawings of the slewing drives share. The axis is x = 0."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import degrees

import numpy as np

from mechopt.mechanisms.common.force_arrows import force_label
from mechopt.mechanisms.common.sketching import arc, rectangle
from mechopt.mechanisms.common.solved import Solved
from mechopt.optimize.model.figures import Arrow, Drawing, Line, Marker, Measure, Polygon, Shape

_FRAMES = 48


def column_in_bearings(drive: Solved, axial: float, top: float, gap: float) -> list[Shape]:
    """The column up to `top`, with its bearings and their reactions to a load on the right.

    The lower radial bearing is at y = 0. `gap` is the drawing's unit of spacing.
    """
    radius, pad, span = drive.journal_diameter / 2, drive.thrust_diameter / 2, drive.bearing_span
    half = min(0.8 * radius, span / 4)
    bush, foot = 1.5 * radius, -half - radius / 2
    floor = foot - radius / 2
    bushes = [
        rectangle(side * radius, level - half, side * bush, level + half)
        for level in (0.0, span)
        for side in (-1, 1)
    ]
    radial = force_label("H", drive.radial_reaction)
    return [
        Polygon(rectangle(-radius, foot, radius, top)),
        *(Polygon(outline, "ground") for outline in (*bushes, rectangle(-pad, floor, pad, foot))),
        Line([(0.0, floor), (0.0, top + gap / 3)], "centre"),
        Arrow((bush + gap, span), (bush, span), radial),
        Arrow((-bush - gap, 0.0), (-bush, 0.0), radial),
        Arrow((0.0, floor - gap), (0.0, floor), force_label("P", axial)),
        Measure((-bush, 0.0), (-bush, span), "span", gap / 2),
        Marker((bush, 0.0), f"⌀ {2e3 * radius:.4g} mm", "none"),
    ]


def plan_of_swing(
    drive: Solved, radius: float, parts_at: Callable[[float], Sequence[Shape]]
) -> Drawing:
    """The view from above, of `parts_at` each angle. The load is at `radius`."""
    # Back and forth, starting from the end of the swing, which is what print shows.
    angles = drive.swing_angle * (1 + np.cos(2 * np.pi * np.arange(_FRAMES) / _FRAMES)) / 2
    ghosts = [Polygon(part.points, "ghost") for part in parts_at(0.0) if isinstance(part, Polygon)]
    fixed: list[Shape] = [
        *ghosts,
        Line(arc((0.0, 0.0), radius, 0.0, drive.swing_angle), "path"),
        Marker((0.0, 0.0), "axis", "point"),
        Measure((0.0, 0.0), (radius, 0.0), "R", -radius / 4),
    ]
    title = f"Plan: {degrees(drive.swing_angle):.0f}° in {drive.swing_time:.1f} s"
    return Drawing(title, fixed, [parts_at(angle) for angle in angles])
