"""What a comparison keeps of one run: its front at each checkpoint, and not its trials."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.evaluation.trials import FAILED, OK, Trials
from mechopt.optimize.selection.dominance import non_dominated
from mechopt.optimize.selection.funnel import costs
from mechopt.optimize.study.problem import Problem, names_of


class Checkpoint(NamedTuple):
    """A run so far. `costs` are the minimised criteria of its front, and all finite."""

    evaluations: int
    seconds: float
    feasible: int
    failed: int
    costs: Floats


@dataclass(frozen=True)
class History:
    """`front` holds the variables and criteria for each row of the last checkpoint's costs."""

    method: str
    seed: int
    checkpoints: list[Checkpoint]
    front: Trials

    @property
    def end(self) -> Checkpoint:
        return self.checkpoints[-1]


def follow(
    problem: Problem, chunks: Iterable[tuple[Trials, float]], counts: Sequence[int]
) -> tuple[list[Checkpoint], Trials]:
    """A checkpoint after each of `counts` trials, and the last front.

    Each chunk comes with the seconds that it took. Only the times depend on where chunks end.
    """
    checkpoints = []
    fronts: list[Trials] = []
    done = feasible = failed = 0
    seconds = 0.0
    for trials, took in _cut(chunks, counts):
        passed = _feasible(problem, trials)
        fronts.append(_front(problem, passed))
        done += len(trials)
        seconds += took
        feasible += len(passed)
        failed += int((trials.status == FAILED).sum())
        if done in counts:
            fronts = [_front(problem, Trials.join(fronts))]
            front = costs(fronts[0].columns, problem.objectives)
            checkpoints.append(Checkpoint(done, seconds, feasible, failed, front))
    return checkpoints, fronts[0]


def distinct_front(costs: Floats) -> Integers:
    """The rows that none dominates, by rising cost. Of those that tie, the first stands for all."""
    rows = np.flatnonzero(non_dominated(costs))
    return rows[np.unique(costs[rows], axis=0, return_index=True)[1]]


def _cut(
    chunks: Iterable[tuple[Trials, float]], counts: Sequence[int]
) -> Iterator[tuple[Trials, float]]:
    """The chunks in pieces that end at `counts`, each with its share of the time."""
    done = 0
    for trials, seconds in chunks:
        size = len(trials)
        ends = [count - done for count in counts if done < count < done + size]
        for start, stop in zip([0, *ends], [*ends, size], strict=True):
            yield trials.take(slice(start, stop)), seconds * (stop - start) / size
        done += size


def _feasible(problem: Problem, trials: Trials) -> Trials:
    passed = trials.status == OK
    for limit in problem.limits:
        passed &= limit.holds(trials.columns[limit.name])
    kept = trials.take(passed)
    kept.columns = {n: kept.columns[n] for n in names_of(problem.variables, problem.criteria)}
    return kept


def _front(problem: Problem, trials: Trials) -> Trials:
    return trials.take(distinct_front(costs(trials.columns, problem.objectives)))
