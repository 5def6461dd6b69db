"""Two workers of one run, beside two independent processes that share nothing."""

from __future__ import annotations

import multiprocessing
import runpy
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import mechopt
from benchmarks.measuring import Result
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.search.base import Proposal
from mechopt.optimize.search.lptau import lptau_points

PROPOSAL, PROPOSALS, REPEATS = 2**18, 32, 7
SLOW_TRIALS = 2000
SLOW_MODEL = """
import time
def evaluate(parameters):
    done = time.thread_time() + 0.02
    while time.thread_time() < done:
        pass
    return {"mass": parameters["x"]}
"""
# Dask watches itself 50 to 100 times a second in every process, which shows on two shared cores.
LESS_WATCHFUL = {
    "distributed.admin.tick.interval": "500ms",
    "distributed.worker.profile.enabled": False,
}

Work = Callable[[], object]


def measure() -> Iterator[Result]:
    count = PROPOSAL * PROPOSALS
    with Evaluator(mechopt.load_study("rod-pump"), 2) as evaluator:
        shared = _kernel_work(evaluator, PROPOSALS)
        turns = [(_seconds(shared), _two_processes(_half_on_one_core)) for _ in range(REPEATS)]
    ours, theirs = count / np.min(turns, axis=0)
    yield Result("rod-pump, --jobs 2", ours, "designs/s", "two processes", theirs, at_least=0.9)

    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "slow.py")
        script.write_text(SLOW_MODEL)
        yield from _plain_python(script)


def _plain_python(script: Path) -> Iterator[Result]:
    import dask
    from distributed import LocalCluster

    def our_rate(name: str, **options: Any) -> float:
        _slow_run(script, f"{name}-imports", 10, **options)
        return SLOW_TRIALS / _seconds(partial(_slow_run, script, name, SLOW_TRIALS, **options))

    def their_rate() -> float:
        return SLOW_TRIALS / _two_processes(partial(_plain_loop, script))

    work, theirs = "plain Python at 20 ms a trial", their_rate()
    ours = our_rate("local", jobs=2)
    yield Result(f"{work}, --jobs 2", ours, "trials/s", "two processes", theirs, at_least=0.9)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    for name, settings in (("as it comes", {}), ("less watchful", LESS_WATCHFUL)):
        with (
            dask.config.set(settings),
            LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        ):
            ours, crowded = our_rate(name, scheduler=cluster.scheduler_address), their_rate()
        note = f"Beside the idle cluster, the two processes reach {crowded:.1f}."
        on_dask = f"{work}, on Dask {name}"
        yield Result(on_dask, ours, "trials/s", "two processes", theirs, at_least=0.9, note=note)


def _half_on_one_core() -> Work:
    return _kernel_work(Evaluator(mechopt.load_study("rod-pump"), 1), PROPOSALS // 2)


def _kernel_work(evaluator: Evaluator, proposals: int) -> Work:
    """Evaluating proposals as a run does, after one that loads the kernel."""
    numbers = np.arange(1, PROPOSAL + 1)
    proposal = Proposal(numbers, lptau_points(numbers, 5))

    def work(proposals: int = proposals) -> None:
        for _ in range(proposals):
            assert sum(map(len, evaluator.stream(proposal))) == PROPOSAL

    work(1)
    return work


def _slow_run(script: Path, out: str, trials: int, **options: Any) -> None:
    """A whole run: starting its workers, saving, and the Pareto set."""
    tables = {"variables": {"x": {"range": [0, 1]}}, "criteria": {"mass": "min"}}
    study = mechopt.build_study({"model": "slow.py:evaluate", **tables}, folder=script.parent)
    mechopt.run(study, evaluations=trials, out=script.parent / out, report=False, **options)


def _plain_loop(script: Path) -> Work:
    evaluate = runpy.run_path(str(script))["evaluate"]
    return lambda: [evaluate({"x": 0.5}) for _ in range(SLOW_TRIALS // 2)]


def _seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def _two_processes(prepare: Callable[[], Work]) -> float:
    """The time at their joint rate, for two processes that start their work together."""
    context = multiprocessing.get_context("spawn")
    ready, times = context.Barrier(2), context.Queue()
    processes = [context.Process(target=_one, args=(prepare, ready, times)) for _ in range(2)]
    for process in processes:
        process.start()
    seconds = [times.get(timeout=600) for _ in processes]
    for process in processes:
        process.join()
    return 2 / sum(1 / each for each in seconds)


def _one(prepare: Callable[[], Work], ready: Any, times: Any) -> None:
    work = prepare()
    ready.wait()
    times.put(_seconds(work))
