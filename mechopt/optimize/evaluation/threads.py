"""joblib's threads, kept for a whole run."""

from __future__ import annotations

import queue
import threading
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_DONE = object()
_WAKE_SECONDS = 0.5  # on Windows, Ctrl-C does not end an untimed wait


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
