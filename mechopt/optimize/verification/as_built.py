"""One design as a set of sizes, from which alone its machines are evaluated."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from mechopt.optimize.arrays import Flags, Floats
from mechopt.optimize.evaluation.batch import Batch, as_columns, model_inputs
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import OK, Columns, Trials
from mechopt.optimize.model.base import adjustments_of, sizes_of
from mechopt.optimize.model.declarations import Range
from mechopt.optimize.study.problem import Bound, Problem, names_of
from mechopt.optimize.study.study import Study
from mechopt.optimize.verification.effort import CountedEvaluator
from mechopt.optimize.verification.results import Row


class AsBuilt:
    """The trial `row` under the limits of `problem`. `sizes` are its own, not yet rounded.

    Wherever a method takes `changes`, each of their items is a machine that differs in those.
    """

    def __init__(self, evaluate: CountedEvaluator, problem: Problem, row: Row) -> None:
        self.counter, self.problem = evaluate, problem
        self.study = study = evaluate.evaluator.study
        self.fine = fine_settings(study)
        self.sizes = measured_sizes(evaluate.evaluator, row)
        self._other_names = {
            size.same_as: size.name for size in reversed(study.build.sizes) if size.same_as
        }
        taken = {*self.sizes, *self._other_names}
        # As fixed values, they give way to the outputs that the sizes bring about.
        self._replaced = {n: v for n, v in variables_of(problem, row).items() if n not in taken}

    def evaluate(self, sizes: Row, changes: Columns, *, fine: bool = True) -> Trials:
        return self.counter(*self._inputs(sizes, changes, fine))

    def evaluate_in_time(self, sizes: Row, changes: Columns) -> Trials:
        """As many of the first machines as there is time for, in the fine sweep."""
        return self.counter.in_time(*self._inputs(sizes, changes, True))

    def inputs(self, sizes: Row) -> dict[str, Any]:
        """All that sets the machine with `sizes` apart from the study's fixed values."""
        named = {other: sizes[name] for other, name in self._other_names.items()}
        return self._replaced | named | dict(sizes)

    def adjustments(self, sizes: Row) -> dict[str, float]:
        """What is set once for the nominal machine, such as its counterweights."""
        evaluator = self.counter.evaluator
        if not adjustments_of(evaluator.model):
            return {}
        measured = _measured(evaluator, self.inputs(sizes) | self.fine)
        return {name: measured[name] for name in adjustments_of(evaluator.model)}

    def valid_range(self, name: str) -> Range | None:
        """What the model takes for `name`; None if that is only whole numbers or set values."""
        declared = next(
            (each for each in self.study.required_model().inputs if each.name == name), None
        )
        valid = declared.valid if declared else Range()
        return valid if isinstance(valid, Range) and not valid.integer else None

    def _inputs(self, sizes: Row, changes: Columns, fine: bool) -> tuple[Columns, Row]:
        count = max(map(len, changes.values()), default=1)
        columns = {name: np.repeat(one, count) for name, one in as_columns(sizes).items()} | changes
        columns |= {other: columns[name] for other, name in self._other_names.items()}
        return columns, self._replaced | (self.fine if fine else {})


def variables_of(problem: Problem, row: Row) -> dict[str, Any]:
    return {name: row[name] for name in names_of(problem.variables)}


def measured_sizes(evaluator: Evaluator, row: Row) -> dict[str, Any]:
    """The sizes of a design that works."""
    study = evaluator.study
    design = variables_of(study.problem, row)
    inputs = model_inputs(study, Batch(np.zeros(1, np.int64), as_columns(design), {}))
    values = {n: v.item() if isinstance(v, np.ndarray) else v for n, v in inputs.items()}
    values |= _measured(evaluator, design) if sizes_of(evaluator.model) else {}
    return {size.name: values[size.name] for size in study.build.sizes}


def _measured(evaluator: Evaluator, design: Row) -> Mapping[str, float]:
    with np.errstate(all="ignore"):
        return evaluator.model.measure(evaluator.for_hooks(design))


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


def meeting(trials: Trials, limits: tuple[Bound, ...]) -> Flags:
    """The trials that meet the constraints and `limits`."""
    held = [limit.holds(trials.column(limit.name)) for limit in limits]
    return np.all([trials.status == OK, *held], axis=0)


def violations(trials: Trials, bounds: tuple[Bound, ...]) -> Floats:
    """A row for each trial and a column for each bound; NaN where a trial does not work."""
    with np.errstate(all="ignore"):
        table = np.array([bound.violation(trials.column(bound.name)) for bound in bounds], float)
    table = np.clip(table.reshape(len(bounds), len(trials)).T, -1e12, 1e12)
    return np.where(trials.shortfall[:, None] == 0, table, np.nan)
