"""One call of an external solver: write its input, run its steps, read its output."""

from __future__ import annotations

import contextlib
import functools
import json
import os
import re
import shutil
import signal
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from mechopt.optimize.adapters.worker.launching import run_program
from mechopt.optimize.adapters.worker.placeholders import Template, as_text, fill
from mechopt.optimize.adapters.worker.results import (
    LARGEST_OUTPUT,
    Found,
    Reading,
    decoded,
    json_in,
    text_of,
)
from mechopt.optimize.adapters.worker.returned import NoNumberError, clean
from mechopt.optimize.errors import ModelError

BUILT_IN_NAMES = ("input", "output", "python")
STDOUT, STDERR = "stdout.txt", "stderr.txt"

_LAST_LINES = 15
# How CalculiX, Abaqus, Ansys and Nastran complain, often with an exit status of 0.
_COMPLAINT = r"^[ \t]*\*+ ?(?:USER |SYSTEM )?(?:ERROR|WARNING|FATAL)\b"


class Step(NamedTuple):
    """One command. Messages call it `title`, and it prints to the files `stdout` and `stderr`."""

    words: tuple[Template, ...]
    title: str
    stdout: str = STDOUT
    stderr: str = STDERR


@dataclass(frozen=True)
class Solver:
    """Paths start from the trial's folder. `input` is also the steps' standard input.

    Without `templates`, the `input` file is JSON; without `readings`, the `output` file is.
    `fails_on` is None where the study does not say.
    """

    steps: tuple[Step, ...]
    templates: Mapping[str, Template]
    input: str
    output: str
    readings: Mapping[str, Reading]
    fails_on: str | None
    copies: Mapping[str, Path]

    def __call__(self, design: dict[str, Any], folder: Path) -> tuple[Any, dict[str, str]]:
        """What the solver gave, and a warning for each topic."""
        warnings: dict[str, str] = {}
        self._prepare(design, folder, warnings)
        values = {"input": self.input, "output": self.output, "python": sys.executable} | design
        for step in self.steps:
            self._run(step, [as_text(fill(word, values, warnings)) for word in step.words], folder)
            self._check_printout(step, folder, warnings)
        if self.readings:
            return dict(self._values(folder, warnings)), warnings
        try:
            return json_in(folder, self.json_file), warnings
        except NoNumberError as error:
            raise ModelError(str(error)) from None

    @property
    def json_file(self) -> str:
        return self.steps[-1].stdout if self.output == STDOUT else self.output

    def found(self, folder: Path) -> Iterator[tuple[str, Found | str | NoNumberError]]:
        """Each output as it stands in a trial's files, or why it is not there."""
        text = functools.cache(functools.partial(text_of, folder))
        for name, reading in self.readings.items():
            try:
                if name in ("reason", "status"):  # these are words
                    cells, _ = reading.cells(text(reading.file))
                    yield name, cells[0 if reading.take == "first" else -1].text
                else:
                    yield name, reading.find(text(reading.file))
            except NoNumberError as error:
                yield name, error

    def last_step(self, folder: Path) -> Step | None:
        """The last that was started in `folder`."""
        return next((step for step in self.steps[::-1] if (folder / step.stderr).is_file()), None)

    def _prepare(self, design: dict[str, Any], folder: Path, warnings: dict[str, str]) -> None:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        for name in (*self.copies, *self.templates):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
        for name, original in self.copies.items():
            shutil.copy(original, folder / name)
        for name, template in self.templates.items():
            (folder / name).write_bytes(fill(template, design, warnings))
        if self.input and self.input not in self.templates:
            (folder / self.input).write_text(json.dumps(design, indent=2), "utf-8")

    def _run(self, step: Step, words: list[str], folder: Path) -> None:
        has_input = self.input and (folder / self.input).is_file()  # a step may have moved it
        with (
            (folder / self.input if has_input else Path(os.devnull)).open("rb") as given,
            (folder / step.stdout).open("wb") as printed,
            (folder / step.stderr).open("wb") as complaints,
        ):
            try:
                status = run_program(words, folder, stdin=given, stdout=printed, stderr=complaints)
            except OSError as error:
                raise ModelError(
                    f"{Path(words[0]).name} cannot be started: {error.strerror}. If it is a "
                    'script, name its interpreter first: ["sh", "solve.sh"].'
                ) from None
        if step.stdout != STDOUT:
            with (folder / step.stdout).open("rb") as own, (folder / STDOUT).open("ab") as whole:
                shutil.copyfileobj(own, whole)
        if status != 0:
            cause = _last_words(step, folder).replace(str(folder), ".")
            raise ModelError(clean(f"{step.title} {ending(status)}: {cause}").rstrip(":"))

    def _check_printout(self, step: Step, folder: Path, warnings: dict[str, str]) -> None:
        if self.fails_on == "":
            return
        line = _printed_line(self.fails_on or _COMPLAINT, step, folder)
        if line is None:
            return
        said = clean(f"{step.title} printed: {line.replace(str(folder), '.')}")
        if self.fails_on:
            raise ModelError(said)
        warnings.setdefault(
            "fails_on",
            f"solver: {said}. Its results count all the same. To fail such trials, set "
            r"fails_on = '\*ERROR|\*WARNING'; to pass them quietly, fails_on = ''.",
        )

    def _values(self, folder: Path, warnings: dict[str, str]) -> Iterator[tuple[str, Any]]:
        for name, found in self.found(folder):
            reading = self.readings[name]
            if isinstance(found, Found):
                if found.warning:
                    warnings[reading.key] = found.warning
                number = found.number * reading.factor + reading.offset
                yield name, float(f"{number:.15g}") if reading.unit else number
            elif isinstance(found, str) or name not in ("reason", "status"):
                yield name, found


def ending(status: int) -> str:
    """What a process's exit status means."""
    if status < 0 and -status in set(signal.Signals):
        return f"was killed by {signal.Signals(-status).name}"
    return f"ended with status {status}"


def last_lines(step: Step, folder: Path) -> list[str]:
    """The end of what `step` printed, with its standard error last."""
    return [*_tail(folder / step.stdout), *_tail(folder / step.stderr)]


def _last_words(step: Step, folder: Path) -> str:
    """The one line that best says why it ended."""
    printed = _tail(folder / step.stdout)
    errors = [line for line in printed if re.search("error|fatal", line, re.IGNORECASE)]
    return (_tail(folder / step.stderr) or errors[:1] or printed or [""])[-1]


def _printed_line(pattern: str, step: Step, folder: Path) -> str | None:
    """The first line with a match. A long printout is read piece by piece."""
    for name in (step.stdout, step.stderr):
        with contextlib.suppress(FileNotFoundError), (folder / name).open("rb") as file:
            while text := decoded(file.read(LARGEST_OUTPUT // 16) + file.readline(2**16)):
                if found := re.search(pattern, text, re.MULTILINE):
                    start = text.rfind("\n", 0, found.end() - len(found[0].lstrip())) + 1
                    return text[start : start + 500].partition("\n")[0]
    return None


def _tail(path: Path) -> list[str]:
    if not path.is_file():
        return []
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 4000, 0))
        lines = decoded(file.read()).split("\n")
    return [line.rstrip() for line in lines if line.strip()][-_LAST_LINES:]
