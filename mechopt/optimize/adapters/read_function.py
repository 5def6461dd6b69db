"""The study's `model`, where that is the user's own Python."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mechopt.optimize.adapters.model_keys import ENVIRONMENT, from_folder, listed_files, read_files
from mechopt.optimize.adapters.pool import Pool, Recipe, pool_for
from mechopt.optimize.adapters.user_model import UserModel
from mechopt.optimize.adapters.worker.returned import Wanted
from mechopt.optimize.errors import InputError, located
from mechopt.optimize.model.base import digest


def read_function(
    document: Mapping[str, Any], source: Any, folder: Path, *, timeout: float, vectorized: bool
) -> UserModel:
    """`source` is a reference such as ``beam.py:evaluate``, or an object from Python."""
    listed = listed_files(document, folder)
    with located("model"):
        if isinstance(source, str):
            _check_reference(source, folder)
            pool = Pool(Recipe(ENVIRONMENT, source, folder, timeout))
            loaded = pool.loaded
            content = Path(loaded.source).read_bytes() if loaded.source else b""
            signature = {} if loaded.files else {source: digest(content)}
        else:
            sent = pool_for(source, ENVIRONMENT, folder, timeout)
            pool = sent or _in_this_process(source, folder, timeout)
            content = sent.recipe.source if sent else os.urandom(8)
            loaded, signature = pool.loaded, {document["model"]: digest(content)}
        pool.close()
        paths = [from_folder(path, folder) for path in loaded.files]
        files = read_files([*paths, *listed], folder)
    units = {each.name: each.unit for each in loaded.declarations.get("outputs", ())}
    return UserModel(pool.recipe, files, loaded, signature, vectorized, Wanted((), units))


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
