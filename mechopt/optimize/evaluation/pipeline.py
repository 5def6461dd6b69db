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
from mechopt.optimize.evaluation.judging import Judge, excuse_failures, rejections_by
from mechopt.optimize.evaluation.trials import Columns, Trials
from mechopt.optimize.model import Model, Outcome, Rejection
from mechopt.optimize.model.base import sizes_of
from mechopt.optimize.model.declarations import Range, list_ends
from mechopt.optimize.model.isolation import isolating_failures
from mechopt.optimize.study.problem import RETURNED, names_of
from mechopt.optimize.study.study import Study

# A solver that echoes an input may print it to six figures.
_ECHOED = 1e-5


class Pipeline:
    """What a worker does with a batch. Threads may share one."""

    def __init__(self, study: Study, model: Model) -> None:
        self.study, self.model = study, model
        self._judge = Judge(study.problem)
        self._judged = study.problem.judged_names
        self._derived_inputs = [item for item in model.inputs if item.name in study.before]
        spared = study.problem.constraints if study.search.skip_infeasible else ()
        self._sparing = study.on_variables(spared)
        needed = set(study.needed_outputs())
        lists = [output.name for output in model.outputs if output.kind == "list"]
        self._lists = [name for name in lists if needed & {name, *list_ends(name)}]
        self._variables = set(variables := names_of(study.problem.variables))
        # A formula that feeds an input may get it back as an output, as the model has built it.
        declared = {output.name for output in model.outputs}
        formulas = [name for name in (*study.before, *study.after) if name not in declared]
        self._own_names = variables + formulas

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
        given = batch.designs | {name: values[name] for name in self.study.before}
        columns |= outcome.outputs | given | self._as_built(batch, outcome)
        trials = Trials(
            numbers,
            columns,
            outcome.cause,
            outcome.reasons,
            outcome.shortfall,
            outcome.traceback,
            tuple(outcome.outputs),
            warnings=dict(outcome.warnings),
        )
        derive_outputs(self.study, trials, values)
        self._keep_other_values(trials, outcome.outputs)
        self._judge(trials)
        excuse_failures(self.study, trials)
        return trials

    def _as_built(self, batch: Batch, outcome: Outcome) -> Columns:
        """The outputs that stand in for inputs, where the batch gives sizes that replace those."""
        if not (built := batch.designs.keys() - self._variables):
            return {}
        names = [
            name for size in sizes_of(self.model) if size.name in built for name in size.replaces
        ]
        return {name: outcome.outputs[name] for name in names if name in outcome.outputs}

    def _keep_other_values(self, trials: Trials, outputs: Columns) -> None:
        """A model may round a variable to a stock size, and return that under the same name."""
        for name in filter(outputs.__contains__, self._own_names):
            own, returned = trials.columns[name], outputs[name]
            if own is returned or own.dtype == object:
                continue
            differs = np.abs(returned - own) > _ECHOED * np.abs(own)
            if differs.any():
                trials.columns[name + RETURNED] = np.where(differs, returned, np.nan)
                trials.warnings[name + RETURNED] = (
                    f"the model returned another value for {name} than the "
                    f"study's, which is the one that is judged. The model's is in the column "
                    f"{name}{RETURNED}. To judge that, return it under another name; to try stock "
                    "sizes only, give the variable a step or values."
                )

    def _outcome(self, values: dict[str, Any], count: int) -> Outcome:
        """Keep from the model any design that a formula has put outside its valid ranges.

        Where the study says so, it is also spared those that break a constraint on the variables.
        """
        rejections = [
            Rejection(
                f"{item.name} is outside the model's valid range",
                ~item.valid.admits(values[item.name]),
                _excess(item.valid, values[item.name]) if isinstance(item.valid, Range) else 1.0,
            )
            for item in self._derived_inputs
        ]
        rejections += rejections_by(self._sparing, values)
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
        """Formulas that are always whole arrive as integers, in the designs where they can."""
        if not self.study.whole:
            return isolating_failures(self._attempt, self.model, values, count)
        whole = {name: np.asarray(values[name]) for name in self.study.whole}
        fits = np.all([(abs(v) < 2**53) & (v == np.rint(v)) for v in whole.values()], axis=0)
        if fits.all():
            values = {**values, **{name: v.astype(np.int64) for name, v in whole.items()}}
        elif fits.any():
            parts = map(np.flatnonzero, (fits, ~fits))
            pieces = [(at, self._modelled(self.model.pick(values, at), len(at))) for at in parts]
            return Outcome.merge(count, pieces)
        return isolating_failures(self._attempt, self.model, values, count)

    def _attempt(self, values: Mapping[str, Any], count: int) -> Outcome:
        try:
            outcome = self.model.evaluate_batch(values, count)
            self._add_list_ends(outcome, values)
        except (MechoptError, MemoryError):
            raise
        except Exception as error:
            failure = failure_of(error)
            return Outcome.failure(failure.reason, failure.traceback)
        return outcome

    def _add_list_ends(self, outcome: Outcome, values: Mapping[str, Any]) -> None:
        """A model gives its lists for one design at a time, so only those are got that count."""
        names = [name for name in self._lists if list_ends(name)[0] not in outcome.outputs]
        if not names:
            return
        ends = np.full((len(names), 2, len(outcome.cause)), np.nan)
        for row in np.flatnonzero(outcome.cause == 0):
            with np.errstate(all="ignore"):
                lists = self.model.lists(self.model.designs(self.model.pick(values, row)))
            for place, name in enumerate(names):
                items = np.asarray(lists.get(name, np.nan), float)
                ends[place, :, row] = items.min(initial=np.inf), items.max(initial=-np.inf)
        for name, columns in zip(names, ends, strict=True):
            outcome.outputs.update(zip(list_ends(name), columns, strict=True))


def _excess(valid: Range, values: Floats) -> Floats:
    with np.errstate(all="ignore"):
        nearest = np.clip(values, valid.low, valid.high)
        return np.abs(values - nearest) / np.where(nearest == 0, 1.0, np.abs(nearest))
