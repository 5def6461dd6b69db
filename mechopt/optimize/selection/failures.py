"""The table of failures: what rejected how many trials, and by how much."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mechopt.optimize.arrays import Floats
from mechopt.optimize.evaluation.judging import breach_of
from mechopt.optimize.files.numbers import figures
from mechopt.optimize.selection.funnel import works
from mechopt.optimize.selection.thinning import SAMPLE_SIZE, Lowest, scattered
from mechopt.optimize.selection.trial_sets import TrialSets
from mechopt.optimize.study.problem import Problem, names_of

# A user's errors may quote their numbers, and so be as many as the trials.
_MOST_CAUSES = 200


class _Cause(NamedTuple):
    kind: str
    cause: str
    name: str = ""


class _Tally:
    def __init__(self) -> None:
        self.count, self.least, self.most = 0, math.nan, math.nan
        self._sample = Lowest(SAMPLE_SIZE)

    def add(self, numbers: np.ndarray, amounts: Floats) -> None:
        self.count += len(numbers)
        self.least = np.fmin.reduce(amounts, initial=self.least)
        self.most = np.fmax.reduce(amounts, initial=self.most)
        self._sample.add(scattered(numbers), amounts)

    @property
    def median(self) -> float:
        return float(np.median(self._sample.sorted()[1])) if self.count else math.nan


def failures(selection: TrialSets) -> pd.DataFrame:
    """See `TrialSets.failures`."""
    problem = selection.problem
    tallies: dict[_Cause, _Tally] = {}
    columns = ["trial", "status", "reason", "shortfall", *names_of(problem.constraints)]
    for part in selection.run.parts(columns):
        numbers = part["trial"].to_numpy()
        for cause, rows, amounts in _rejections(part, problem):
            if cause not in tallies and not cause.name and len(tallies) >= _MOST_CAUSES:
                cause = _Cause(cause.kind, "other reasons")
            tallies.setdefault(cause, _Tally()).add(numbers[rows], amounts[rows])
    table = pd.DataFrame(
        [
            (*cause, each.count, each.least, each.median, each.most)
            for cause, each in tallies.items()
        ],
        columns=[*_Cause._fields, "trials", "least", "median", "most"],
    )
    return table.sort_values("trials", ascending=False, kind="stable", ignore_index=True)


def _rejections(
    part: pd.DataFrame, problem: Problem
) -> Iterator[tuple[_Cause, np.ndarray, Floats]]:
    """Each cause, with the rows that it rejects and an amount for every row."""
    working, shortfall = works(part), part["shortfall"].to_numpy()
    # The model was spared these designs, or raised on them, because they break a constraint.
    reasons = [breach_of(bound) for bound in problem.constraints]
    breaching = ~working & part["reason"].isin(reasons).to_numpy()
    for bound in problem.constraints:
        values = part[bound.name].to_numpy(float)
        broken = (working | breaching) & (bound.violation(values) > 0)
        cause = _Cause("constraint", problem.describe(bound), bound.name)
        yield cause, np.flatnonzero(broken), (values - bound.value) * bound.sign
    rejected = np.flatnonzero(~working & ~breaching)
    groups = part.iloc[rejected].groupby(["status", "reason"], observed=True, sort=False).indices
    for (status, reason), rows in groups.items():
        kind = "failed" if status == "failed" else "does not work"
        yield _Cause(kind, reason), rejected[rows], shortfall


def amount_texts(problem: Problem, row: Any) -> list[str]:
    """The least, median and greatest amount of a row of the table, for people."""
    amounts = [row.least, row.median, row.most]
    if row.kind == "constraint":
        return [
            problem.display(row.name).difference(each) if row.trials else "" for each in amounts
        ]
    # A model that cannot say by how much gives every trial the same shortfall.
    return [figures(each, 3) if row.least < row.most else "" for each in amounts]
