"""What a workbook holds, as plain data. It is only read, and its macros never run."""

from __future__ import annotations

import datetime
import io
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mechopt.optimize.errors import InputError


class Area(NamedTuple):
    """A block of cells, or one. `sheet` counts from 0, rows and columns from 1."""

    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top + 1, self.right - self.left + 1

    @property
    def cells_text(self) -> str:
        """``B2``, or ``B2:C9``"""
        corners = f"{_letters(self.left)}{self.top}", f"{_letters(self.right)}{self.bottom}"
        return ":".join(dict.fromkeys(corners))

    def cells(self) -> Iterator[Area]:
        """Row by row."""
        for row in range(self.top, self.bottom + 1):
            for column in range(self.left, self.right + 1):
                yield Area(self.sheet, row, column, row, column)


class Formula(NamedTuple):
    """An array formula fills an `area` of several cells."""

    area: Area
    text: str


class Table(NamedTuple):
    """What Excel makes by "Format as Table". `body` is without its header and its totals."""

    whole: Area
    body: Area
    columns: tuple[str, ...]


class Name(NamedTuple):
    """A defined name, as it is spelt, and the reference or formula that it stands for."""

    spelling: str
    text: str


@dataclass
class Book:
    """`values` holds the constants, and the results that were stored with the `formulas`.

    `names` are by their sheet, or None, and their name in small letters. `ends` holds each
    sheet's last row and column.
    """

    sheets: list[str] = field(default_factory=list)
    ends: list[tuple[int, int]] = field(default_factory=list)
    values: dict[Area, Any] = field(default_factory=dict)
    formulas: dict[Area, Formula] = field(default_factory=dict)
    names: dict[tuple[int | None, str], Name] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)

    def address(self, area: Area) -> str:
        """As Excel writes it: ``Inputs!B2``."""
        sheet = self.sheets[area.sheet]
        quoted = sheet if re.fullmatch(r"\w+", sheet) else "'{}'".format(sheet.replace("'", "''"))
        return f"{quoted}!{area.cells_text}"


class ErrorValue(str):
    """Such as #DIV/0!, as distinct from a text that reads so."""


def read_book(content: bytes) -> Book:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about what it would drop on saving
            written, stored = (
                openpyxl.load_workbook(io.BytesIO(content), data_only=only, keep_links=False)
                for only in (False, True)
            )
    except MemoryError:
        raise
    except Exception:  # openpyxl raises whatever its ZIP and XML readers do
        raise InputError(
            "it is no .xlsx workbook, or it is damaged or locked by a password. Open it, and save "
            "it anew as .xlsx."
        ) from None
    book = Book()
    _add_names(book, None, written.defined_names)
    for number, sheet in enumerate(written.worksheets):
        book.sheets.append(sheet.title)
        _add_names(book, number, sheet.defined_names)
        _add_cells(book, number, sheet, stored[sheet.title])
        _add_tables(book, number, sheet)
    results = [book.values.get(cell) for cell in book.formulas]
    if not any(results):  # a program that writes workbooks stores 0 for every formula
        book.values = {cell: v for cell, v in book.values.items() if cell not in book.formulas}
    return book


def area_of(sheet: int, cells: str) -> Area:
    """Of ``B2`` or ``B2:C9``. A whole row or column has 0 for the ends that it leaves open."""
    from openpyxl.utils.cell import range_boundaries

    left, top, right, bottom = (end or 0 for end in range_boundaries(cells))
    return Area(sheet, min(top, bottom), min(left, right), max(top, bottom), max(left, right))


def _add_names(book: Book, sheet: int | None, names: dict[str, Any]) -> None:
    for name, definition in names.items():
        book.names[sheet, name.lower()] = Name(name, definition.attr_text or "#REF!")


def _add_cells(book: Book, number: int, sheet: Any, stored: Any) -> None:
    from openpyxl.utils.datetime import to_excel

    last_row = last_column = 1
    # iter_rows would make every cell up to the last formatted one, which may be a million rows.
    for (row, column), cell in sheet._cells.items():
        if cell.value is None:
            continue
        last_row, last_column = max(last_row, row), max(last_column, column)
        here, result = Area(number, row, column, row, column), stored.cell(row, column)
        if isinstance(result.value, datetime.date | datetime.time | datetime.timedelta):
            book.values[here] = to_excel(result.value, stored.parent.epoch)
        elif result.value is not None:
            book.values[here] = (
                ErrorValue(result.value) if result.data_type == "e" else result.value
            )
        if cell.data_type == "f":
            is_plain = isinstance(cell.value, str)
            area = here if is_plain else area_of(number, cell.value.ref)
            text = cell.value if is_plain else getattr(cell.value, "text", "=TABLE()")
            book.formulas.update(dict.fromkeys(area.cells(), Formula(area, text)))
    book.ends.append((last_row, last_column))


def _add_tables(book: Book, number: int, sheet: Any) -> None:
    for table in sheet.tables.values():
        whole = area_of(number, table.ref)
        top, bottom = whole.top + (table.headerRowCount or 0), whole.bottom
        body = whole._replace(top=top, bottom=bottom - (table.totalsRowCount or 0))
        columns = tuple(column.name.lower() for column in table.tableColumns)
        book.tables[table.displayName.lower()] = Table(whole, body, columns)


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)
