"""From a file or a DataFrame to a `Table`."""

from __future__ import annotations

import itertools
import os
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow.compute as pc

from mechopt.optimize.errors import InputError, located, unknown_name, warn
from mechopt.optimize.files.numbers import DecimalMark
from mechopt.optimize.files.tables.columns import Column
from mechopt.optimize.files.tables.delimited import ALIGNED, text_grids
from mechopt.optimize.files.tables.frames import frame_grid
from mechopt.optimize.files.tables.grids import (
    LARGEST_TABLE,
    ROWS_SEARCHED,
    Cells,
    check_width,
    text_of,
)
from mechopt.optimize.files.tables.headers import HeaderReader
from mechopt.optimize.files.tables.layout import Layout, layout_of
from mechopt.optimize.files.tables.remarks import without_remarks
from mechopt.optimize.files.tables.spellings import is_number
from mechopt.optimize.files.tables.summaries import without_summaries
from mechopt.optimize.files.tables.table import MARK_NAMES, Table
from mechopt.optimize.files.tables.workbooks import is_workbook, worksheets
from mechopt.optimize.files.text import check_encoding, decoded, read_bytes

if TYPE_CHECKING:
    import pandas as pd

#: Where several sheets would do, this one is read: the fullest of those that `export` writes.
PREFERRED_SHEET = "Feasible set"

_NAME_THE_ENCODING = "Save the file as UTF-8, or name its encoding with --encoding."
_NO_ROWS = "it has no rows of data. Give a header, and a row under it."


def read_table(
    path: Path,
    expected: Collection[str],
    *,
    words: Collection[str] = (),
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    has_results: bool = False,
) -> Table:
    """The table whose header has the most of the `expected` names, which then name its columns.

    Of those, `words` are not numbers. Only where it `has_results` can arithmetic tell a summary
    from a row of data: the middle size of a part may well be the mean of the others.
    """
    mark, reader = _mark_named(decimal), HeaderReader(expected)
    if encoding is not None:
        check_encoding(encoding)
    with located(path):
        content = read_bytes(Path(os.path.expanduser(path)), largest=LARGEST_TABLE)  # noqa: PTH111 (never raises)
        if is_workbook(content):
            sheet, layout = _best_sheet(content, reader, sheet)
            source = f"{path}, sheet {sheet!r}"
        else:
            text, doubt = decoded(content, encoding, words=expected, remedy=_NAME_THE_ENCODING)
            del content
            if doubt:
                warn(f"{path}: {doubt}")
            layouts = (layout_of(grid, reader) for grid in text_grids(text))
            source, layout = str(path), max(layouts, key=lambda each: each.merit)
    with located(source):
        return _table(source, layout, words, mark, has_results)


def read_frame(
    frame: pd.DataFrame,
    expected: Collection[str],
    *,
    words: Collection[str] = (),
    decimal: str | None = None,
    has_results: bool = False,
) -> Table:
    """As `read_table`, with the names of the frame's columns as the header."""
    mark, reader = _mark_named(decimal), HeaderReader(expected)
    with located("the DataFrame"):
        return _table(
            "the DataFrame", layout_of(frame_grid(frame), reader), words, mark, has_results
        )


def _mark_named(decimal: object) -> DecimalMark | None:
    if decimal is None:
        return None
    for mark, name in MARK_NAMES.items():
        if str(decimal).lower().replace("dot", "point") in (mark, name):
            return mark
    raise InputError(f"unknown decimal mark {decimal!r}. Write point or comma.")


def _best_sheet(content: bytes, reader: HeaderReader, sheet: str | None) -> tuple[str, Layout]:
    grids = worksheets(content)
    if sheet is not None:
        if sheet not in grids:
            raise unknown_name("sheet", str(sheet), grids)
        return sheet, layout_of(grids[sheet], reader)
    layouts = {name: layout_of(grid, reader) for name, grid in grids.items()}
    merits = {name: (each.matches, bool(each.cells)) for name, each in layouts.items()}
    best = [name for name in grids if merits[name] == max(merits.values())]
    if len(best) == 1 or not layouts[best[0]].matches:
        return best[0], layouts[best[0]]
    if PREFERRED_SHEET in best:
        warn(f"reading the sheet {PREFERRED_SHEET!r}")
        return PREFERRED_SHEET, layouts[PREFERRED_SHEET]
    raise InputError(
        f"the sheets {', '.join(map(repr, best))} all have the columns. "
        "Choose one with --sheet, or save it alone."
    )


def _table(
    source: str, layout: Layout, words: Collection[str], mark: DecimalMark | None, has_results: bool
) -> Table:
    grid, expected = layout.grid, layout.reader.expected
    if not layout.cells:
        list(itertools.islice(grid.rows(), 1))  # raises what kept the first row from being read
        raise InputError(_NO_ROWS)
    check_width(len(layout.cells))
    oddity = _oddity(layout)
    try:
        columns = dict(_columns(layout))
    except InputError:
        if oddity:
            raise InputError(f"none of the columns was found. {oddity}") from None
        raise
    table = Table(
        source,
        _by_name(list(columns.values()), expected, f"{grid.noun} {layout.row[0]}"),
        expected - set(words),
        mark,
        has_points=grid.delimiter in (",", *ALIGNED),
        oddity=oddity,
    )
    table = without_remarks(table, [text_of(layout.row[1][at]) for at in columns])
    if not len(table):
        raise InputError(_NO_ROWS)
    return without_summaries(table, has_results=has_results)


def _columns(layout: Layout) -> Iterator[tuple[int, Column]]:
    """Those that have a header or a cell, each with its place."""
    headers, last = layout.heading()
    blocks = list(layout.grid.blocks(last, layout.cells))
    if not sum(len(block.lines) for block in blocks):
        raise InputError(_NO_ROWS)
    lines = np.concatenate([block.lines for block in blocks])
    for at, header in enumerate(headers):
        cells = Cells.joined([block.columns.pop(0) for block in blocks])
        if text_of(layout.cells[at]) or pc.max(pc.binary_length(cells.texts)).as_py():
            yield at, Column(header, cells, lines, layout.grid.noun)


def _oddity(layout: Layout) -> str:
    """Why the columns cannot be found by their names, if it is not for the names themselves."""
    line, cells = layout.row
    if layout.matches or not layout.reader.expected:
        return ""
    if len(cells) == 1 and layout.grid.delimiter:
        return (
            f"Line {line} is one cell, {text_of(cells[0])[:60]!r}. Part the cells with commas, "
            "semicolons, tabs, bars or spaces, and give each column a name."
        )
    if 2 * sum(map(is_number, cells)) > len(cells):
        return (
            f"No header stands in the first {ROWS_SEARCHED} rows, and line {line} has numbers. "
            "Put a line with the names of the columns above it."
        )
    return ""


def _by_name(columns: list[Column], expected: Collection[str], place: str) -> dict[str, Column]:
    named: dict[str, Column] = {}
    for number, column in enumerate(columns, 1):
        name, written = column.header.name, column.header.written
        if name in named and name in expected:
            raise InputError(
                f"{place}: the columns {named[name].header.written!r} and {written!r} are "
                f"both {name}. Remove or rename one."
            )
        named[f"{name} {number}" if name in named else name] = column
    return named
