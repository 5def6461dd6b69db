"""What every place that evaluates batches has in common."""

from __future__ import annotations

import abc
from collections.abc import Callable, Collection
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import TypeAlias, TypeVar

from mechopt.optimize.evaluation.batch import Batch
from mechopt.optimize.evaluation.trials import Trials

#: A batch's trials, and the seconds that they took.
Timed: TypeAlias = tuple[Trials, float]
Result = TypeVar("Result")

WAKE_SECONDS = 0.5  # on Windows, Ctrl-C does not end an untimed wait


class Workers(abc.ABC):
    """A place where batches are evaluated."""

    #: The least and the most seconds that a batch should take there.
    batch_seconds: tuple[float, float]

    @property
    @abc.abstractmethod
    def count(self) -> int:
        """How many batches it can work on at this moment."""

    @abc.abstractmethod
    def submit(self, batch: Batch) -> Future[Timed]:
        """Start `batch` once a worker is free and those before it have started."""

    def submit_unmade(self, make: Callable[[], Batch]) -> Future[Timed]:
        """As `submit`, for a batch that its worker may make itself, and so has in its cache."""
        return self.submit(make())

    def evaluate_here(self, seconds: float) -> Callable[[Batch], Timed] | None:
        """A way to do work of that length on the caller's thread, if sharing would gain nothing."""
        return None

    @abc.abstractmethod
    def close(self) -> None:
        """Give up whatever is not done."""


def finished(
    futures: Collection[Future[Result]], seconds: float | None = None
) -> list[Future[Result]]:
    """Those of `futures` that are done, those with an error last.

    It waits until there is one, or for at most `seconds`.
    """
    while futures and not any(future.done() for future in futures):
        wait(futures, seconds or WAKE_SECONDS, FIRST_COMPLETED)
        if seconds is not None:
            break
    done = [future for future in futures if future.done()]
    return sorted(done, key=lambda future: future.cancelled() or future.exception() is not None)
