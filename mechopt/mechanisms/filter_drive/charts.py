"""The filter drive's curves. Each takes one design and its outputs, `found`."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mechopt.mechanisms.filter_drive.cylinder import available_torque, time_to_return
from mechopt.optimize.model import Designs, Floats
from mechopt.optimize.model.figures import Axis, Chart, Curve, Level

_TORQUE = Axis("Torque", "N*m")
_POINTS = 41


def torque_breakdown(design: Designs, found: Mapping[str, Floats]) -> Chart:
    """The parts of the resisting torque, and their sum."""
    parts = {
        "debris": found["debris_torque"],
        "bearing": found["bearing_torque"] - found["block_torque"],
        "blocks": found["block_torque"],
        "wiper": found["wiper_torque"],
        "total": found["resisting_torque"],
    }
    bars = Curve("resisting torque", list(parts), np.concatenate([*parts.values()]), "bars")
    return Chart("Resisting torque", Axis("Source"), _TORQUE, [bars], [_design_torque(design)])


def spring_diagram(design: Designs, found: Mapping[str, Floats]) -> Chart:
    """The spring's force against its length, with its three working points."""
    installed, solid = found["spring_installed_length"], found["spring_solid_length"]
    line = Curve(
        "spring", [solid[0], found["spring_free_length"][0]], [found["spring_force_solid"][0], 0]
    )
    working_points = [
        Curve("piston at home", installed, design.spring_preload, "points"),
        Curve("end of stroke", installed - design.stroke, found["spring_force_end"], "points"),
        Curve("solid", solid, found["spring_force_solid"], "points"),
    ]
    axes = Axis("Length", "m", "mm"), Axis("Force", "N")
    return Chart("Return spring", *axes, [line, *working_points])


def torque_along_stroke(design: Designs, found: Mapping[str, Floats]) -> Chart:
    """The torque that the compressing springs leave over."""
    travel = np.linspace(0, design.stroke[0], _POINTS)
    curve = Curve("available", travel, available_torque(design, found, design.bore, travel))
    levels = [_design_torque(design), Level("resisting torque", found["resisting_torque"][0])]
    return Chart("Torque along the stroke", Axis("Piston travel", "m"), _TORQUE, [curve], levels)


def torque_against_bore(design: Designs, found: Mapping[str, Floats]) -> Chart:
    """The torque at the end of the stroke, round the chosen and the required bore."""
    smaller, larger = sorted([design.bore[0], found["bore_required"][0]])
    bores = np.linspace(0.8 * smaller, 1.2 * larger, _POINTS)
    curves = [
        Curve("available", bores, available_torque(design, found, bores, design.stroke)),
        Curve("this design", design.bore, found["available_torque"], "points"),
    ]
    levels = [_design_torque(design), Level("required bore", found["bore_required"][0], axis="x")]
    return Chart("End-of-stroke torque against bore", Axis("Bore", "m"), _TORQUE, curves, levels)


def angle_over_cycle(design: Designs, found: Mapping[str, Floats]) -> Chart:
    """The core steps and waits, while the pinion swings back as far as the springs take it."""
    step, stroke_time = found["step_angle"][0], design.stroke_time[0]
    share = np.linspace(1, 0, _POINTS)
    times = stroke_time + time_to_return(design, found, share * design.stroke)
    reached = np.isfinite(times)
    end = times[reached].max(initial=stroke_time)
    curves = [Curve("core", [0, stroke_time, end], [0, step, step])]
    if reached.any():
        curves.append(Curve("pinion, returning", times[reached], step * share[reached], "dashed"))
    levels = [Level("quarter turn", np.pi / 2)]
    return Chart("Angle over one cycle", Axis("Time", "s"), Axis("Angle", "rad"), curves, levels)


def _design_torque(design: Designs) -> Level:
    return Level("design torque", design.design_torque[0])
