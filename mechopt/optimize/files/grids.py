"""A CSV file or a worksheet as numbered rows of cells, and the row in it that is the header."""

from __future__ import annotations

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from mechopt.optimize.errors import InputError, unknown_name, warn
from mechopt.optimize.files.headers import read_headers
from mechopt.optimize.files.text import decode

LARGEST_TABLE = 2**30
#: Where several sheets would do, this one is read: the fullest of those that `export` writes.
PREFERRED_SHEET = "Feasible set"

_ROWS_SEARCHED = 100

#: A line's number and its cells: text, or a float where a workbook holds a true number.
Row: TypeAlias = tuple[int, list[Any]]


@dataclass(frozen=True)
class Grid:
    """`rows()` starts from the top each time. `delimiter` is None for a worksheet."""

    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    sheet: str | None = None

    def head(self) -> list[Row]:
        rows: list[Row] = []
        try:
            rows.extend(itertools.islice(self.rows(), _ROWS_SEARCHED))
        except InputError:  # reported when the rows are read in earnest, if this grid is chosen
            return rows
        return rows

    def header(self, expected: Collection[str]) -> tuple[int, Row]:
        """How many expected names the best row has, and that row: the first of the widest."""

        def merit(row: Row) -> tuple[int, int]:
            names = {header.name for header in read_headers(row[1], expected)}
            return len(names.intersection(expected)), sum(cell != "" for cell in row[1])

        rows = self.head() or [(0, [])]
        matches = max(merit(row)[0] for row in rows)
        return matches, max(rows, key=merit)


def find_grid(content: bytes, expected: Collection[str], sheet: str | None) -> Grid:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or protected Excel file. Save it as plain .xlsx or .csv.")
    if content.startswith(b"PK\x03\x04"):
        return _best_sheet(_worksheets(content), expected, sheet)
    text = decode(content)
    if stated := re.match(r'"?sep=(.)"?\n', text):
        return _delimited("\n" + text[stated.end() :], stated[1])

    def merit(grid: Grid) -> tuple[int, bool, int]:
        matches, (line, header) = grid.header(expected)
        even = all(len(cells) == len(header) for at, cells in grid.head() if at > line)
        return matches, even, len(header)

    return max((_delimited(text, delimiter) for delimiter in ",;\t|"), key=merit)


def _delimited(text: str, delimiter: str) -> Grid:
    def rows() -> Iterator[Row]:
        lines = (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        line = 1
        try:
            for cells in reader:
                is_comment = len(cells) == 1 and cells[0].startswith("# ")
                if not is_comment and any(cell.strip() for cell in cells):
                    yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(
                f"line {line}: it is not valid CSV ({error}). Check that its quotes are paired."
            ) from None

    return Grid(rows, delimiter)


def _best_sheet(grids: dict[str, Grid], expected: Collection[str], sheet: str | None) -> Grid:
    if sheet is not None:
        if sheet not in grids:
            raise unknown_name("sheet", sheet, grids)
        return grids[sheet]
    matches = {name: grid.header(expected)[0] for name, grid in grids.items()}
    best = [name for name in grids if matches[name] == max(matches.values())]
    if len(best) == 1 or not matches[best[0]]:
        return grids[best[0]]
    if PREFERRED_SHEET in best:
        warn(f"reading the sheet {PREFERRED_SHEET!r}")
        return grids[PREFERRED_SHEET]
    raise InputError(
        f"the sheets {', '.join(map(repr, best))} all have the columns. "
        "Choose one with --sheet, or save it alone."
    )


def _worksheets(content: bytes) -> dict[str, Grid]:
    import openpyxl

    try:
        size = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if size > LARGEST_TABLE:
            raise InputError(f"it unpacks to over {LARGEST_TABLE // 2**20:,} MB. Save it as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
                for data_only in (True, False)
            )
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in a dozen ways
        raise _unreadable(error) from None
    if not values.worksheets:
        raise InputError("the workbook has no worksheet. Put the table on one.")
    return {sheet.title: _worksheet(sheet, formulas[sheet.title]) for sheet in values.worksheets}


def _worksheet(values: Any, formulas: Any) -> Grid:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state them wrongly

    def rows() -> Iterator[Row]:
        written, read = formulas.iter_rows(), 0
        try:
            for line, row in enumerate(values.iter_rows(), 1):
                if any(cell.value is None and hasattr(cell, "row") for cell in row):
                    _check_computed(row, next(itertools.islice(written, line - read - 1, None)))
                    read = line
                cells = [_cell(cell) for cell in row]
                if any(cell != "" for cell in cells):
                    yield line, cells
        except InputError:
            raise
        except Exception as error:
            raise _unreadable(error) from None

    return Grid(rows, sheet=values.title)


def _check_computed(values: Any, written: Any) -> None:
    for value, cell in zip(values, written, strict=True):
        if value.value is None and value.data_type == "n" and cell.data_type == "f":
            raise InputError(
                f"cell {cell.coordinate}: its formula has no stored result. "
                "Open the workbook in a spreadsheet program, and save it."
            )


def _cell(cell: Any) -> float | str:
    if isinstance(cell.value, int | float) and not isinstance(cell.value, bool):
        shown_as_percent = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
        return f"{cell.value * 100:.14e} %" if shown_as_percent else float(cell.value)
    return "" if cell.value is None else str(cell.value).strip()


def _unreadable(error: Exception) -> InputError:
    return InputError(f"this is not a readable workbook ({error}). Save it as .xlsx or .csv.")
