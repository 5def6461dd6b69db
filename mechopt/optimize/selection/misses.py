"""Where nothing is feasible: the trials that come nearest, and what would admit them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.evaluation.batch import encode
from mechopt.optimize.selection.funnel import costs, is_ok, meeting, works
from mechopt.optimize.selection.limits import limit_flags, rounded_outwards
from mechopt.optimize.selection.thinning import Lowest, in_order
from mechopt.optimize.selection.trial_sets import TrialSets
from mechopt.optimize.study.problem import Bound, names_of

# The miss of a trial that has no finite number for a limit, and so needs it dropped.
_FAR = 1e9


@dataclass(frozen=True)
class Loosening:
    """What admits `trial`: each bound in `changes` with its new value, or None if it must go.

    `flags` are the words that give `select` the loosened limits. Where `in_study` is true, a
    constraint has to give way too, which takes a new run.
    """

    trial: int
    changes: dict[Bound, Bound | None]
    flags: list[str]
    in_study: bool


class Misses:
    """The `count` trials that miss by least, of those that got furthest through the funnel.

    A trial's miss is the sum of its excesses over the bounds, each as a share of that bound.
    Constraints are firm, so they count among the bounds only if no trial meets them. If no design
    even works, the miss is the model's own shortfall.
    """

    def __init__(self, selection: TrialSets, count: int) -> None:
        self._selection = selection
        problem = selection.problem
        self._firm = () if selection.counts["ok"] else problem.constraints
        self._bounds = self._firm + problem.limits
        self._nearest, self._unworkable = Lowest(count), Lowest(count)
        self._by_one = [Lowest(1) for _ in self._bounds]
        self._sizes: Floats | None = None
        self._has_reused = "reused_from" in selection.run.columns
        names = names_of(self._bounds, problem.objectives, problem.variables * self._has_reused)
        for part in selection.run.parts(["trial", "status", "shortfall", *names]):
            self._add(part)

    def table(self) -> pd.DataFrame:
        """Their rows, nearest first."""
        numbers = self._nearest.sorted()[1]
        if not self._selection.working:
            numbers = self._unworkable.sorted()[1]
        return in_order(self._selection.run, numbers, None)

    def loosenings(self) -> list[Loosening]:
        """The least loosening of all, and then the least of each bound that would do alone."""
        nearest = [each.sorted() for each in (self._nearest, *self._by_one)]
        misses = {int(numbers[0]): keys[0] for keys, numbers in nearest if len(keys)}
        numbers = np.array(sorted(misses, key=misses.__getitem__), np.int64)
        rows = in_order(self._selection.run, numbers, names_of(self._bounds))
        return [self._loosening(row) for row in rows.to_dict("records")]

    def _add(self, part: pd.DataFrame) -> None:
        if self._has_reused:  # no loosening admits a trial that is outside the ranges
            points = encode(self._selection.problem, part)
            part = part[((points >= 0) & (points <= 1)).all(axis=1)]
        shortfall = part["shortfall"].to_numpy()
        self._unworkable.add(shortfall[shortfall > 0], part["trial"].to_numpy()[shortfall > 0])
        usable = np.isfinite(costs(part, self._selection.problem.objectives)).all(axis=1)
        part = part[usable & (works(part) if self._firm else is_ok(part))]
        broken = ~meeting(part, self._bounds)
        numbers: Integers = part["trial"].to_numpy()
        miss, breaches = np.where(broken, self._excess(part), 0).sum(axis=0), broken.sum(axis=0)
        self._nearest.add(miss[breaches > 0], numbers[breaches > 0])
        for nearest, rows in zip(self._by_one, broken & (breaches == 1), strict=True):
            nearest.add(miss[rows], numbers[rows])

    def _excess(self, part: pd.DataFrame) -> Floats:
        """A row for each bound. A bound of zero is measured against the size of the values."""
        values = part[[bound.name for bound in self._bounds]].to_numpy(float).T
        if not values.size:
            return values
        if self._sizes is None:
            typical = np.median(np.nan_to_num(np.abs(values), posinf=0.0), axis=1)
            pairs = zip(self._bounds, typical, strict=True)
            self._sizes = np.array([abs(bound.value) or size or 1.0 for bound, size in pairs])
        excess = np.abs(values - [[bound.value] for bound in self._bounds]) / self._sizes[:, None]
        return np.where(np.isfinite(excess), excess, _FAR)

    def _loosening(self, row: Mapping[str, Any]) -> Loosening:
        problem = self._selection.problem
        changes: dict[Bound, Bound | None] = {}
        for bound in self._bounds:
            if not bound.holds(value := float(row[bound.name])):
                reached = Bound(bound.name, bound.relation, value)
                changes[bound] = (
                    rounded_outwards(problem, reached) if math.isfinite(value) else None
                )
        limits = [new for bound in problem.limits if (new := changes.get(bound, bound))]
        flags = limit_flags(problem, self._selection.run.problem.limits, limits)
        return Loosening(row["trial"], changes, flags, any(b in changes for b in self._firm))
