"""The one reader of users' tables: CSV as any spreadsheet saves it, and Excel workbooks."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mechopt.optimize.arrays import Floats
from mechopt.optimize.errors import InputError, located, unknown_name, warn
from mechopt.optimize.files.cells import Column, is_number
from mechopt.optimize.files.grids import LARGEST_TABLE, Grid, Row, find_grid
from mechopt.optimize.files.headers import Header, read_headers
from mechopt.optimize.files.numbers import DecimalMark
from mechopt.optimize.files.text import read_bytes
from mechopt.optimize.files.units import read_unit

MOST_COLUMNS = 5000
_TOTALS = ("total", "totals", "sum", "mean", "average", "summe", "gesamt", "итого", "всего")
_EXTREMES = ("min", "max", "minimum", "maximum")  # alone, these may well name designs
_BLOCK = 20_000  # rows held as Python objects at a time


@dataclass(frozen=True)
class Table:
    """Errors from its methods name the line and the column; wrap calls in ``located(source)``."""

    source: str
    columns: dict[str, Column]
    delimiter: str | None

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def lines(self) -> np.ndarray:
        return next(iter(self.columns.values())).lines

    def column(self, name: str) -> Column:
        if name not in self.columns:
            hint = str(unknown_name("column", name, self.columns)).partition(". ")[2]
            hint = hint.replace("Did you mean", "Is it").replace("Choose from", "The table has")
            raise InputError(f"there is no column {name!r}. {hint} Add it, or rename one.")
        return self.columns[name]

    def numbers(self, name: str, unit: str, *, filled: bool = False) -> Floats:
        """A column in `unit`, which is also that of bare numbers. An empty cell gives NaN."""
        column = self.column(name)
        values = column.numbers(unit, self._mark)
        if filled and not np.isfinite(values).all():
            row = int(np.isfinite(values).argmin())
            raise InputError(f"{column.cell(row)}: a number is needed here. Fill it in.")
        return values

    @cached_property
    def _mark(self) -> DecimalMark | None:
        """The decimal mark of the file as a whole, where all its numbers agree on one."""
        numeric = [column for column in self.columns.values() if column.is_numeric]
        marks = {mark for column in numeric for mark in column.marks}
        if not marks and self.delimiter == ",":
            commas = (pc.any(pc.match_substring(column.texts, ",")).as_py() for column in numeric)
            return None if any(commas) else "."
        return marks.pop() if len(marks) == 1 else None


def read_table(path: Path, expected: Collection[str], *, sheet: str | None = None) -> Table:
    """The table whose header has the most of the `expected` names, which then name its columns."""
    with located(path):
        grid = find_grid(read_bytes(path, largest=LARGEST_TABLE), expected, sheet)
    source = f"{path}" if grid.sheet is None else f"{path}, sheet {grid.sheet!r}"
    with located(source):
        _, (line, cells) = grid.header(expected)
        if len(cells) > MOST_COLUMNS:
            raise InputError(f"it has over {MOST_COLUMNS:,} columns. Put one design in each row.")
        headers = [_whole_unless_unit(each, expected) for each in read_headers(cells, expected)]
        rows = (_fitted(row, cells, grid) for row in grid.rows() if row[0] > line)
        first = list(itertools.islice(rows, 2))
        if _is_row_of_units(first):
            headers = _with_units(headers, first.pop(0)[1])
        if not first:
            raise InputError("it has no rows of data. Give a header, and a row under it.")
        columns = _columns(
            headers,
            itertools.chain(first[:1], _without_total(itertools.chain(first[1:], rows), source)),
        )
        kept = [c for c, cell in zip(columns, cells, strict=True) if cell != "" or any(c.words())]
        return Table(source, _by_name(kept, expected, line), grid.delimiter)


def _whole_unless_unit(header: Header, expected: Collection[str]) -> Header:
    """In a further column such as ``Stress (max)``, the brackets are part of the name."""
    if header.unit and header.name not in expected:
        try:
            read_unit(header.unit)
        except InputError:
            return Header(header.written, header.written)
    return header


def _fitted(row: Row, header: list[object], grid: Grid) -> Row:
    """A row of another width is refused: its cells may have slipped into the wrong columns."""
    line, cells = row
    if len(cells) == len(header):
        return row
    named = max(place for place, cell in enumerate(header, 1) if cell != "")
    too_few = len(cells) < named and grid.delimiter is not None
    if too_few or any(str(cell).strip() for cell in cells[len(header) :]):
        raise InputError(
            f"line {line}: it has {len(cells)} cells, and the header {named}. Remove notes from "
            "among the rows, name every column, and quote a cell that holds the separator."
        )
    return line, (cells + [""] * len(header))[: len(header)]


def _is_row_of_units(first_rows: list[Row]) -> bool:
    """Whether the row under the header has units alone, each above a number."""
    if len(first_rows) < 2:
        return False
    pairs = zip(first_rows[0][1], first_rows[1][1], strict=True)
    filled = [(str(cell).strip(), below) for cell, below in pairs if str(cell).strip(" -")]
    try:
        return all(
            not is_number(cell) and read_unit(_unbracketed(cell)) is not None and is_number(below)
            for cell, below in filled
        )
    except InputError:
        return False


def _without_total(rows: Iterator[Row], source: str) -> Iterator[Row]:
    """A spreadsheet's last rows often sum up the others, and are then no designs."""
    held: list[Row] = []
    for row in rows:
        held.append(row)
        if not _is_labelled(row, _TOTALS + _EXTREMES):
            yield from held
            held.clear()
    if not any(_is_labelled(row, _TOTALS) for row in held):
        yield from held
        return
    for row in held:
        message = f"{source}: line {row[0]}: the row {_label(row)!r} is left out as a summary"
        warn(message)


def _label(row: Row) -> str:
    return next(text for cell in row[1] if (text := str(cell).strip()))


def _is_labelled(row: Row, labels: Collection[str]) -> bool:
    return _label(row).strip(" :").casefold() in labels


def _unbracketed(text: str) -> str:
    return text[1:-1] if text[:1] + text[-1:] in ("[]", "()") else text


def _with_units(headers: list[Header], units: list[str]) -> list[Header]:
    return [
        dataclasses.replace(header, unit=_unbracketed(unit.strip(" -")) or header.unit)
        for header, unit in zip(headers, units, strict=True)
    ]


def _columns(headers: list[Header], rows: Iterator[Row]) -> list[Column]:
    lines: list[int] = []
    texts: list[list[pa.Array]] = [[] for _ in headers]
    exact: list[list[Floats]] = [[] for _ in headers]
    while block := list(itertools.islice(rows, _BLOCK)):
        lines += (line for line, _ in block)
        for place, cells in enumerate(zip(*(cells for _, cells in block), strict=True)):
            numbers = np.full(len(cells), np.nan)
            if float in set(map(type, cells)):
                numbers[:] = [cell if isinstance(cell, float) else np.nan for cell in cells]
                cells = tuple(str(c).removesuffix(".0" * isinstance(c, float)) for c in cells)
            texts[place].append(pc.utf8_trim_whitespace(pa.array(cells, pa.string())))
            exact[place].append(numbers)
    numbered = np.array(lines)
    return [
        Column(header, pa.concat_arrays(text), np.concatenate(numbers), numbered)
        for header, text, numbers in zip(headers, texts, exact, strict=True)
    ]


def _by_name(columns: list[Column], expected: Collection[str], line: int) -> dict[str, Column]:
    named: dict[str, Column] = {}
    for place, column in enumerate(columns, 1):
        name, written = column.header.name, column.header.written
        if name in named and name in expected:
            raise InputError(
                f"line {line}: the columns {named[name].header.written!r} and {written!r} are "
                f"both {name}. Remove or rename one."
            )
        named[f"{name} {place}" if name in named else name] = column
    return named
