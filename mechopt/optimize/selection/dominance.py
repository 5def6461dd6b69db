"""The non-dominated trials of a table that arrives in pieces."""

from __future__ import annotations

import moocore
import numpy as np

from mechopt.optimize.arrays import Flags, Floats, Integers
from mechopt.optimize.model.ties import with_ties


def non_dominated(costs: Floats) -> Flags:
    """Which rows of minimised `costs` no other row dominates.

    Values that are equal but for the last bits tie, and rows that tie in every column are all kept.
    A row that is not finite is never kept and dominates none, because moocore hangs or crashes.
    """
    kept = np.asarray(np.isfinite(costs).all(axis=1))
    finite = costs[kept]
    if len(finite) > 1:
        finite = np.column_stack([with_ties(column) for column in finite.T])
        if costs.shape[1] == 1:
            kept[kept] = finite[:, 0] == finite.min()
        else:
            kept[kept] = moocore.is_nondominated(finite, keep_weakly=True)
    return kept


class Front:
    """Gathers the non-dominated trials of the pieces that it is given.

    The candidates are thinned only when they have doubled. So even where every trial is on the
    front, all the thinning costs about as much as doing it twice at the end.
    """

    def __init__(self, criteria: int) -> None:
        self._numbers = [np.empty(0, np.int64)]
        self._costs = [np.empty((0, criteria))]

    def add(self, numbers: Integers, costs: Floats) -> None:
        self._numbers.append(numbers)
        self._costs.append(costs)
        if sum(map(len, self._numbers)) > 2 * len(self._numbers[0]):
            self._drop_dominated()

    def numbers(self) -> Integers:
        """The trials on the front, in the order that they were added."""
        if len(self._numbers) > 1:
            self._drop_dominated()
        return self._numbers[0]

    def _drop_dominated(self) -> None:
        numbers, costs = np.concatenate(self._numbers), np.concatenate(self._costs)
        kept = non_dominated(costs)
        self._numbers, self._costs = [numbers[kept]], [costs[kept]]
