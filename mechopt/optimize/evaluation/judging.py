"""The one place where a trial gets its status."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mechopt.optimize.arrays import Flags, Floats
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.model import Outcome, Rejection
from mechopt.optimize.model.declarations import list_ends
from mechopt.optimize.study.problem import Bound, Problem, names_of
from mechopt.optimize.study.study import Study


class Judge:
    """Marks trials that lack a number, break a constraint or have an infinite criterion."""

    def __init__(self, problem: Problem) -> None:
        self._needed = problem.judged_names
        self._objectives = names_of(problem.objectives)
        self._problem = problem
        self._constraints = [(bound, breach_of(bound)) for bound in problem.constraints]
        self._ends = {name: list_ends(name) for name in self._needed}

    def __call__(self, trials: Trials) -> None:
        columns = trials.columns
        for name in self._needed:
            columns[name] = trials.column(name)
            if self._ends[name][0] in columns:
                least, greatest = map(trials.column, self._ends[name])
                deciding = self._deciding_item(name, least, greatest)
                columns[name] = np.where(np.isnan(least), columns[name], deciding)
        finite = np.isfinite([columns[name] for name in self._needed]).all(axis=0)
        doubtful = not (finite | (trials.cause > 0)).all()
        for name in self._needed if doubtful else ():
            trials.mark(np.isnan(columns[name]), no_number_for(name), failed=True)
        for bound, reason in self._constraints:
            trials.mark(~bound.holds(columns[bound.name]), reason)
        for name in self._objectives if doubtful else ():
            trials.mark(np.isinf(columns[name]), f"{name} is infinite", failed=True)

    def _deciding_item(self, name: str, least: Floats, greatest: Floats) -> Floats:
        """Of a list, the item that breaks a constraint most, or else is worst for the goal."""
        worst = {"<=": greatest, ">=": least}
        bounds = [bound for bound in self._problem.constraints if bound.name == name]
        goals = [each.limit(0).relation for each in self._problem.criteria if each.name == name]
        items = worst[goals[0] if goals else bounds[0].relation]
        furthest = np.full(len(items), 0.0 if goals else -np.inf)
        for bound in bounds:
            excess = (worst[bound.relation] - bound.edge) * bound.sign
            items = np.where(excess > furthest, worst[bound.relation], items)
            furthest = np.fmax(excess, furthest)
        return items


def rejections_by(bounds: Sequence[Bound], values: Mapping[str, Any]) -> list[Rejection]:
    """The designs that break each of `bounds`, and how far they are from meeting them all."""
    violations = [bound.violation(values[bound.name]) for bound in bounds]
    distance = sum(np.fmax(violation, 0.0) for violation in violations)
    return [
        Rejection(breach_of(bound), violation > 0, distance)
        for bound, violation in zip(bounds, violations, strict=True)
    ]


def excuse_failures(study: Study, trials: Trials) -> None:
    """A design that breaks a constraint on the variables is infeasible, whatever the model did."""
    if not (failed := np.isnan(trials.shortfall)).any():
        return
    verdicts = Outcome({}, trials.cause, trials.shortfall, trials.reasons)
    for each in rejections_by(study.on_variables(study.problem.constraints), trials.columns):
        trials.cause[failed & each.where] = 0
        verdicts.reject(replace(each, where=failed & each.where))
        failed &= ~each.where
    if not failed.any():
        trials.traceback = ""


def is_unevaluated(study: Study, trials: Trials) -> Flags:
    """The trials that break a constraint on the variables, and say nothing about the model."""
    breaches = {breach_of(bound) for bound in study.on_variables(study.problem.constraints)}
    is_breach = np.array([reason in breaches for reason in trials.reasons])
    return is_breach[trials.cause] & (trials.shortfall > 0)


def breach_of(bound: Bound) -> str:
    side = "above its maximum" if bound.relation == "<=" else "below its minimum"
    return f"{bound.name} is {side}"


def no_number_for(name: str) -> str:
    return f"no number for {name}"
