"""The study's `[solver]` table."""

from __future__ import annotations

import os
from collections.abc import Collection, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

from mechopt.optimize.adapters.model_keys import listed_files, read_files, read_timeout
from mechopt.optimize.adapters.pool import Recipe
from mechopt.optimize.adapters.read_outputs import inner_path, read_outputs, regular_expression
from mechopt.optimize.adapters.read_templates import read_template
from mechopt.optimize.adapters.solver_model import SolverModel
from mechopt.optimize.adapters.worker.placeholders import Template, as_bytes
from mechopt.optimize.adapters.worker.solver import STDERR, STDOUT, Solver, Step
from mechopt.optimize.errors import InputError, located
from mechopt.optimize.study.document import entry, typed, with_keys

MOST_RETRIES = 20

_KEYS = (
    "command", "steps", "template", "templates", "input", "output", "outputs", "patterns",
    "fails_on", "timeout", "retries", "keep",
)  # fmt: skip
_SCRIPTS = (".py", ".sh", ".bat", ".cmd", ".ps1", ".pl", ".m", ".jl", ".js", ".r", ".tcl", ".jar")


def read_solver(document: Mapping[str, Any], folder: Path, timeout: float) -> SolverModel:
    """The model still has to be `joined` to its study, which knows the names and their units."""
    for key in ("model", "vectorized"):
        if document.get(key, False) is not False:
            raise InputError(f"{key}: it does not go with a [solver]. Remove one of the two.")
    listed = listed_files(document, folder)
    with located("solver"):
        spec = with_keys(document["solver"], _KEYS)
        reader = _SolverReader(spec, folder, listed)
        solver = reader.solver()
        retries = entry(spec, "retries", int, 0)
        if not 0 <= retries <= MOST_RETRIES:
            raise InputError(f"retries: {retries} is out of range. Give 0 to {MOST_RETRIES}.")
        recipe = Recipe({}, None, folder, read_timeout(spec, timeout))
        keep = entry(spec, "keep", bool, False)
    return SolverModel(recipe, reader.files, solver=solver, retries=retries, keep=keep)


class _SolverReader:
    """Collects the user's `files` as it goes, and those to copy into each trial's folder."""

    def __init__(self, spec: dict[str, Any], folder: Path, listed: list[str]) -> None:
        self._spec, self._folder = spec, folder
        self.files = read_files(listed, folder)
        self._copied = [path for path in listed if _is_below(path)]

    def solver(self) -> Solver:
        spec = self._spec
        given, templates = self._templates()
        is_text = bool(spec.get("patterns") or spec.get("outputs"))
        with located("output"):
            made = inner_path(spec.get("output", STDOUT if is_text else "output.json"))
        readings = read_outputs(spec, made)
        for name in (given, *templates):
            if name in (made, STDOUT, STDERR):
                key = "input" if name == given else "templates"
                raise InputError(
                    f"{key}: {name!r} is also written by the solver. Choose another name."
                )
        own = {given, made, *templates, *(reading.file for reading in readings.values())}
        steps = self._steps(own)
        copies = {path: self._folder / path for path in self._copied if path not in own}
        return Solver(steps, templates, given, made, readings, self._fails_on(), copies)

    def _templates(self) -> tuple[str, dict[str, Template]]:
        """The name of the input file, if there is one, and each template by the file it fills."""
        spec, templates = self._spec, {}
        for name, path in entry(spec, "templates", dict, {}).items():
            with located(f"templates.{name}"):
                if isinstance(path, dict):
                    raise InputError('put a name with a dot in quotes: "job.inp" = "job.template".')
                templates[inner_path(name)] = self._template(path, "templates")
        if "template" in spec:
            usual = "input.txt"
        else:
            usual = {0: "input.json", 1: next(iter(templates), "")}.get(len(templates), "")
        with located("input"):
            given = inner_path(spec["input"]) if "input" in spec else usual
        if "template" in spec:
            with located("template"):
                if given in templates:
                    raise InputError(f"`templates` fills {given} too. Keep one of the two.")
                templates[given] = self._template(spec["template"], "template")
        return given, templates

    def _template(self, written: object, key: str) -> Template:
        path = typed(written, str)
        self.files |= read_files([path], self._folder)
        return read_template(self.files[path], f"solver: {key}: {path}")

    def _steps(self, own: Collection[str]) -> tuple[Step, ...]:
        if "steps" not in self._spec:
            with located("command"):
                words = self._words(self._spec.get("command"), "command", own)
            return (Step(words, "the solver"),)
        with located("steps"):
            commands = self._spec["steps"]
            if "command" in self._spec:
                raise InputError("it stands in place of `command`. Keep one of the two.")
            is_list = isinstance(commands, list) and any(isinstance(c, list) for c in commands)
            if not is_list:
                raise InputError(
                    'give a list of commands: [["mesher", "part.geo"], ["ccx", "-i", "job"]].'
                )
            steps = []
            for number, command in enumerate(commands, 1):
                with located(f"step {number}"):
                    words = self._words(command, f"steps: step {number}", own)
                title = f"step {number} ({_program_name(command)})"
                printed = (f"stdout-{number}.txt", f"stderr-{number}.txt")
                steps.append(Step(words, title, *printed) if commands[1:] else Step(words, title))
        return tuple(steps)

    def _words(self, command: object, key: str, own: Collection[str]) -> tuple[Template, ...]:
        if not command or not isinstance(command, list):
            raise InputError(
                'no shell is used, so give the program and each argument: ["ccx", "-i", "job"].'
            )
        words = []
        for at, word in enumerate(typed(word, str) for word in command):
            if word in ("<", ">", ">>", "|", "&&", "2>&1") and key != "command":
                raise InputError(
                    f"no shell is used, so {word} does nothing. Make each program a step; "
                    f"what they print is in {STDOUT}."
                )
            # Abaqus and others take their files as in input=part.inp.
            option, equals, name = (
                word.rpartition("=") if at and key != "command" else ("", "", word)
            )
            stays = at == 0 or key == "command" or name.lower().endswith(_SCRIPTS)
            if name.removeprefix("./") not in own and not Path(name).anchor:
                word = option + equals + self._resolved(name, stays=stays, is_first=at == 0)
            words.append(read_template(as_bytes(word), f"solver: {key}", is_file=False))
        return tuple(words)

    def _resolved(self, word: str, *, stays: bool, is_first: bool) -> str:
        """A file beside the study gets its full path if it `stays`, and is copied otherwise.

        A step may write the file that it names, and must not write the user's own.
        """
        endings = os.environ.get("PATHEXT", "").lower().split(";") if is_first else []
        names = (word + ending for ending in ("", *endings))
        path = next((n for n in names if os.path.isfile(self._folder / n)), None)  # noqa: PTH113 (takes any text)
        if path is None:
            if word.endswith(".py") and "{{" not in word and "=" not in word:
                read_files([word], self._folder)  # says that it is missing
            return word
        self.files |= read_files([path], self._folder)
        if stays or not _is_below(path):
            return os.path.normpath(self._folder / path)
        self._copied.append(path)
        return word

    def _fails_on(self) -> str | None:
        if "fails_on" not in self._spec:
            return None
        with located("fails_on"):
            remedy = r"Put a backslash before a star or a bracket: '\*ERROR|\*WARNING'."
            pattern = regular_expression(self._spec["fails_on"], remedy)
            if pattern.pattern and pattern.search(""):
                raise InputError(f"it matches any text, so every trial would fail. {remedy}")
        return pattern.pattern


def _is_below(path: str) -> bool:
    return not Path(path).anchor and ".." not in Path(path).parts


def _program_name(command: list[str]) -> str:
    """That of the script, where an interpreter runs one."""
    scripts = (word for word in command[:3] if word.lower().endswith(_SCRIPTS))
    return PureWindowsPath(next(scripts, command[0])).name.strip("{}")
