"""Finding the model that a study names."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mechopt.optimize.errors import located
from mechopt.optimize.model import Model
from mechopt.optimize.model.registry import registered
from mechopt.optimize.study.document import typed

#: The keys of a study that say what its model is and how to call it.
MODEL_KEYS = ("model", "vectorized", "timeout", "solver")


def find_model(document: Mapping[str, Any], folder: Path, given: Any = None) -> Model | None:
    """The study's model, or None if it names none. `given` is one passed in from Python."""
    if given is None:
        if "model" not in document:
            return None
        with located("model"):
            given = registered(typed(document["model"], str))
    return given() if isinstance(given, type) else given
