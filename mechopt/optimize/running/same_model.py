"""Whether the trials of an earlier run are true to a study: the same model, with the same inputs.

Each check raises an `InputError` that says what differs.
"""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from pathlib import PurePosixPath
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError
from mechopt.optimize.evaluation.batch import Batch, model_inputs
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.running.rejudging import design_columns
from mechopt.optimize.running.repeating import differing, shown
from mechopt.optimize.storage.record import Record
from mechopt.optimize.study.document import differences, parse_toml
from mechopt.optimize.study.problem import names_of
from mechopt.optimize.study.study import Study

_NO_EFFECT = ("timeout", "retries", "keep")


def check_model(record: Record, study: Study) -> None:
    """The model's name, its description in the study, and the user's files."""
    then, now = parse_toml(record.study), parse_toml(study.text)
    keys = ["model", "solver", "cells", study.required_model().section]
    old, new = _described(then, keys, record.files), _described(now, keys, list(study.files()))
    for key in ("outputs", "patterns"):  # reading one more, or one less, changes no other
        tables = [each.get("solver", {}).get(key, {}) for each in (old, new)]
        for table, name in itertools.product(tables, tables[0].keys() ^ tables[1].keys()):
            table.pop(name, None)
    if changes := list(differences(old, new)):
        raise InputError(f"the model differs: {'; '.join(changes)}")
    old_files = _files(then, record.files, record.fingerprint)
    new_files = _files(now, list(study.files()), study.fingerprint())
    if changed := sorted({name for name, _ in old_files ^ new_files}):
        raise InputError(f"the model's files differ: {', '.join(changed)}")


def check_units(record: Record, study: Study) -> None:
    for name, new in study.problem.quantities.items():
        old = record.problem.quantity(name)
        if old.unit and new.unit and old.unit != new.unit and name not in study.after:
            raise InputError(f"{name} was in {old.unit}, and is now in {new.unit}")


def check_inputs(stored: Trials, old: Study, study: Study) -> None:
    """What the model got for each trial must be what `study` would give it for that design."""
    got = {**old.constants, **{name: stored.columns[name] for name in _varying(old, stored)}}
    variables = names_of(study.problem.variables)
    for name in set(variables) - got.keys():
        raise InputError(f"its trials have no {name}, which is now a variable")
    designs = {name: stored.columns[name] for name in variables}
    gets = model_inputs(study, Batch(stored.numbers, designs, {}))
    # A plain function declares nothing, and may read whatever it is given.
    read = [item.name for item in study.required_model().inputs] or [*got, *gets]
    if study.model is None:  # its formulas are all worked out anew
        read = [name for name in read if name not in {*old.before, *study.before}]
    read += design_columns(stored, study.problem)
    listed = _listed(stored, study)
    for name in dict.fromkeys(read):
        if name in got and name in gets:
            _check_same(name, got[name], gets[name], listed)
        elif name in got or name in gets:
            derived = name in (old.before if name in got else study.before)
            if not derived or study.required_model().inputs:
                raise InputError(f"{name} was {'removed' if name in got else 'added'}")


def check_fixed_columns(stored: Trials, study: Study) -> None:
    """An imported table may have a column for what `study` fixes."""
    for name in study.constants.keys() & stored.columns.keys():
        if name not in [output.name for output in study.required_model().outputs]:
            _check_same(name, stored.columns[name], study.constants[name], stored.shortfall == 0)


def _check_same(name: str, old: Any, new: Any, where: Any) -> None:
    if isinstance(old, tuple) or isinstance(new, tuple):
        if np.shape(old) != np.shape(new) or differing(old, new).any():
            raise InputError(f"{name} was {old}, and is now {new}")
        return
    old, new, where = np.broadcast_arrays(old, new, where)
    for row in np.flatnonzero(where & differing(old, new)):
        raise InputError(f"{name} was {shown(old.item(row))}, and is now {shown(new.item(row))}")


def _varying(old: Study, stored: Trials) -> list[str]:
    return [n for n in [*names_of(old.problem.variables), *old.before] if n in stored.columns]


def _listed(stored: Trials, study: Study) -> Any:
    """A part that has left its catalogue has no values there to compare."""
    catalogues = [each for each in study.problem.variables if each.columns]
    return np.all([each.places(stored.columns[each.name]) >= 0 for each in catalogues], axis=0)


def _described(document: Mapping[str, Any], keys: list[Any], paths: list[str]) -> dict[str, Any]:
    """Without the folders of its files: the study may stand elsewhere now."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            return {key: plain(item) for key, item in value.items() if key not in _NO_EFFECT}
        if isinstance(value, list):
            return [plain(item) for item in value]
        for path in sorted(paths, key=len, reverse=True) if isinstance(value, str) else ():
            value = value.replace(f"./{path}", path).replace(path, PurePosixPath(path).name)
        return value

    return {key: plain(document[key]) for key in keys if key in document}


def _files(
    document: Mapping[str, Any], paths: list[str], fingerprint: Mapping[str, str]
) -> set[tuple[str, str | None]]:
    """A catalogue of parts is a variable's range, and no file of the model."""
    variables = document.get("variables", {}).values()
    catalogues = [
        PurePosixPath(v["table"]) for v in variables if isinstance(v, dict) and "table" in v
    ]
    return {
        (PurePosixPath(path).name, fingerprint.get(path))
        for path in paths
        if PurePosixPath(path) not in catalogues
    }
