"""The parts of the page that no limit changes, as text for the template."""

from __future__ import annotations

import math
from typing import Any

from mechopt.optimize.selection.failures import amount_texts
from mechopt.optimize.selection.influence import FEWEST_TRIALS, Influence
from mechopt.optimize.selection.selecting import Selection

_MOST_CAUSES = 15
_MOST_PAIRS = 12


def failure_rows(selection: Selection) -> list[list[str]]:
    """The cause, its trials, and by how much they miss: at least, in the median and at most."""
    table = selection.failures()
    rows = [
        [_cause(row), f"{row.trials:,}", *amount_texts(selection.problem, row)]
        for row in table.head(_MOST_CAUSES).itertuples()
    ]
    if len(rest := table["trials"].iloc[_MOST_CAUSES:]):
        rows.append([f"other causes ({len(rest)})", f"{rest.sum():,}", "", "", ""])
    return rows if table["trials"].any() else []


def influence_tables(selection: Selection) -> dict[str, Any] | None:
    """Each criterion's drivers, and the pairs of criteria, or None if the trials are too few."""
    influence = Influence(selection)
    if influence.count < FEWEST_TRIALS:
        return None
    drivers: dict[str, list[Any]] = {}
    for row in influence.drivers().itertuples():
        drivers.setdefault(row.criterion, []).append(row)
    pairs = influence.correlations()
    pairs = pairs.sort_values("overall", key=lambda overall: -overall.abs(), kind="stable")
    # Conflicts are what the designer has to decide, so they come first.
    order = ["conflict", "conflict on the front", "repeat", "agree", ""]
    pairs = pairs.sort_values("verdict", key=lambda each: each.map(order.index), kind="stable")
    return {
        "count": influence.count,
        "among": influence.among,
        "sampled": len(influence.sample),
        "drivers": drivers,
        "pairs": [
            (row.first, row.second, _signed(row.overall), _signed(row.pareto), row.verdict)
            for row in pairs.head(_MOST_PAIRS).itertuples()
        ],
        "more_pairs": max(len(pairs) - _MOST_PAIRS, 0),
    }


def _cause(row: Any) -> str:
    return f"failed: {row.cause[:200]}" if row.kind == "failed" else row.cause[:200]


def _signed(correlation: float) -> str:
    return "–" if math.isnan(correlation) else f"{correlation:+.2f}"
