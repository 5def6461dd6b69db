"""Writing files so that a crash or a full disk never leaves half of one."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from mechopt.optimize.errors import InputError, MechoptError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path to write, which then takes the place of `path` in one step."""
    # Parquet readers pass over a name that starts with a dot.
    scratch = path.with_name(f".{os.getpid()}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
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
