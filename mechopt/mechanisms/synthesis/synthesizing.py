"""From a table of targets to four-bars, and a study around the best."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

from mechopt.mechanisms.synthesis.four_bars import LONGEST_LINK, FourBar
from mechopt.mechanisms.synthesis.search import EXACT, find_four_bars
from mechopt.mechanisms.synthesis.study_text import dimensions_of, errors_of, study_text
from mechopt.mechanisms.synthesis.targets import Targets
from mechopt.optimize.model import Floats, Synthesis

#: An error above this share of the targets' spread means that they are out of reach.
OUT_OF_REACH = 0.1

_AT_THE_LIMIT = math.radians(0.1)


def synthesize(
    columns: Mapping[str, Floats], table: str, least_angle: float, seed: int
) -> Synthesis:
    """`table` is the path by which the study will find the targets whose `columns` these are."""
    targets = Targets.of(columns)
    found = find_four_bars(targets, least_angle, seed)
    best = found[0]
    units = {name: unit for name, (_, unit) in errors_of(best, targets).items()}
    units |= {"path_worst_error": units["path_error"], "min_transmission_angle": "rad"}
    units |= dict.fromkeys(["ground", *dimensions_of(best, targets)], "m")
    return Synthesis(
        [_figures(each, targets) for each in found],
        units,
        study_text(best, targets, table, least_angle),
        list(_notes(best, targets, least_angle)),
        list(_warnings(best, targets)),
    )


def _figures(four_bar: FourBar, targets: Targets) -> dict[str, float | str]:
    ground = float(four_bar.lengths[0])
    return {
        **{name: error for name, (error, _) in errors_of(four_bar, targets).items()},
        "path_worst_error": float(_misses(four_bar).max()),
        "min_transmission_angle": four_bar.transmission_angle,
        "ground": ground,
        **dimensions_of(four_bar, targets),
        "kind": "double crank" if four_bar.crank > ground else "crank-rocker",
        "side": "left" if four_bar.side > 0 else "right",
        "rotation": "anticlockwise" if four_bar.sense > 0 else "clockwise",
    }


def _notes(best: FourBar, targets: Targets, least_angle: float) -> Iterator[str]:
    is_exact = best.error(targets) < EXACT
    if is_exact and targets.are_too_few:
        yield "So few targets fit many four-bars. These are small ones with good angles."
    if not is_exact and best.transmission_angle < least_angle + _AT_THE_LIMIT:
        yield "The best is held back by its transmission angle. A lower one would come nearer."
    if targets.points is None:
        yield f"A function holds at any scale. Here the longest link is {1000 * LONGEST_LINK:g} mm."


def _warnings(best: FourBar, targets: Targets) -> Iterator[str]:
    if best.error(targets) > OUT_OF_REACH:
        misses = _misses(best)
        worst = misses.max()
        amount = (
            f"{math.degrees(worst):.3g}°" if targets.points is None else f"{1000 * worst:.4g} mm"
        )
        if len(best.misses) and len(best.twists):
            amount += f", and an angle by {math.degrees(best.twists.max()):.3g}°"
        yield (
            f"the targets are out of reach: no four-bar that turns fully was found near them. The "
            f"best misses target {misses.argmax() + 1} by {amount}. Check that they stand in the "
            "order of travel, and their units; or ask for less, or use more links."
        )


def _misses(four_bar: FourBar) -> Floats:
    return four_bar.misses if len(four_bar.misses) else four_bar.twists
