"""The one place where a trial gets its status."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.study.problem import Problem, names_of


class Judge:
    """Marks trials that lack a number, break a constraint or have an infinite criterion."""

    def __init__(self, problem: Problem) -> None:
        self._needed = problem.judged_names
        self._objectives = names_of(problem.objectives)
        sides = {"<=": "above its maximum", ">=": "below its minimum"}
        self._constraints = [
            (bound, f"{bound.name} is {sides[bound.relation]}") for bound in problem.constraints
        ]

    def __call__(self, trials: Trials) -> None:
        columns = trials.columns
        for name in self._needed:
            columns[name] = trials.column(name)
        finite = np.isfinite([columns[name] for name in self._needed]).all(axis=0)
        doubtful = not (finite | (trials.cause > 0)).all()
        for name in self._needed if doubtful else ():
            trials.mark(np.isnan(columns[name]), no_number_for(name), failed=True)
        for bound, reason in self._constraints:
            trials.mark(~bound.holds(columns[bound.name]), reason)
        for name in self._objectives if doubtful else ():
            trials.mark(np.isinf(columns[name]), f"{name} is infinite", failed=True)


def no_number_for(name: str) -> str:
    return f"no number for {name}"
