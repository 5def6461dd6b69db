"""Whether the numbers of one row are a statistic of other rows, as far as they are printed."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.files.tables.columns import Column

#: Each gives the value that a column may have, or several.
USUAL: dict[str, Callable[[Floats], Any]] = {
    "minimum": np.min,
    "maximum": np.max,
    "mean": np.mean,
    "sum": np.sum,
    "median": np.median,
}
_ALL: dict[str, Callable[[Floats], Any]] = USUAL | {
    "extremes": lambda values: [values.min(), values.max()],
    "sums and means": lambda values: [values.sum(), values.mean()],
    "count": len,
    "range": np.ptp,
    "standard deviation": lambda values: np.sqrt(_variances(values)),
    "variance": lambda values: _variances(values),
    "quartile": lambda values: np.percentile(values, [25, 75]),
}
#: Beyond these, sorting for a median would take longer than reading.
MANY_ROWS = 20_000
_NO_CHANCE = 1e-4


@dataclass(frozen=True)
class Match:
    """`columns` hold the other rows' values, wherever they vary enough to show the statistic.

    `chance` is about how likely any row is to match so closely, with so few figures.
    """

    statistic: str
    columns: list[Floats]
    repeats_a_row: bool
    chance: float

    @property
    def is_beyond_chance(self) -> bool:
        """Whether no trial of a plan would match so."""
        if self.repeats_a_row or len(self.columns[0]) < 3:
            return False
        if self.statistic in ("minimum", "maximum"):  # a grid's corner shares its levels
            extreme = np.nanmin if self.statistic == "minimum" else np.nanmax
            return sum((values == extreme(values)).sum() == 1 for values in self.columns) > 2
        if self.statistic == "sum":
            return self.chance < _NO_CHANCE
        # A factorial plan is symmetric about its centre, and a quasi-random one nearly so.
        ordered = (np.sort(values[np.isfinite(values)]) for values in self.columns)
        skew = min(float(np.ptp(each + each[::-1]) / np.ptp(each)) for each in ordered)
        least = _NO_CHANCE if skew > 0.1 else _NO_CHANCE**3
        return self.statistic in USUAL and skew > 1e-4 and self.chance < least


def match_of(
    row: int,
    body: Integers,
    amounts: Sequence[tuple[Column, Floats]],
    *,
    least: int,
    is_labelled: bool,
    only_usual: bool,
) -> Match | None:
    """The first statistic of `body` that all of the row's numbers are, and `least` of them show."""
    filled = [(column, values) for column, values in amounts if np.isfinite(values[row])]
    names = list(USUAL if only_usual else _ALL) if len(body) > 1 else []
    if only_usual and len(body) > MANY_ROWS:
        names.remove("median")
    for name in names:
        telling, chance = [], 1.0
        for column, values in filled:
            others = values[body]
            others = others if np.isfinite(others).all() else others[np.isfinite(others)]
            if not len(others):
                break
            with np.errstate(all="ignore"):
                miss, spread = np.abs(_ALL[name](others) - values[row]).min(), np.ptp(others)
            reach = max(spread, abs(values[row]) * (name == "sum"))
            # The row is rounded as it is printed, and so were the others, in a sum many times.
            largest = body[np.nan_to_num(np.abs(values[body[:1000]])).argmax()]
            own, theirs = (_last_place(column.text(at)) for at in (row, largest))
            if not is_labelled and name != "sum":
                # Among 0.4921875 and the like, a trial's 0.5 is not rounded.
                own = min(own, theirs)
            theirs *= {"sum": np.sqrt(len(others)), "mean": 0.5, "median": 0.5}.get(name, 0)
            allowed = own / 2 + min(theirs, reach / 100)
            if not miss <= allowed + 1e-12 * abs(values[row]):
                break
            if spread > 0 and miss <= reach / 10:
                telling.append(values)
                chance *= min(2 * allowed / reach, 1.0)
        else:
            if len(telling) >= least:
                same = np.all([values[body] == values[row] for _, values in filled], axis=0)
                return Match(name, [values[body] for values in telling], bool(same.any()), chance)
    return None


def _variances(values: Floats) -> Floats:
    """Of the whole, and of a sample."""
    return values.var() * np.array([1, len(values) / max(len(values) - 1, 1)])


def _last_place(text: str) -> float:
    """The value of the last digit of a number as it is printed."""
    found = re.search(r"(?:[.,]([0-9]*))?(?:[eEdD]([-+]?[0-9]{1,3}))?[^0-9]*$", text)
    decimals, exponent = found.groups("") if found else ("", "")
    return 10.0 ** min(int(exponent or 0) - len(decimals), 300)
