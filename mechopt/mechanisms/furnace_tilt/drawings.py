"""The furnace to scale. The shell around the hearth is schematic, since no input sizes it."""

from __future__ import annotations

from dataclasses import dataclass
from math import degrees, pi
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechopt.mechanisms.common.sketching import arc, point, rectangle, turned
from mechopt.mechanisms.common.solved import Solved
from mechopt.optimize.model import Floats
from mechopt.optimize.model.figures import Drawing, Line, Marker, Measure, Point, Polygon, Shape

_FRAMES = 48
# How far the segments reach beyond the last point that touches the rail, rad.
_OVERRUN = 0.12


def furnace_drawings(solved: Solved) -> list[Drawing]:
    """The upright furnace with its dimensions, and the ends of its working range."""
    furnace = _Furnace(solved)
    back, tap = furnace.back_angle, furnace.design.tap_angle
    upright = [*furnace.pit(), *furnace.moving_parts(0.0), *furnace.dimensions()]
    path = furnace.pin(np.linspace(-back, tap, _FRAMES))
    extremes = [*furnace.pit(), *furnace.ghost(-back), *furnace.ghost(0.0), Line(path, "path")]
    # From the tap angle to the door and back again, so that print shows the furnace tapping.
    tilts = (tap - back) / 2 + (tap + back) / 2 * np.cos(2 * pi * np.arange(_FRAMES) / _FRAMES)
    return [
        Drawing("Upright", upright),
        Drawing(
            f"Tilted {degrees(back):.0f}° back and {degrees(tap):.0f}° to tap",
            extremes,
            [furnace.moving_parts(tilt) for tilt in tilts],
        ),
    ]


@dataclass(frozen=True)
class _Furnace:
    """Points of the furnace are given from the centre of the segments, as they lie upright."""

    design: Solved

    @property
    def back_angle(self) -> float:
        return max(self.design.slag_angle, self.design.back_angle)

    @property
    def anchor(self) -> Point:
        return point((self.design.anchor_x, self.design.anchor_y))

    @property
    def bath_centre(self) -> Point:
        return 0.0, self.design.bath_centre_height - self.design.segment_radius

    @property
    def gravity_centre(self) -> Point:
        return self.design.cg_offset, self.design.cg_height - self.design.segment_radius

    def placed(self, points: ArrayLike, tilt: Any) -> Floats:
        """Where points of the furnace are once it has rolled to `tilt`."""
        radius = self.design.segment_radius
        contact = radius * (self.design.pin_angle + tilt)
        return turned(points, -tilt) + np.stack(np.broadcast_arrays(contact, radius), axis=-1)

    def pin(self, tilt: Any) -> Floats:
        return self.placed(turned((0.0, -self.design.pin_radius), -self.design.pin_angle), tilt)

    def segment(self) -> Floats:
        doorwards = max(self.back_angle, self.design.pin_angle) + _OVERRUN
        spoutwards = self.design.tap_angle + _OVERRUN
        rim = arc((0, 0), self.design.segment_radius, -pi / 2 - doorwards, spoutwards - pi / 2)
        floor, knee = self.lining()[:2]
        seat = [(rim[-1, 0], knee[1]), knee, floor, floor * (-1, 1), knee * (-1, 1)]
        return np.vstack([rim, seat, (rim[0, 0], knee[1])])

    def lining(self) -> Floats:
        """One outline: out along the spout, round the inside, and back over the roof."""
        radius, lip = self.design.bath_radius, self.design.lip_angle
        hearth = arc(self.bath_centre, radius, -pi / 2 - lip, lip - pi / 2)
        (inner, sill), wall = hearth[-1], radius / 8
        outer, eaves, crown = inner + wall, sill + inner, sill + 1.2 * inner
        floor = hearth[:, 1].min() - wall
        tip = outer + inner / 2
        spout = [(outer, sill - 2 * wall), (tip, sill - wall / 2), (tip, sill), (outer, sill)]
        roof = [(outer, eaves + wall), (inner / 2, crown + wall)]
        base = [(0.7 * inner, floor), (outer, min(sill - 2 * wall, floor + 2 * wall))]
        door_side = np.array([*base, *roof])[::-1] * (-1, 1)
        ceiling = [(inner, eaves), (inner / 2, crown), (-inner / 2, crown), (-inner, eaves)]
        opening = [(inner, sill + wall), (outer, sill + wall)]
        return np.vstack([base, spout, hearth[::-1], ceiling[::-1], opening, roof, door_side])

    def melt(self, tilt: float) -> Floats:
        """The cap below the spout's lip, which stays level under the hearth's centre."""
        wet = max(self.design.lip_angle - max(tilt, 0.0), 0.0) if self.design.melt_weight else 0.0
        centre = self.placed(self.bath_centre, tilt)
        return arc(centre, self.design.bath_radius, -pi / 2 - wet, wet - pi / 2)

    def cylinder(self, tilt: float) -> list[Shape]:
        run, rise = self.pin(tilt) - self.anchor
        length, slope = np.hypot(run, rise), np.arctan2(rise, run)
        bore, rod = self.design.bore, self.design.rod_ratio * self.design.bore
        barrel = min(self.design.stroke + 2 * bore, length)
        parts = (
            rectangle(barrel, -rod / 2, length, rod / 2),
            rectangle(0, -bore / 2, barrel, bore / 2),
        )
        return [Polygon(turned(part, slope) + self.anchor) for part in parts]

    def moving_parts(self, tilt: float) -> list[Shape]:
        centre, pin = point(self.placed((0, 0), tilt)), point(self.pin(tilt))
        return [
            Polygon(self.placed(self.segment(), tilt), "outline"),
            Polygon(self.placed(self.lining(), tilt)),
            Polygon(self.melt(tilt), "load"),
            *self.cylinder(tilt),
            Line([pin, centre, (centre[0], 0.0)], "centre"),
            Marker(pin, "N"),
            Marker((centre[0], 0.0), "C", "point"),
            Marker(centre, "O₁", "point"),
            Marker(point(self.placed(self.bath_centre, tilt)), "O₂", "point"),
            Marker(point(self.placed(self.gravity_centre, tilt)), "G", "mass"),
        ]

    def ghost(self, tilt: float) -> list[Shape]:
        outlines = self.segment(), self.lining()
        return [
            *(Polygon(self.placed(outline, tilt), "ghost") for outline in outlines),
            Line([self.anchor, point(self.pin(tilt))], "ghost"),
        ]

    def pit(self) -> list[Shape]:
        """The rail and the drive's fixed pivot."""
        tilts = np.array([-self.back_angle - _OVERRUN, self.design.tap_angle + _OVERRUN])
        start, end = self.placed((0, 0), tilts)[:, 0]
        rail = rectangle(start, -self.design.segment_radius / 15, end, 0.0)
        return [Polygon(rail, "ground"), Marker(self.anchor, "M", "pivot")]

    def dimensions(self) -> list[Shape]:
        radius, (anchor_x, anchor_y) = self.design.segment_radius, self.anchor
        axis = point(self.placed((0, 0), 0.0))[0]
        clear = max(self.lining()[:, 0].max(), self.segment()[:, 0].max()) + radius / 6
        contact, gap = (axis, 0.0), radius / 4
        return [
            Measure(contact, (axis, self.design.cg_height), "G at", -clear),
            Measure(contact, (axis, radius), "O₁ at", -clear - gap),
            Measure(contact, (axis, self.design.bath_centre_height), "O₂ at", -clear - 2 * gap),
            Measure(self.anchor, point(self.pin(0.0)), "MN", gap),
            Line([contact, (axis, anchor_y)], "centre"),
            Measure(self.anchor, (anchor_x, 0.0), "pit", anchor_x - axis - clear),
            Measure((anchor_x, anchor_y), (axis, anchor_y), "", gap if anchor_x > axis else -gap),
        ]
