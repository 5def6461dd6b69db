"""Designs beside the prototype."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from mechopt.optimize.arrays import Flags
from mechopt.optimize.model.ties import at_least, at_most
from mechopt.optimize.selection.funnel import costs
from mechopt.optimize.selection.trial_sets import TrialSets
from mechopt.optimize.study.problem import Bound, Criterion, Problem, names_of

# A prototype copied from a trial, to six or seven digits, is that trial and not its rival.
_SAME = 5e-6


def prototype_of(selection: TrialSets) -> dict[str, Any] | None:
    """The prototype's row, if there is one that works and so can be compared."""
    prototype = selection.run.prototype
    return prototype if prototype is not None and prototype["shortfall"] == 0 else None


def breaches(problem: Problem, design: Mapping[str, Any]) -> list[Bound]:
    """The constraints and limits that `design` breaks."""
    bounds = problem.bounds
    return [bound for bound in bounds if not bound.holds(design.get(bound.name, math.nan))]


def gain(criterion: Criterion, values: Any, reference: float) -> Any:
    """By how many percent `values` are better than `reference`: negative where they are worse.

    It is NaN where the reference is zero or infinite, of which there are no percentages.
    """
    size = abs(reference) if 0 < abs(reference) < math.inf else math.nan
    return (reference - values) * criterion.sign / size * 100 + 0.0


def with_gains(table: pd.DataFrame, problem: Problem, prototype: Mapping[str, Any]) -> pd.DataFrame:
    """`table` with a column ``NAME gain %`` for each criterion that is not pseudo."""
    gains = {
        gain_column(each): gain(each, table[each.name], prototype[each.name])
        for each in problem.objectives
    }
    return table.assign(**gains)


def gain_column(criterion: Criterion) -> str:
    return f"{criterion.name} gain %"


def beats(table: pd.DataFrame, problem: Problem, prototype: Mapping[str, Any]) -> Flags:
    """The rows that are better than the prototype in some criterion, and worse in none."""
    theirs = costs(table, problem.objectives)
    own = np.array([prototype[each.name] * each.sign for each in problem.objectives])
    same = np.ones(len(table), bool)
    for variable in problem.variables:
        values, value = table[variable.name].to_numpy(), prototype[variable.name]
        if variable.is_word:
            same &= values == value
        else:
            low, high = variable.bounds
            same &= np.abs(values - value) <= _SAME * min(abs(value), 100 * (high - low))
    return at_most(theirs, own).all(axis=1) & ~at_least(theirs, own).all(axis=1) & ~same


def count_better(selection: TrialSets) -> int:
    """How many feasible trials beat the prototype."""
    problem, prototype = selection.problem, prototype_of(selection)
    if prototype is None:
        return 0
    parts = selection.feasible_parts(names_of(problem.variables, problem.objectives))
    return sum(int(beats(part, problem, prototype).sum()) for part in parts)


def better_parts(selection: TrialSets) -> Iterator[pd.DataFrame]:
    """The feasible trials that beat the prototype, a piece at a time. There is always one."""
    problem, prototype = selection.problem, prototype_of(selection)
    columns = ["trial", *names_of(problem.variables, problem.objectives)]
    if prototype is None:
        yield selection.run.rows([], columns)
        return
    for part in selection.feasible_parts(columns):
        yield with_gains(part[beats(part, problem, prototype)], problem, prototype)
