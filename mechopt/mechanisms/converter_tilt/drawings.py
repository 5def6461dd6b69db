"""The vessel's section to scale. The lining is schematic, since no input sizes it."""

from __future__ import annotations

from dataclasses import dataclass
from math import acos, degrees, pi
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechopt.mechanisms.common.sketching import arc, point, rectangle, turned
from mechopt.mechanisms.common.solved import Solved
from mechopt.mechanisms.converter_tilt.cycle import START_BACK
from mechopt.mechanisms.converter_tilt.pouring import OUTWARD, RETURN
from mechopt.mechanisms.converter_tilt.tilting import tilt
from mechopt.optimize.model import Designs, Floats
from mechopt.optimize.model.figures import (
    Circle,
    Drawing,
    Line,
    Marker,
    Measure,
    Point,
    Polygon,
    Shape,
)

_FRAMES = 72
# The lining's thickness over the vessel's radius.
_LINING = 0.22


def vessel_drawings(design: Designs, solved: Solved) -> list[Drawing]:
    """The dimensioned section, which turns through one cycle, and the melt at several tilts."""
    (vessel,), _, _, curves = tilt(design)
    section = _Section(solved, vessel)
    outward = curves.table[OUTWARD, :-1]
    return [
        Drawing("Section", section.dimensions(), _cycle(section, curves)),
        Drawing("The melt and its centroid", _row(section, outward, solved.pour_onset_angle)),
    ]


def _row(section: _Section, outward: Any, onset: float) -> list[Shape]:
    """Side by side: two tilts on the way to the tap hole, the onset, and half poured."""
    end = outward["tilt"][-1]
    volumes = outward["volume"]
    half_poured = outward["tilt"][np.argmin(abs(volumes - (volumes[0] + volumes[-1]) / 2))]
    tilts = [0.4 * onset, 0.7 * onset, onset, half_poured]
    shapes: list[Shape] = []
    for place, wanted in enumerate(tilts if onset < end else np.linspace(end / 4, end, 4)):
        position = _nearest(outward, wanted)
        centre = 2.1 * section.reach * (place % 2), -2.3 * section.reach * (place // 2)
        label = (
            f"{degrees(position['tilt']):.0f}°, {position['volume'] / volumes[0]:.0%} of the melt"
        )
        shapes += section.at(position, centre)
        shapes.append(Marker((centre[0], centre[1] - 1.1 * section.reach), label, "none"))
    return shapes


def _cycle(section: _Section, curves: Any) -> list[list[Shape]]:
    instants = curves.diagram.ravel()
    times = np.linspace(0, instants["time"][-1], _FRAMES, endpoint=False)
    tilts = np.interp(times, instants["time"], instants["tilt"])
    directions = np.where(times < curves.diagram[START_BACK, 0]["time"], OUTWARD, RETURN)
    strokes = curves.table[:, :-1]
    return [
        section.at(_nearest(strokes[direction], wanted))
        for direction, wanted in zip(directions, tilts, strict=True)
    ]


def _nearest(stroke: Any, wanted: float) -> Any:
    return stroke[np.argmin(abs(stroke["tilt"] - wanted))]


@dataclass(frozen=True)
class _Section:
    """Points of the vessel count from the cavity's bottom, and the page's from the trunnions."""

    design: Solved
    vessel: Any

    @property
    def heights(self) -> Floats:
        """Where the bottom, the lower cone, the cylinder and the top cone end."""
        design = self.design
        pieces = design.lower_cone_height, design.cylinder_height, design.top_cone_height
        return np.cumsum([design.bottom_height, *pieces])

    @property
    def reach(self) -> float:
        """The radius that the vessel sweeps."""
        return float(np.hypot(*self.placed(self.shell(), 0.0).T).max())

    def placed(self, points: ArrayLike, angle: float, centre: Point = (0.0, 0.0)) -> Floats:
        return turned(np.subtract(points, (0.0, self.design.trunnion_height)), -angle) + centre

    def wall(self) -> Floats:
        """The cavity's outline on the side of the tap hole, from the bottom to the lip."""
        design, sphere = self.design, self.design.bottom_sphere_radius
        rim_angle = acos(1 - design.bottom_height / sphere)
        bottom = arc((0.0, sphere), sphere, -pi / 2, rim_angle - pi / 2)[::4]
        radius = design.vessel_radius
        radii = design.lower_cone_radius, radius, radius, design.mouth_radius
        return np.vstack([bottom, np.column_stack([radii, self.heights])])

    def shell(self) -> Floats:
        """The lining, as one outline that runs down the outside and back up the cavity."""
        wall, thickness = self.wall(), _LINING * self.design.vessel_radius
        rim, cones = wall[:-4], wall[-3:] + np.array([thickness, 0.0])
        widest = max(rim[-1, 0], self.design.lower_cone_radius) + 0.7 * thickness
        bottom = np.column_stack([np.linspace(0, widest, len(rim)), rim[:, 1] - thickness])
        return _with_mirror(np.vstack([bottom, cones, wall[::-1]]))

    def tap_hole(self) -> Floats:
        """A channel through the lining, square to the top cone's wall."""
        size = _LINING * self.design.vessel_radius
        channel = rectangle(0.0, -size / 4, 1.6 * size, size / 4)
        place = self.vessel["tap_x"], self.vessel["tap_z"]
        return turned(channel, self.vessel["empty_angle"] - pi / 2) + place

    def at(self, position: Any, centre: Point = (0.0, 0.0)) -> list[Shape]:
        """The vessel with its melt at one position of the table."""
        design, angle = self.design, position["tilt"]
        gravity = design.shell_cg_offset, design.shell_cg_height
        cavity = self.placed(_with_mirror(self.wall()), angle, centre)
        surface = position["level"] + self.placed((0.0, 0.0), angle, centre)[1]
        holds_melt = position["volume"] > 1e-9 * self.vessel["melt_volume"]
        moments = np.array([position["volume_x"], position["volume_z"]])
        centroid = moments / position["volume"] if holds_melt else gravity
        axis = [(0.0, -0.1 * self.vessel["height"]), (0.0, 1.05 * self.vessel["height"])]
        return [
            Polygon(self.placed(self.shell(), angle, centre)),
            Polygon(_below(cavity, surface if holds_melt else -np.inf), "load"),
            Line(self.placed(axis, angle, centre), "centre"),
            Circle(centre, design.journal_radius),
            Marker(centre, "", "pin"),
            Marker(point(self.placed(gravity, angle, centre)), "G", "mass"),
            Polygon(self.placed(self.tap_hole(), angle, centre), "outline"),
            Marker(
                point(self.placed(centroid, angle, centre)), "", "mass" if holds_melt else "none"
            ),
        ]

    def dimensions(self) -> list[Shape]:
        radius, mouth = self.design.vessel_radius, self.design.mouth_radius
        _, cone, cylinder, top = self.heights
        clear, gap = (1.3 + _LINING) * self.vessel["widest"], 0.45 * radius
        spans = (
            ((0, 0), (0, self.design.trunnion_height), "trunnions", clear),
            ((0, 0), (0, self.vessel["tap_z"]), "tap hole", clear + gap),
            ((0, 0), (0, cone), "", -clear),
            ((0, cone), (0, cylinder), "", -clear),
            ((0, cylinder), (0, top), "", -clear),
            ((0, 0), (0, top), "cavity", -clear - gap),
            ((-mouth, top), (mouth, top), "⌀", gap),
            ((-radius, cone), (radius, cone), "⌀", -cone - 1.5 * gap),
        )
        return [
            Measure(point(self.placed(start, 0.0)), point(self.placed(end, 0.0)), label, offset)
            for start, end, label, offset in spans
        ]


def _with_mirror(half: Floats) -> Floats:
    return np.vstack([half, half[::-1] * (-1, 1)])


def _below(outline: Floats, level: float) -> Floats:
    """The part of a closed outline below `level`, with as many points at every level."""
    kept = []
    for start, end in zip(outline, np.roll(outline, -1, axis=0), strict=True):
        if start[1] <= level:
            kept.append(start)
        if (start[1] <= level) != (end[1] <= level):
            kept.append(start + (end - start) * (level - start[1]) / (end[1] - start[1]))
    kept = kept or [outline[np.argmin(outline[:, 1])]]
    return np.array(kept)[np.minimum(np.arange(len(outline) + 4), len(kept) - 1)]
