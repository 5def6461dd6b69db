"""Getting a study or a model."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mechopt.optimize.adapters.loading import find_model, parse_study, read_study
from mechopt.optimize.adapters.pymoo_problem import is_pymoo_problem, tables_of
from mechopt.optimize.api.arguments import as_path, wrong_type
from mechopt.optimize.errors import InputError, located
from mechopt.optimize.model import Model
from mechopt.optimize.search.pymoo_algorithms import packed
from mechopt.optimize.storage.folder import RECORD, STUDY, RunFolder
from mechopt.optimize.storage.former_defaults import with_former_defaults
from mechopt.optimize.study.study import Study


def load_study(study: str | Path) -> Study:
    """Read a study file, or the shipped study of that name.

    A study that names a Python file or a command runs that code. Raises `InputError`.
    """
    path = as_path(study, "study", "the path of a study file, or the name of a shipped study")
    if path.name == STUDY and (path.parent / RECORD).is_file():
        # A run's copy of its study: its paths start from where the files are, not from here.
        run = RunFolder.open(path.parent)
        found = run.with_algorithm(read_study(path, run.study_folder()))
        return with_former_defaults(found) if run.record.former_defaults else found
    return read_study(path if str(study).startswith("~") else study)


def as_study(study: object) -> Study:
    """A study from whatever `run` takes for one."""
    if isinstance(study, Study):
        return study
    if isinstance(study, str | os.PathLike):
        return load_study(study)  # type: ignore[arg-type]
    if isinstance(study, Mapping):
        return build_study(study)
    if is_pymoo_problem(study):
        return build_study(tables_of(study))
    wanted = "a study, its path or its name, a dictionary with its keys, or a pymoo Problem"
    raise wrong_type("study", study, wanted)


def with_method(study: Study, method: object, place: int = 1) -> Study:
    """`method` is a name, a pymoo algorithm at this `place` among those of its class, or None."""
    if method is None or (isinstance(method, str) and method == study.search.method):
        return study
    with located("method"):
        name, copy = (method, None) if isinstance(method, str) else packed(method, place)
    study = study.with_search(method=name)
    return replace(study, search=replace(study.search, algorithm=copy))


def build_study(tables: Mapping[str, Any], *, folder: str | Path = ".") -> Study:
    """Make a study from a dictionary with the keys of a study file.

    Its "model" may also be a function, or a `Model` class or instance. Paths start from `folder`.
    """
    if not isinstance(tables, Mapping):
        raise wrong_type("tables", tables, "a dictionary with the keys of a study file")
    folder = as_path(folder, "folder")
    model = tables.get("model")
    live = None if isinstance(model, str | os.PathLike) else model
    if live is not None:
        named = live if hasattr(live, "__qualname__") else type(live)
        tables = {**tables, "model": f"{named.__module__}:{named.__qualname__}"}
    text = _as_toml(_plain(tables, "study"))
    return parse_study(text, folder, name="study", source="study", model=live)


def load_model(name: str) -> Model:
    """The installed model called `name`, such as "rod-pump"."""
    if not isinstance(name, str):
        raise wrong_type("name", name, 'the name of a model, such as "rod-pump"')
    model = find_model({"model": name}, Path.cwd())
    assert model is not None
    return model


def _as_toml(document: dict[str, Any]) -> str:
    """Entries are written inline: as subtables, they would move behind the plain ones."""
    import tomlkit

    def inline(value: Any) -> Any:
        if isinstance(value, dict):
            (table := tomlkit.inline_table()).update({k: inline(v) for k, v in value.items()})
            return table
        if isinstance(value, list):
            (items := tomlkit.array()).extend(map(inline, value))
            return items
        return value

    written = tomlkit.document()
    for key in sorted(document, key=lambda key: isinstance(document[key], dict)):
        if isinstance(document[key], dict):
            section = tomlkit.table()
            section.update({name: inline(entry) for name, entry in document[key].items()})
            written[key] = section
        else:
            written[key] = inline(document[key])
    return tomlkit.dumps(written)


def _plain(value: Any, place: str) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(k): _plain(v, f"{place}.{k}") for k, v in value.items() if v is not None}
    if isinstance(value, list | tuple | range):
        return [_plain(item, place) for item in value]
    if isinstance(value, os.PathLike):
        return Path(value).as_posix()
    if not isinstance(value, str | int | float):
        raise InputError(
            f"{place}: a study cannot hold a {type(value).__name__}. "
            "Use numbers, text, lists and dictionaries."
        )
    return value
