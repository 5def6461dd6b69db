"""The share of the best known hypervolume that `surrogate` finds in 50 and in 100 evaluations.

Optuna's GPSampler is the peer where torch is installed. It takes minutes for one run, so it gets
one seed, on as many of the six problems as the environment's PEER_PROBLEMS says: two by default.
"""

from __future__ import annotations

import importlib.util
import os
import time
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np
from joblib import Parallel, delayed

from benchmarks.measuring import Result
from benchmarks.search_runs import History, hypervolume_for, run_ours
from benchmarks.search_studies import study_task
from benchmarks.standard_problems import Task, academic_problems, engineering_problems, many_bowls
from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.methods import start_search

TUNED_ON = ("welded beam", "two-bar truss", "OSY", "speed reducer", "car side impact", "rod-pump")
HELD_OUT = (
    *("disc brake", "four-bar truss", "I-beam", "storm drainage"),
    *("conveyor", "filter-drive", "lance-slew", "roof-swing"),
)
_TARGETS = {50: 0.87, 100: 0.93}
_SEEDS = (1, 2, 3)
_BEST_KNOWN_BUDGET = 20_000
_TIMED_PROPOSALS = 16


def measure() -> Iterator[Result]:
    ours = {name: _median_shares(name, "surrogate") for name in TUNED_ON + HELD_OUT}
    for name, shares in ours.items():
        note = f"After 50, {shares[0]:.3f}."
        yield Result(f"{name}, 100 evaluations", shares[1], "of the best known", note=note)
    for group, names in (("the six problems", TUNED_ON), ("the held-out problems", HELD_OUT)):
        hybrid = [_median_shares(name, "hybrid") for name in names]
        yield from _means(group, [ours[name] for name in names], "hybrid", hybrid)
    for (budget, target), mean in zip(_TARGETS.items(), _mean(ours, TUNED_ON), strict=True):
        yield Result(f"mean of the six after {budget}", mean, "of the best known", at_least=target)
    yield from _proposal_times()
    if importlib.util.find_spec("torch") is None:
        yield Result("Optuna's GPSampler", 0, "runs", note="It needs `pip install torch`.")
        return
    names = TUNED_ON[: int(os.environ.get("PEER_PROBLEMS", "2"))]
    runs = Parallel(-1)(delayed(_run_optuna)(name) for name in names)
    theirs = [_shares(name, run) for name, run in zip(names, runs, strict=True)]
    yield from _means(", ".join(names), [ours[name] for name in names], "GPSampler", theirs)


def _mean(shares: dict[str, Floats], names: Sequence[str]) -> Floats:
    return np.mean([shares[name] for name in names], axis=0)


def _means(group: str, ours: list[Floats], peer: str, theirs: list[Floats]) -> Iterator[Result]:
    means = np.mean([ours, theirs], axis=1).T
    for budget, (our, their) in zip(_TARGETS, means, strict=True):
        yield Result(f"{group} after {budget}", our, "of the best known", peer, their, at_least=1)


@cache
def _task(name: str) -> Task:
    standard = {task.name: task for task in engineering_problems() + academic_problems()}
    return standard.get(name) or study_task(name)


@cache
def _best_known(name: str) -> Floats:
    return run_ours(_task(name), "hybrid", _BEST_KNOWN_BUDGET, 1).front()


def _shares(name: str, run: History) -> Floats:
    best = _best_known(name)
    hypervolume = hypervolume_for([best])
    return np.array([hypervolume(run.front(budget)) for budget in _TARGETS]) / hypervolume(best)


def _median_shares(name: str, method: str) -> Floats:
    budget = max(_TARGETS)
    runs = Parallel(-1)(delayed(run_ours)(_task(name), method, budget, seed) for seed in _SEEDS)
    return np.median([_shares(name, run) for run in runs], axis=0)


def _proposal_times() -> Iterator[Result]:
    for task in (_task("car side impact"), many_bowls(variables=30, criteria=6, restrictions=4)):
        for trials, target in ((300, 0.5), (2000, None)):
            seconds = _seconds_for_proposals(task, trials)
            work = f"a proposal on {task.name} after {trials:,} trials, the slowest"
            note = f"The mean is {np.mean(seconds):.2f} s."
            yield Result(work, max(seconds), "s", at_most=target, note=note)


def _seconds_for_proposals(task: Task, trials: int) -> list[float]:
    """Right after it has learnt the trials, when every kernel is still to be fitted."""
    known = start_search("lptau", task.space, 1).ask(trials).points
    search = start_search("surrogate", task.space, 1)
    search.learn(known, task.score(known))
    seconds, untold = [], []
    for _ in range(_TIMED_PROPOSALS):
        start = time.process_time()
        points = search.ask(1).points
        seconds.append(time.process_time() - start)
        untold.append(task.score(points))
        if len(untold) == search.under_way:
            search.tell(untold.pop(0))
    return seconds


def _run_optuna(name: str) -> History:
    """As it comes, told each constraint apart, and with only one trial under way."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    task, kinds = _task(name), optuna.distributions
    levels = np.array(task.space.levels)
    variables = {
        f"x{place}": kinds.IntDistribution(0, count - 1) if count else kinds.FloatDistribution(0, 1)
        for place, count in enumerate(task.space.levels)
    }
    sampler = optuna.samplers.GPSampler(seed=1)
    study = optuna.create_study(directions=["minimize"] * task.space.criteria, sampler=sampler)
    batches = []
    for _ in range(max(_TARGETS)):
        trial = study.ask(variables)
        values = np.array([[trial.params[each] for each in variables]], dtype=float)
        scores = task.score(np.where(levels > 0, (values + 0.5) / np.maximum(levels, 1), values))
        batches.append(scores)
        if scores.infeasibility[0] >= 1:
            study.tell(trial, state=optuna.trial.TrialState.FAIL)
            continue
        for place, violation in enumerate(scores.violations[0].tolist()):
            trial.set_constraint(f"g{place}", violation)
        study.tell(trial, scores.objectives[0].tolist())
    return History.of(batches)
