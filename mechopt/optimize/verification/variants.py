"""Evaluating a sheet's extra designs, at whatever pace the model can keep."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from time import perf_counter
from typing import Any, TypeAlias

import numpy as np

from mechopt.optimize.arrays import Flags
from mechopt.optimize.evaluation.batch import as_columns
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import OK, Columns, Trials
from mechopt.optimize.study.problem import Problem, names_of
from mechopt.optimize.study.study import Study

#: One design with its results, under the trial table's column names.
Row: TypeAlias = Mapping[str, Any]

_GROWTH = 4


class Variants:
    """A study at one resolution, under the limits of `problem`.

    `used` counts the evaluations, and `pace` is the seconds that each of the latest took.
    """

    def __init__(
        self, evaluator: Evaluator, problem: Problem, overrides: Row | None = None
    ) -> None:
        self.problem = problem
        self.overrides = dict(overrides or {})
        self.evaluator = evaluator
        self.used = 0
        self.pace = 0.0

    def variables_of(self, row: Row) -> dict[str, Any]:
        return {name: row[name] for name in names_of(self.problem.variables)}

    def one(self, row: Row) -> Row:
        return self.around(row, {}).row()

    def around(self, row: Row, changes: Columns) -> Trials:
        """The design of `row`, once for each item of the columns `changes`."""
        count = max(map(len, changes.values()), default=1)
        same = {
            name: np.repeat(one, count) for name, one in as_columns(self.variables_of(row)).items()
        }
        started = perf_counter()
        trials = self.evaluator.evaluate(
            np.arange(count) + self.used + 1, same | changes, self.overrides
        )
        self.pace = (perf_counter() - started) / count
        self.used += count
        return trials

    def feasible(self, trials: Trials) -> Flags:
        held = [limit.holds(trials.column(limit.name)) for limit in self.problem.limits]
        return np.all([trials.status == OK, *held], axis=0)

    def batches(self, most: int, seconds: float) -> Iterator[slice]:
        """Growing slices of `most` designs, for as long as the model's pace says they will fit.

        There is always a first, of one design.
        """
        deadline, done, size = perf_counter() + seconds, 0, 1
        while size > 0:
            started = perf_counter()
            yield slice(done, done + size)
            done += size
            now = perf_counter()
            affordable = (deadline - now) * size / max(now - started, 1e-9)
            size = int(min(_GROWTH * size, most - done, affordable))


def fine_settings(study: Study) -> dict[str, Any]:
    """What the model raises for a fine sweep, but for what the study varies or has set higher."""
    fine: Row = study.required_model().fine
    own = {*names_of(study.problem.variables), *study.before}
    return {
        name: value
        for name, value in fine.items()
        if name not in own and not _is_as_fine(study.constants.get(name), value)
    }


def _is_as_fine(usual: Any, fine: Any) -> bool:
    return usual == fine or (isinstance(usual, int | float) and usual > fine)
