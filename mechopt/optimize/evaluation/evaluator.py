"""Evaluating designs: the study's formulas, its model, and then its constraints."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.errors import MechoptError
from mechopt.optimize.evaluation.judging import Judge
from mechopt.optimize.evaluation.trials import Columns, Trials
from mechopt.optimize.model import Outcome, Rejection
from mechopt.optimize.model.declarations import Range
from mechopt.optimize.model.isolation import isolating_failures
from mechopt.optimize.own.inside.subject import failure_of
from mechopt.optimize.own.model import TRIAL
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.study.study import Study


def decode(problem: Problem, points: Floats) -> Columns:
    """The designs at `points` of the unit cube."""
    return {each.name: each.decode(points[:, at]) for at, each in enumerate(problem.variables)}


class Evaluator:
    """`overrides` replace fixed inputs, as for a fine sweep. Threads may share one evaluator."""

    def __init__(self, study: Study, overrides: Mapping[str, Any] | None = None) -> None:
        self.study = study
        self.model = study.required_model()
        self._constants = {**study.constants, **(overrides or {})}
        self._judge = Judge(study.problem)
        self._judged_constants = [n for n in study.problem.judged_names if n in self._constants]
        self._derived_inputs = [item for item in self.model.inputs if item.name in study.before]

    def __call__(self, numbers: Integers, designs: Columns) -> Trials:
        """`designs` has a column for each variable, with values that the model takes."""
        count = len(numbers)
        values = self._inputs(designs, count)
        outcome = self._outcome(values | {TRIAL: numbers}, count)
        columns = {name: np.full(count, values[name], float) for name in self._judged_constants}
        columns |= outcome.outputs | designs | {name: values[name] for name in self.study.before}
        trials = Trials(
            numbers,
            columns,
            outcome.cause,
            outcome.reasons,
            outcome.shortfall,
            outcome.traceback,
            tuple(outcome.outputs),
        )
        derive_outputs(self.study, trials, self._constants)
        self._judge(trials)
        return trials

    def one(self, design: Mapping[str, Any], number: int = 0) -> Trials:
        """Evaluate one design, given in plain values."""
        return self(np.array([number]), as_columns(design))

    def parameters(self, design: Mapping[str, Any]) -> dict[str, Any]:
        """All that the model gets for one design, in plain values."""
        values = self._inputs(as_columns(design), 1)
        return {
            name: value.item() if isinstance(value, np.ndarray) else value
            for name, value in values.items()
        }

    def _inputs(self, designs: Columns, count: int) -> dict[str, Any]:
        values = self._constants | designs
        for name, formula in self.study.before.items():
            values[name] = formula(values, count)
        return values

    def _outcome(self, values: dict[str, Any], count: int) -> Outcome:
        """Keep from the model any design that a formula has put outside its valid ranges."""
        rejections = [
            Rejection(
                f"{item.name} is outside the model's valid range",
                ~item.valid.admits(values[item.name]),
                _excess(item.valid, values[item.name]) if isinstance(item.valid, Range) else 1.0,
            )
            for item in self._derived_inputs
        ]
        if not any(rejection.where.any() for rejection in rejections):
            return self._modelled(values, count)
        rows = np.flatnonzero(~np.any([rejection.where for rejection in rejections], axis=0))
        valid = self.model.pick(values, rows)
        pieces = [(rows, self._modelled(valid, len(rows)))] if len(rows) else []
        outcome = Outcome.merge(count, pieces)
        for rejection in rejections:
            outcome.reject(rejection)
        return outcome

    def _modelled(self, values: Mapping[str, Any], count: int) -> Outcome:
        return isolating_failures(self._attempt, self.model, values, count)

    def _attempt(self, values: Mapping[str, Any], count: int) -> Outcome:
        try:
            return self.model.evaluate_batch(values, count)
        except (MechoptError, MemoryError):
            raise
        except Exception as error:
            failure = failure_of(error)
            return Outcome.failure(failure.reason, failure.traceback)


def derive_outputs(study: Study, trials: Trials, constants: Mapping[str, Any]) -> None:
    """Add the columns of the formulas that use outputs."""
    for name, formula in study.after.items():
        values = {
            used: constants[used]
            if used in constants and used not in trials.columns
            else trials.columns.setdefault(used, trials.column(used))
            for used in formula.uses
        }
        trials.columns[name] = formula(values, len(trials))


def as_columns(design: Mapping[str, Any]) -> Columns:
    return {
        name: np.array([value], object if isinstance(value, str) else None)
        for name, value in design.items()
    }


def _excess(valid: Range, values: Floats) -> Floats:
    with np.errstate(all="ignore"):
        nearest = np.clip(values, valid.low, valid.high)
        return np.abs(values - nearest) / np.where(nearest == 0, 1.0, np.abs(nearest))
