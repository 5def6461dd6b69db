"""A worksheet that is filled from the top down, and in which text is only ever text."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "heading": {"bold": True},
    "header": {
        "bold": True,
        "bg_color": "#DCE6F1",
        "bottom": 1,
        "align": "center",
        "text_wrap": True,
        "valign": "top",
    },
    "wrapped": {"text_wrap": True, "valign": "top"},
    "note": {"italic": True},
    "code": {"font_name": "Consolas"},
}
_SIGNIFICANT = 5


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
        if isinstance(cell, int | float | np.number) and math.isfinite(cell):
            self._worksheet.write_number(self.next_row, column, cell, look)
        elif isinstance(cell, str) or cell in (math.inf, -math.inf):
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
    magnitude = math.floor(math.log10(np.median(sizes)))
    if not -4 <= magnitude < 9:
        return "0.0000E+00"
    return f"#,##0.{'0' * (_SIGNIFICANT - 1 - magnitude)}".rstrip(".")
