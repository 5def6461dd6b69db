"""Runs of our searches and of stock pymoo on the same task, and one hypervolume for them all."""

from __future__ import annotations

import bisect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import moocore
import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.optimize import minimize

from benchmarks.standard_problems import Task
from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.search.base import Scores
from mechopt.optimize.search.methods import start_search
from mechopt.optimize.search.seen_designs import SeenDesigns

STOCK_BUDGET = 20_000
_REFERENCE = 1.1
_MOST_CRITERIA_MEASURED_EXACTLY = 4
_FAILED = 1e9


@dataclass(frozen=True)
class History:
    """The feasible trials of a run: their places in it, from 1, and their objectives."""

    places: Integers
    objectives: Floats

    @classmethod
    def of(cls, batches: list[Scores]) -> History:
        feasible = np.concatenate([batch.infeasibility for batch in batches]) == 0
        objectives = np.concatenate([batch.objectives for batch in batches])
        return cls(np.flatnonzero(feasible) + 1, objectives[feasible])

    def front(self, evaluations: float = np.inf) -> Floats:
        return _front(self.objectives[self.places <= evaluations])


def _front(objectives: Floats) -> Floats:
    if objectives.shape[1] == 1:
        return np.sort(objectives, axis=0)[:1]
    return objectives[moocore.is_nondominated(objectives)] if len(objectives) else objectives


def run_ours(task: Task, method: str, evaluations: int, seed: int) -> History:
    search = start_search(method, task.space, seed)
    batches = []
    while evaluations and len(points := search.ask(evaluations).points):
        batches.append(task.score(points))
        if (evaluations := evaluations - len(points)) and len(batches) >= search.under_way:
            search.tell(batches[-search.under_way])
    return History.of(batches)


def run_stock(task: Task, evaluations: int, seed: int) -> History:
    """pymoo's NSGA-II as it comes, with a population of 100 and the same scores as ours."""
    problem = _StockProblem(task)
    repair = _Rounding(task) if any(task.space.levels) else None
    minimize(problem, NSGA2(pop_size=100, repair=repair), ("n_eval", evaluations), seed=seed)
    return History.of(problem.batches)


def finite_scores(scores: Scores) -> tuple[Floats, Floats]:
    """Objectives and one summed constraint, for peers that take no NaN."""
    objectives = np.where(np.isfinite(scores.objectives), scores.objectives, _FAILED)
    return objectives, np.minimum(scores.infeasibility, _FAILED)


class _StockProblem(Problem):
    def __init__(self, task: Task) -> None:
        space = task.space
        super().__init__(n_var=len(space.levels), n_obj=space.criteria, n_ieq_constr=1, xl=0, xu=1)
        self._score = task.score
        self.batches: list[Scores] = []

    def _evaluate(self, points: Floats, out: dict[str, Floats]) -> None:
        self.batches.append(self._score(points))
        out["F"], out["G"] = finite_scores(self.batches[-1])


class _Rounding(Repair):
    """Rounds discrete variables, as pymoo's manual advises, so that it can spot duplicates."""

    def __init__(self, task: Task) -> None:
        super().__init__()
        self._snap = SeenDesigns(task.space).snap

    def _do(self, problem: Problem, points: Floats, **_: object) -> Floats:
        return self._snap(points)


def hypervolume_for(fronts: Iterable[Floats]) -> Callable[[Floats], float]:
    """Hypervolume with the joint front scaled to the unit box, up to the point (1.1, …, 1.1)."""
    joint = _front(np.concatenate(list(fronts)))
    if not len(joint):
        return lambda front: 0.0
    ideal, spans = joint.min(axis=0), np.ptp(joint, axis=0)
    # Where the front is one point, a thousandth of each criterion stands in for its span.
    spans = np.where(spans > 0, spans, np.maximum(1e-3 * np.abs(ideal), 1e-12))
    exact = joint.shape[1] <= _MOST_CRITERIA_MEASURED_EXACTLY

    def hypervolume(front: Floats) -> float:
        scaled = (front - ideal) / spans
        scaled = scaled[(scaled < _REFERENCE).all(axis=1)]
        if not len(scaled):
            return 0.0
        if exact:
            return moocore.hypervolume(scaled, ref=_REFERENCE)
        return moocore.hv_approx(scaled, ref=_REFERENCE, nsamples=2**14)

    return hypervolume


def evaluations_to_reach(
    target: float, runs: Sequence[History], hypervolume: Callable[[Floats], float], budget: int
) -> int | None:
    """After how many evaluations, in fifties, the median run reaches `target`, if it does."""

    def median(evaluations: int) -> float:
        return np.median([hypervolume(run.front(evaluations)) for run in runs])

    marks = range(50, budget + 1, 50)
    place = bisect.bisect_left(marks, target, key=median)
    return marks[place] if place < len(marks) else None
