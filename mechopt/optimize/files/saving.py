"""Writing files so that a crash or a full disk never leaves half of one."""

from __future__ import annotations

import errno
import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from mechopt.optimize.errors import InputError, MechoptError

Result = TypeVar("Result")

PATIENCE_SECONDS = 5.0
_RETRY_SECONDS = 0.01


class FileInUse(MechoptError):
    """A file that cannot be replaced for now. On Windows, any program that reads it does that."""


def patiently(action: Callable[[], Result], seconds: float | None = None) -> Result:
    """Open, rename or delete a file, and try again while a reader or a virus scanner has it."""
    deadline = time.monotonic() + (PATIENCE_SECONDS if seconds is None else seconds)
    while True:
        try:
            return action()
        except OSError as error:
            if not _is_in_use(error) or time.monotonic() >= deadline:
                raise
        time.sleep(_RETRY_SECONDS)


def move(source: Path, target: Path, seconds: float | None = None) -> None:
    """Put `source` in the place of `target` in one step, waiting `seconds` for its readers."""
    try:
        patiently(lambda: source.replace(target), seconds)
    except OSError as error:
        if _is_in_use(error) and not target.is_dir():
            raise FileInUse(
                f"{target}: cannot be written: another program has it open, or it is read-only. "
                "Close it there, and try again."
            ) from None
        raise cannot_write(target, error) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path to write, which then takes the place of `path` in one step."""
    # Parquet readers pass over a name that starts with a dot.
    scratch = path.with_name(f".{os.getpid()}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with patiently(lambda: scratch.open("rb+")) as written:
                os.fsync(written.fileno())
            move(scratch, path)
        finally:
            with suppress(OSError):
                scratch.unlink()
    except OSError as error:
        raise cannot_write(path, error) from None


def save_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode("utf-8"))


def cannot_write(path: Path, error: OSError) -> MechoptError:
    blocking = [parent for parent in path.parents if os.path.isfile(parent)]  # noqa: PTH113 (never raises)
    if blocking:
        return InputError(f"{path}: {blocking[0]} is a file, not a folder. Choose another place.")
    cause = os.strerror(error.errno) if error.errno else str(error)
    return MechoptError(
        f"{path}: cannot be written: {cause}. Free some space, close the file if it is open "
        "elsewhere, or choose a place that you may write to."
    )


def _is_in_use(error: OSError) -> bool:
    return isinstance(error, PermissionError) or error.errno == errno.EBUSY
