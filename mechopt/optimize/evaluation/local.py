"""Evaluating on this machine."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from mechopt.optimize.errors import MechoptError
from mechopt.optimize.evaluation.batch import Batch
from mechopt.optimize.evaluation.pipeline import Pipeline
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.model import Model
from mechopt.optimize.study.study import Study

Item = TypeVar("Item")
Result = TypeVar("Result")

_DONE = object()
_WAKE_SECONDS = 0.5  # on Windows, Ctrl-C does not end an untimed wait
_WORTH_SHARING_SECONDS = 0.01  # a generation of a fast kernel stays on the calling thread


class LocalWorkers:
    """`jobs` threads. Kernels release the GIL, and plain Python has its own processes."""

    batch_seconds = (0.002, 0.25)

    def __init__(self, study: Study, model: Model, jobs: int) -> None:
        self._pipeline = Pipeline(study, model)
        self._jobs = jobs
        self._threads: Threads | None = None
        self._closed = False
        _keep_freed_memory()

    def count_for(self, seconds: float) -> int:
        return 1 if seconds < _WORTH_SHARING_SECONDS else self._jobs

    def results(self, batches: Iterator[Batch], workers: int) -> Iterator[tuple[Trials, float]]:
        if workers == 1:
            return map(self._timed, batches)
        self._threads = self._threads or Threads(self._jobs)
        return self._threads.results(self._timed, batches)

    def close(self) -> None:
        self._closed = True
        if self._threads is not None:
            self._threads.close()
            self._threads = None

    def _timed(self, batch: Batch) -> tuple[Trials, float]:
        if self._closed:  # a batch drawn just before must not start the model again
            raise MechoptError("the run has ended")
        return self._pipeline.timed(batch)


class Threads:
    """A call to joblib costs 12 ms, in which a kernel does 30,000 designs.

    So it is called once, with a task for each thread that serves a queue until `close`.
    """

    def __init__(self, count: int) -> None:
        from joblib import Parallel, delayed

        self._count = count
        self._orders: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        parallel = Parallel(count, backend="threading", batch_size=1, return_as="generator")
        self._tasks = parallel([delayed(self._serve)() for _ in range(count)])

    def results(self, work: Callable[[Item], Result], items: Iterator[Item]) -> Iterator[Result]:
        """`work` on each of `items`, as they finish. An item is drawn when a thread is free."""
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        drawing = threading.Lock()

        def draw() -> Any:
            with drawing:
                return next(items, _DONE)

        def keep_working() -> None:
            try:
                while (item := draw()) is not _DONE:
                    finished.put(work(item))
            except BaseException as error:
                finished.put(error)
            finished.put(_DONE)

        for _ in range(self._count):
            self._orders.put(keep_working)
        for _ in range(self._count):
            while (result := _next_result(finished)) is not _DONE:
                yield result

    def close(self) -> None:
        """Each thread ends once it has finished what it is doing."""
        for _ in range(self._count):
            self._orders.put(None)
        threading.Thread(target=list, args=[self._tasks], daemon=True).start()

    def _serve(self) -> None:
        for order in iter(self._orders.get, None):
            order()


def _next_result(finished: queue.SimpleQueue[Any]) -> Any:
    while True:
        try:
            result = finished.get(timeout=_WAKE_SECONDS)
        except queue.Empty:
            continue
        if isinstance(result, BaseException):
            raise result
        return result


def _keep_freed_memory() -> None:
    """Until it has freed one large block, glibc hands each chunk's arrays back to the system.

    Fetching those pages again costs a fast kernel a third of its speed on two threads.
    """
    np.empty(31 * 2**20, np.uint8)
