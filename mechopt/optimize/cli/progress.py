"""The progress bar, on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from mechopt.optimize.cli.streams import remark

_LOG_SECONDS = 10.0


@contextmanager
def progress_bar(counted: str) -> Iterator[Callable[[int, int], None]]:
    """A bar on a terminal, and a line now and then in a log."""
    if not sys.stderr.isatty():
        yield _Log(counted)
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.SpinnerColumn(),
        progress.BarColumn(),
        progress.TextColumn(f"{{task.completed:,}} of {{task.total:,}} {counted}"),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        redirect_stdout=False,
        transient=True,
    )

    def show(done: int, total: int) -> None:
        if not bar.task_ids:
            bar.add_task("", total=total, completed=done)
            bar.start()
        bar.update(bar.task_ids[0], completed=done)

    try:
        yield show
    finally:
        if bar.task_ids:
            bar.stop()


class _Log:
    def __init__(self, counted: str) -> None:
        self._counted = counted
        self._due = time.monotonic() + _LOG_SECONDS

    def __call__(self, done: int, total: int) -> None:
        if done == total or time.monotonic() >= self._due:
            remark(f"{done:,} of {total:,} {self._counted}")
            self._due = time.monotonic() + _LOG_SECONDS
