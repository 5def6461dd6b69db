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
}
_ALL: dict[str, Callable[[Floats], Any]] = USUAL | {
    "median": np.median,
    "extremes": lambda values: [values.min(), values.max()],
    "sums and means": lambda values: [values.sum(), values.mean()],
    "count": len,
    "range": np.ptp,
    "standard deviation": lambda values: np.sqrt(_variances(values)),
    "variance": lambda values: _variances(values),
    "quartile": lambda values: np.percentile(values, [25, 75]),
}


@dataclass(frozen=True)
class Match:
    """`columns` hold the other rows' values, wherever they vary enough to show the statistic."""

    statistic: str
    columns: list[Floats]
    repeats_a_row: bool

    @property
    def is_beyond_chance(self) -> bool:
        """Whether no trial of a plan would match so."""
        if self.repeats_a_row or len(self.columns[0]) < 3:
            return False
        if self.statistic in ("minimum", "maximum"):  # a grid's corner shares its levels
            extreme = np.nanmin if self.statistic == "minimum" else np.nanmax
            return sum((values == extreme(values)).sum() == 1 for values in self.columns) > 2
        ordered = (np.sort(values[np.isfinite(values)]) for values in self.columns)
        has_centre = any(np.ptp(each + each[::-1]) <= 1e-3 * np.ptp(each) for each in ordered)
        return self.statistic == "sum" or (self.statistic == "mean" and not has_centre)


def match_of(
    row: int,
    body: Integers,
    amounts: Sequence[tuple[Column, Floats]],
    *,
    least: int,
    only_usual: bool,
) -> Match | None:
    """The first statistic of `body` that all of the row's numbers are, and `least` of them show."""
    filled = [(column, values) for column, values in amounts if np.isfinite(values[row])]
    for name in (USUAL if only_usual else _ALL) if len(body) > 1 else ():
        telling = []
        for column, values in filled:
            others = values[body]
            others = others if np.isfinite(others).all() else others[np.isfinite(others)]
            if not len(others):
                break
            with np.errstate(all="ignore"):
                miss, spread = np.abs(_ALL[name](others) - values[row]).min(), np.ptp(others)
            # The row is rounded as it is printed, and so were the others, in a sum many times.
            theirs = min(_last_place(column.text(at)) for at in body[:5]) / 2
            theirs *= {"sum": np.sqrt(len(others)), "mean": 1}.get(name, 0)
            allowed = _last_place(column.text(row)) / 2 + min(theirs, spread / 100)
            if not miss <= allowed + 1e-12 * abs(values[row]):
                break
            if spread > 0 and miss <= spread / 10:
                telling.append(values)
        else:
            if len(telling) >= least:
                same = np.all([values[body] == values[row] for _, values in filled], axis=0)
                return Match(name, [values[body] for values in telling], bool(same.any()))
    return None


def _variances(values: Floats) -> Floats:
    """Of the whole, and of a sample."""
    return values.var() * np.array([1, len(values) / max(len(values) - 1, 1)])


def _last_place(text: str) -> float:
    """The value of the last digit of a number as it is printed."""
    found = re.search(r"(?:[.,]([0-9]*))?(?:[eEdD]([-+]?[0-9]{1,3}))?[^0-9]*$", text)
    decimals, exponent = found.groups("") if found else ("", "")
    return 10.0 ** min(int(exponent or 0) - len(decimals), 300)
