"""MethodScores of runs that never took place, so that a test knows what they should say."""

import numpy as np

from mechopt.optimize.comparing.history import History, follow
from mechopt.optimize.comparing.plan import Plan
from mechopt.optimize.comparing.scores import MethodScores
from mechopt.optimize.evaluation.trials import Trials
from tests.support import study_of


def trials_of(problem, values):
    """A trial for each row of criteria. One with a NaN does not work."""
    values = np.asarray(values, float).reshape(len(values), -1)
    broken = np.isnan(values).any(axis=1)
    columns = {each.name: np.zeros(len(values)) for each in problem.variables}
    columns |= {each.name: values[:, at] for at, each in enumerate(problem.criteria)}
    numbers = np.arange(1, len(values) + 1)
    return Trials(numbers, columns, broken.astype(int), ["", "jams"], broken.astype(float))


def scores_of(runs, **tables):
    """`runs` maps each method to the criteria of its trials, seed by seed."""
    problem = study_of(**{"criteria": {"cost": "min"}} | tables).problem
    seeds = next(iter(runs.values()))
    plan = Plan(tuple(runs), tuple(range(len(seeds))), len(seeds[0]))
    histories = [
        History(method, seed, *follow(problem, [(trials_of(problem, run), 1.0)], plan.checkpoints))
        for method in runs
        for seed, run in enumerate(runs[method])
    ]
    return MethodScores(problem, plan, histories)
