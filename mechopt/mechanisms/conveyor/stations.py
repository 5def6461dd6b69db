"""Sharing the drive force among several drives along the belt."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mechopt.mechanisms.conveyor.belt import after
from mechopt.optimize.model.kernels import step

#: Drives are added to the estimate up to this many; a peak that is left then is not theirs to cure.
ENOUGH_DRIVES = 12
#: The most drives that are laid out, however high the estimate.
MOST_DRIVES = 100
# A belt just at its allowable tension needs no further drive, whatever rounding does.
_TIE = 1e-9


@step
def lay_out_drives(
    design: Any, sections: Any, drive: int, running: Any, stations: Any, shared: Any, result: Any
) -> None:
    """Find the number of drives. `stations` gets the extra ones, and `shared` their diagram."""
    headroom = design.allowable_tension - design.slack_tension
    more_can_help = result.drive_force > 0 and headroom > 0
    estimate = (
        max(np.ceil(result.drive_force / headroom * (1 - _TIE)), 1.0) if more_can_help else 1.0
    )
    count = int(estimate) if estimate < MOST_DRIVES else MOST_DRIVES
    while True:
        relief = _place_drives(sections, drive, running, stations, count, result)
        result.station_force = result.drive_force / relief
        _walk_with_drives(sections, drive, design.slack_tension, stations, count, shared, result)
        strong_enough = result.station_peak_tension <= design.allowable_tension * (1 + _TIE)
        if strong_enough or not more_can_help or count >= ENOUGH_DRIVES:
            break
        count += 1
    result.station_count_estimate = estimate
    result.station_count = count
    result.stations_ok = strong_enough and result.station_min_tension > 0


@step
def _place_drives(
    sections: Any, drive: int, running: Any, stations: Any, count: int, result: Any
) -> float:
    """Put the extra drives at equal steps of the one-drive diagram.

    Returns the drive force that one newton at every drive replaces. That is more than `count`,
    since a lower tension also lowers the losses at all pulleys after it.
    """
    place, gain, relief = 0, 1.0, 1.0
    for extra in range(count - 1):
        level = running[0].start + (extra + 1) * result.drive_force / count
        while max(running[place].start, running[place].end) < level and place < len(sections) - 1:
            gain *= sections[after(drive, place, len(sections))].bend_factor
            place += 1
        start, end = running[place].start, running[place].end
        stations[extra].place = place
        stations[extra].share = (level - start) / (end - start) if start < level <= end else 0.0
        relief += result.total_bend_factor / gain
    return relief


@step
def _walk_with_drives(
    sections: Any, drive: int, slack: float, stations: Any, count: int, diagram: Any, result: Any
) -> None:
    """Walk the loop again, with each extra drive taking `station_force` off the tension."""
    tension = lowest = highest = slack
    extra, ratio = 0, -math.inf
    for place in range(len(sections)):
        section = sections[after(drive, place, len(sections))]
        diagram[place].start = tension
        lowest, highest = min(lowest, tension), max(highest, tension)
        while extra < count - 1 and stations[extra].place == place:
            arriving = tension + stations[extra].share * section.resistance
            leaving = arriving - result.station_force
            stations[extra].arriving = arriving
            lowest, highest = min(lowest, leaving), max(highest, arriving)
            ratio = max(ratio, arriving / leaving if leaving > 0 else math.inf)
            tension -= result.station_force
            extra += 1
        end = diagram[place].end = tension + section.resistance
        lowest, highest = min(lowest, end), max(highest, end)
        tension = end * section.bend_factor
    result.station_min_tension = lowest
    result.station_peak_tension = highest
    result.station_max_ratio = max(ratio, diagram[-1].end / slack)
