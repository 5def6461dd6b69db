"""A study with the model that it names: installed, the user's code, a solver or a workbook."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mechopt.optimize.adapters.model_keys import read_timeout
from mechopt.optimize.adapters.read_function import read_function
from mechopt.optimize.adapters.read_solver import read_solver
from mechopt.optimize.adapters.user_model import UserModel
from mechopt.optimize.adapters.workbook.reading import is_workbook, read_workbook
from mechopt.optimize.errors import InputError, located
from mechopt.optimize.model import Model
from mechopt.optimize.model.registry import load_registered, registered_reference
from mechopt.optimize.study.document import entry, find_study, parse_toml, read_study_text, typed
from mechopt.optimize.study.reading import StudyReader
from mechopt.optimize.study.study import Study


def read_study(study: str | Path, folder: Path | None = None) -> Study:
    """Read a study file, or a shipped study. Its paths start from `folder`, or beside it."""
    path = find_study(study)
    text = read_study_text(path)
    return parse_study(text, folder or path.parent, name=path.stem, source=str(study))


def parse_study(text: str, folder: Path, *, name: str, source: str, model: Any = None) -> Study:
    """`model` is a function or a `Model` from Python, in place of the one that `text` names."""
    folder = folder.resolve()
    with located(source):
        found = find_model(parse_toml(text), folder, model)
        study = StudyReader(text, folder, found).study(name, source)
        if isinstance(study.model, UserModel):
            study = study.model.joined(study)
    return replace(study, live_model=model)


def find_model(document: Mapping[str, Any], folder: Path, live: Any = None) -> Model | None:
    """The study's model, or None if it names none. `live` is one passed in from Python."""
    timeout, vectorized = read_timeout(document), entry(document, "vectorized", bool, False)
    if live is None and is_workbook(document.get("model")) and "solver" not in document:
        return read_workbook(document, folder, timeout)
    if "cells" in document:
        raise InputError('cells: they belong to a workbook. Name one: model = "spring.xlsx".')
    if "solver" in document:
        return read_solver(document, folder, timeout)
    if "model" not in document:
        return None
    with located("model"):
        source = typed(document["model"], str) if live is None else live
        if isinstance(source, str) and ":" not in source and not source.endswith(".py"):
            live, source = load_registered(source), registered_reference(source)
        if _runs_on_threads(live, timeout):
            return live() if isinstance(live, type) else live
    return read_function(document, source, folder, timeout=timeout, vectorized=vectorized)


def _runs_on_threads(model: Any, timeout: float) -> bool:
    """Whether `model` computes whole batches. Only a process can be held to a timeout."""
    kind = model if isinstance(model, type) else type(model)
    if not issubclass(kind, Model) or kind.compute is Model.compute:
        return False
    return timeout == math.inf or kind.section is not None or kind.__module__.startswith("mechopt.")
