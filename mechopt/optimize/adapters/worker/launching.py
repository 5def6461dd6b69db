"""Starting a program with its arguments as they are, also where it is a Windows batch file."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mechopt.optimize.errors import ModelError

_PLAIN = re.compile(r"[\w#$+\-./:@\\]+")


def run_program(words: Sequence[str], folder: Path, **streams: Any) -> int:
    """Run `words` in `folder`, and return the exit status."""
    command: Any = list(words)
    if sys.platform == "win32":
        # Windows itself would add only ".exe", and would not look in `folder`.
        command[0] = shutil.which(str(folder / words[0])) or shutil.which(words[0]) or words[0]
        if command[0].lower().endswith((".bat", ".cmd")):
            command = batch_command([str(Path(command[0]).absolute()), *words[1:]])
    return subprocess.run(command, cwd=folder, check=False, **streams).returncode


def batch_command(words: Sequence[str]) -> str:
    """The line by which cmd.exe runs a batch file. Between quotes it takes & | < > ^ as text."""
    interpreter = os.environ.get("COMSPEC", "cmd.exe")
    return f'"{interpreter}" /d /v:off /s /c "{" ".join(map(_quoted, words))}"'


def _quoted(word: str) -> str:
    # No escape of these survives the batch file's own "%~1" or CALL.
    if re.search(r'["%\r\n]', word):
        raise ModelError(
            f"{word[:60]!r} cannot be passed to a batch file, which would not take a quote, a % "
            "or a line break as text. Put it in a template."
        )
    if _PLAIN.fullmatch(word):
        return word
    return '"' + re.sub(r"\\+$", lambda ending: 2 * ending[0], word) + '"'
