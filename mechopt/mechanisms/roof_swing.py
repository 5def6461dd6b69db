"""The column that swings the lifted roof of an arc furnace aside."""

from __future__ import annotations

from collections.abc import Sequence
from math import pi

from mechopt.mechanisms.common.beams import round_area, round_bending_stress
from mechopt.mechanisms.common.constants import GRAVITY
from mechopt.mechanisms.common.force_arrows import weight_arrow
from mechopt.mechanisms.common.geared_motor import motor_inputs
from mechopt.mechanisms.common.sketching import arc, point, rectangle, turned
from mechopt.mechanisms.common.slewing import (
    SLEWING_ASSUMPTIONS,
    SLEWING_OUTPUTS,
    SlewingDrive,
    bearing_friction,
    ramps_too_long,
    slewing_outputs,
    swing_inputs,
)
from mechopt.mechanisms.common.slewing_sketch import column_in_bearings, plan_of_swing
from mechopt.mechanisms.common.solved import Solved
from mechopt.optimize.model import Designs, Input, Outcome, Output, between
from mechopt.optimize.model.figures import Drawing, Line, Marker, Measure, Polygon, Shape

_STEEL_DENSITY = 7850.0


class RoofSwing(SlewingDrive):
    """The roof hangs from a portal on a column, which a geared motor turns in plain bearings."""

    title = "Furnace roof swing column"
    inputs = (
        Input("roof_weight", "N", 6e5, between(2e4, 3e6), "weight of roof, portal and column"),
        Input("load_radius", "m", 3.5, between(0.5, 8), "from the axis to the centre of gravity"),
        Input("gyration_radius", "m", 2.0, between(0, 5), "radius of gyration about that centre"),
        Input("bearing_span", "m", 3.0, between(0.5, 6), "distance between the radial bearings"),
        Input("journal_diameter", "m", 0.7, between(0.1, 1.5), "diameter of column and journals"),
        Input(
            "thrust_diameter",
            "m",
            0.5,
            between(0.05, 1.5),
            "mean friction diameter of the thrust bearing: 2/3 of a full pad's",
        ),
        Input("journal_friction", "", 0.1, between(0, 0.3), "friction in the radial bearings"),
        Input("thrust_friction", "", 0.1, between(0, 0.3), "friction in the thrust bearing"),
        *swing_inputs(swing_angle=1.4),
        *motor_inputs(gear_ratio=1500, motor_power=7500),
    )
    outputs = (
        Output("column_stress", "Pa", "bending plus compression at the upper bearing"),
        Output("column_mass", "kg", "mass of the column between the bearings"),
        *SLEWING_OUTPUTS,
    )
    assumptions = (
        *SLEWING_ASSUMPTIONS,
        "The column is solid steel. Its mass is reported, but does not change roof_weight.",
        "Roof and portal are drawn schematically, since no input sizes them.",
    )

    def compute(self, designs: Designs) -> Outcome:
        weight, journal = designs.roof_weight, designs.journal_diameter
        overturning = weight * designs.load_radius
        radial = overturning / designs.bearing_span
        friction = 2 * bearing_friction(radial, designs.journal_friction, journal)
        friction += bearing_friction(weight, designs.thrust_friction, designs.thrust_diameter)
        inertia = weight / GRAVITY * (designs.load_radius**2 + designs.gyration_radius**2)
        section = round_area(journal)
        outputs = {
            "column_stress": round_bending_stress(overturning, journal) + weight / section,
            "column_mass": _STEEL_DENSITY * section * designs.bearing_span,
            "radial_reaction": radial,
            **slewing_outputs(designs, friction, inertia, designs.load_radius),
        }
        return Outcome.of(outputs, [ramps_too_long(designs)])

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        roof = Solved(self, design)
        plan = plan_of_swing(roof, roof.load_radius, lambda angle: _from_above(roof, angle))
        return _elevation(roof), plan


def _roof_radius(roof: Solved) -> float:
    return max(0.8 * roof.load_radius - roof.journal_diameter, 0.3 * roof.load_radius)


def _elevation(roof: Solved) -> Drawing:
    reach, radius = roof.load_radius, _roof_radius(roof)
    gap = max(reach + radius, roof.bearing_span) / 7
    eaves = roof.bearing_span + roof.journal_diameter / 2 + 0.4 * gap
    crown = eaves + 0.3 * radius
    portal, top = crown + 0.4 * gap, crown + 0.8 * gap
    dome = arc((0.0, 0.0), 1.0, 0.0, pi) * (radius, crown - eaves) + (reach, eaves)
    hangers = reach - 0.6 * radius, reach + 0.6 * radius
    shapes = [
        *(Line([(x, portal), (x, eaves + 0.8 * (crown - eaves))], "outline") for x in hangers),
        Polygon(dome, "load"),
        Polygon(rectangle(0.0, portal, reach + 0.7 * radius, top)),
        *column_in_bearings(roof, roof.roof_weight, top, gap),
        *weight_arrow((reach, (eaves + crown) / 2), 1.6 * gap, "G", roof.roof_weight),
        Measure((0.0, top), (reach, top), "load radius", 0.6 * gap),
    ]
    return Drawing("Column and reactions", shapes)


def _from_above(roof: Solved, angle: float) -> list[Shape]:
    radius, column = _roof_radius(roof), roof.journal_diameter / 2
    centre = point(turned((roof.load_radius, 0.0), angle))
    portal = rectangle(0.0, -0.7 * column, roof.load_radius + 0.7 * radius, 0.7 * column)
    return [
        Polygon(arc(centre, radius, 0.0, 2 * pi), "load"),
        Polygon(turned(portal, angle)),
        Polygon(arc((0.0, 0.0), column, 0.0, 2 * pi)),
        Marker(centre, kind="mass"),
    ]
