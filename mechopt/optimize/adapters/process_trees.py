"""Ending a process with all that it has started, in the same way on every system.

Neither a process group nor a list of children finds them all: `timeout` and `mpirun` start groups
of their own, and a launcher may end and leave its solver behind. But each inherits a mark in its
environment. This file is also the program of the guard, so it imports nothing of mechopt.
"""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

_ENDING_SECONDS = 5.0
# Ctrl-C goes to mechopt alone, which then ends the trees.
_APART: dict[str, Any] = {
    "start_new_session": True,
    "creationflags": getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
}


class ProcessTree:
    """A program with pipes for its three streams. It ends at the latest when this process does."""

    def __init__(self, command: Sequence[str], environment: Mapping[str, str]) -> None:
        self._guard = _guards.setdefault(os.getpid(), _Guard())  # a fork needs its own
        self._mark = uuid.uuid4().hex
        self._guard.add(self._mark)
        self.root = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**environment, self._guard.variable: self._mark},
            **_APART,
        )

    def end(self) -> list[int]:
        """Kill them all. Gives the ids of any that outlast it, as another user's would."""
        survivors = _end_marked(self._guard.variable, self._mark)
        _end_group(self.root.pid)
        with contextlib.suppress(OSError, subprocess.TimeoutExpired):
            self.root.kill()
            self.root.wait(_ENDING_SECONDS)
        self._guard.remove(self._mark)
        return survivors


class _Guard:
    """While there are trees, a process that ends them if this one is gone, however it went."""

    def __init__(self) -> None:
        # With a name of its own, the mark also survives a mechopt that a model starts.
        self.variable = f"MECHOPT_TREE_{uuid.uuid4().hex.upper()}"
        self._marks: set[str] = set()
        self._process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()

    def add(self, mark: str) -> None:
        with self._lock:
            self._marks.add(mark)
            if self._process is None or self._process.poll() is not None:
                self._process = subprocess.Popen(
                    [sys.executable, "-P", __file__, self.variable],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.DEVNULL,
                    stderr=subprocess.DEVNULL,
                    cwd=Path(sys.executable).parent,  # Windows would lock the user's folder
                    **_APART,
                )

    def remove(self, mark: str) -> None:
        with self._lock:
            self._marks.discard(mark)
            if not self._marks and self._process is not None:
                self._process.kill()
                self._process.communicate()
                self._process = None


_guards: dict[int, _Guard] = {}


def _end_marked(variable: str, mark: str | None) -> list[int]:
    """Kill until none is left, since one may start another meanwhile. No `mark` means any."""
    import psutil

    deadline = time.monotonic() + _ENDING_SECONDS
    members: set[Any] = set()
    while members := _members(variable, mark, members):
        if time.monotonic() > deadline:
            break
        for process in members:
            with contextlib.suppress(psutil.Error):
                process.kill()
                _end_group(process.pid)
        time.sleep(0.005)
    return sorted(process.pid for process in members)


def _members(variable: str, mark: str | None, known: set[Any]) -> set[Any]:
    """The living processes that are `known` or marked, and their children, marked or not."""
    import psutil

    began = psutil.Process().create_time() - 1  # nothing older can be ours
    members, parents = set(), {}
    for number in psutil.pids():
        with contextlib.suppress(psutil.Error, OSError):
            process = psutil.Process(number)
            if process.create_time() >= began and process.status() != psutil.STATUS_ZOMBIE:
                parents[process] = process.parent()
                if process in known or (
                    (found := process.environ().get(variable)) and mark in (None, found)
                ):
                    members.add(process)
    while children := {each for each, parent in parents.items() if parent in members} - members:
        members |= children
    return members


def _end_group(leader: int) -> None:
    """Where there are groups, they also hold an orphan that has emptied its environment."""
    if sys.platform != "win32":
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(leader, signal.SIGKILL)


if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a queue sends it to every process of a job
    sys.stdin.buffer.read()  # returns when the other end of the pipe is gone
    _end_marked(sys.argv[1], None)
