"""Sets of trials that hold the Pareto set for a whole family of limits.

Whatever dominates a trial meets every limit on a true criterion that the trial meets. So such
limits only cut pieces off the front, and the front without them holds the front under any of them.
The same goes for a pseudo-criterion if it is counted in dominance, which makes the front larger.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.selection.dominance import non_dominated
from mechopt.optimize.selection.funnel import costs, is_feasible
from mechopt.optimize.storage.folder import RunFolder
from mechopt.optimize.study.problem import Bound, Criterion, Problem, names_of

# Beyond every limit that can be written, so it can stand for infinity.
_HUGE = 1e300
_SCREENS = 64


@dataclass(frozen=True)
class LimitFamily:
    """Any limits on the `free` criteria, the true ones first, together with the `fixed` limits."""

    free: tuple[Criterion, ...]
    fixed: tuple[Bound, ...]

    @classmethod
    def freeing(cls, problem: Problem, pseudo: Sequence[Criterion] = ()) -> LimitFamily:
        """The limits of `problem`, but for those on the true criteria and on `pseudo`."""
        free = (*problem.objectives, *pseudo)
        fixed = [
            bound
            for bound in problem.limits
            if not any(each.limit(bound.value) == bound for each in free)
        ]
        return cls(free, tuple(fixed))


def gather(
    run: RunFolder, families: Sequence[LimitFamily], most: int
) -> dict[LimitFamily, Integers]:
    """The trials that each family needs, in one pass. One that needs over `most` is given up."""
    fronts = {family: _WideFront(family) for family in families}
    names = names_of(*(group for family in families for group in (family.free, family.fixed)))
    for part in run.parts(["trial", "status", *names]):
        for front in fronts.values():
            front.add(part)
        fronts = {family: front for family, front in fronts.items() if len(front.numbers) <= most}
        if not fronts:
            break
    return {family: front.numbers for family, front in fronts.items()}


class _WideFront:
    def __init__(self, family: LimitFamily) -> None:
        self._family = family
        self._true = [not each.pseudo for each in family.free]
        self._costs = np.empty((0, len(family.free)))
        self.numbers = np.empty(0, np.int64)

    def add(self, part: pd.DataFrame) -> None:
        fresh = costs(part, self._family.free)
        rows = self._screened(fresh, np.flatnonzero(is_feasible(part, self._family.fixed)))
        numbers = np.concatenate([self.numbers, part["trial"].to_numpy()[rows]])
        table = np.concatenate([self._costs, fresh[rows]])
        kept = non_dominated(np.nan_to_num(table, posinf=_HUGE, neginf=-_HUGE))
        # A trial that loses only in a pseudo-criterion ties in dominance, and so must stay.
        keys = pd.util.hash_pandas_object(pd.DataFrame(table[:, self._true] + 0.0), index=False)
        kept = keys.isin(keys[kept]).to_numpy()
        self.numbers, self._costs = numbers[kept], table[kept]

    def _screened(self, table: Floats, rows: Integers) -> Integers:
        """Without those `rows` that one of a few trials on the front beats in every column.

        That is most of them, and far cheaper to find than by sorting out the front.
        """
        columns = table[rows].T.copy()
        for trial in self._costs[:: len(self._costs) // _SCREENS + 1]:
            left = np.flatnonzero((columns <= trial[:, None]).any(axis=0))
            rows, columns = rows[left], columns.take(left, axis=1)
        return rows
