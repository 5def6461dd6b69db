"""The installed models, the built-in ones among them."""

from __future__ import annotations

from functools import cache
from importlib.metadata import EntryPoints, entry_points
from typing import Any

from mechopt.optimize.errors import ModelError, unknown_name


def model_names() -> list[str]:
    """The names of all installed models."""
    return sorted(_installed().names)


def registered_reference(name: str) -> str:
    """Where the model `name` is, as ``package.module:attribute``."""
    if name not in _installed().names:
        raise unknown_name("model", name, model_names())
    return _installed()[name].value


def load_registered(name: str) -> Any:
    """The class or function that is installed under `name`."""
    reference = registered_reference(name)
    try:
        return _installed()[name].load()
    except Exception as error:
        raise ModelError(
            f"{name}: {reference} cannot be imported: {type(error).__name__}: {error}. "
            "Install its package again."
        ) from error


@cache
def _installed() -> EntryPoints:
    return entry_points(group="mechopt.models")
