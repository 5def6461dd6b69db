"""A batch of designs, and the study's formulas on it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.evaluation.trials import Columns, Trials
from mechopt.optimize.study.catalogues import Lookup
from mechopt.optimize.study.problem import Bound, Problem
from mechopt.optimize.study.study import Study


def decode(problem: Problem, points: Floats) -> Columns:
    """The designs at `points` of the unit cube."""
    return {each.name: each.decode(points[:, at]) for at, each in enumerate(problem.variables)}


def encode(problem: Problem, designs: Mapping[str, Any]) -> Floats:
    """The points that `decode` turns into `designs`. See `Variable.encode` for those outside."""
    return np.column_stack([each.encode(designs[each.name]) for each in problem.variables])


@dataclass(frozen=True)
class Batch:
    """`designs` has a column for each variable, and `overrides` replace fixed inputs."""

    numbers: Integers
    designs: Columns
    overrides: Mapping[str, Any]


def model_inputs(study: Study, batch: Batch) -> dict[str, Any]:
    """All that the model gets: the fixed values, the designs, and what is derived from them."""
    values = {**study.constants, **batch.overrides, **batch.designs}
    count, rows = len(batch.numbers), {}
    for name, formula in study.before.items():
        if name in batch.designs:  # a size as built is not worked out anew
            continue
        if isinstance(formula, Lookup):
            if formula.variable not in rows:
                rows[formula.variable] = formula.rows(values, count)
            values[name] = formula.at(rows[formula.variable])
        else:
            values[name] = formula(values, count)
    return values


def violations_at(study: Study, bounds: Sequence[Bound], points: Floats) -> Floats:
    """A column for each of `bounds`, which are `Study.on_variables`, and a row for each point.

    It is positive where the bound is broken, and infinite where a formula gives no number.
    """
    batch = Batch(np.zeros(len(points), np.int64), decode(study.problem, points), {})
    values = model_inputs(study, batch)
    violations = np.array([bound.violation(values[bound.name]) for bound in bounds], float)
    return np.where(np.isnan(violations), np.inf, violations).reshape(len(bounds), len(points)).T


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
