"""The study's `model`, where that is the user's own Python, and the `files` that it needs."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from mechopt.optimize.adapters.pool import Pool, Recipe, pool_for
from mechopt.optimize.adapters.user_model import UserModel
from mechopt.optimize.errors import InputError, located
from mechopt.optimize.files.text import read_bytes
from mechopt.optimize.files.units import read_quantity
from mechopt.optimize.model.base import digest
from mechopt.optimize.study.document import entry, typed

LARGEST_FILE = 2**28

# Where the user has not set them: no windows, the same order of sets, and one core a worker.
_ENVIRONMENT = {"MPLBACKEND": "Agg", "PYTHONHASHSEED": "0", "OMP_NUM_THREADS": "1"}


def read_function(
    document: Mapping[str, Any], source: Any, folder: Path, *, timeout: float, vectorized: bool
) -> UserModel:
    """`source` is a reference such as ``beam.py:evaluate``, or an object from Python."""
    listed = listed_files(document, folder)
    with located("model"):
        if isinstance(source, str):
            _check_reference(source, folder)
            pool = Pool(Recipe(_ENVIRONMENT, source, folder, timeout))
            loaded = pool.loaded
            content = Path(loaded.source).read_bytes() if loaded.source else b""
            signature = {} if loaded.files else {source: digest(content)}
        else:
            sent = pool_for(source, _ENVIRONMENT, folder, timeout)
            pool = sent or _in_this_process(source, folder, timeout)
            content = sent.recipe.source if sent else os.urandom(8)
            loaded, signature = pool.loaded, {document["model"]: digest(content)}
        pool.close()
        paths = [_from_folder(path, folder) for path in loaded.files]
        files = read_files([*paths, *listed], folder)
    return UserModel(pool.recipe, files, loaded, signature, vectorized)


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
        paths += [_from_folder(path, folder) for path in found]
    return paths


def read_files(paths: Iterable[str], folder: Path) -> dict[str, bytes]:
    files = {}
    for path in paths:
        with located(path):
            files[path] = read_bytes(folder / path, largest=LARGEST_FILE)
    return files


def _check_reference(reference: str, folder: Path) -> None:
    where, _, attribute = reference.rpartition(":")
    is_name = [all(map(str.isidentifier, text.split("."))) for text in (where, attribute)]
    if not is_name[1] or not (is_name[0] or where.endswith(".py")):
        raise InputError(
            f'{reference!r} names no function. Write the file and the function: "beam.py:evaluate".'
        )
    if where.endswith(".py"):
        read_files([where], folder)


def _in_this_process(model: Any, folder: Path, timeout: float) -> Pool:
    if timeout < math.inf:
        raise InputError(
            "it cannot be sent to another process, so no timeout can stop it. "
            'Put it in a file, and name that: "beam.py:evaluate".'
        )
    return Pool(Recipe(None, model, folder))


def _from_folder(path: Path, folder: Path) -> str:
    return Path(os.path.relpath(path, folder)).as_posix()
