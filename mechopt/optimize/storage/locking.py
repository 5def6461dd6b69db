"""Keeping two processes from writing one run, on any kind of drive."""

from __future__ import annotations

import errno
import json
import os
import platform
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.saving import cannot_write, patiently

LOCK, HOLDER = ".lock", "in-use.json"

_BUSY = (errno.EAGAIN, errno.EACCES, errno.EDEADLK)
_WRITING_SECONDS = 2.0  # a holder's file that stays empty for longer is that of a killed process


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system's lock ends with its process. A drive without locks gets a holder's file."""
    with ExitStack() as held:
        try:
            file = held.enter_context(patiently(lambda: (folder / LOCK).open("ab")))
            has_lock = _system_lock(file, folder)
            if has_lock:
                held.callback(_quietly_unlock, file)
            _remove_stale_holder(folder)  # also with a lock, which another host may not have had
            if not has_lock:
                _write_holder(folder)
                held.callback(_quietly_remove, folder.absolute() / HOLDER)
        except FileExistsError:
            raise _in_use(folder) from None
        except OSError as error:
            raise cannot_write(folder, error) from None
        yield


def _system_lock(file: IO[bytes], folder: Path) -> bool:
    """False if the drive has no locks, whichever error it says that with."""
    try:
        _set_lock(file, on=True)
    except OSError as error:
        if error.errno in _BUSY:
            raise _in_use(folder) from None
        return False
    return True


def _set_lock(file: IO[bytes], *, on: bool) -> None:
    if sys.platform == "win32":
        import msvcrt

        file.seek(0)
        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK if on else msvcrt.LK_UNLCK, 1)
    else:
        import fcntl

        fcntl.flock(file.fileno(), fcntl.LOCK_EX | fcntl.LOCK_NB if on else fcntl.LOCK_UN)


def _write_holder(folder: Path) -> None:
    holder = {"host": platform.node(), "process": os.getpid(), "since": time.time()}
    with (folder / HOLDER).open("x", encoding="utf-8") as file:
        json.dump(holder, file)


def _remove_stale_holder(folder: Path) -> None:
    """Only on this host can a process be looked for."""
    path = folder / HOLDER
    if not path.exists():
        return
    holder = _read_holder(path)
    if holder is None:
        time.sleep(_WRITING_SECONDS)
        holder = _read_holder(path)
    if holder is not None:
        host, process, since = holder
        if host != platform.node():
            raise InputError(
                f"{folder}: process {process} on the host {host} began to work on this run at "
                f"{time.strftime('%Y-%m-%d %H:%M', time.localtime(since))}, and this drive has no "
                f"locks to tell whether it still does. If it has ended, delete {path}."
            )
        if _is_running(process, since):
            raise _in_use(folder)
    path.unlink(missing_ok=True)


def _read_holder(path: Path) -> tuple[str, int, float] | None:
    try:
        holder = json.loads(path.read_bytes())
        return str(holder["host"]), int(holder["process"]), float(holder["since"])
    except (FileNotFoundError, ValueError, KeyError, TypeError):
        return None


def _is_running(process: int, since: float) -> bool:
    """A process that started later has only inherited the number."""
    import psutil

    try:
        found = psutil.Process(process)
        return found.create_time() <= since + 2 and found.status() != psutil.STATUS_ZOMBIE
    except psutil.AccessDenied:
        return True
    except (psutil.Error, ValueError):
        return False


def _quietly_unlock(file: IO[bytes]) -> None:
    with suppress(OSError):
        _set_lock(file, on=False)


def _quietly_remove(path: Path) -> None:
    with suppress(OSError):
        patiently(path.unlink)


def _in_use(folder: Path) -> InputError:
    return InputError(f"{folder}: another process is working on this run. Wait for it, or stop it.")
