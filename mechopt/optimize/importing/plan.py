"""Designs to be tested or solved elsewhere, as the table that `import` reads back."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.errors import InputError, warn
from mechopt.optimize.evaluation.batch import Batch, decode, model_inputs, violations_at
from mechopt.optimize.files.display import Display
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.lptau import LpTau
from mechopt.optimize.study.problem import names_of
from mechopt.optimize.study.study import Study

MOST_DESIGNS = 1_000_000

_POINTS_AT_A_TIME = 4096
_POINTS_TRIED = 10**6  # beyond those asked for, where constraints rule most of them out


@dataclass(frozen=True)
class Plan:
    """`table` is in the units that people see. Its last columns, the `results`, are empty."""

    table: pd.DataFrame
    results: list[str]


def plan_for(study: Study) -> Plan:
    """The trials of an LPτ run under their numbers, less those that the variables rule out."""
    problem, count = study.problem, study.search.evaluations
    if count > MOST_DESIGNS:
        raise InputError(f"a plan holds up to {MOST_DESIGNS:,} designs. Give fewer --evaluations.")
    numbers, points = _points(study, count)
    values = model_inputs(study, Batch(numbers, decode(problem, points), {}))
    columns: dict[str, Any] = {"trial": numbers}
    for name in [*names_of(problem.variables), *study.before]:
        display = problem.display(name, () if values[name].dtype == object else values[name])
        columns[_header(name, display)] = _tidy(display(values[name]))
    results = [_header(name, problem.display(name)) for name in study.needed_outputs()]
    return Plan(pd.DataFrame(columns | dict.fromkeys(results, np.nan)), results)


def _points(study: Study, count: int) -> tuple[Integers, Floats]:
    variables, bounds = study.problem.variables, study.on_variables(study.problem.constraints)
    levels = tuple(variable.levels for variable in variables)
    sequence = LpTau(Space(levels, tuple(not each.is_word for each in variables), 0, 0), seed=0)
    numbers: list[Integers] = []
    points, tried = [], 0
    while sum(map(len, numbers)) < count and tried < count + _POINTS_TRIED:
        proposal = sequence.ask(_POINTS_AT_A_TIME)
        if not len(proposal.numbers):
            break
        allowed = (violations_at(study, bounds, proposal.points) <= 0).all(axis=1)
        numbers.append(proposal.numbers[allowed])
        points.append(proposal.points[allowed])
        tried += len(proposal.numbers)
    found = sum(map(len, numbers))
    meeting = f" that meet {', '.join(map(study.problem.describe, bounds))}" if bounds else ""
    if not found:
        raise InputError(
            f"{study.source}: there are no designs{meeting} among {tried:,}. "
            "Loosen that, or change the variables' ranges."
        )
    if found < count:
        warn(f"{study.source}: there are only {found:,} different designs{meeting}.")
    return np.concatenate(numbers)[:count], np.concatenate(points)[:count]


def _header(name: str, display: Display) -> str:
    """In plain signs, which survive when a spreadsheet saves the plan in its code page."""
    return f"{name} [{display.unit.replace('°', 'deg')}]" if display.unit else name


def _tidy(values: Any) -> Any:
    """22.5 mm, not 22.500000000000004: a spreadsheet keeps 15 figures."""
    if values.dtype.kind != "f":
        return values
    return np.array([float(f"{value:.14g}") for value in values.tolist()])
