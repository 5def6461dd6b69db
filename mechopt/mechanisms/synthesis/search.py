"""Finding several distinct four-bars: many starts, of which ever fewer are followed further."""

from __future__ import annotations

import math

import numpy as np

from mechopt.mechanisms.synthesis.fitting import Fit, Starts
from mechopt.mechanisms.synthesis.four_bars import FourBar, four_bars_of
from mechopt.mechanisms.synthesis.targets import Targets
from mechopt.optimize.model import Floats

#: An error below this share of the targets' spread counts as none.
EXACT = 1e-5
MOST_SHOWN = 5

# How many starts go on, and for how many steps.
_HEATS = ((512, 8), (128, 16), (32, 40))
_DRAWN_FOR_EACH_START = 6
_MOST_ROUNDS = 6
_ROWS_TO_SEARCH, _ROWS_TO_POLISH = 20, 60
# The weight of small, even links at good angles: to search with, for a compact design, and last.
_SEARCHING, _COMPACT, _POLISHING = 1e-3, 2e-2, 1e-6
_POLISHING_STEPS = 200
_DISTINCT = 0.15
# So that the angle is still kept when the dimensions have been written down.
_ANGLE_MARGIN = 1e-6


def find_four_bars(targets: Targets, least_angle: float, seed: int) -> list[FourBar]:
    """The best first. Of those that are exact, the small ones with good angles come first."""
    generator, least_angle = np.random.default_rng(seed), least_angle + _ANGLE_MARGIN
    few, many = targets.thinned(_ROWS_TO_SEARCH), targets.thinned(_ROWS_TO_POLISH)
    search = Fit(few, least_angle, _COMPACT if targets.are_too_few else _SEARCHING)
    polish, compact = (Fit(many, least_angle, weight) for weight in (_POLISHING, _COMPACT))
    found: list[FourBar] = []
    with np.errstate(all="ignore"):
        for _ in range(_MOST_ROUNDS):
            finalists = _with_more_rows(_best_of_a_round(search, generator), targets, few, many)
            polished = polish.improved(finalists, _POLISHING_STEPS)
            found += four_bars_of(polish, polished, targets)
            if min(each.error(targets) for each in found) < EXACT:
                break
        found += four_bars_of(compact, compact.improved(finalists, _HEATS[-1][1]), targets)
    return _distinct(found, targets)


def _best_of_a_round(fit: Fit, generator: np.random.Generator) -> Starts:
    starts = _drawn(fit.targets, _DRAWN_FOR_EACH_START * _HEATS[0][0], generator)
    for count, steps in _HEATS:
        starts = fit.improved(_leading(fit, starts, count), steps)
    return _leading(fit, starts, _HEATS[-1][0] // 2)


def _leading(fit: Fit, starts: Starts, count: int) -> Starts:
    """The best, and the best of each kind, since a kind that starts badly may end well."""
    costs = fit.costs(starts)
    order = np.argsort(costs, kind="stable")
    kinds = (4 * starts.is_double_crank + 2 * (starts.side > 0) + (starts.sense > 0))[order]
    leaders = np.concatenate([np.flatnonzero(kinds == kind)[: count // 16] for kind in range(8)])
    places = list(dict.fromkeys([*leaders.tolist(), *range(len(order))]))[:count]
    return starts.take(order[sorted(places)])


def _drawn(targets: Targets, count: int, generator: np.random.Generator) -> Starts:
    ratio = np.arcsin(np.clip(generator.normal(0, 0.15, count), -0.9, 0.9))
    angles = np.arcsin(generator.uniform(-1, 1, (2, count)))
    first = generator.uniform(0, math.tau, (count, 1))
    side, sense = generator.choice([-1.0, 1.0], (2, count))
    if targets.crank is not None and targets.crank[-1] < 0:
        sense[:] = -1
    turned = first if targets.crank is not None else first + _timings(targets, count, generator)
    unknowns = np.column_stack([ratio, *angles, turned])
    return Starts(unknowns, generator.random(count) < 0.35, side, sense)


def _timings(targets: Targets, count: int, generator: np.random.Generator) -> Floats:
    """Guesses between equal steps of the crank and an even speed, over all or part of a turn."""
    assert targets.points is not None
    chords = np.abs(np.diff(targets.points, append=targets.points[0])) + 1e-3
    gaps = chords ** generator.uniform(0, 1, (count, 1))
    gaps *= generator.lognormal(0, generator.uniform(0, 0.3, (count, 1)), gaps.shape)
    is_part = generator.random(count) < 0.5
    gaps[:, -1] += is_part * gaps.sum(axis=1) * generator.exponential(0.7, count)
    return math.tau * (np.cumsum(gaps, axis=1) - gaps) / gaps.sum(axis=1, keepdims=True)


def _with_more_rows(starts: Starts, targets: Targets, few: Targets, many: Targets) -> Starts:
    if targets.crank is not None:
        return starts
    known, wanted = targets.rows(len(few)), targets.rows(len(many))
    turned = [np.interp(wanted, known, row) for row in starts.unknowns[:, 3:]]
    unknowns = np.column_stack([starts.unknowns[:, :3], turned])
    return Starts(unknowns, starts.is_double_crank, starts.side, starts.sense)


def _distinct(found: list[FourBar], targets: Targets) -> list[FourBar]:
    """The best, the most handy of those that are nearly as good, and then the next best."""
    found = [
        each for each in found if math.isfinite(each.error(targets) + each.size) and each.crank
    ]

    def clumsiness(each: FourBar) -> float:
        """Of two that are alike, the one that turns anticlockwise is the usual."""
        unevenness = math.sqrt(max(*each.lengths, abs(each.tracing_point)) / each.lengths.min())
        size = 1.0 if targets.points is None else each.size / targets.spread
        return size * unevenness / math.sin(each.transmission_angle) ** 2 * (1 - 1e-3 * each.sense)

    ranked = sorted(
        found, key=lambda each: (round(max(each.error(targets), EXACT), 7), clumsiness(each))
    )
    nearly = 2 * max(ranked[0].error(targets), EXACT)
    handiest = min((each for each in ranked if each.error(targets) <= nearly), key=clumsiness)
    kept: list[FourBar] = []
    for each in [ranked[0], handiest, *ranked]:
        if len(kept) < MOST_SHOWN and all(each.differs_from(other, _DISTINCT) for other in kept):
            kept.append(each)
    return sorted(kept, key=ranked.index)
