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
    environment = None
    if sys.platform == "win32":
        # Windows itself would add only ".exe", and would not look in `folder`.
        command[0] = shutil.which(str(folder / words[0])) or shutil.which(words[0]) or words[0]
        command[0] = os.path.abspath(command[0])  # noqa: PTH100 (links are not followed)
        if command[0].lower().endswith((".bat", ".cmd")):
            command, variables = batch_command(command)
            environment = os.environ | variables
    return subprocess.run(command, cwd=folder, env=environment, check=False, **streams).returncode


def batch_command(words: Sequence[str]) -> tuple[str, dict[str, str]]:
    """The line by which cmd.exe runs a batch file, and the variables that it needs.

    cmd.exe reads & | < > ^ as text only between quotes, and % nowhere. But it expands a line just
    once, so a % that comes out of a variable stays.
    """
    line = " ".join(map(_quoted, words)).replace("%", "%MECHOPT_PERCENT%")
    interpreter = os.environ.get("COMSPEC", "cmd.exe")
    return f'"{interpreter}" /d /v:off /s /c "{line}"', {"MECHOPT_PERCENT": "%"}


def _quoted(word: str) -> str:
    if re.search(r'["\r\n]', word):  # the batch file's own "%~1" would break out of its quotes
        raise ModelError(
            f"{word[:60]!r} cannot be passed to a batch file, as it holds a quote or a line "
            "break. Put it in a template."
        )
    if _PLAIN.fullmatch(word):
        return word
    return '"' + re.sub(r"\\+$", lambda ending: 2 * ending[0], word) + '"'
