"""Our NSGA-II beside stock pymoo's: evaluations a second, and the quality that they buy."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from joblib import Parallel, delayed
from scipy.stats import mannwhitneyu, qmc

from benchmarks.measuring import Result, best_seconds
from benchmarks.search_runs import STOCK_BUDGET, hypervolume_for, run_ours, run_stock
from benchmarks.search_studies import product_runs, study_task
from benchmarks.standard_problems import Task, academic_problems, engineering_problems
from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.lptau import lptau_points

_SEEDS = 20
_SIGNIFICANCE = 0.05


def measure() -> Iterator[Result]:
    yield _sequence()
    pump = study_task("rod-pump")
    yield from _rates(pump)
    beam = next(task for task in engineering_problems() if task.name == "welded beam")

    for task in [pump, *academic_problems(), beam]:
        yield _quality(task)


def _sequence() -> Result:
    count = 2**22
    ours, theirs = best_seconds(
        lambda: lptau_points(np.arange(count), 5),
        lambda: qmc.Sobol(5, scramble=False).random(count),
    )
    return Result("LPτ in 5 dimensions", count / ours, "points/s", "SciPy's Sobol", count / theirs)


def _rates(pump: Task) -> Iterator[Result]:
    with product_runs(pump.name, "nsga2", STOCK_BUDGET) as (in_memory, to_disk):
        seconds = best_seconds(
            in_memory, to_disk, lambda: run_stock(pump, STOCK_BUDGET, seed=1), repeats=5
        )
    loop, whole, stock = (STOCK_BUDGET / each for each in seconds)
    yield Result("nsga2 on rod-pump", loop, "evaluations/s", "stock pymoo", stock)
    note = "Stock pymoo stores nothing."
    work = "the same, with the run folder and the Pareto set written"
    yield Result(work, whole, "evaluations/s", "stock pymoo", stock, at_least=10, note=note)


def _fronts(task: Task, seed: int) -> tuple[Floats, Floats]:
    ours = run_ours(task, "nsga2", STOCK_BUDGET, seed)
    return ours.front(), run_stock(task, STOCK_BUDGET, seed).front()


def _quality(task: Task) -> Result:
    pairs = Parallel(-1)(delayed(_fronts)(task, seed) for seed in range(1, _SEEDS + 1))
    hypervolume = hypervolume_for(front for pair in pairs for front in pair)
    ours, stock = np.array([[hypervolume(front) for front in pair] for pair in pairs]).T
    return Result(
        f"{task.name}: one-sided rank test that nsga2 is worse than stock, over {_SEEDS} seeds",
        mannwhitneyu(ours, stock, alternative="less").pvalue,
        "(p)",
        at_least=_SIGNIFICANCE,
        note=f"Median hypervolume {np.median(ours):.4f}, and stock's {np.median(stock):.4f}.",
    )
