"""Evaluating on this machine."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from typing import TypeAlias

import numpy as np

from mechopt.optimize.errors import MechoptError
from mechopt.optimize.evaluation.batch import Batch
from mechopt.optimize.evaluation.pipeline import Pipeline
from mechopt.optimize.evaluation.workers import Timed, Workers
from mechopt.optimize.model import Model
from mechopt.optimize.study.study import Study

_Order: TypeAlias = tuple[Callable[[], Batch], Future[Timed]]

_WORTH_SHARING_SECONDS = 0.01  # a generation of a fast kernel stays on the calling thread


class LocalWorkers(Workers):
    """`jobs` threads. Kernels release the GIL, and plain Python has its own processes."""

    batch_seconds = (0.002, 0.25)

    def __init__(self, study: Study, model: Model, jobs: int) -> None:
        self._pipeline = Pipeline(study, model)
        self._jobs = jobs
        self._waiting: queue.SimpleQueue[_Order | None] = queue.SimpleQueue()
        self._threads: Iterator[None] | None = None
        self._closed = False
        _keep_freed_memory()

    @property
    def count(self) -> int:
        return self._jobs

    def submit(self, batch: Batch) -> Future[Timed]:
        return self.submit_unmade(lambda: batch)

    def submit_unmade(self, make: Callable[[], Batch]) -> Future[Timed]:
        self._check_open()
        self._threads = self._threads or self._start_threads()
        future: Future[Timed] = Future()
        self._waiting.put((make, future))
        return future

    def evaluate_here(self, seconds: float) -> Callable[[Batch], Timed] | None:
        return self._timed if self._jobs == 1 or seconds < _WORTH_SHARING_SECONDS else None

    def close(self) -> None:
        """Each thread ends once it has finished what it is doing."""
        self._closed = True
        if self._threads is not None:
            for _ in range(self._jobs):
                self._waiting.put(None)
            threading.Thread(target=list, args=[self._threads], daemon=True).start()
            self._threads = None

    def _start_threads(self) -> Iterator[None]:
        """A call to joblib costs 12 ms, in which a kernel does 30,000 designs. So there is one."""
        from joblib import Parallel, delayed

        size = max(self._jobs, 2)  # with 1, joblib would do the work on this thread
        parallel = Parallel(size, backend="threading", batch_size=1, return_as="generator")
        return parallel([delayed(self._serve)() for _ in range(self._jobs)])

    def _serve(self) -> None:
        for make, future in iter(self._waiting.get, None):
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._timed(make()))
                except BaseException as error:
                    future.set_exception(error)

    def _timed(self, batch: Batch) -> Timed:
        self._check_open()  # a batch that was waiting must not start the model again
        return self._pipeline.timed(batch)

    def _check_open(self) -> None:
        if self._closed:
            raise MechoptError("the run has ended")


def _keep_freed_memory() -> None:
    """Until it has freed one large block, glibc hands each chunk's arrays back to the system.

    Fetching those pages again costs a fast kernel a third of its speed on two threads.
    """
    np.empty(31 * 2**20, np.uint8)
