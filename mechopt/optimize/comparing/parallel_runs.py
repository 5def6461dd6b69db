"""Making all the runs of a plan, side by side in worker processes."""

from __future__ import annotations

import contextlib
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from pathlib import Path

from mechopt.optimize.adapters.pool import Pool, as_error, pool_for
from mechopt.optimize.adapters.worker.user_code import Failure
from mechopt.optimize.comparing.history import History
from mechopt.optimize.comparing.plan import Plan
from mechopt.optimize.comparing.timing import Timer
from mechopt.optimize.errors import warn
from mechopt.optimize.running.runner import Progress
from mechopt.optimize.study.study import Study

_ONE_CORE = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


def make_runs(
    study: Study, plan: Plan, jobs: int, workspace: Path, progress: Progress
) -> list[History]:
    """The history of each run, by method and then by seed.

    Even one job gets a process of its own, so that its libraries round as they do for many.
    """
    progress(0, len(plan.runs))
    timer = Timer(study, plan, workspace)
    pool = pool_for(timer, _ONE_CORE, Path.cwd())
    finishing = _side_by_side(pool, plan, jobs) if pool else _in_turn(timer, plan)
    finished = {}
    with contextlib.closing(finishing):
        for history in finishing:
            finished[history.method, history.seed] = history
            progress(len(finished), len(plan.runs))
    return [finished[method, seed] for method in plan.methods for seed in plan.seeds]


def _side_by_side(pool: Pool, plan: Plan, jobs: int) -> Generator[History]:
    threads = ThreadPoolExecutor(jobs)  # each only waits for its worker
    futures = []
    try:
        for method, seed in plan.runs:
            futures.append(threads.submit(_run_in, pool, method, seed))
        for future in as_completed(futures):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        pool.close()
        # A thread that was between two runs may have started another worker.
        while running := [future for future in futures if not future.done()]:
            wait(running, timeout=0.05)
            pool.close()


def _run_in(pool: Pool, method: str, seed: int) -> History:
    [answer] = pool.call("method", [("__call__", method, seed)])
    if isinstance(answer, Failure):
        raise as_error(answer, f"{method} with seed {seed}")
    return answer


def _in_turn(timer: Timer, plan: Plan) -> Generator[History]:
    warn(
        "the model cannot be sent to another process, so the runs are made one after another. "
        'Put it in a file, and name that: "beam.py:evaluate".'
    )
    with contextlib.closing(timer):
        for method, seed in plan.runs:
            yield timer(method, seed)
