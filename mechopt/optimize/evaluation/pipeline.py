"""Evaluating one batch: the study's formulas, its model, and then its constraints."""

from __future__ import annotations

import time
from collections.abc import Mapping
from typing import Any

import numpy as np

from mechopt.optimize.adapters.user_model import TRIAL
from mechopt.optimize.adapters.worker.user_code import failure_of
from mechopt.optimize.arrays import Floats
from mechopt.optimize.errors import MechoptError
from mechopt.optimize.evaluation.batch import Batch, derive_outputs, model_inputs
from mechopt.optimize.evaluation.judging import Judge
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.model import Model, Outcome, Rejection
from mechopt.optimize.model.declarations import Range
from mechopt.optimize.model.isolation import isolating_failures
from mechopt.optimize.study.study import Study


class Pipeline:
    """What a worker does with a batch. Threads may share one."""

    def __init__(self, study: Study, model: Model) -> None:
        self.study, self.model = study, model
        self._judge = Judge(study.problem)
        self._judged = study.problem.judged_names
        self._derived_inputs = [item for item in model.inputs if item.name in study.before]

    def timed(self, batch: Batch) -> tuple[Trials, float]:
        """The trials, and the seconds that they took."""
        started = time.perf_counter()
        return self._trials(batch), time.perf_counter() - started

    def _trials(self, batch: Batch) -> Trials:
        numbers, count = batch.numbers, len(batch.numbers)
        values = model_inputs(self.study, batch)
        outcome = self._outcome(values | {TRIAL: numbers}, count)
        constants = [n for n in self._judged if n in self.study.constants or n in batch.overrides]
        columns = {name: np.full(count, values[name], float) for name in constants}
        columns |= outcome.outputs | batch.designs | {n: values[n] for n in self.study.before}
        trials = Trials(
            numbers,
            columns,
            outcome.cause,
            outcome.reasons,
            outcome.shortfall,
            outcome.traceback,
            tuple(outcome.outputs),
        )
        derive_outputs(self.study, trials, values)
        self._judge(trials)
        return trials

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


def _excess(valid: Range, values: Floats) -> Floats:
    with np.errstate(all="ignore"):
        nearest = np.clip(values, valid.low, valid.high)
        return np.abs(values - nearest) / np.where(nearest == 0, 1.0, np.abs(nearest))
