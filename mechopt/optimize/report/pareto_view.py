"""What the Pareto plot shows: which trials, and how much of each criterion's axis."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mechopt.optimize.arrays import Floats
from mechopt.optimize.selection.funnel import is_feasible, is_ok, works
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.selection.thinning import scattered
from mechopt.optimize.study.problem import names_of

#: The most trials of one kind that are drawn. More would only blacken the page.
MOST_POINTS = 5000

# Values this many interquartile ranges beyond the quartiles are outliers.
_FENCE = 3.0
_FEW = 8
# The share of an axis that may be added on each side, to show the rejected trials around.
_CONTEXT = 0.6
_PADDING = 0.05
# An axis is logarithmic if its top is this many times the Pareto set's median.
_STRETCHED = 30


@dataclass(frozen=True)
class Cloud:
    """`table` holds an even sample of the `count` trials of one kind."""

    table: pd.DataFrame
    count: int


@dataclass(frozen=True)
class Span:
    low: float
    high: float
    logarithmic: bool = False

    def holds(self, values: ArrayLike) -> np.ndarray:
        return (self.low <= np.asarray(values)) & (np.asarray(values) <= self.high)


def clouds(selection: Selection) -> dict[str, Cloud]:
    """The trials that break a `constraint`, or else a `limit`, the `feasible`, and the `pareto`."""
    problem, counts = selection.problem, selection.counts
    totals = {
        "constraint": selection.working - counts["ok"],
        "limit": counts["ok"] - counts["feasible"],
        "feasible": counts["feasible"],
        "pareto": counts["pareto"],
    }
    columns = ["trial", *names_of(problem.objectives)]
    pieces: dict[str, list[pd.DataFrame]] = {kind: [] for kind in totals}
    for part in selection.run.parts([*columns, "status", "shortfall", *names_of(problem.limits)]):
        ok, feasible = is_ok(part), is_feasible(part, problem.limits)
        numbers = part["trial"].to_numpy()
        on_front = np.isin(numbers, selection.pareto_numbers)
        places = scattered(numbers)
        members = (works(part) & ~ok, ok & ~feasible, feasible, on_front)
        for (kind, total), member in zip(totals.items(), members, strict=True):
            pieces[kind].append(part.loc[member & (places * total <= MOST_POINTS), columns])
    return {kind: Cloud(pd.concat(pieces[kind]), total) for kind, total in totals.items()}


def log_span_of(needed: Floats, feasible: Floats, every: Floats, limits: Sequence[float]) -> Span:
    """As `span_of`, in decades: for a variable that is sampled so."""
    decades = [np.log10(each[each > 0]) for each in (needed, feasible, every, np.array(limits))]
    span = span_of(decades[0], decades[1], decades[2], decades[3].tolist(), may_stretch=False)
    return Span(10**span.low, 10**span.high, logarithmic=True)


def span_of(
    needed: Floats,
    feasible: Floats,
    every: Floats,
    limits: Sequence[float],
    *,
    may_stretch: bool = True,
) -> Span:
    """An axis with all that is `needed`, the bulk of the `feasible`, and some of `every` trial."""
    needed, feasible, every = (values[np.isfinite(values)] for values in (needed, feasible, every))
    wide = _bulk(every)
    core = np.append(needed, _bulk(feasible) if len(feasible) >= _FEW else [*feasible, *wide])
    if not len(core):
        core = np.array(limits or [0.0, 1.0])
    reach = _FENCE * np.ptp(np.append(core, wide)) or np.abs(core).max()
    core = np.append(core, [at for at in limits if core.min() - reach <= at <= core.max() + reach])
    low, high = core.min(), core.max()
    if may_stretch and low > 0 and len(needed) >= _FEW and high > _STRETCHED * np.median(needed):
        padding = (high / low) ** _PADDING
        return Span(low / padding, high * padding, logarithmic=True)
    room = _CONTEXT * (high - low) or np.inf
    low = max(low - room, wide.min(initial=low))
    high = min(high + room, wide.max(initial=high))
    is_constant = high - low <= 1e-10 * abs(high)
    padding = (0.1 * abs(high) or 1.0) if is_constant else _PADDING * (high - low)
    return Span(low - padding, high + padding)


def _bulk(values: Floats) -> Floats:
    """The least and the greatest value that is no outlier, if there are any values."""
    if not len(values):
        return values
    # Where most values are equal, the quartiles coincide and say nothing of the spread.
    for share in (25, 5, 0):
        first, third = np.percentile(values, [share, 100 - share], method="nearest")
        if first < third:
            break
    reach = _FENCE * (third - first)
    inside = values[(values >= first - reach) & (values <= third + reach)]
    return np.array([inside.min(), inside.max()])
