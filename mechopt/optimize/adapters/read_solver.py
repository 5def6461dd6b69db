"""The study's [solver] table."""

from __future__ import annotations

import os
import pickle
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mechopt.optimize.adapters.pool import Recipe
from mechopt.optimize.adapters.read_function import listed_files, read_files, read_timeout
from mechopt.optimize.adapters.solver_model import SolverModel
from mechopt.optimize.adapters.worker.solver import (
    BUILT_IN_NAMES,
    PLACEHOLDER,
    STDERR,
    STDOUT,
    Solver,
)
from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.study.document import entry, typed, with_keys

MOST_RETRIES = 20

_KEYS = ("command", "template", "input", "output", "patterns", "timeout", "retries", "keep")
_FORMAT = re.compile(r"(?:.?[<>^=])?[-+ ]?#?0?[0-9]{0,3}(?:\.[0-9]{1,2})?[deEfFgGs]?\s*")


def read_solver(document: Mapping[str, Any], folder: Path, timeout: float) -> SolverModel:
    if "model" in document or document.get("vectorized"):
        key = "model" if "model" in document else "vectorized"
        raise InputError(f"{key}: it does not go with a [solver]. Remove one of the two.")
    listed = listed_files(document, folder)
    names = [name for key in ("variables", "fixed", "derived") for name in document.get(key, {})]
    with located("solver"):
        spec = with_keys(document["solver"], _KEYS)
        files = read_files(listed, folder)
        template = _template(spec, folder, names, files)
        given = _file_name(spec, "input", "input.json" if template is None else "input.txt")
        patterns = _patterns(spec)
        made = _file_name(spec, "output", STDOUT if patterns else "output.json")
        if given in (made, STDOUT, STDERR):
            raise InputError(
                f"input: {given!r} is also written by the solver. Choose another name."
            )
        with located("command"):
            command = _command(spec, folder, names, files, own=(given, made))
        retries = entry(spec, "retries", int, 0)
        if not 0 <= retries <= MOST_RETRIES:
            raise InputError(f"retries: {retries} is out of range. Give 0 to {MOST_RETRIES}.")
        copies = {
            path: folder / path for path in listed if not path.startswith("../") and path != made
        }
        solver = Solver(command, given, made, template, patterns, copies)
        recipe = Recipe({}, pickle.dumps(solver), folder, read_timeout(spec, timeout))
        keep = entry(spec, "keep", bool, False)
    return SolverModel(recipe, files, program=command[0], retries=retries, keep=keep)


def _command(
    spec: dict[str, Any],
    folder: Path,
    names: list[str],
    files: dict[str, bytes],
    own: tuple[str, str],
) -> tuple[str, ...]:
    """A word that names a file beside the study is made absolute, as the solver runs elsewhere."""
    words = spec.get("command")
    if not words or not isinstance(words, list):
        raise InputError(
            'no shell is used, so give the program and each argument: ["ccx", "-i", "job"].'
        )
    command = []
    for word in (typed(word, str) for word in words):
        _check_placeholders(word, [*names, *BUILT_IN_NAMES])
        if word not in own and not Path(word).anchor and os.path.isfile(folder / word):  # noqa: PTH113 (takes any text)
            files |= read_files([word], folder)
            word = os.path.normpath(folder / word)
        elif word.endswith(".py") and not Path(word).anchor and not PLACEHOLDER.search(word):
            read_files([word], folder)
        command.append(word)
    return tuple(command)


def _template(
    spec: dict[str, Any], folder: Path, names: list[str], files: dict[str, bytes]
) -> str | None:
    if "template" not in spec:
        return None
    with located("template"):
        path = typed(spec["template"], str)
        files |= read_files([path], folder)
        with located(path):
            if b"\0" in files[path]:
                raise InputError("it is UTF-16, or no text. Save it as UTF-8.")
            for number, line in enumerate(files[path].decode("utf-8", "replace").split("\n"), 1):
                with located(f"line {number}"):
                    _check_placeholders(line, names)
    return files[path].removeprefix(b"\xef\xbb\xbf").decode("latin-1")


def _check_placeholders(text: str, names: list[str]) -> None:
    for found in PLACEHOLDER.finditer(text):
        if found[1] not in names:
            raise unknown_name("name", found[1], names)
        if not _FORMAT.fullmatch(found[2] or ""):
            raise InputError(f"{found[2]!r} is not a number format. Write it like 10.4f or .6e.")


def _file_name(spec: dict[str, Any], key: str, default: str) -> str:
    name = entry(spec, key, str, default)
    if not name.strip(".") or Path(name).name != name:
        raise InputError(
            f"{key}: it must lie in the trial's folder. Give a file name with no path."
        )
    return name


def _patterns(spec: dict[str, Any]) -> dict[str, str]:
    patterns = entry(spec, "patterns", dict, {})
    for name, pattern in patterns.items():
        with located(f"patterns.{name}"):
            remedy = r"Put one pair of brackets around the number: 'MASS =\s*(\S+)'."
            try:
                groups = re.compile(typed(pattern, str)).groups
            except (re.error, RecursionError, OverflowError) as error:
                raise InputError(f"it is no regular expression: {error}. {remedy}") from None
            if groups != 1:
                raise InputError(f"it has {groups} groups. {remedy}")
    return patterns
