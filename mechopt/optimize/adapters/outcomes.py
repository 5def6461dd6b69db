"""Gathering the workers' answers into the outcome of a batch."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from mechopt.optimize.adapters.worker.returned import Ends, Row
from mechopt.optimize.adapters.worker.user_code import Failure
from mechopt.optimize.arrays import Floats
from mechopt.optimize.model import Outcome, Rejection
from mechopt.optimize.model.declarations import list_ends


def outcome_of(answers: Sequence[Row | Failure]) -> Outcome:
    """Like `Outcome.of`, but for reasons that may differ from each design to the next."""
    rows = [Row({}, a.reason, math.nan, {}) if isinstance(a, Failure) else a for a in answers]
    places = {"": 0}
    cause = np.array([places.setdefault(row.reason, len(places)) for row in rows], np.int64)
    shortfall = np.array([row.shortfall for row in rows], float)
    outcome = Outcome({}, np.zeros_like(cause), np.zeros(len(rows)))
    outcome.reject(Rejection("", cause > 0, shortfall))  # keeps each shortfall within bounds
    outcome.shortfall[np.isnan(shortfall)] = np.nan
    outcome.cause, outcome.reasons = cause, list(places)
    outcome.outputs = _blanked(_columns(rows), outcome)
    failures = (each for each in answers if isinstance(each, Failure))
    outcome.traceback = next((each.traceback for each in failures if each.traceback), "")
    outcome.warnings = {topic: text for row in rows[::-1] for topic, text in row.warnings.items()}
    return outcome


def outcome_of_arrays(columns: dict[str, Floats], rows: Sequence[Row], count: int) -> Outcome:
    """Of a vectorized function, which has `rows` only if it gave more than plain `columns`."""
    if not rows:
        return Outcome(columns, np.zeros(count, np.int64), np.zeros(count))
    outcome = outcome_of(rows)
    outcome.outputs = _blanked(columns, outcome) | outcome.outputs
    return outcome


def _columns(rows: Sequence[Row]) -> dict[str, Floats]:
    columns: dict[str, Floats] = {}
    for name in dict.fromkeys(name for row in rows for name in row.outputs):
        values = [row.outputs.get(name, math.nan) for row in rows]
        if Ends in map(type, values):
            ends = np.array([each if isinstance(each, Ends) else (each, each) for each in values])
            columns.update(zip(list_ends(name), ends.T, strict=True))
        else:
            columns[name] = np.array(values)
    return columns


def _blanked(columns: dict[str, Floats], outcome: Outcome) -> dict[str, Floats]:
    return {name: np.where(outcome.cause > 0, np.nan, values) for name, values in columns.items()}
