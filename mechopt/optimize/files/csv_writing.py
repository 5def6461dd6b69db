"""Writing CSV in which text stays text when a spreadsheet opens it."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from mechopt.optimize.files.saving import replacing

if TYPE_CHECKING:
    import pandas as pd

# What a spreadsheet would take for a formula, with any guards that it has already.
_FORMULA = re.compile(r"'*(?:\s*[-=+@]|[\t\r])")


def guarded(text: str) -> str:
    """`text`, behind an apostrophe if it could pass for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(pieces: Iterable[pd.DataFrame], file: TextIO) -> None:
    """One table from its `pieces`, with every float in full."""
    for place, piece in enumerate(pieces):
        texts = {
            name: column.map(lambda cell: guarded(cell) if isinstance(cell, str) else cell)
            for name, column in piece.items()
            if column.dtype.kind not in "biuf"
        }
        safe = piece.copy(deep=False)
        for name, column in texts.items():
            safe[name] = column
        header = [guarded(name) for name in piece.columns] if place == 0 else False
        safe.to_csv(file, header=header, index=False, lineterminator="\n")


def save_csv(pieces: Iterable[pd.DataFrame], path: Path, *, encoding: str = "utf-8") -> None:
    with replacing(path) as scratch, scratch.open("w", encoding=encoding, newline="") as file:
        write_csv(pieces, file)
