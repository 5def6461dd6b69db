"""As many workers as there are threads that call, each with the user's model loaded."""

from __future__ import annotations

import contextlib
import math
import pickle
import re
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from mechopt.optimize.adapters.processes import InProcess, Worker
from mechopt.optimize.adapters.worker.user_code import Failure, Loaded
from mechopt.optimize.errors import InputError, MechoptError, ModelError

_LEAST_LOADING_SECONDS = 60.0
# How a process, a shell and `subprocess` each report a signal that comes from outside.
_STOPPED = re.compile(r"\bSIG(HUP|INT|KILL|TERM)\b|\bstatus (129|130|137|143)\b")
_LONGEST_DOUBT_SECONDS = 1.0
_NOT_PICKLED = (TypeError, ValueError, AttributeError, RuntimeError, pickle.PickleError)


@dataclass(frozen=True)
class Recipe:
    """What to load. With no `environment` it stays in this process. `timeout` is for a call."""

    environment: Mapping[str, str] | None
    source: Any
    folder: Path
    timeout: float = math.inf
    search_path: list[str] = field(
        default_factory=lambda: [str(Path(entry).absolute()) for entry in sys.path]
    )


class Pool:
    """It starts workers as calls need them. `check` sees every load, and may refuse it."""

    def __init__(self, recipe: Recipe, check: Callable[[], None] = lambda: None) -> None:
        self.recipe = recipe
        self._check = check
        self._lock = threading.Lock()
        self._workers: set[Worker | InProcess] = set()
        self._idle: list[Worker | InProcess] = []
        self._closings = 0

    @cached_property
    def loaded(self) -> Loaded:
        worker, loaded = self._load(self._closings)
        self._idle.append(worker)
        return loaded

    def call(self, method: str, calls: Sequence[tuple[Any, ...]]) -> list[Any]:
        """An answer or a `Failure` for each call. A worker that is lost is replaced.

        A queue ends a job by a signal to each of its processes, in any order. That is no fault of
        the design, so a call that may have failed by it is made once more. If the job is indeed
        ending, this process is stopped meanwhile, and the call has no answer at all.
        """
        closings = self._closings
        answers, doubtful = self._answers(method, calls, closings)
        again, _ = self._answers(method, [calls[at] for at in doubtful], closings)
        for at, answer in zip(doubtful, again, strict=True):
            answers[at] = answer
        return answers

    def close(self) -> None:
        with self._lock:
            workers, self._workers, self._idle = self._workers, set(), []
            self._closings += 1
        for worker in workers:
            worker.stop()

    def _answers(
        self, method: str, calls: Sequence[tuple[Any, ...]], closings: int
    ) -> tuple[list[Any], list[int]]:
        """The answers, and the places of the failures that a signal may have caused."""
        answers: list[Any] = []
        doubtful: list[int] = []
        while (first := len(answers)) < len(calls):
            with self._worker(closings) as worker:
                started = time.monotonic()
                answers += worker.call(method, calls[first:], self.recipe.timeout)
                failed = [i for i in range(first, len(answers)) if isinstance(answers[i], Failure)]
                each = (time.monotonic() - started) / (len(answers) - first)
                ended = bool(failed) and _ends_soon(worker, each)
            self._check_open(closings)
            doubtful += [at for at in failed if ended or _was_stopped(answers[at])]
        return answers, doubtful

    @contextlib.contextmanager
    def _worker(self, closings: int) -> Iterator[Worker | InProcess]:
        with self._lock:
            self._workers = {worker for worker in self._workers if worker.alive}
            self._idle = [worker for worker in self._idle if worker.alive]
            idle = self._idle.pop() if self._idle else None
        worker = idle or self._load(closings)[0]
        try:
            yield worker
        except BaseException:
            worker.stop()  # its answers to this call would be taken for the next one's
            raise
        with self._lock:
            self._idle.append(worker)

    def _load(self, closings: int, *, again: bool = True) -> tuple[Worker | InProcess, Loaded]:
        self._check()
        with self._lock:
            self._check_open(closings)
            environment = self.recipe.environment
            self._workers.add(worker := InProcess() if environment is None else Worker(environment))
        loading = (self.recipe.source, self.recipe.folder, self.recipe.search_path)
        seconds = max(10 * self.recipe.timeout, _LEAST_LOADING_SECONDS)
        [loaded] = worker.call("load", [loading], seconds)
        if isinstance(loaded, Failure):
            worker.stop()
            self._check_open(closings)
            if again and _was_stopped(loaded):
                return self._load(closings, again=False)
            raise as_error(loaded, "the model failed as it was loaded")
        return worker, loaded

    def _check_open(self, closings: int) -> None:
        """A call that `close` cut short must not pass for a failed trial."""
        if closings != self._closings:
            raise MechoptError("the model was closed while it was in use")


def _was_stopped(failure: Failure) -> bool:
    return _STOPPED.search(failure.reason) is not None


def _ends_soon(worker: Worker | InProcess, call_seconds: float) -> bool:
    """A solver may catch a signal and fail in its own words, just before its worker gets one too.

    The wait is a share of the call's time, so that a quick model that fails often stays quick.
    """
    if not worker.alive:
        return False
    time.sleep(min(call_seconds / 4, _LONGEST_DOUBT_SECONDS))
    return not worker.alive


def pool_for(
    thing: Any, environment: Mapping[str, str], folder: Path, timeout: float = math.inf
) -> Pool | None:
    """Workers that have a pickle of `thing`; None if no other process can take it."""
    import cloudpickle

    with contextlib.suppress(MechoptError, *_NOT_PICKLED):
        pool = Pool(Recipe(environment, cloudpickle.dumps(thing), folder, timeout))
        return pool if pool.loaded else None
    return None


def as_error(failure: Failure, context: str) -> MechoptError:
    if failure.is_input:
        return InputError(failure.reason)
    return ModelError(f"{context}: {failure.reason}\n{failure.traceback}".rstrip())
