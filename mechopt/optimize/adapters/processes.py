"""Worker processes, seen from outside. Each answers calls until it is killed, hangs or dies."""

from __future__ import annotations

import codecs
import contextlib
import math
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from mechopt.optimize.adapters.process_trees import ProcessTree
from mechopt.optimize.adapters.worker.solver import ending
from mechopt.optimize.adapters.worker.user_code import Failure, UserCode, failure_of
from mechopt.optimize.errors import warn
from mechopt.optimize.files.remarks import remark

_START = (
    "import sys; sys.path.append(sys.argv[1]);"
    "from mechopt.optimize.adapters.worker.main import serve; serve()"
)
_WATCH_SECONDS = 0.05


class Worker:
    """A process that takes all that it has started with it when it ends."""

    def __init__(self, environment: Mapping[str, str]) -> None:
        command = [sys.executable, "-P", "-c", _START, str(Path(__file__).parents[3])]
        self._tree = ProcessTree(command, {**environment, **os.environ})
        self._process = self._tree.root
        self._printer = threading.Thread(target=self._pass_on_printout, daemon=True)
        self._printer.start()
        self._deadline = math.inf
        self._overdue = False
        self._stopping = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    @property
    def alive(self) -> bool:
        return not self._stopping.is_set() and self._process.poll() is None

    def call(self, method: str, calls: Sequence[tuple[Any, ...]], timeout: float) -> Iterator[Any]:
        """An answer for each call, up to the `Failure` of one that ends the worker."""
        assert self._process.stdin is not None
        assert self._process.stdout is not None
        request = pickle.dumps((method, calls))
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
            for _ in calls:
                self._deadline = time.monotonic() + timeout
                answer = pickle.load(self._process.stdout)
                self._deadline = math.inf
                if self._overdue:  # it may have seen its solver killed, just before it was itself
                    raise EOFError
                yield answer
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(1.0)  # for its own exit status
            self.stop()
            death = f"the model's process {ending(self._process.returncode)}"
            yield Failure(f"timed out after {timeout:g} s" if self._overdue else death)

    def stop(self) -> None:
        self._stopping.set()
        if threading.current_thread() is not self._watcher:
            self._watcher.join()

    def _is_late(self) -> bool:
        return time.monotonic() > self._deadline

    def _watch(self) -> None:
        while not self._stopping.wait(_WATCH_SECONDS) and self._process.poll() is None:
            # After Ctrl-Z the answer may lie unread in the pipe, so the reader gets a moment.
            if self._is_late() and not self._stopping.wait(_WATCH_SECONDS) and self._is_late():
                self._overdue = True
                break
        self._stopping.set()
        if survivors := self._tree.end():
            warn(
                f"the model's processes {', '.join(map(str, survivors))} could not be ended. "
                "End them yourself, or they may keep cores and licences."
            )
        self._printer.join(1.0)  # a survivor may hold the pipe open

    def _pass_on_printout(self) -> None:
        """Through `sys.stderr`, which keeps it clear of the progress bar and reaches a notebook."""
        assert self._process.stderr is not None
        decoder = codecs.getincrementaldecoder("utf-8")("replace")
        with self._process.stderr as pipe:
            while content := os.read(pipe.fileno(), 2**16):
                remark(decoder.decode(content).replace("\r\n", "\n"), end="")

    def __del__(self) -> None:
        for pipe in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                pipe and pipe.close()


class InProcess:
    """Stands in for a `Worker` where a model from Python cannot be sent to one."""

    alive = True
    _one_at_a_time = threading.Lock()

    def __init__(self) -> None:
        self._code = UserCode(in_worker=False)

    def call(self, method: str, calls: Sequence[tuple[Any, ...]], timeout: float) -> Iterator[Any]:
        for arguments in calls:
            try:
                with self._one_at_a_time:
                    answer = getattr(self._code, method)(*arguments)
            except (Exception, SystemExit) as error:
                answer = failure_of(error)
            yield answer

    def stop(self) -> None:
        pass
