"""Making all the runs of a plan, side by side in worker processes."""

from __future__ import annotations

import contextlib
import functools
import pickle
from collections.abc import Generator
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from pathlib import Path

import cloudpickle

from mechopt.optimize.comparing.history import History
from mechopt.optimize.comparing.plan import Plan
from mechopt.optimize.comparing.timing import RemoteTimer, Timer
from mechopt.optimize.errors import ModelError, warn
from mechopt.optimize.own.inside.subject import Failure
from mechopt.optimize.own.pool import Pool, as_error
from mechopt.optimize.own.workers import Worker
from mechopt.optimize.running.runner import Progress
from mechopt.optimize.study.study import Study

_ONE_CORE = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


def race(study: Study, plan: Plan, jobs: int, workspace: Path, progress: Progress) -> list[History]:
    """The history of each run, by method and then by seed.

    Even one job gets a process of its own, so that its libraries round as they do for many.
    """
    progress(0, len(plan.runs))
    pool = _pool(study, RemoteTimer(study, plan, workspace))
    finishing = _side_by_side(pool, plan, jobs) if pool else _in_turn(study, plan, workspace)
    finished = {}
    with contextlib.closing(finishing):
        for history in finishing:
            finished[history.method, history.seed] = history
            progress(len(finished), len(plan.runs))
    return [finished[method, seed] for method in plan.methods for seed in plan.seeds]


def _pool(study: Study, timer: RemoteTimer) -> Pool | None:
    """None if the model is a Python object that no other process can take."""
    try:
        pool = Pool(functools.partial(Worker, _ONE_CORE), cloudpickle.dumps(timer), Path.cwd())
    except (TypeError, ValueError, AttributeError, RuntimeError, pickle.PickleError):
        return None
    try:
        pool.describe()
    except BaseException as error:
        pool.close()
        if isinstance(error, ModelError) and study.live_model is not None:
            return None
        raise
    study.required_model().close()  # each worker starts its own
    return pool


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


def _in_turn(study: Study, plan: Plan, workspace: Path) -> Generator[History]:
    warn(
        "the model cannot be sent to another process, so the runs are made one after another. "
        'Put it in a file, and name that: "beam.py:evaluate".'
    )
    with contextlib.closing(study.required_model()):
        timer = Timer(study, plan, workspace)
        for method, seed in plan.runs:
            yield timer.run(method, seed)
