"""The kernel that takes each design through running, starting and the choice of drives."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from mechopt.mechanisms.common.records import records_of
from mechopt.mechanisms.conveyor.belt import (
    after,
    greatest_sag,
    least_slack,
    load_sections,
    moving_mass,
    pulley_load,
    reduce_to_drive,
    slip_margin,
    start_slack_drop,
    walk,
)
from mechopt.mechanisms.conveyor.declarations import INPUTS, OUTPUTS
from mechopt.mechanisms.conveyor.resistances import added_resistances, loading_and_discharge
from mechopt.mechanisms.conveyor.stations import MOST_DRIVES, lay_out_drives
from mechopt.optimize.model import Designs, Floats, Integers, empty_records
from mechopt.optimize.model.kernels import kernel, step

# Two drive positions whose peaks differ by less than this share are equally good.
_TIE = 1e-9
# Records of the same fields, whichever optional inputs are given, need only one compiled kernel.
_ALWAYS_GIVEN = [i.name for i in INPUTS if not (i.optional or i.is_list or i.is_word)]


@dataclass(frozen=True)
class Solution:
    """The `results` of a batch, and the working of its last design for the lists and curves."""

    results: Any
    sections: Any
    running: Any
    starting: Any
    stations: Any
    with_stations: Any

    @classmethod
    def of(cls, designs: Designs) -> Self:
        """Solve the designs. One whose drive or take-up is not on the route keeps NaN results."""
        results = empty_records(len(designs), OUTPUTS)
        sections = _sections(designs)
        diagrams = [empty_records(len(sections), (), "start", "end") for _ in range(3)]
        running, starting, with_stations = diagrams
        stations = empty_records(MOST_DRIVES - 1, (), "place", "share", "arriving")
        working = (sections, running, starting, stations, with_stations)
        usual = {name: designs[name] for name in _ALWAYS_GIVEN}
        records = records_of(usual | added_resistances(designs))
        _solve(records, designs.coefficient_mode == "geometry", results, *working)
        return cls(results, *working)


def travel_order(design: Designs) -> Integers:
    """The sections of one design, counted from 0, as the belt meets them after the drive."""
    return np.roll(np.arange(len(design.lengths)), -int(design.drive_pulley[0]))


def section_starts(design: Designs) -> Floats:
    """The length of belt from the drive to the start of each section, and round to the drive."""
    return np.cumsum([0, *design.lengths[travel_order(design)]])


def extra_drives(design: Designs, solution: Solution) -> tuple[Any, Floats]:
    """The records of one design's extra drives, and the length of belt from the main one."""
    stations = solution.stations[: int(solution.results["station_count"][0]) - 1]
    starts = section_starts(design)
    return stations, np.interp(stations["place"] + stations["share"], range(len(starts)), starts)


def _sections(route: Designs) -> Any:
    loading, discharged = loading_and_discharge(route)
    given = {
        "loading": loading,
        "discharged": discharged,
        "length": route.lengths,
        "cos": np.cos(route.slopes),
        "sin": np.sin(route.slopes),
        "loaded": route.loaded,
        "wrap": route.wrap_angles,
        "half_wrap_sin": np.sin(route.wrap_angles / 2),
    }
    found = (
        "resistance",
        "at_start",
        "own_mass",
        "mass",
        "sag_force",
        "bend_factor",
        "peak_as_drive",
    )
    return records_of(given, *found)


@kernel
def _solve(
    designs: Any,
    from_geometry: bool,
    results: Any,
    sections: Any,
    running: Any,
    starting: Any,
    stations: Any,
    with_stations: Any,
) -> None:
    for row in range(len(designs)):
        design, result = designs[row], results[row]
        if not (1 <= design.drive_pulley <= len(sections)):
            continue
        if not (1 <= design.takeup_pulley <= len(sections)):
            continue
        drive, takeup = int(design.drive_pulley) - 1, int(design.takeup_pulley) - 1
        result.feed_resistance = design.feed_resistance
        result.skirt_resistance = design.skirt_resistance
        load_sections(design, sections, from_geometry, False)
        walk(design, sections, drive, design.slack_tension, 0.0, running)
        result.empty_drive_force = running[-1].end - design.slack_tension
        result.straight_coefficient_used = load_sections(design, sections, from_geometry, True)
        result.best_drive_pulley = _try_each_drive(design, sections, running) + 1
        _find_least_slack(design, sections, drive, takeup, result)
        _run(design, sections, drive, takeup, running, result)
        _start(design, sections, drive, starting, result)
        lay_out_drives(design, sections, drive, running, stations, with_stations, result)


@step
def _try_each_drive(design: Any, sections: Any, diagram: Any) -> int:
    """The pulley that, as the drive with its least slack tension, gives the lowest peak."""
    best, lowest_peak = 0, math.inf
    for drive in range(len(sections)):
        loop = reduce_to_drive(design, sections, drive)
        for_grip = max(least_slack(loop, 0.0), least_slack(loop, design.start_acceleration))
        _, peak = walk(design, sections, drive, max(for_grip, loop.slack_for_sag), 0.0, diagram)
        sections[drive].peak_as_drive = peak
        if peak < lowest_peak * (1 - _TIE):
            best, lowest_peak = drive, peak
    return best


@step
def _find_least_slack(design: Any, sections: Any, drive: int, takeup: int, result: Any) -> None:
    loop = reduce_to_drive(design, sections, drive)
    result.total_bend_factor = loop.bend_factor
    result.reduced_resistance = loop.resistance
    result.reduced_mass = loop.mass
    result.euler_factor = loop.euler_factor
    result.slack_min_running = least_slack(loop, 0.0)
    result.slack_min_start = least_slack(loop, design.start_acceleration)
    result.slack_min_sag = loop.slack_for_sag
    result.start_slack_drop = start_slack_drop(design, sections, drive, takeup)
    for_start = result.slack_min_start + result.start_slack_drop
    result.slack_required = max(result.slack_min_running, for_start, result.slack_min_sag)


@step
def _run(design: Any, sections: Any, drive: int, takeup: int, diagram: Any, result: Any) -> None:
    slack = design.slack_tension
    result.min_tension, result.max_tension = walk(design, sections, drive, slack, 0.0, diagram)
    result.tight_tension = diagram[-1].end
    result.drive_force = result.tight_tension - slack
    result.slip_margin_running = slip_margin(result.euler_factor, slack, result.tight_tension)
    result.max_sag_ratio = greatest_sag(sections, drive, diagram)
    result.takeup_tension = diagram[(takeup - drive - 1) % len(sections)].end
    result.takeup_weight = pulley_load(result.takeup_tension, sections[takeup])


@step
def _start(design: Any, sections: Any, drive: int, diagram: Any, result: Any) -> None:
    for place in range(len(sections)):
        section = sections[after(drive, place, len(sections))]
        section.mass = moving_mass(design, section, place)
    slack, acceleration = design.slack_tension - result.start_slack_drop, design.start_acceleration
    _, result.start_max_tension = walk(design, sections, drive, slack, acceleration, diagram)
    result.start_drive_force = diagram[-1].end - slack
    result.slip_margin_start = slip_margin(result.euler_factor, slack, diagram[-1].end)
    result.start_time = design.belt_speed / acceleration
