"""Small scored problems, and a loop that runs a search on one as the runner does."""

import numpy as np

from mechopt.optimize.search.base import Scores, Space
from mechopt.optimize.search.methods import start_search
from mechopt.optimize.search.population import Population


def space_of(levels, *, criteria=2, restrictions=0, words=()):
    ordered = tuple(place not in words for place in range(len(levels)))
    return Space(tuple(levels), ordered, criteria, restrictions)


def scores_of(objectives, violations=(), *, failed=False):
    """Scores from lists of columns."""
    objectives = np.column_stack(objectives)
    violations = np.reshape(violations, (len(violations), len(objectives))).T
    broken = np.maximum(violations, 0).sum(axis=1)
    return Scores(objectives, violations, np.where(failed, np.inf, broken / (1 + broken)))


def designs_of(space, points):
    """Value numbers in the discrete coordinates, and the others as they are."""
    levels = np.array(space.levels)
    return np.where(levels > 0, np.minimum(np.floor(points * levels), levels - 1), points)


def bowl(designs):
    """Two criteria. The front is the first coordinate's range, with all others at 0.3."""
    distance = ((designs[:, 1:] - 0.3) ** 2).sum(axis=1)
    return [designs[:, 0] + distance, (1 - designs[:, 0]) ** 2 + distance]


def bowl_scores(designs):
    return scores_of(bowl(designs))


def explore(method, space, score, budget, seed=1, known=None):
    """The trial numbers, and the trials with their designs as points. `known` are learnt first."""
    search = start_search(method, space, seed)
    if known is not None:
        search.learn(known, score(designs_of(space, known)))
    numbers, trials, untold = [], Population.empty(space), []
    while budget and len((proposal := search.ask(budget)).numbers):
        assert proposal.points.shape == (len(proposal.numbers), len(space.levels))
        assert ((proposal.points >= 0) & (proposal.points <= 1)).all()
        budget -= len(proposal.numbers)
        designs = designs_of(space, proposal.points)
        untold.append(scores := score(designs))
        numbers.extend(proposal.numbers)
        trials += Population(designs, scores.objectives, scores.violations, scores.infeasibility)
        if budget > 0 and not search.uniform and len(untold) == search.under_way:
            search.tell(untold.pop(0))
    return np.array(numbers), trials
