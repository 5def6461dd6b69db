"""The installed models, the built-in ones among them."""

from __future__ import annotations

from importlib.metadata import entry_points
from typing import Any

from mechopt.optimize.errors import unknown_name

_GROUP = "mechopt.models"


def model_names() -> list[str]:
    """The names of all installed models."""
    return sorted(entry_points(group=_GROUP).names)


def registered(name: str) -> Any:
    """The class or function that is installed under `name`."""
    installed = entry_points(group=_GROUP)
    if name not in installed.names:
        raise unknown_name("model", name, sorted(installed.names))
    return installed[name].load()
