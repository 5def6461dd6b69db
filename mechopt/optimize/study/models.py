"""Finding the model that a study names: an installed one, the user's code, or a solver."""

from __future__ import annotations

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mechopt.optimize.errors import InputError, located
from mechopt.optimize.files.units import read_quantity
from mechopt.optimize.model import Model
from mechopt.optimize.model.registry import load_registered, registered_reference
from mechopt.optimize.study.document import entry, typed

#: The keys of a study that say what its model is and how to call it.
MODEL_KEYS = ("model", "vectorized", "timeout", "files", "solver")


def find_model(document: Mapping[str, Any], folder: Path, live: Any = None) -> Model | None:
    """The study's model, or None if it names none. `live` is one passed in from Python."""
    timeout, vectorized = read_timeout(document), entry(document, "vectorized", bool, False)
    if "solver" in document:
        from mechopt.optimize.study.read_solver import read_solver

        return read_solver(document, folder, timeout)
    if "model" not in document:
        return None
    with located("model"):
        source = typed(document["model"], str) if live is None else live
        if isinstance(source, str) and ":" not in source and not source.endswith(".py"):
            live, source = load_registered(source), registered_reference(source)
        if _runs_on_threads(live, timeout):
            return live() if isinstance(live, type) else live
    from mechopt.optimize.study.read_own import read_own_model

    return read_own_model(document, source, folder, timeout=timeout, vectorized=vectorized)


def read_timeout(table: Mapping[str, Any], default: float = math.inf) -> float:
    if "timeout" not in table:
        return default
    with located("timeout"):
        seconds = read_quantity(table["timeout"]).to("s")
        if seconds <= 0:
            raise InputError('it is not positive. Give the time that a trial may take: "30 s".')
    return seconds


def _runs_on_threads(model: Any, timeout: float) -> bool:
    """Whether `model` computes whole batches. Only a process can be held to a timeout."""
    kind = model if isinstance(model, type) else type(model)
    if not issubclass(kind, Model) or kind.compute is Model.compute:
        return False
    return timeout == math.inf or kind.section is not None or kind.__module__.startswith("mechopt.")
