"""The electrode lift's charts and its free-body diagram."""

from __future__ import annotations

import numpy as np

from mechopt.mechanisms.common.force_arrows import force_label, weight_arrow
from mechopt.mechanisms.common.sketching import rectangle
from mechopt.mechanisms.common.solved import Solved
from mechopt.mechanisms.electrode_lift.carriage import LIFTING, LOWERING, Carriage
from mechopt.optimize.model import Designs
from mechopt.optimize.model.figures import (
    Arrow,
    Axis,
    Chart,
    Circle,
    Curve,
    Drawing,
    Level,
    Line,
    Marker,
    Measure,
    Polygon,
    Shape,
)


def forces_against_counterweight(design: Designs, lift: Solved) -> Chart:
    """A heavier counterweight eases the lift, until the rope goes slack on the way down."""
    counterweights = np.linspace(0, lift.carriage_weight, 51)
    curves = []
    for label, direction in ("lifting", LIFTING), ("lowering", LOWERING):
        carriage = Carriage.moving(direction, design, counterweights)
        on_mast = carriage.tipping_moment > 0
        curves.append(Curve(label, counterweights[on_mast], carriage.rope_pull[on_mast]))
    forces = [lift.lift_force, lift.lowering_force]
    curves.append(Curve("this design", [lift.counterweight] * 2, forces, "points"))
    axes = Axis("Counterweight", "N"), Axis("Rope pull on the carriage", "N")
    return Chart("Rope pull against counterweight", *axes, curves, [Level("rope goes slack", 0.0)])


def travel(lift: Solved) -> Chart:
    """The electrode's way out of a short circuit."""
    times = np.linspace(0, 1.25 * lift.response_time, 101)
    speeding_up = np.minimum(times, lift.start_time)
    heights = lift.lift_acceleration * speeding_up * (times - speeding_up / 2)
    levels = [
        Level("clearing distance", lift.clearing_distance),
        Level("response time", lift.response_time, axis="x"),
    ]
    axes = Axis("Time", "s"), Axis("Travel", "m")
    return Chart("Travel at the start", *axes, [Curve("carriage", times, heights)], levels)


def free_body(lift: Solved, counterweight_pull: float) -> Drawing:
    """The carriage while lifting. The lower roller touches the mast at the origin."""
    gap = max(lift.load_arm + lift.roller_offset, lift.roller_span, 3 * lift.roller_diameter) / 6
    span, back = lift.roller_span, -lift.roller_offset
    level = span + lift.roller_diameter / 2 + 0.3 * gap
    bottom = -lift.roller_diameter / 2 - 1.2 * gap
    # The two ropes are close together, so their labels go at different heights.
    winch_end = lift.rope_arm, level + 1.2 * gap
    counterweight_end = lift.counterweight_arm, level + 2 * gap
    shapes = [
        Polygon(rectangle(back, bottom, 0.0, level + 1.6 * gap), "ground"),
        *_frame(lift, level, gap),
        *_roller(lift, "A", (0.0, 0.0), 1, gap),
        *_roller(lift, "B", (back, span), -1, gap),
        Arrow((lift.rope_arm, level), winch_end),
        Marker(winch_end, force_label("winch", lift.lift_force), "none"),
        Arrow((lift.counterweight_arm, level), counterweight_end),
        Marker(counterweight_end, force_label("counterweight", counterweight_pull), "none"),
        *weight_arrow((lift.load_arm, level), 1.5 * gap, "weight", lift.carriage_weight),
        Measure((0.0, bottom), (lift.load_arm, bottom), "load arm", -0.5 * gap),
        Measure((back, bottom), (0.0, bottom), "", -0.5 * gap),
        Measure((back, 0.0), (back, span), "roller span", lift.roller_diameter + 2.2 * gap),
        Line([(lift.load_arm, bottom), (lift.load_arm, level - 1.8 * gap)], "centre"),
    ]
    return Drawing("Forces on the carriage when lifting", shapes)


def _frame(lift: Solved, level: float, gap: float) -> list[Shape]:
    """The carriage, its arm and the electrode. No input sizes them."""
    front, back = lift.roller_diameter / 2, -lift.roller_offset - lift.roller_diameter / 2
    electrode = max(lift.load_arm, lift.counterweight_arm) + 1.8 * gap
    brace = front + (electrode - front) / 3, level
    return [
        Line([(back, lift.roller_span), (back, level), (electrode, level)]),
        Line([(front, level), (front, 0.0), brace]),
        Polygon(rectangle(electrode, -gap, electrode + gap / 2, level + gap / 2), "load"),
    ]


def _roller(
    lift: Solved, name: str, contact: tuple[float, float], side: int, gap: float
) -> list[Shape]:
    """A roller on the mast's right (1) or left (-1), with the mast's push and drag on it."""
    x, y = contact
    centre = x + side * lift.roller_diameter / 2, y
    pushed_to = x + side * (lift.roller_diameter + gap), y
    drag = lift.resistance_factor * lift.roller_reaction
    return [
        Circle(centre, lift.roller_diameter / 2, "part"),
        Circle(centre, lift.axle_diameter / 2),
        Arrow(contact, pushed_to, force_label(name, lift.roller_reaction)),
        Arrow(contact, (x, y - gap)),
        Marker((x + side * gap, y - gap), force_label("drag", drag), "none"),
    ]
