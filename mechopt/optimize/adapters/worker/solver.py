"""One call of an external solver: write its input, run it, read its output."""

from __future__ import annotations

import json
import re
import shutil
import signal
import subprocess
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mechopt.optimize.adapters.worker.returned import clean
from mechopt.optimize.errors import ModelError

#: ``{{width}}``, or with a format ``{{width:10.4f}}``
PLACEHOLDER = re.compile(r"\{\{\s*([^{}:\n]+?)\s*(?::([^{}\n]{1,20}))?\}\}")
BUILT_IN_NAMES = ("input", "output", "python")
STDOUT, STDERR = "stdout.txt", "stderr.txt"

_LARGEST_OUTPUT = 2**28
# Fortran writes 1.5D+03, and drops the letter before three digits: 1.5-100.
_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])(?:[dD](?=[-+]?[0-9]+$)|(?=[-+][0-9]{3}$))")


@dataclass(frozen=True)
class Solver:
    """`patterns` find the outputs in a text file; without any, the output file is JSON.

    `template` is kept as Latin-1, which passes the bytes of any other encoding through.
    """

    command: tuple[str, ...]
    input: str
    output: str
    template: str | None
    patterns: Mapping[str, str]
    copies: Mapping[str, Path]

    def __call__(self, parameters: dict[str, Any], folder: Path) -> Any:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        try:
            self._prepare(parameters, folder)
            self._run(parameters, folder)
            return self._read(folder / self.output)
        except ModelError as error:
            error.add_note(_tail(folder / STDERR) or _tail(folder / STDOUT))
            raise

    def _prepare(self, parameters: dict[str, Any], folder: Path) -> None:
        for name, original in self.copies.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(original, folder / name)
        if self.template is None:
            (folder / self.input).write_text(json.dumps(parameters, indent=2), "utf-8")
        else:
            (folder / self.input).write_bytes(fill_template(self.template, parameters))

    def _run(self, parameters: dict[str, Any], folder: Path) -> None:
        values = {"input": self.input, "output": self.output, "python": sys.executable} | parameters
        command = [
            PLACEHOLDER.sub(lambda found: filled(found, values), word) for word in self.command
        ]
        with (
            (folder / self.input).open("rb") as given,
            (folder / STDOUT).open("wb") as printed,
            (folder / STDERR).open("wb") as complaints,
        ):
            try:
                status = subprocess.run(
                    command, cwd=folder, stdin=given, stdout=printed, stderr=complaints, check=False
                ).returncode
            except OSError as error:
                raise ModelError(
                    f"{Path(command[0]).name} cannot be started: {error.strerror}. If it is a "
                    'script, name its interpreter first: ["sh", "solve.sh"].'
                ) from None
        if status != 0:
            last_words = _tail(folder / STDERR).rpartition("\n")[2].replace(str(folder), ".")
            raise ModelError(clean(f"the solver {ending(status)}: {last_words}").rstrip(":"))

    def _read(self, path: Path) -> Any:
        if not path.is_file() or path.stat().st_size > _LARGEST_OUTPUT:
            fault = "over 256 MB to" if path.is_file() else "no"
            raise ModelError(f"the solver wrote {fault} {self.output}")
        content = path.read_bytes()
        if self.patterns:
            text = content.decode(json.detect_encoding(content), "replace")
            return {name: _last_match(pattern, text) for name, pattern in self.patterns.items()}
        try:
            return json.loads(content)
        except (ValueError, RecursionError) as error:
            raise ModelError(f"{self.output} is not JSON: {error}") from None


def ending(status: int) -> str:
    """What a process's exit status means."""
    if status < 0 and -status in set(signal.Signals):
        return f"was killed by {signal.Signals(-status).name}"
    return f"ended with status {status}"


def fill_template(template: str, values: Mapping[str, Any]) -> bytes:
    def as_bytes(found: re.Match[str]) -> str:
        same = PLACEHOLDER.fullmatch(found[0].encode("latin-1").decode("utf-8", "replace"))
        return filled(same or found, values).encode("utf-8").decode("latin-1")

    return PLACEHOLDER.sub(as_bytes, template).encode("latin-1")


def filled(placeholder: re.Match[str], values: Mapping[str, Any]) -> str:
    value = values[placeholder[1]]
    items = value if isinstance(value, tuple) else (value,)
    return " ".join(format(item, (placeholder[2] or "").rstrip()) for item in items)


def _last_match(pattern: str, text: str) -> str | None:
    """The last, because an iterative solver prints its best value last."""
    found = re.findall(pattern, text, re.MULTILINE)
    return _FORTRAN_EXPONENT.sub("e", found[-1].strip()) if found else None


def _tail(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 2000, 0))
        return file.read().decode("utf-8", "replace").strip()
