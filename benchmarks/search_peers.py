"""The time that each search takes on the pump to the hypervolume of stock NSGA-II at 20,000."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import optuna
import pygmo

from benchmarks.measuring import Result, best_seconds
from benchmarks.search_runs import (
    STOCK_BUDGET,
    History,
    evaluations_to_reach,
    finite_scores,
    hypervolume_for,
    run_ours,
    run_stock,
)
from benchmarks.search_studies import product_runs, study_task
from benchmarks.standard_problems import Task
from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.base import Scores

_SEEDS = range(1, 10)
_POPULATION = 100
_PENALTIES = ("death penalty", "kuri")
_OUR_LIMIT, _PYGMO_LIMIT = 5000, 60_000
_OPTUNA_SECONDS = 60


def measure() -> Iterator[Result]:
    pump = study_task("rod-pump")
    stock = [run_stock(pump, STOCK_BUDGET, seed).front() for seed in _SEEDS]
    hypervolume = hypervolume_for(stock)
    target = float(np.median(list(map(hypervolume, stock))))

    def needed(run: Callable[[int, int], History], limit: int) -> int | None:
        histories = [run(limit, seed) for seed in _SEEDS]
        return evaluations_to_reach(target, histories, hypervolume, limit)

    ours = needed(partial(run_ours, pump, "hybrid"), _OUR_LIMIT)
    if ours is None:
        yield Result("hybrid reaches it", 0, "", at_least=1, note=f"Not within {_OUR_LIMIT:,}.")
        return
    needs = {way: needed(partial(_run_pygmo, pump, way), _PYGMO_LIMIT) for way in _PENALTIES}
    penalty = min(needs, key=lambda way: needs[way] or np.inf)
    pygmos = needs[penalty] or _PYGMO_LIMIT
    with product_runs(pump.name, "hybrid", ours) as (in_memory, to_disk):
        loop, whole, stock_seconds, pygmo_seconds = best_seconds(
            in_memory,
            to_disk,
            lambda: run_stock(pump, STOCK_BUDGET, 1),
            lambda: _run_pygmo(pump, penalty, pygmos, 1),
            repeats=5,
        )
    work = f"hybrid, {ours:,} evaluations"
    yield _race(work, loop, "stock pymoo", stock_seconds, 10)
    yield _race(f"{work}, with the run folder written", whole, "stock pymoo", stock_seconds, None)
    peer = f"pygmo's NSGA-II ({penalty}), {pygmos:,} evaluations"
    yield _race(work, loop, peer, pygmo_seconds, 1, arrived=needs[penalty] is not None)
    count, seconds, arrived = _run_optuna(pump, lambda front: hypervolume(front) >= target)
    yield _race(work, loop, f"Optuna's NSGA-II, {count:,} evaluations", seconds, 1, arrived=arrived)


def _race(
    work: str, ours: float, peer: str, theirs: float, target: float | None, *, arrived: bool = True
) -> Result:
    note = "" if arrived else "The peer was stopped there, short of the hypervolume."
    return Result(work, ours, "s", peer, theirs, theirs / ours, at_least=target, note=note)


def _constraints(scores: Scores) -> Floats:
    """Each restriction by itself. A design that cannot work breaks them all."""
    _, infeasibility = finite_scores(scores)
    return np.where(infeasibility[:, None] < 1, scores.violations, infeasibility[:, None])


class _PygmoProblem:
    def __init__(self, task: Task) -> None:
        self._task = task
        self.batches: list[Scores] = []

    def __deepcopy__(self, _: object) -> _PygmoProblem:
        return self  # pygmo copies its problem, and the trials must land in one list

    def get_bounds(self) -> tuple[Floats, Floats]:
        return np.zeros(len(self._task.space.levels)), np.ones(len(self._task.space.levels))

    def get_nobj(self) -> int:
        return self._task.space.criteria

    def get_nic(self) -> int:
        return self._task.space.restrictions

    def batch_fitness(self, flat: Floats) -> Floats:
        scores = self._task.score(flat.reshape(-1, len(self._task.space.levels)))
        self.batches.append(scores)
        return np.hstack([finite_scores(scores)[0], _constraints(scores)]).ravel()

    fitness = batch_fitness


def _run_pygmo(task: Task, penalty: str, evaluations: int, seed: int) -> History:
    """Its NSGA-II takes no constraints, so they go through `unconstrain`; batches through `bfe`."""
    problem, batches = _PygmoProblem(task), pygmo.bfe(pygmo.member_bfe())
    search = pygmo.nsga2(gen=(evaluations - 1) // _POPULATION, seed=seed)
    search.set_bfe(batches)
    penalised = pygmo.unconstrain(problem, penalty)
    pygmo.algorithm(search).evolve(pygmo.population(penalised, _POPULATION, b=batches, seed=seed))
    return History.of(problem.batches)


def _run_optuna(task: Task, good_enough: Callable[[Floats], bool]) -> tuple[int, float, bool]:
    """One run, a generation to a batch: its evaluations, its seconds, and whether it arrived."""
    optuna.logging.set_verbosity(optuna.logging.WARNING)
    sampler = optuna.samplers.NSGAIISampler(population_size=_POPULATION, seed=1)
    study = optuna.create_study(directions=["minimize"] * task.space.criteria, sampler=sampler)
    unit = optuna.distributions.FloatDistribution(0, 1)
    variables = {f"x{place}": unit for place in range(len(task.space.levels))}
    batches, seconds, arrived = [], 0.0, False
    while seconds < _OPTUNA_SECONDS and not arrived:
        start = time.process_time()
        trials = [study.ask(variables) for _ in range(_POPULATION)]
        scores = task.score(np.array([[*map(trial.params.get, variables)] for trial in trials]))
        rows = zip(trials, finite_scores(scores)[0], _constraints(scores), strict=True)
        for trial, objectives, constraints in rows:
            for place, violation in enumerate(constraints.tolist()):
                trial.set_constraint(f"g{place}", violation)
            study.tell(trial, objectives.tolist())
        seconds += time.process_time() - start
        batches.append(scores)
        arrived = good_enough(History.of(batches).front())
    return _POPULATION * len(batches), seconds, arrived
