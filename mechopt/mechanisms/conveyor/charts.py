"""The conveyor's tension diagrams."""

from __future__ import annotations

from typing import Any

import numpy as np

from mechopt.mechanisms.conveyor.solution import Solution, extra_drives, section_starts
from mechopt.optimize.model import Designs, Floats
from mechopt.optimize.model.figures import Axis, Chart, Curve, Level


def section_ends(diagram: Any) -> Floats:
    """The tensions at the start and the end of each section, one after the other."""
    return np.column_stack([diagram["start"], diagram["end"]]).ravel()


def tension_chart(design: Designs, solution: Solution) -> Chart:
    """Tension along the belt: running, starting and, if one drive is too few, with several."""
    distance = np.repeat(section_starts(design), 2)[1:-1]
    curves = [
        Curve("running", distance, section_ends(solution.running)),
        Curve("starting", distance, section_ends(solution.starting), "dashed"),
    ]
    if solution.results["station_count"][0] > 1:
        curves.append(_with_several_drives(design, solution, distance))
    return Chart(
        "Tension along the belt",
        Axis("Belt length from the drive", "m"),
        Axis("Tension", "N"),
        curves,
        [Level("allowable", design.allowable_tension[0])],
    )


def _with_several_drives(design: Designs, solution: Solution, distance: Floats) -> Curve:
    stations, positions = extra_drives(design, solution)
    arriving = stations["arriving"]
    steps = np.column_stack([arriving, arriving - solution.results["station_force"][0]]).ravel()
    before_section_end = np.repeat(2 * stations["place"].astype(int) + 1, 2)
    return Curve(
        f"running with {len(stations) + 1} drives",
        np.insert(distance, before_section_end, np.repeat(positions, 2)),
        np.insert(section_ends(solution.with_stations), before_section_end, steps),
    )


def drive_position_chart(solution: Solution) -> Chart:
    """The peak tension with each pulley as the drive, but for those that cannot grip."""
    peaks = solution.sections["peak_as_drive"]
    gripping = np.flatnonzero(np.isfinite(peaks))
    names = [f"P{pulley + 1}" for pulley in gripping]
    return Chart(
        "Peak tension by drive position",
        Axis("Drive pulley"),
        Axis("Peak running tension", "N"),
        [Curve("at the least slack tension", names, peaks[gripping], "bars")],
    )
