"""Test tables: for each criterion, the trials that meet the constraints, best first."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from mechopt.optimize.selection.funnel import is_feasible, is_ok
from mechopt.optimize.selection.prototype import breaches, prototype_of
from mechopt.optimize.selection.thinning import Lowest
from mechopt.optimize.selection.trial_sets import TrialSets
from mechopt.optimize.study.problem import Criterion, names_of


def rankings(selection: TrialSets, rows: int | None) -> dict[str, pd.DataFrame]:
    """See `TrialSets.test_tables`."""
    problem = selection.problem
    tables = [_Ranking(selection, criterion, rows) for criterion in problem.criteria]
    names = names_of(problem.criteria, problem.limits)
    for part in selection.run.parts(["trial", "status", *names]):
        ok = is_ok(part)
        labels = np.column_stack([part["trial"].to_numpy(), is_feasible(part, problem.limits)])[ok]
        for table in tables:
            table.add(part[table.criterion.name].to_numpy(float)[ok], labels)
    return {table.criterion.name: table.frame() for table in tables}


class _Ranking:
    def __init__(self, selection: TrialSets, criterion: Criterion, rows: int | None) -> None:
        self.criterion = criterion
        self._best = Lowest(rows)
        prototype = prototype_of(selection)
        self._own_cost = (
            math.nan if prototype is None else prototype[criterion.name] * criterion.sign
        )
        self._own_feasible = prototype is not None and not breaches(selection.problem, prototype)
        self._ahead = 0

    def add(self, values: np.ndarray, labels: np.ndarray) -> None:
        """`labels` has each trial's number, and whether it is feasible."""
        costs = values * self.criterion.sign
        self._best.add(costs, labels)
        self._ahead += int((costs < self._own_cost).sum())

    def frame(self) -> pd.DataFrame:
        costs, labels = self._best.sorted()
        places = np.arange(1, len(costs) + 1)
        if not math.isnan(self._own_cost):
            at = min(self._ahead, len(costs))
            places = np.insert(places, at, self._ahead + 1)
            costs = np.insert(costs, at, self._own_cost)
            labels = np.insert(labels, at, [0, self._own_feasible], axis=0)
        values = costs * self.criterion.sign
        columns = {"trial": labels[:, 0], "value": values, "feasible": labels[:, 1] == 1}
        return pd.DataFrame({"place": places, **columns})
