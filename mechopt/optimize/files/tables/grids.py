"""A text, a worksheet or a DataFrame as numbered rows of cells, before any of them is a header."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.errors import InputError

MOST_COLUMNS = 5000
LARGEST_TABLE = 2**30
ROWS_SEARCHED = 200
#: What programs and people begin a comment with.
COMMENT = r"(?:#+|%+|//|!)"

_CELLS_SEARCHED = 20_000
_CELLS_IN_BLOCK = 200_000  # held as Python objects at a time

#: A line's number and its cells: text, or a float where a workbook holds a true number.
Row: TypeAlias = tuple[int, list[Any]]


class Formatted(float):
    """A workbook's number whose format shows a `unit`, or zeros in front, as in its `text`."""

    text: str
    unit: str

    def __new__(cls, value: float, unit: str = "", text: str = "") -> Self:
        number = super().__new__(cls, value)
        number.unit, number.text = unit, text or f"{text_of(float(value))} {unit}"
        return number


class Cells(NamedTuple):
    """Those of one column. `exact` holds true numbers and NaN, and `units` their formats' units."""

    texts: pa.Array
    exact: Floats | None = None
    units: pa.Array | None = None

    @classmethod
    def of(cls, cells: Sequence[Any]) -> Cells:
        kinds = set(map(type, cells))
        if kinds <= {str}:
            return cls(pc.utf8_trim_whitespace(pa.array(cells, pa.string())))
        if kinds == {float}:
            return cls(pa.array(cells).cast(pa.string()), np.array(cells))
        exact = np.array([cell if isinstance(cell, float) else np.nan for cell in cells])
        units = [getattr(cell, "unit", "") for cell in cells]
        texts = pa.array(map(text_of, cells), pa.string())
        return cls(texts, exact, pa.array(units) if any(units) else None)

    @classmethod
    def joined(cls, pieces: Sequence[Cells]) -> Cells:
        exact = units = None
        if any(piece.exact is not None for piece in pieces):
            exact = np.concatenate(
                [np.full(len(p.texts), np.nan) if p.exact is None else p.exact for p in pieces]
            )
        if any(piece.units is not None for piece in pieces):
            units = pa.concat_arrays([p.units or pa.repeat("", len(p.texts)) for p in pieces])
        return cls(pa.concat_arrays([piece.texts for piece in pieces]), exact, units)

    def take(self, rows: Integers) -> Cells:
        exact = None if self.exact is None else self.exact.take(rows)
        return Cells(self.texts.take(rows), exact, self.units and self.units.take(rows))


class Block(NamedTuple):
    """Some rows under the header, column by column."""

    lines: Integers
    columns: list[Cells]


@dataclass(frozen=True)
class Grid:
    """`rows()` starts from the top each time. `noun` is what their numbers count.

    `delimiter` is that of a text, whose rows must be whole; a worksheet's may stop short.
    """

    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    noun: str = "line"

    @cached_property
    def head(self) -> list[Row]:
        """The rows among which the header is sought."""
        rows: list[Row] = []
        cells = comments = 0
        try:
            for row in itertools.islice(self.rows(), MOST_COLUMNS):
                comments += comments == len(rows) and is_comment(row[1])  # those in front
                rows.append(row)
                cells += len(row[1])
                searched = len(rows) - comments
                if searched == ROWS_SEARCHED or (cells > _CELLS_SEARCHED and searched > 10):
                    break
        except InputError:  # reported when the rows are read in earnest, if this grid is chosen
            return rows
        return rows

    def note(self, at: int) -> str:
        """The row `at` of the head as running text."""
        return ", ".join(filter(None, map(text_of, self.head[at][1])))

    def is_refitted(self, at: int) -> bool:
        """Whether that row is parted in another way than the rest."""
        return False

    def blocks(self, after: int, header: list[Any]) -> Iterator[Block]:
        """The rows below line `after`, each as wide as the `header`."""
        return self.blocks_of((row for row in self.rows() if row[0] > after), header)

    def blocks_of(self, rows: Iterable[Row], header: list[Any]) -> Iterator[Block]:
        fitted = ((line, self._fitted(line, cells, header)) for line, cells in rows)
        while block := list(itertools.islice(fitted, _CELLS_IN_BLOCK // len(header))):
            lines, cells = zip(*block, strict=True)
            yield Block(np.array(lines), [Cells.of(each) for each in zip(*cells, strict=True)])

    def _fitted(self, line: int, cells: list[Any], header: list[Any]) -> list[Any]:
        """A row of another width is refused: its cells may have slipped into the wrong columns."""
        if len(cells) == len(header):
            return cells
        named = filled_width(header)
        too_few = len(cells) < named and self.delimiter is not None
        if too_few or filled_width(cells) > len(header):
            first = text_of(cells[0])
            if not (is_comment(cells) or first.startswith(("---", "==="))):
                raise InputError(
                    f"{self.noun} {line}: it has {len(cells)} cells, and the header {named}. Put # "
                    "before a note, name every column, and quote a cell that holds the separator."
                )
            cells = [f"# {first.lstrip('#%/! ')}", *cells[1:]]
        return (cells + [""] * len(header))[: len(header)]


def text_of(cell: object) -> str:
    if isinstance(cell, Formatted):
        return cell.text
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()


def is_comment(cells: Sequence[Any]) -> bool:
    """Not "#40", which may be a name."""
    return any(re.match(rf"{COMMENT}(?![0-9#%]|N/A)", text_of(cell)) for cell in cells[:1])


def filled_width(cells: Sequence[Any]) -> int:
    return max((place for place, cell in enumerate(cells, 1) if text_of(cell)), default=0)


def check_width(columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise InputError(f"it has over {MOST_COLUMNS:,} columns. Put one design in each row.")
