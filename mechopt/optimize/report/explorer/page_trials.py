"""Choosing the trials that the page holds, where it has no room for all."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mechopt.optimize.arrays import Flags, Floats, Integers
from mechopt.optimize.report.explorer.limit_families import LimitFamily, gather
from mechopt.optimize.selection.funnel import is_ok
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.selection.thinning import scattered

#: So many places at the head of each test table are always held.
TABLE_HEAD = 50

# No limit can admit a rejected trial, so a sample is enough to show where they lie.
_MOST_REJECTED, _REJECTED_SHARE = 4096, 0.04
_MISSES = 5
# Of the room, the least that is left for the even sample.
_SAMPLE_SHARE = 0.2


class PageTrials:
    """`table` has about `room` trials at most, of which most meet the constraints.

    Trials that a decision may turn on are held for certain, with `weights` of 1. The rest are
    sampled evenly, and each has the weight of all those that it stands for. The Pareto set is
    exact under the `families`. `whole` names the largest set that is held in full: "ok",
    "feasible", "pareto" or none.
    """

    def __init__(self, selection: Selection, columns: Sequence[str], room: int) -> None:
        self._selection, counts = selection, selection.counts
        for_rejected = min(max(room - counts["ok"], room * _REJECTED_SHARE), _MOST_REJECTED)
        room -= int(min(for_rejected, counts["trials"] - counts["ok"]))
        self._most_certain = int(room * (1 - _SAMPLE_SHARE))
        self.families: list[LimitFamily] = []
        self.misses: Integers = np.empty(0, np.int64)
        if not counts["feasible"]:
            self.misses = selection.nearest_misses(_MISSES)["trial"].to_numpy()
        self._certain = self.misses
        self.whole, share = "ok", 1.0
        if counts["ok"] > room:
            self._choose()
            spare = max(room - len(self._certain), room * _SAMPLE_SHARE)
            share = spare / max(counts["ok"] - len(self._certain), 1)
        rejected = for_rejected / max(counts["trials"] - counts["ok"], 1)
        pieces = [part[self._taken(part, share, rejected)] for part in selection.run.parts(columns)]
        self.table = pd.concat(pieces, ignore_index=True)

    @property
    def ok(self) -> int:
        """How many of the trials held meet the constraints."""
        return int(is_ok(self.table).sum())

    @property
    def weights(self) -> Floats:
        """0 for a trial that does not meet the constraints."""
        ok = is_ok(self.table)
        sampled = ok & ~np.isin(self.table["trial"].to_numpy(), self._certain)
        others = self._selection.counts["ok"] - (ok & ~sampled).sum()
        return np.where(sampled, others / max(sampled.sum(), 1), ok)

    def _taken(self, part: pd.DataFrame, ok_share: float, rejected_share: float) -> Flags:
        numbers = part["trial"].to_numpy()
        sampled = scattered(numbers) < np.where(is_ok(part), ok_share, rejected_share)
        return sampled | np.isin(numbers, self._certain)

    def _choose(self) -> None:
        """Takes what fits, the most useful first."""
        selection, problem = self._selection, self._selection.problem
        heads = [selection.shortlist(), *selection.test_tables(TABLE_HEAD).values()]
        numbers = np.concatenate([self.misses, *(each["trial"].to_numpy() for each in heads)])
        self._certain = np.unique(numbers[numbers > 0]).astype(np.int64)
        front = selection.pareto_numbers
        if not self._hold(front):
            self.whole = ""
            spare = max(self._most_certain - len(self._certain), 0)
            self._hold(front[np.argsort(scattered(front))[:spare]])
            return
        self.whole = "pareto"
        pseudo = [each for each in problem.criteria if each.pseudo]
        self._hold_fronts([LimitFamily.freeing(problem, pseudo)])
        if pseudo and not self.families:
            one_by_one = [LimitFamily.freeing(problem, [each]) for each in pseudo]
            self._hold_fronts(
                [LimitFamily.freeing(problem), LimitFamily(problem.objectives, ()), *one_by_one]
            )
        if selection.counts["feasible"] <= self._most_certain and self._hold(
            selection.feasible(["trial"])["trial"].to_numpy()
        ):
            self.whole = "feasible"

    def _hold_fronts(self, families: Sequence[LimitFamily]) -> None:
        for family, numbers in gather(self._selection.run, families, self._most_certain).items():
            if self._hold(numbers):
                self.families.append(family)

    def _hold(self, numbers: Integers) -> bool:
        """Holds these trials for certain if they all fit, and tells whether they did."""
        union = np.union1d(self._certain, numbers)
        if fits := len(union) <= self._most_certain:
            self._certain = union
        return fits
