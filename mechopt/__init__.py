"""Multi-criteria design optimization for mechanical engineers.

The names listed here are the public API. Everything in the subpackages may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mechopt.optimize.api.comparisons import Comparison as Comparison
    from mechopt.optimize.api.comparisons import compare as compare
    from mechopt.optimize.api.imports import import_trials as import_trials
    from mechopt.optimize.api.results import Run as Run
    from mechopt.optimize.api.results import open_run as open_run
    from mechopt.optimize.api.runs import resume as resume
    from mechopt.optimize.api.runs import run as run
    from mechopt.optimize.api.selections import Selection as Selection
    from mechopt.optimize.api.studies import build_study as build_study
    from mechopt.optimize.api.studies import load_model as load_model
    from mechopt.optimize.api.studies import load_study as load_study
    from mechopt.optimize.api.verifications import Verification as Verification
    from mechopt.optimize.errors import InputError as InputError
    from mechopt.optimize.errors import MechoptError as MechoptError
    from mechopt.optimize.errors import ModelError as ModelError
    from mechopt.optimize.study.study import Study as Study

# Imported on first use, so that `mechopt --help` loads no heavy library.
_HOMES = {
    "api.studies": ("load_study", "build_study", "load_model"),
    "api.runs": ("run", "resume"),
    "api.comparisons": ("compare", "Comparison"),
    "api.imports": ("import_trials",),
    "api.results": ("open_run", "Run"),
    "api.verifications": ("Verification",),
    "study.study": ("Study",),
    "api.selections": ("Selection",),
    "errors": ("MechoptError", "InputError", "ModelError"),
}
__all__ = [name for names in _HOMES.values() for name in names]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"mechopt.optimize.{home}"), name)
    raise AttributeError(f"module 'mechopt' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
