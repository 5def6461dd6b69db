"""`hybrid` with 5,000 evaluations beside stock NSGA-II with 20,000, on one set of settings."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from joblib import Parallel, delayed

from benchmarks.measuring import Result
from benchmarks.search_runs import (
    STOCK_BUDGET,
    History,
    evaluations_to_reach,
    hypervolume_for,
    run_ours,
    run_stock,
)
from benchmarks.search_studies import TOO_SLOW, shipped_studies
from benchmarks.standard_problems import Task, academic_problems, engineering_problems, mw10
from mechopt.optimize.arrays import Floats

_BUDGET = 5000
_SEEDS, _MANY_SEEDS = 5, 20


def measure() -> Iterator[Result]:
    groups = [
        (f"shipped studies (but {', '.join(TOO_SLOW)})", shipped_studies(), 2 / 3),
        ("engineering problems", engineering_problems(), 2 / 3),
        ("academic problems", academic_problems(), None),
    ]
    for group, tasks, target in groups:
        wins = 0
        for task in tasks:
            result = _contest(task)
            wins += result.figure >= 1
            yield result
        note = f"{wins} of {len(tasks)}."
        yield Result(f"share of {group} won", wins / len(tasks), "", at_least=target, note=note)
    ours, theirs = (_seeds_without_a_design(mw10(), method) for method in ("hybrid", "nsga2"))
    work = f"MW10: seeds of {_MANY_SEEDS} in which hybrid finds nothing feasible"
    yield Result(work, ours, "seeds", at_most=theirs, note=f"nsga2 finds nothing in {theirs}.")


def _seeds_without_a_design(task: Task, method: str) -> int:
    seeds = range(1, _MANY_SEEDS + 1)
    runs = Parallel(-1)(delayed(run_ours)(task, method, _BUDGET, seed) for seed in seeds)
    return sum(not len(run.places) for run in runs)


def _runs(task: Task, seed: int) -> tuple[History, Floats]:
    return run_ours(task, "hybrid", _BUDGET, seed), run_stock(task, STOCK_BUDGET, seed).front()


def _contest(task: Task) -> Result:
    pairs = Parallel(-1)(delayed(_runs)(task, seed) for seed in range(1, _SEEDS + 1))
    histories, stock_fronts = zip(*pairs, strict=True)
    fronts = [history.front() for history in histories]
    hypervolume = hypervolume_for([*fronts, *stock_fronts])
    ours, stock = (np.median(list(map(hypervolume, side))) for side in (fronts, stock_fronts))
    needed = evaluations_to_reach(stock, histories, hypervolume, _BUDGET)
    return Result(
        f"{task.name}, median of {_SEEDS} seeds",
        ours,
        "hypervolume",
        "stock NSGA-II",
        stock,
        at_least=1 if task.name == "rod-pump" else None,
        note=f"Level after {needed:,} evaluations."
        if needed
        else f"Loses by {1 - ours / stock:.2%}.",
    )
