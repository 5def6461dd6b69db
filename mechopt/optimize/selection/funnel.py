"""The one pass over the trial table that gives the funnel and the Pareto set."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mechopt.optimize.arrays import Flags, Floats
from mechopt.optimize.evaluation.trials import Columns
from mechopt.optimize.selection.dominance import Front
from mechopt.optimize.storage.folder import RunFolder
from mechopt.optimize.study.problem import Bound, Criterion, Problem, names_of


class Funnel:
    """For each limit, of the trials that meet the constraints: how many are `left` after it and
    those before it, how many are `beyond` it, and how many it `alone` keeps out."""

    def __init__(self, run: RunFolder, problem: Problem) -> None:
        self.trials = self.failed = self.working = self.ok = self.feasible = 0
        self.left, self.beyond, self.alone = np.zeros((3, len(problem.limits)), np.int64)
        front = Front(len(problem.objectives))
        names = names_of(problem.objectives, problem.limits)
        for part in run.parts(["trial", "status", "shortfall", *names]):
            feasible = self._count(part, problem.limits)
            front.add(part["trial"].to_numpy()[feasible], costs(part, problem.objectives)[feasible])
        self.pareto = front.numbers()

    def _count(self, part: pd.DataFrame, limits: Sequence[Bound]) -> Flags:
        ok = is_ok(part)
        broken = ~meeting(part, limits) & ok
        breaches = broken.sum(axis=0)
        feasible = ok & (breaches == 0)
        self.trials += len(part)
        self.failed += int((part["status"] == "failed").sum())
        self.working += int(works(part).sum())
        self.ok += int(ok.sum())
        self.feasible += int(feasible.sum())
        self.left += (ok & ~np.logical_or.accumulate(broken, axis=0)).sum(axis=1)
        self.beyond += broken.sum(axis=1)
        self.alone += (broken & (breaches == 1)).sum(axis=1)
        return feasible


def works(table: pd.DataFrame) -> Flags:
    """The trials that assemble and gave their numbers, whatever the constraints say."""
    return table["shortfall"].to_numpy() == 0


def is_ok(table: pd.DataFrame) -> Flags:
    return (table["status"] == "ok").to_numpy(bool)


def is_feasible(table: pd.DataFrame, limits: Sequence[Bound]) -> Flags:
    return is_ok(table) & meeting(table, limits).all(axis=0)


def meeting(table: pd.DataFrame, bounds: Sequence[Bound]) -> Flags:
    """A row for each bound, which tells for each trial whether it holds."""
    rows = [bound.holds(table[bound.name].to_numpy(float)) for bound in bounds]
    return np.array(rows, bool).reshape(len(bounds), len(table))


def costs(table: pd.DataFrame | Columns, criteria: Sequence[Criterion]) -> Floats:
    """A column for each criterion, signed so that less is better."""
    return np.column_stack([np.asarray(table[c.name], float) * c.sign for c in criteria])
