"""Writing CSV in which text stays text when a spreadsheet opens it."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import pyarrow as pa
from pyarrow import csv as arrow_csv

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
        if place == 0:
            csv.writer(file, lineterminator="\n").writerow(map(guarded, piece.columns))
        columns = [_cells(column) for _, column in piece.items()]
        # Arrow formats floats ten times as fast as pandas does.
        rows, options = io.BytesIO(), arrow_csv.WriteOptions(include_header=False)
        arrow_csv.write_csv(pa.table(columns, names=list(piece.columns)), rows, options)
        file.write(rows.getvalue().decode("utf-8"))


def _cells(column: pd.Series) -> pa.Array:
    if column.dtype.kind in "biuf":
        return pa.array(column, from_pandas=True)
    places, texts = column.factorize()
    cells = pa.array(
        [guarded(text) if isinstance(text, str) else str(text) for text in texts], pa.string()
    )
    return cells.take(pa.array(places, mask=places < 0))


def save_csv(pieces: Iterable[pd.DataFrame], path: Path, *, encoding: str = "utf-8") -> None:
    with replacing(path) as scratch, scratch.open("w", encoding=encoding, newline="") as file:
        write_csv(pieces, file)
