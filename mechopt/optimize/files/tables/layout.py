"""Finding the table in a grid: its header, its units, and whether it lies on its side."""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from mechopt.optimize.files.tables.delimited import ALIGNED
from mechopt.optimize.files.tables.grids import (
    MOST_COLUMNS,
    Grid,
    Row,
    check_width,
    filled_width,
    is_comment,
    text_of,
)
from mechopt.optimize.files.tables.headers import Header, HeaderReader
from mechopt.optimize.files.tables.notes import (
    legend_in,
    units_in_row,
    with_noted_units,
    with_units,
)
from mechopt.optimize.files.tables.spellings import is_number, is_text

_ROWS_OF_HEADING = 4  # that may stand between the header and the data
_COLUMNS_OF_NAMES = 3  # that are searched for the names of a transposed table


@dataclass(frozen=True)
class Layout:
    """The header is the row `at` of the grid's head, and has `matches` of the expected names.

    `cells` are its cells, each with what a legend says of it.
    """

    grid: Grid
    reader: HeaderReader
    at: int
    cells: list[Any]
    matches: int

    @property
    def row(self) -> Row:
        return self.grid.head[self.at] if self.grid.head else (0, [])

    @cached_property
    def merit(self) -> tuple[int, bool, bool, int]:
        """By which one reading of a file is better than another."""
        width = len(self.cells)
        rows = [cells for _, cells in self.grid.head[self.at + 1 :] if not is_comment(cells)]
        is_even = self.grid.delimiter is None or all(len(cells) == width for cells in rows)
        # Names may hold spaces, so they alone never show that spaces part the cells.
        has_numbers = any(len(c) == width and any(map(is_number, c[:50])) for c in rows[:5])
        if self.grid.delimiter in ALIGNED and not has_numbers:
            return -1, False, False, 0
        is_as_written = not self.grid.is_refitted(self.at)
        is_regular = is_as_written and is_even and (width > 1 or self.matches > 0)
        is_separated = is_as_written and self.grid.delimiter not in ALIGNED and width > 1
        return self.matches, is_regular, is_separated, width

    def heading(self) -> tuple[list[Header], int]:
        """The headers with every unit that the file states, and the last line above the data."""
        head, last = self.grid.head, self.at
        headers = self.reader.read(self.cells)
        data = next((c for _, c in head[self.at + 1 :] if _is_data(c)), None)
        if data is None:
            return headers, self.row[0]
        rows_of_units = []
        if self.at and len(above := head[self.at - 1][1]) == len(headers) and not is_comment(above):
            rows_of_units.append(units_in_row(above, data) or [])
        for at, (_, cells) in list(enumerate(head))[self.at + 1 :][:_ROWS_OF_HEADING]:
            if cells is data:
                break
            if units := units_in_row(cells, data):
                rows_of_units.append(units)
            if units or self.grid.noun == "column":
                last = at
        # A row of symbols, such as b, h and m, may pass for units too.
        units = max(rows_of_units[::-1], key=lambda row: sum(map(len, row)), default=[])
        headers = with_units(headers, units)
        comments = [at for at in range(last + 1, len(head)) if is_comment(head[at][1])]
        notes = [self.grid.note(at) for at in [*range(self.at), *comments]]
        return with_noted_units(headers, notes, data, self.reader.units), head[last][0]


def layout_of(grid: Grid, reader: HeaderReader) -> Layout:
    """The header is the row with the most expected names, or the column that has more."""
    upright = _upright(grid, reader)
    if upright.matches < len(reader.expected) and (turned := _transposed(grid, reader, upright)):
        return _upright(turned, reader)
    return upright


def _upright(grid: Grid, reader: HeaderReader) -> Layout:
    """Of rows that match as well, the first widest; a comment only if the data follow it."""
    best, best_merit = Layout(grid, reader, 0, [], 0), (-1, False, 0, False)
    legend: dict[str, str] = {}
    for at, (_, cells) in enumerate(grid.head):
        if len(cells) > MOST_COLUMNS and grid.delimiter not in ALIGNED:
            check_width(filled_width(cells))
        explained = [legend.get(text_of(cell), cell) for cell in cells] if legend else cells
        is_wordy = any(map(is_text, cells[:50])) or at == 0
        matches = reader.count(explained) if is_wordy else 0
        width = sum(text_of(cell) != "" for cell in cells)
        below = [each for _, each in grid.head[at + 1 : at + 3]]
        below = below[1:] if len(below) > 1 and units_in_row(*below) else below
        is_remark = is_comment(cells) and not any(map(_is_data, below[:1]))
        merit = (matches, not is_remark, width, not grid.is_refitted(at))
        if merit > best_merit:
            best, best_merit = Layout(grid, reader, at, explained, matches), merit
        if not _is_data(cells):
            legend |= legend_in(grid.note(at))
    return best


def _transposed(grid: Grid, reader: HeaderReader, upright: Layout) -> Grid | None:
    """`grid` with its columns as rows, if one of its first columns has the names."""

    def names_at(column: int, rows: list[Row]) -> list[Any]:
        return [cells[column] if column < len(cells) else "" for _, cells in rows]

    rows = [row for row in grid.head if len(row[1]) > 1 and not is_comment(row[1])]
    counts = [reader.count(names_at(column, rows)) for column in range(_COLUMNS_OF_NAMES)]
    is_header = 2 * sum(map(is_number, upright.cells[:50])) < len(upright.cells[:50])
    if max(counts) < max(upright.matches + is_header, 1):
        return None
    column = counts.index(max(counts))
    named = [row for row in rows if reader.count(names_at(column, [row]))]
    width = max(filled_width(cells) for _, cells in named)
    check_width(width)
    rows = list(itertools.islice(grid.rows(), MOST_COLUMNS + 1))
    check_width(len(rows))
    # Titles and counts stand above the table, and do not reach across it.
    first = next(
        at for at, row in enumerate(rows) if row == named[0] or filled_width(row[1]) >= width
    )
    notes = [(0, [grid.note(at)]) for at, row in enumerate(grid.head) if row[0] < rows[first][0]]
    lines = [cells for _, cells in rows[first:] if not is_comment(cells)]
    turned = enumerate(map(list, itertools.zip_longest(*lines, fillvalue="")), 1)
    filled = [(at, cells) for at, cells in turned if at > column and filled_width(cells)]
    mark = "," if grid.delimiter in (",", *ALIGNED) else None
    return Grid(lambda: iter(notes + filled), mark, noun="column")


def _is_data(cells: list[Any]) -> bool:
    """A row of units may have the unit 1."""
    numbers = {text_of(cell) for cell in cells[:200] if is_number(cell)}
    is_units = numbers == {"1"} and units_in_row(cells, []) is not None and len(cells) > 2
    return bool(numbers) and not is_units and not is_comment(cells)
