"""The progress bar: on a terminal, in a notebook, or as a line now and then in a log."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any, TypeAlias

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.remarks import remark

_Progress: TypeAlias = Callable[[int, int], None]

_LOG_SECONDS = 10.0
_NOTEBOOK_SECONDS = 0.2


@contextmanager
def progress_bar(counted: str, wanted: _Progress | bool | None = True) -> Iterator[_Progress]:
    """A function that is told how many of the `counted` are done, and how many there are.

    `wanted` is the caller's own such function, or whether to show a bar. None shows one only in a
    notebook.
    """
    if callable(wanted):
        yield wanted
    elif not isinstance(wanted, bool | None):
        raise InputError(
            f"progress: {wanted!r} cannot show progress. Give True, False, or a function of the "
            "number done and the number in all."
        )
    elif wanted is not False and _in_notebook():
        yield _NotebookBar(counted)
    elif not wanted:
        yield lambda done, total: None
    elif sys.stderr is not None and sys.stderr.isatty():
        yield from _terminal_bar(counted)
    else:
        yield _Log(counted)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _terminal_bar(counted: str) -> Iterator[_Progress]:
    """Whatever is printed meanwhile, by a model or as a warning, goes above the bar."""
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.SpinnerColumn(),
        progress.BarColumn(),
        progress.TextColumn(f"{{task.completed:,}} of {{task.total:,}} {counted}"),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True),
        redirect_stdout=sys.stdout is not None and sys.stdout.isatty(),
        transient=True,
    )

    def show(done: int, total: int) -> None:
        if not bar.task_ids:
            bar.add_task("", total=total, completed=done)
            bar.start()
        bar.update(bar.task_ids[0], completed=done, total=total)

    try:
        yield show
    finally:
        if bar.task_ids:
            bar.stop()


class _NotebookBar:
    """One output of the cell, which is replaced. It needs no widgets, and is saved with it."""

    def __init__(self, counted: str) -> None:
        self._counted = counted
        self._output: Any = None
        self._started = self._due = time.monotonic()
        self._done_before = 0

    def __call__(self, done: int, total: int) -> None:
        from IPython.display import display

        if (now := time.monotonic()) < self._due and done != total:
            return
        self._due = now + _NOTEBOOK_SECONDS
        if self._output is None:
            self._started, self._done_before = now, done
        text = f"{done:,} of {total:,} {self._counted}"
        if self._done_before < done < total:
            left = (now - self._started) * (total - done) / (done - self._done_before)
            text += f", {timedelta(seconds=round(left))} left"
        html = f'<progress value="{done}" max="{total}"></progress> {text}'
        shown = {"text/plain": text, "text/html": html}
        if self._output is None:
            self._output = display(shown, raw=True, display_id=True)
        else:
            self._output.update(shown, raw=True)


class _Log:
    def __init__(self, counted: str) -> None:
        self._counted = counted
        self._due = time.monotonic() + _LOG_SECONDS

    def __call__(self, done: int, total: int) -> None:
        if done == total or time.monotonic() >= self._due:
            remark(f"{done:,} of {total:,} {self._counted}")
            self._due = time.monotonic() + _LOG_SECONDS
