"""The pumping unit's charts over one turn of the crank."""

from __future__ import annotations

import numpy as np

from mechopt.mechanisms.rod_pump.cycle import Cycle
from mechopt.optimize.model import Floats
from mechopt.optimize.model.figures import Axis, Chart, Curve, Level

_TRAVEL = Axis("Crank's travel from pointing to the rear", "rad", "deg")


def charts_of(cycle: Cycle) -> list[Chart]:
    """Torque first, then the bearings, then the motion."""

    def single(title: str, axis: Axis, values: Floats) -> Chart:
        return Chart(title, _TRAVEL, axis, [Curve(axis.label, cycle.travel, values)])

    torques = [
        Curve("after balancing", cycle.travel, cycle.torque),
        Curve("before balancing", cycle.travel, cycle.unbalanced_torque, "dashed"),
    ]
    mean = Level("mean", cycle.design.mean_torque)
    angle = Axis("Transmission angle", "rad", "deg")
    acceleration = Axis("Acceleration", "m/s^2")
    return [
        Chart("Gearbox torque", _TRAVEL, Axis("Torque", "N*m"), torques, [mean]),
        single("Torque per unit of rod load", Axis("Torque factor", "m"), cycle.rod_velocity),
        *(_reaction(name, cycle.travel, force) for name, force in cycle.reactions.items()),
        single("Rod position", Axis("Position", "m"), cycle.rod_position),
        single("Rod velocity at 1 rad/s", Axis("Velocity", "m/s"), cycle.rod_velocity),
        single("Rod acceleration at 1 rad/s", acceleration, cycle.rod_acceleration),
        single("Angle of pitman to beam, from the side", angle, cycle.transmission_angle),
    ]


def _reaction(bearing: str, travel: Floats, force: Floats) -> Chart:
    parts = zip(("x, sideways", "y, to the rear", "z, up"), force, strict=True)
    curves = [
        Curve("magnitude", travel, np.linalg.norm(force, axis=0)),
        *(Curve(label, travel, values, "dashed") for label, values in parts),
    ]
    return Chart(f"{bearing} reaction", _TRAVEL, Axis("Force", "N"), curves)
