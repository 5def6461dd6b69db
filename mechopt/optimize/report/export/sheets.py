"""A worksheet that is filled from the top down, and in which text is only ever text."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xlsxwriter
from numpy.typing import ArrayLike
from xlsxwriter.exceptions import FileCreateError

from mechopt.optimize.files.saving import replacing

_HEADER = {"bold": True, "bottom": 1, "align": "center", "text_wrap": True, "valign": "top"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True},
    "header": _HEADER | {"bg_color": "#DCE6F1"},
    "to fill": _HEADER | {"bg_color": "#FFF2CC"},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "note": {"italic": True},
    "code": {"font_name": "Consolas"},
}
#: Excel's rows, less one for the header and one for the note that rows are missing.
MOST_ROWS = 2**20 - 2
_SIGNIFICANT = 5
_LARGEST_NUMBER = 9.99999999999999e307  # that Excel takes


@contextmanager
def new_book(path: Path) -> Iterator[Book]:
    """A workbook to fill, which takes the place of `path` once it is whole."""
    with replacing(path) as scratch, tempfile.TemporaryDirectory() as spool:
        options = {"constant_memory": True, "use_zip64": True, "tmpdir": spool}
        workbook = xlsxwriter.Workbook(scratch, options)
        yield Book(workbook)
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None


class Book:
    """Wraps an XlsxWriter workbook, with one format for each look."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._formats = {name: workbook.add_format(look) for name, look in _STYLES.items()}

    def sheet(self, name: str) -> Sheet:
        return Sheet(self, self._workbook.add_worksheet(name))

    def format(self, style: str) -> Any:
        """`style` is a named look, or a number format."""
        if style not in self._formats:
            self._formats[style] = self._workbook.add_format({"num_format": style})
        return self._formats[style]


class Sheet:
    def __init__(self, book: Book, worksheet: Any) -> None:
        self._book = book
        self._worksheet = worksheet
        self.next_row = 0
        worksheet.set_landscape()
        worksheet.set_paper(9)  # A4

    def widths(self, widths: Iterable[float]) -> None:
        for column, width in enumerate(widths):
            self._worksheet.set_column(column, column, width)

    def line(self, *cells: Any, style: str = "General") -> None:
        self.rows([cells], [style] * len(cells))

    def rows(self, rows: Iterable[Sequence[Any]], styles: Sequence[str]) -> None:
        formats = [self._book.format(style) for style in styles]
        for cells in rows:
            for column, (cell, look) in enumerate(zip(cells, formats, strict=False)):
                self._write(column, cell, look)
            self.next_row += 1

    def freeze(self, columns: int = 0) -> None:
        """Keep the rows written so far, and some columns, in view and on every printed page."""
        self._worksheet.freeze_panes(self.next_row, columns)
        self._worksheet.repeat_rows(self.next_row - 1)

    def filter(self, header_row: int, columns: int) -> None:
        self._worksheet.autofilter(header_row, 0, self.next_row - 1, columns - 1)

    def fit_to_page_width(self) -> None:
        self._worksheet.fit_to_pages(1, 0)

    def _write(self, column: int, cell: Any, look: Any) -> None:
        is_number = isinstance(cell, int | float | np.number)
        if is_number and abs(cell) <= _LARGEST_NUMBER:
            self._worksheet.write_number(self.next_row, column, cell, look)
        elif isinstance(cell, str) or (is_number and not math.isnan(cell)):
            text = str(cell)
            # XlsxWriter would take such a text for its own markup.
            text += " " * (text.startswith("<r>") and text.endswith("</r>"))
            if text:
                self._worksheet.write_string(self.next_row, column, text, look)


def number_format(values: ArrayLike) -> str:
    """One format for a column, with about five figures in its typical value."""
    values = np.asarray(values, float)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    if (sizes == np.round(sizes)).all() and sizes.max(initial=0) < 1e9:
        return "0"
    magnitude = math.floor(math.log10(np.percentile(sizes, 50, method="lower")))
    if not -4 <= magnitude < 9:
        return "0.0000E+00"
    return f"#,##0.{'0' * (_SIGNIFICANT - 1 - magnitude)}".rstrip(".")
