"""Judging stored trials under another study, without calling the model."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from mechopt.optimize.adapters.user_model import TRIAL
from mechopt.optimize.evaluation.batch import encode
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.judging import breach_of, no_number_for
from mechopt.optimize.evaluation.trials import REUSED_FROM, Trials
from mechopt.optimize.model import Model, Outcome
from mechopt.optimize.search.base import Space
from mechopt.optimize.study.problem import Problem, names_of
from mechopt.optimize.study.study import Study

#: The reason of a trial whose outputs an old constraint has cost, and which now needs them.
NOT_EVALUATED = "not evaluated"


def judged_anew(study: Study, stored: Trials, old_problem: Problem) -> Trials:
    """`stored` holds its `design_columns` and the model's outputs, judged by `old_problem`."""
    variables = design_columns(stored, study.problem)
    model = _StoredResults(study.required_model(), stored, variables, old_problem)
    search = replace(study.search, skip_infeasible=False)
    with Evaluator(replace(study, model=model, search=search)) as evaluator:
        trials = evaluator.evaluate(stored.numbers, {n: stored.columns[n] for n in variables})
    mark_outsiders(study.problem, trials)
    return trials


def design_columns(stored: Trials, problem: Problem) -> list[str]:
    """The variables, and the stored figures of parts, which may have left their catalogue."""
    figures = [column.name for variable in problem.variables for column in variable.columns]
    return [*names_of(problem.variables), *(name for name in figures if name in stored.columns)]


def outputs_of(stored: Trials, study: Study) -> list[str]:
    """The columns that came from the model, in trials that were evaluated under `study`."""
    given = {*names_of(study.problem.variables), *study.before, *study.after, REUSED_FROM}
    declared = [output.name for output in study.required_model().outputs]
    given |= study.constants.keys() - set(declared)
    return [name for name in stored.columns if name not in given]


def mark_outsiders(problem: Problem, trials: Trials) -> None:
    """A design that the variables cannot give keeps its outputs, but is infeasible."""
    points, works = encode(problem, trials.columns), trials.shortfall == 0
    for at, variable in reversed(list(enumerate(problem.variables))):
        outside = works & ~Space((variable.levels,), (True,), 0, 0).contains(points[:, [at]])
        trials.cause[outside] = 0
        trials.mark(outside, f"{variable.name} is outside its range")


class _StoredResults(Model):
    """Stands in for `model`, and answers each trial with what the model said then."""

    def __init__(self, model: Model, stored: Trials, variables: list[str], old: Problem) -> None:
        self.inputs, self.outputs = model.inputs, model.outputs
        self._trials = stored.numbers
        self._outputs = {n: v for n, v in stored.columns.items() if n not in variables}
        self._reasons = [*stored.reasons, NOT_EVALUATED]

        def with_reason(*beginnings: str) -> Any:
            return np.array([text.startswith(beginnings) for text in stored.reasons])[stored.cause]

        needed = old.judged_names
        lacking = with_reason(*map(no_number_for, needed), *(f"{n} is infinite" for n in needed))
        broken = with_reason(*map(breach_of, old.constraints))
        worked = (stored.shortfall == 0) | (lacking & np.isnan(stored.shortfall))
        spared = broken & (stored.shortfall > 0)
        self._cause = np.select([worked, spared], [0, len(stored.reasons)], stored.cause)
        self._shortfall = np.select([worked, spared], [0.0, np.nan], stored.shortfall)

    def evaluate_batch(self, parameters: Mapping[str, Any], count: int) -> Outcome:
        rows = np.searchsorted(self._trials, parameters[TRIAL])
        outputs = {name: values[rows] for name, values in self._outputs.items()}
        return Outcome(outputs, self._cause[rows], self._shortfall[rows], list(self._reasons))
