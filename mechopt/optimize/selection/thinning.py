"""Keeping a few rows of a table that is too long to hold."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from mechopt.optimize.arrays import Flags, Floats, Integers
from mechopt.optimize.storage.folder import RunFolder

#: The most trials that an analysis looks at.
SAMPLE_SIZE = 2**15

_GOLDEN = (math.sqrt(5) - 1) / 2


class Lowest:
    """The `count` items with the lowest keys, or all if it is None. Of equals, the earlier."""

    def __init__(self, count: int | None) -> None:
        self._count = count
        self._pieces: list[tuple[Floats, np.ndarray]] = []
        self._cutoff: float | None = None

    def add(self, keys: Floats, items: np.ndarray) -> None:
        if self._cutoff is not None:
            keys, items = keys[keys < self._cutoff], items[keys < self._cutoff]
        self._pieces.append((keys, items))
        if self._count and sum(len(keys) for keys, _ in self._pieces) >= 2 * self._count:
            self._pieces = [self.sorted()]
            self._cutoff = self._pieces[0][0][-1]

    def sorted(self) -> tuple[Floats, np.ndarray]:
        """The keys and their items, lowest first."""
        keys, items = map(np.concatenate, zip(*self._pieces, strict=True))
        order = np.argsort(keys, kind="stable")[: self._count]
        return keys[order], items[order]


def scattered(numbers: Integers) -> Floats:
    """A place from 0 to 1 for each trial. Those below any share are evenly spread over the run.

    Every second or fourth trial would not do: even LPτ points all lie in one half of the box.
    """
    return np.remainder(numbers * _GOLDEN, 1.0)


def even_sample(
    run: RunFolder,
    columns: Sequence[str],
    count: int,
    among: Callable[[pd.DataFrame], Flags] | None = None,
) -> pd.DataFrame:
    """About `SAMPLE_SIZE` of the `count` trials that `among` picks, or all if they are fewer."""
    pieces = []
    for part in run.parts(["trial", "status", "shortfall", *columns]):
        taken = scattered(part["trial"].to_numpy()) * count <= SAMPLE_SIZE
        pieces.append(part[taken if among is None else taken & among(part)])
    return pd.concat(pieces, ignore_index=True)


def in_order(run: RunFolder, numbers: Integers, columns: Sequence[str] | None) -> pd.DataFrame:
    """The rows of these trials, in the order given."""
    rows = run.rows(numbers, None if columns is None else ["trial", *columns])
    return rows.iloc[np.searchsorted(rows["trial"].to_numpy(), numbers)].reset_index(drop=True)
