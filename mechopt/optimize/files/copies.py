"""Copies of the user's files, laid out so that the study's relative paths still hold."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

# How scripts and compiled programs begin: a solver's copy has to stay executable.
_PROGRAMS = (b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe")


def copied_study_folder(root: Path, paths: Iterable[str]) -> Path:
    """Where the study stands among the copies: deep enough that no "../" leads out of `root`."""
    climbs = [Path(os.path.normpath(path)).parts.count("..") for path in paths]
    return root.joinpath(*["study"] * max(climbs, default=0))


def write_copies(root: Path, files: Mapping[str, bytes]) -> Path:
    """Write `files` below `root`, and return the folder that their paths start from.

    A file named by its absolute path is left where it is.
    """
    folder = copied_study_folder(root, files)
    for path, content in files.items():
        if not Path(path).anchor:
            copy = Path(os.path.normpath(folder / path))
            for parent in (folder, copy.parent):
                parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(content)
            if content.startswith(_PROGRAMS):
                copy.chmod(0o755)
    return folder
