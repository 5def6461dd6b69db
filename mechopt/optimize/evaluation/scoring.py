"""The edge of a search: a study as a unit cube, and trials as scores to minimise."""

from __future__ import annotations

from functools import partial

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.evaluation.batch import violations_at
from mechopt.optimize.evaluation.trials import Columns
from mechopt.optimize.search.base import Scores, Space, no_violations
from mechopt.optimize.study.study import Study
from mechopt.optimize.study.variables import Variable

# Keeps each rank inside its band, however small or large the distance.
_NEAREST, _FARTHEST = 1e-300, 1e12


class Scorer:
    """Limits steer a search just as constraints do, so both count as restrictions."""

    def __init__(self, study: Study) -> None:
        problem = study.problem
        objectives, bounds, variables = problem.objectives, problem.bounds, problem.variables
        known = study.on_variables(bounds)
        self.space = Space(
            levels=tuple(variable.levels for variable in variables),
            ordered=tuple(not variable.is_word for variable in variables),
            criteria=len(objectives),
            restrictions=len(bounds),
            catalogues={
                at: numbers for at, each in enumerate(variables) if (numbers := _numbers(each)).size
            },
            equalities=tuple(equality.places for equality in problem.equalities),
            known=tuple(at for at, bound in enumerate(bounds) if bound in known),
            known_violations=partial(violations_at, study, known) if known else no_violations,
        )
        self._names = [item.name for item in objectives] + [bound.name for bound in bounds]
        self._origins = np.array([0.0] * len(objectives) + [bound.edge for bound in bounds])
        self._factors = np.array([c.sign for c in objectives] + [b.sign / b.size for b in bounds])

    def __call__(self, columns: Columns, shortfall: Floats) -> Scores:
        """A function of the stored columns alone, so that a resumed run gets the same scores."""
        with np.errstate(all="ignore"):
            values = np.array([columns[name] for name in self._names], float).T
            scores = (values - self._origins) * self._factors
            violations = scores[:, self.space.criteria :]
            broken = np.maximum(violations, 0.0).sum(axis=1)
            infeasibility = np.where(broken > 0, _squashed(broken), 0.0)
            np.copyto(infeasibility, 1 + _squashed(shortfall), where=shortfall > 0)
            infeasibility[np.isnan(shortfall)] = np.inf
        return Scores(scores[:, : self.space.criteria], violations, infeasibility)


def _numbers(variable: Variable) -> Floats:
    """What tells the values of a list or the parts of a table apart, a row for each."""
    return variable.row_numbers if variable.is_word else np.array(variable.values, float)[:, None]


def _squashed(distance: Floats) -> Floats:
    distance = np.minimum(np.maximum(distance, _NEAREST), _FARTHEST)
    return distance / (1 + distance)
