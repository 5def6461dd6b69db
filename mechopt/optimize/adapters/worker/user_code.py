"""The user's function, class or solver, behind the few calls that mechopt makes."""

from __future__ import annotations

import inspect
import os
import re
import sys
import traceback
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from mechopt.optimize.adapters.worker.loading import load_named, load_pickled
from mechopt.optimize.adapters.worker.returned import Row, Wanted, as_row, as_rows, clean
from mechopt.optimize.adapters.worker.seeding import Seeding
from mechopt.optimize.adapters.worker.solver import Solver
from mechopt.optimize.errors import InputError, MechoptError

HOOKS = ("measure", "lists", "charts", "drawings", "checks", "notes", "check_lists")
_DECLARED = ("title", "inputs", "outputs", "assumptions", "sizes", "adjustments")
_FRAMEWORK = str(Path(__file__).parents[2])


class Failure(NamedTuple):
    """`is_input` tells a mistake in the study from a crash in the model."""

    reason: str
    traceback: str = ""
    is_input: bool = False


class Loaded(NamedTuple):
    """`files` are the user's own, and `source` the model's file wherever that lies."""

    declarations: dict[str, Any]
    hooks: list[str]
    computes: bool
    files: list[Path]
    source: str | None


def failure_of(error: BaseException) -> Failure:
    """The reason holds no path and no address, so that it is the same in every process."""
    if isinstance(error, MechoptError):
        notes = "\n".join(getattr(error, "__notes__", []))
        return Failure(str(error), notes, isinstance(error, InputError))
    summary = traceback.TracebackException.from_exception(error)
    summary.stack[:] = [
        frame for frame in summary.stack if not frame.filename.startswith((_FRAMEWORK, "<frozen"))
    ]
    message = re.sub(r" at 0x[0-9a-fA-F]+", "", str(summary)).replace(f"{Path.cwd()}{os.sep}", "")
    return Failure(
        clean(f"{type(error).__name__}: {message}".removesuffix(": ")), "".join(summary.format())
    )


class UserCode:
    """`in_worker` is false where the model could not leave the user's own process."""

    def __init__(self, *, in_worker: bool = True) -> None:
        self._in_worker = in_worker
        self._folder = Path()
        self._seeding = Seeding()
        self._model: Any = None
        self._evaluate: Callable[..., Any] = dict

    def load(self, source: Any, folder: Path, search_path: list[str]) -> Loaded:
        """`source` is a reference as in a study, a pickle, or the thing itself."""
        self._folder = folder
        if self._in_worker:
            os.chdir(folder)
            self._seeding.start()
            sys.path[:] = dict.fromkeys([*search_path, *sys.path])
        files: set[Path] = set()
        module = None
        if isinstance(source, str):
            source, files, module = load_named(source, folder)
        elif isinstance(source, bytes):
            source = load_pickled(source)
        self._model = model = source() if isinstance(source, type) else source
        self._evaluate = getattr(model, "evaluate", model)
        if not callable(self._evaluate):
            raise InputError(
                "it is neither a function nor a class with a method evaluate(parameters). Name one."
            )
        if module is not None:  # mechopt's own objects, such as a solver, take other arguments
            _check_signature(self._evaluate)
        base = getattr(sys.modules.get("mechopt.optimize.model.base"), "Model", ())
        own = [
            name
            for name in ("compute", *HOOKS)
            if isinstance(model, base) and getattr(type(model), name) is not getattr(base, name)
        ]
        declarations = {}
        if isinstance(model, base):
            declarations = {name: getattr(model, name) for name in _DECLARED} | {
                "fine": dict(model.fine)
            }
        return Loaded(
            declarations, own, "compute" in own, sorted(files), getattr(module, "__file__", None)
        )

    def row(self, parameters: dict[str, Any], wanted: Wanted, trial_folder: str = "") -> Row:
        self._reset(repr(parameters))
        if isinstance(self._model, Solver):
            returned, warnings = self._model(parameters, Path(trial_folder))
            return as_row(returned, wanted, warnings)
        return as_row(self._evaluate(_with_lists(parameters)), wanted)

    def arrays(
        self, parameters: dict[str, Any], count: int, wanted: Wanted
    ) -> tuple[dict[str, Any], list[Row]]:
        import numpy as np

        self._reset("")
        with np.errstate(all="ignore"):
            return as_rows(self._evaluate(_with_lists(parameters)), count, wanted)

    def method(self, name: str, *arguments: Any) -> Any:
        self._reset("")
        return getattr(self._model, name)(*arguments)

    def _reset(self, design: str) -> None:
        """Undo what the last trial may have left, so that no result depends on the one before."""
        if self._in_worker:
            os.chdir(self._folder)
            self._seeding.seed(zlib.crc32(design.encode("utf-8", "replace")))


def _check_signature(evaluate: Any) -> None:
    try:
        signature = inspect.signature(evaluate, follow_wrapped=False)
    except (TypeError, ValueError):  # compiled code may not tell
        return
    try:
        signature.bind({})
    except TypeError:
        raise InputError(
            f"the function takes {signature}, but gets the design as one dictionary. Write "
            'def evaluate(parameters), and read parameters["width"].'
        ) from None


def _with_lists(parameters: dict[str, Any]) -> dict[str, Any]:
    """A copy that the model may change as it likes."""

    def copied(value: Any) -> Any:
        if isinstance(value, tuple):
            return [copied(item) for item in value]
        return value.copy() if hasattr(value, "copy") else value

    return {name: copied(value) for name, value in parameters.items()}
