"""The drive that slews an oxygen lance over the furnace."""

from __future__ import annotations

from collections.abc import Sequence
from math import pi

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
from mechopt.optimize.model import Designs, Input, Outcome, Output, Rejection, between
from mechopt.optimize.model.figures import Drawing, Marker, Measure, Polygon, Shape

_DIAMETER = between(0.03, 0.8)


class LanceSlew(SlewingDrive):
    """The lance hangs from an arm on a head, which a geared motor turns in plain bearings."""

    title = "Oxygen lance slewing drive"
    inputs = (
        Input("arm_weight", "N", 8e3, between(100, 2e5), "weight of the arm"),
        Input("lance_weight", "N", 1.2e4, between(100, 2e5), "weight of the lance"),
        Input("arm_radius", "m", 2.0, between(0, 12), "from the axis to the arm's centre of mass"),
        Input("lance_radius", "m", 4.0, between(0, 12), "from the axis to the lance"),
        Input("arm_gyration_radius", "m", 1.15, between(0, 4), "the arm's, about its own centre"),
        Input("bearing_span", "m", 1.0, between(0.2, 4), "distance between the radial bearings"),
        Input("thrust_diameter", "m", 0.2, _DIAMETER, "mean diameter of the thrust bearing"),
        Input("journal_diameter", "m", 0.22, _DIAMETER, "diameter of the radial bearings"),
        Input("bearing_friction", "", 0.1, between(0, 0.3), "friction in all three bearings"),
        *swing_inputs(swing_angle=1.6),
        *motor_inputs(gear_ratio=600, motor_power=550),
    )
    outputs = (Output("axial_reaction", "N", "load on the thrust bearing"), *SLEWING_OUTPUTS)
    assumptions = (
        *SLEWING_ASSUMPTIONS,
        "The lance is a point mass fixed to the arm: its sway and its hoses are not modelled.",
        "The lance's length and the arm's section are drawn schematically.",
    )

    def compute(self, designs: Designs) -> Outcome:
        arm, lance = designs.arm_weight, designs.lance_weight
        arm_radius, lance_radius = designs.arm_radius, designs.lance_radius
        axial = arm + lance
        radial = (arm * arm_radius + lance * lance_radius) / designs.bearing_span
        friction = 2 * bearing_friction(radial, designs.bearing_friction, designs.journal_diameter)
        friction += bearing_friction(axial, designs.bearing_friction, designs.thrust_diameter)
        inertia = arm / GRAVITY * (arm_radius**2 + designs.arm_gyration_radius**2)
        inertia += lance / GRAVITY * lance_radius**2
        outputs = {
            "axial_reaction": axial,
            "radial_reaction": radial,
            **slewing_outputs(designs, friction, inertia, lance_radius),
        }
        beyond = arm_radius - lance_radius
        misplaced = Rejection("the arm's centre lies beyond the lance", beyond > 0, beyond)
        return Outcome.of(outputs, [misplaced, ramps_too_long(designs)])

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        head = Solved(self, design)
        plan = plan_of_swing(head, head.lance_radius, lambda angle: _from_above(head, angle))
        return _elevation(head), plan


def _elevation(head: Solved) -> Drawing:
    reach, pipe = head.lance_radius, head.journal_diameter / 4
    gap = max(reach, head.bearing_span, 4 * head.journal_diameter) / 8
    underside = head.bearing_span + head.journal_diameter / 2 + 0.6 * gap
    top = underside + head.journal_diameter
    level = (underside + top) / 2
    tip = -gap
    lance = [
        (reach - pipe, top + gap / 3),
        (reach - pipe, tip + 3 * pipe),
        (reach, tip),
        (reach + pipe, tip + 3 * pipe),
        (reach + pipe, top + gap / 3),
    ]
    shapes = [
        Polygon(rectangle(0.0, underside, reach, top)),
        Polygon(lance, "load"),
        *column_in_bearings(head, head.axial_reaction, top, gap),
        *weight_arrow((head.arm_radius, level), 1.3 * gap, "arm", head.arm_weight),
        *weight_arrow((reach, tip + gap), 2 * gap, "lance", head.lance_weight),
        Measure((0.0, top), (head.arm_radius, top), "arm", 0.7 * gap),
        Measure((0.0, top), (reach, top), "lance", 1.4 * gap),
    ]
    return Drawing("Head and reactions", shapes)


def _from_above(head: Solved, angle: float) -> list[Shape]:
    column = head.journal_diameter / 2
    arm = rectangle(0.0, -0.6 * column, head.lance_radius, 0.6 * column)
    lance = point(turned((head.lance_radius, 0.0), angle))
    return [
        Polygon(turned(arm, angle)),
        Polygon(arc((0.0, 0.0), column, 0.0, 2 * pi)),
        Marker(lance, "lance"),
    ]
