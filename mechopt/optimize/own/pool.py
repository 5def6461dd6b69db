"""As many workers as there are threads that call, each with the user's model loaded."""

from __future__ import annotations

import contextlib
import math
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from mechopt.optimize.errors import InputError, MechoptError, ModelError
from mechopt.optimize.own.inside.subject import Failure, Loaded
from mechopt.optimize.own.workers import InProcess, Worker

_LEAST_LOADING_SECONDS = 60.0


class Pool:
    """`check` sees every load, and may refuse it. `timeout` applies to each call."""

    def __init__(
        self,
        start: Callable[[], Worker | InProcess],
        source: Any,
        folder: Path,
        timeout: float = math.inf,
    ) -> None:
        self.check: Callable[[], None] = lambda: None
        self._start = start
        self._loading = (source, folder, [str(Path(entry).absolute()) for entry in sys.path])
        self._timeout = timeout
        self._lock = threading.Lock()
        self._workers: set[Worker | InProcess] = set()
        self._idle: list[Worker | InProcess] = []
        self._closings = 0

    def describe(self) -> Loaded:
        worker, loaded = self._hire(self._closings)
        self._idle.append(worker)
        return loaded

    def call(self, method: str, calls: Sequence[tuple[Any, ...]]) -> list[Any]:
        """An answer or a `Failure` for each call. A worker that is lost is replaced."""
        answers: list[Any] = []
        closings = self._closings
        while len(answers) < len(calls):
            with self._worker(closings) as worker:
                answers += worker.call(method, calls[len(answers) :], self._timeout)
            self._check_open(closings)
        return answers

    def close(self) -> None:
        with self._lock:
            workers, self._workers, self._idle = self._workers, set(), []
            self._closings += 1
        for worker in workers:
            worker.stop()

    @contextlib.contextmanager
    def _worker(self, closings: int) -> Iterator[Worker | InProcess]:
        with self._lock:
            self._workers = {worker for worker in self._workers if worker.alive}
            self._idle = [worker for worker in self._idle if worker.alive]
            idle = self._idle.pop() if self._idle else None
        worker = idle or self._hire(closings)[0]
        try:
            yield worker
        except BaseException:
            worker.stop()  # its answers to this call would be taken for the next one's
            raise
        with self._lock:
            self._idle.append(worker)

    def _hire(self, closings: int) -> tuple[Worker | InProcess, Loaded]:
        self.check()
        with self._lock:
            self._check_open(closings)
            self._workers.add(worker := self._start())
        seconds = max(10 * self._timeout, _LEAST_LOADING_SECONDS)
        [loaded] = worker.call("load", [self._loading], seconds)
        if isinstance(loaded, Failure):
            worker.stop()
            self._check_open(closings)
            raise as_error(loaded, "the model failed as it was loaded")
        return worker, loaded

    def _check_open(self, closings: int) -> None:
        """A call that `close` cut short must not pass for a failed trial."""
        if closings != self._closings:
            raise MechoptError("the model was closed while it was in use")


def as_error(failure: Failure, context: str) -> MechoptError:
    if failure.is_input:
        return InputError(failure.reason)
    return ModelError(f"{context}: {failure.reason}\n{failure.traceback}".rstrip())
