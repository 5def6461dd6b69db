"""The worker's loop: requests in on one pipe, answers out on another."""

from __future__ import annotations

import contextlib
import io
import os
import pickle
import signal
import sys
from typing import Any, BinaryIO

from mechopt.optimize.adapters.worker.user_code import UserCode, failure_of


def serve(lifeline: int) -> None:
    if lifeline >= 0:
        _start_guardian(lifeline)
    requests, answers = _take_over_pipes()

    def answer(message: Any) -> None:
        answers.write(pickle.dumps(message))
        answers.flush()

    code, worker_id = UserCode(), os.getpid()
    with contextlib.suppress(EOFError, BrokenPipeError):
        while True:
            method, calls = pickle.load(requests)
            for arguments in calls:  # each is answered at once, so a crash costs only one
                try:
                    answer(getattr(code, method)(*arguments))
                except BaseException as error:
                    if os.getpid() != worker_id:  # a fork of the user's, on its way out
                        raise
                    answer(failure_of(error))


def _take_over_pipes() -> tuple[BinaryIO, BinaryIO]:
    """Whatever the user's code prints goes to standard error, and it reads nothing."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout, sys.stderr = (
        io.TextIOWrapper(
            io.BufferedWriter(_Printout(number, "w", closefd=False)),
            sys.stderr.encoding,
            "replace",
            line_buffering=True,
        )
        for number in (1, 2)
    )
    return requests, answers


class _Printout(io.FileIO):
    """A `print` must not fail its trial because a pager has quit or the log's disk is full."""

    def write(self, content: Any) -> int:
        try:
            return super().write(content) or len(content)
        except OSError:
            return len(content)


def _start_guardian(lifeline: int) -> None:
    """Leave behind a process that ends this whole group once mechopt is gone, however it went.

    A thread could not: the user's code may hang while it holds the GIL.
    """
    if (child := os.fork()) == 0:
        if os.fork() == 0:
            os.closerange(0, 3)
            os.read(lifeline, 1)
            os.killpg(0, signal.SIGKILL)
        os._exit(0)
    os.waitpid(child, 0)
    os.close(lifeline)
