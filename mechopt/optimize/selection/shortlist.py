"""A few Pareto designs to look at first, each with its reason."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from mechopt.optimize.arrays import Floats
from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.model.ties import equal, with_ties
from mechopt.optimize.selection.funnel import costs
from mechopt.optimize.selection.prototype import beats, prototype_of, with_gains
from mechopt.optimize.selection.trial_sets import TrialSets
from mechopt.optimize.study.problem import Criterion, Problem, names_of

WHY = "why listed"

_MOST_RIVALS = 3


def shortlist(selection: TrialSets, weights: Mapping[str, float] | None = None) -> pd.DataFrame:
    """See `TrialSets.shortlist`."""
    problem, prototype = selection.problem, prototype_of(selection)
    factors = checked_weights(problem, weights or {})
    front = selection.front
    reasons: dict[int, list[str]] = {}
    for row, reason in _nominations(selection, factors) if len(front) else ():
        reasons.setdefault(int(row), []).append(reason)
    table = front.iloc[list(reasons)].reset_index(drop=True)
    table.insert(1, WHY, ["; ".join(each) for each in reasons.values()])
    return table if prototype is None else with_gains(table, problem, prototype)


def checked_weights(problem: Problem, weights: Mapping[str, float]) -> Floats:
    """A weight for each criterion that is not pseudo, 1 unless given, scaled to at most 1."""
    names = names_of(problem.objectives)
    for name, weight in weights.items():
        with located(f"weight of {name[:100]}"):
            if name in names_of(problem.criteria) and name not in names:
                raise InputError("a pseudo-criterion has no say in the choice. Limit it instead.")
            if name not in names:
                raise unknown_name("criterion", name, names)
            if not isinstance(weight, numbers.Real) or not 0 <= float(weight) < math.inf:
                raise InputError(f"{weight!r} is no weight. Give a number from 0 up, such as 2.")
    factors = np.array([weights.get(name, 1.0) for name in names], float)
    if not factors.any():
        raise InputError("weights: all of them are 0. Give some criterion a weight above 0.")
    return factors / factors.max()


def best_in(criterion: Criterion) -> str:
    return f"{'least' if criterion.goal == 'min' else 'greatest'} {criterion.name}"


def _nominations(selection: TrialSets, factors: Floats) -> Iterator[tuple[np.intp, str]]:
    """Rows of the front, each with a reason. Among equals, the better compromise is taken."""
    problem, front = selection.problem, selection.front
    table = np.column_stack([with_ties(each) for each in costs(front, problem.objectives).T])
    best, spread = table.min(axis=0), np.ptp(table, axis=0)
    spread[spread == 0] = 1.0
    regrets = (table - best) / spread
    order = np.lexsort((regrets.sum(axis=1), np.linalg.norm(regrets * factors, axis=1)))
    if len(problem.objectives) > 1:
        yield order[0], "best compromise"
    for column, criterion in enumerate(problem.objectives):
        yield order[table[order, column].argmin()], best_in(criterion)
    if (prototype := prototype_of(selection)) is not None:
        own = np.array([prototype[each.name] * each.sign for each in problem.objectives])
        least_lead = ((own - table) / spread).min(axis=1)
        rivals = order[beats(front, problem, prototype)[order]]
        leading = rivals[np.argsort(-least_lead[rivals], kind="stable")[:_MOST_RIVALS]]
        listed = [order[0], *(order[table[order].argmin(axis=0)])]
        for row in dict.fromkeys([*leading, *rivals[np.isin(rivals, listed)]]):
            is_level = equal(table[row], own).any()
            where = "some criteria, and equal in the rest" if is_level else "everything"
            yield row, f"better than the prototype in {where}"
