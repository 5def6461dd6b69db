"""What functions, solvers and workbooks share: their files, and their `timeout`."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from mechopt.optimize.errors import InputError, located
from mechopt.optimize.files.text import read_bytes
from mechopt.optimize.files.units import read_quantity
from mechopt.optimize.study.document import entry, typed

LARGEST_FILE = 2**28

# Where the user has not set them: no windows, the same order of sets, and one core a worker.
ENVIRONMENT = {"MPLBACKEND": "Agg", "PYTHONHASHSEED": "0", "OMP_NUM_THREADS": "1"}


def read_timeout(table: Mapping[str, Any], default: float = math.inf) -> float:
    if "timeout" not in table:
        return default
    with located("timeout"):
        seconds = read_quantity(table["timeout"]).to("s")
        if seconds <= 0:
            raise InputError('it is not positive. Give the time that a trial may take: "30 s".')
    return seconds


def listed_files(document: Mapping[str, Any], folder: Path) -> list[str]:
    """The paths that the patterns under `files` match."""
    paths = []
    for pattern in entry(document, "files", list, []):
        with located("files"):
            usable = typed(pattern, str).strip("./") and not Path(pattern).anchor
            if any("**" in part and part != "**" for part in Path(pattern).parts):
                raise InputError(f'{pattern!r}: ** stands alone, for any folders: "**/*.csv".')
            found = (
                sorted(path for path in folder.glob(pattern) if path.is_file()) if usable else []
            )
            if not found:
                raise InputError(f"no file matches {pattern!r}. Give its path from the study.")
        paths += [from_folder(path, folder) for path in found]
    return paths


def read_files(paths: Iterable[str], folder: Path) -> dict[str, bytes]:
    files = {}
    for path in paths:
        with located(path):
            files[path] = read_bytes(folder / path, largest=LARGEST_FILE)
    return files


def from_folder(path: Path, folder: Path) -> str:
    """The path from the study's folder; or the whole path, of a file on another Windows drive."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:
        return path.as_posix()
