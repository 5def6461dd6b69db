"""The converter's load curves."""

from __future__ import annotations

from typing import Any

from mechopt.mechanisms.common.drive_train import rated_torque
from mechopt.mechanisms.converter_tilt.tilting import tilt
from mechopt.optimize.model import Designs
from mechopt.optimize.model.figures import Axis, Chart, Curve, Level

_TILT = Axis("Tilt", "rad", shown="deg")
_TIME = Axis("Time", "s")


def cycle_charts(design: Designs) -> list[Chart]:
    """The melt and the torques against the tilt, and the motion and the load against time."""
    _, (summary,), _, curves = tilt(design)
    outward, back = curves.table[:, :-1]
    specific_weight = design.melt_specific_weight[0]
    weights = [
        Curve("outward", outward["tilt"], specific_weight * outward["volume"]),
        Curve("return", back["tilt"], specific_weight * back["volume"], "dashed"),
    ]
    onset = summary["pour_onset_angle"]
    pouring = [Level("pouring starts", onset, axis="x")] if onset < design.max_angle[0] else []
    torque = Axis("Torque towards pouring", "N*m")
    instants = curves.diagram.ravel()
    speed, angle = (Curve(name, instants["time"], instants[name]) for name in ("speed", "tilt"))
    return [
        Chart("Melt in the vessel", _TILT, Axis("Weight", "N"), weights, pouring),
        Chart("Trunnion torques, outward", _TILT, torque, _torques(outward, 1), pouring),
        Chart("Trunnion torques, return", _TILT, torque, _torques(back, -1)),
        Chart("Speed of the vessel", _TIME, Axis("Speed", "rad/s", shown="rpm"), [speed]),
        Chart("Tilt of the vessel", _TIME, _TILT, [angle]),
        _load_diagram(design, instants, summary["equivalent_torque"]),
    ]


def _torques(stroke: Any, direction: int) -> list[Curve]:
    return [
        Curve("shell", stroke["tilt"], stroke["shell_torque"], "dashed"),
        Curve("melt", stroke["tilt"], stroke["melt_torque"], "dashed"),
        Curve("friction", stroke["tilt"], direction * stroke["friction_torque"], "dashed"),
        Curve("sum", stroke["tilt"], direction * stroke["resisting"]),
    ]


def _load_diagram(design: Designs, instants: Any, equivalent: float) -> Chart:
    rated = float(rated_torque(design.motor_power, design.motor_speed)[0])
    allowed = float(design.overload_limit[0]) * rated
    levels = [
        Level("equivalent", equivalent),
        Level("rated", rated),
        Level("overload limit", allowed),
        Level("overload limit, braking", -allowed),
    ]
    motor = Curve("motor", instants["time"], instants["torque"])
    return Chart("Load diagram", _TIME, Axis("Torque along the motion", "N*m"), [motor], levels)
