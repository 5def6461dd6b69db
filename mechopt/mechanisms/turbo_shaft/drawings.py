"""The rotor to scale, with its loads in both planes. The bearings' size is schematic."""

from __future__ import annotations

from dataclasses import dataclass
from math import pi

from mechopt.mechanisms.common.sketching import arc, point, rectangle
from mechopt.mechanisms.common.solved import Solved
from mechopt.optimize.model.figures import Arrow, Drawing, Line, Marker, Measure, Polygon, Shape


@dataclass(frozen=True)
class _Disc:
    """A wheel, `outward` being the side (±1) that faces away from the bearings."""

    at: float
    radius: float
    thickness: float
    outward: int

    @property
    def face(self) -> float:
        return self.at + self.outward * self.thickness / 2

    def outline(self) -> Polygon:
        return Polygon(rectangle(2 * self.at - self.face, -self.radius, self.face, self.radius))


class _Layout:
    """Where the parts lie along the axis, from the compressor wheel."""

    def __init__(self, shaft: Solved) -> None:
        self.a = shaft.compressor_overhang
        self.b = self.a + shaft.bearing_span
        length = self.b + shaft.turbine_overhang
        self.radius = shaft.shaft_diameter / 2
        self.compressor = _Disc(0.0, shaft.compressor_diameter / 2, shaft.compressor_thickness, -1)
        self.turbine = _Disc(length, shaft.turbine_diameter / 2, shaft.turbine_thickness, 1)
        self.rim = max(self.compressor.radius, self.turbine.radius)
        self.gap = max(length, 2 * self.rim) / 10
        self.housing = 2 * self.radius

    def rotor(self) -> list[Shape]:
        radius, reach = self.radius, self.gap / 2
        bushes = [
            rectangle(bearing - radius, side * radius, bearing + radius, side * self.housing)
            for bearing in (self.a, self.b)
            for side in (-1, 1)
        ]
        return [
            Polygon(rectangle(0.0, -radius, self.turbine.at, radius)),
            self.compressor.outline(),
            self.turbine.outline(),
            *(Polygon(bush, "ground") for bush in bushes),
            Line([(self.compressor.face - reach, 0), (self.turbine.face + reach, 0)], "centre"),
        ]

    def reaction(self, bearing: float, name: str, upward: float) -> Arrow:
        """An arrow that pushes on the bearing from below, or from above if it is negative."""
        side = -1 if upward >= 0 else 1
        tail = bearing, side * (self.housing + 1.4 * self.gap)
        return Arrow(tail, (bearing, side * self.housing), f"{name} {abs(upward):.3g} N")

    def couple(self, disc: _Disc, moment: float) -> list[Shape]:
        """A clockwise arrow beside the wheel."""
        middle = 0.0 if disc.outward > 0 else pi
        turn = arc((disc.face, 0.0), 1.2 * self.gap, middle + 1.1, middle - 1.1)
        name_at = disc.at, disc.radius + self.gap / 4
        return [
            Line(turn, "outline"),
            Arrow(point(turn[-len(turn) // 6]), point(turn[-1])),
            Marker(name_at, f"{moment:.3g} N·m", "none"),
        ]


def side_view(shaft: Solved) -> Drawing:
    """The dimensions, and the loads of the vertical plane."""
    layout = _Layout(shaft)
    compressor, turbine, gap = layout.compressor, layout.turbine, layout.gap
    shapes = layout.rotor()
    for disc, name, load in (
        (compressor, "compressor", shaft.compressor_weight + shaft.compressor_inertia_force),
        (turbine, "turbine", shaft.turbine_weight + shaft.turbine_inertia_force),
    ):
        top, bottom = (disc.face, disc.radius), (disc.face, -disc.radius)
        tail = disc.at, disc.radius + 1.2 * gap
        shapes.append(Arrow(tail, (disc.at, disc.radius), f"{name} {load:.3g} N"))
        shapes.append(Measure(top, bottom, "⌀", disc.outward * gap))
    below = -max(layout.rim, layout.housing + 2 * gap)
    middle = (layout.a + layout.b) / 2
    shapes += [
        layout.reaction(layout.a, "A", shaft.reaction_a_vertical),
        layout.reaction(layout.b, "B", shaft.reaction_b_vertical),
        Measure((0.0, below), (layout.a, below), "overhang", -gap),
        Measure((layout.a, below), (layout.b, below), "span", -gap),
        Measure((layout.b, below), (turbine.at, below), "overhang", -gap),
        Marker((middle, layout.housing), f"⌀ {1e3 * shaft.shaft_diameter:.4g} mm", "none"),
    ]
    return Drawing("Side view: weight and centrifugal force", shapes)


def top_view(shaft: Solved) -> Drawing:
    """The gyroscopic couples, and the reactions that hold them."""
    layout = _Layout(shaft)
    shapes = [
        *layout.rotor(),
        *layout.couple(layout.compressor, shaft.compressor_gyro_moment),
        *layout.couple(layout.turbine, shaft.turbine_gyro_moment),
        layout.reaction(layout.a, "A", -shaft.reaction_horizontal),
        layout.reaction(layout.b, "B", shaft.reaction_horizontal),
    ]
    return Drawing("Top view: gyroscopic couples", shapes)
