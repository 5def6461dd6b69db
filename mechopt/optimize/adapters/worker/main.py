"""The worker's loop: requests in on one pipe, answers out on another."""

from __future__ import annotations

import contextlib
import os
import pickle
import sys
from typing import Any, BinaryIO

from mechopt.optimize.adapters.worker.user_code import UserCode, failure_of


def serve() -> None:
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
        os.fdopen(number, "w", 1, "utf-8", "replace", closefd=False) for number in (1, 2)
    )
    return requests, answers
