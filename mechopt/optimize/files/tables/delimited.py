"""A text as a grid: cells between separators, or in columns that are aligned with spaces.

Arrow splits the rows under the header. Python reads a piece in which it meets anything odd, and
so has the last word, with the number of the line.
"""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.tables.grids import (
    COMMENT,
    MOST_COLUMNS,
    ROWS_SEARCHED,
    Block,
    Cells,
    Grid,
    Row,
    check_width,
    filled_width,
    is_comment,
)
from mechopt.optimize.files.tables.spellings import is_number

SEPARATORS = (",", ";", "\t", "|")
#: Any run of blanks parts the cells; or only one of two or more, where names hold spaces.
ALIGNED = (" ", "  ")

_CELL = {
    " ": re.compile(rf'(?:^\s*{COMMENT}\s+)?(?:"[^"]*"|[^ \t]+)'),
    "  ": re.compile(rf"(?:^\s*{COMMENT}\s+)?[^ \t]+(?: [^ \t]+)*"),
}
# A name, with the unit or the remark that follows it in brackets.
_NAME = re.compile(rf"(?:^\s*{COMMENT}\s+)?\S*?(?:\s*(?:\[[^\]]*\]|\([^)]*\)+))+(?=\s|$)|\S+")
_CHARACTERS_IN_PIECE = 2**21


@dataclass(frozen=True)
class TextGrid(Grid):
    delimiter: str = ","
    text: str = ""

    @cached_property
    def head(self) -> list[Row]:
        """A header is often parted in another way than the numbers: it is split to fit them."""
        rows = list(self._as_parted)
        widths = [len(cells) for _, cells in rows if _is_data(cells)]
        width = max(set(widths), key=widths.count, default=1)
        first = next((at for at, (_, c) in enumerate(rows) if len(c) == width and _is_data(c)), 0)
        for at, (line, cells) in enumerate(rows[:first] if width > 1 else ()):
            written = self._top[line - 1].rstrip()
            if len(cells) in widths:
                continue
            if self.delimiter in ALIGNED and _lacks_name_of_index(written, rows[at:]):
                rows[at] = line, ["", *cells]
            elif self.delimiter in ALIGNED or len(cells) == 1 or is_comment(cells):
                splits = _splits(written, self._top[rows[first][0] - 1])
                rows[at] = next(((line, c) for c in splits if len(c) == width), rows[at])
        return rows

    def note(self, at: int) -> str:
        line = self._top[self.head[at][0] - 1].replace('"', "")
        return re.sub(r"[\t;|]+", ", ", line).strip(" ,\n")

    def is_refitted(self, at: int) -> bool:
        return bool(self.head) and self.head[at] is not self._as_parted[at]

    def blocks(self, after: int, header: list[Any]) -> Iterator[Block]:
        below = next((line for line, _ in self.rows() if line > after), None)
        if below is None:
            return
        start = sum(map(len, itertools.islice(_lines(self.text), below - 1)))
        for piece in _pieces(self.text, start):
            if block := self._split_by_arrow(piece, below, header):
                yield block
            else:
                yield from self.blocks_of(_rows(piece, self.delimiter, below), header)
            below += piece.count("\n")

    @cached_property
    def _as_parted(self) -> list[Row]:
        return Grid(self.rows).head

    @cached_property
    def _top(self) -> list[str]:
        return list(itertools.islice(_lines(self.text), self._as_parted[-1][0]))

    def _split_by_arrow(self, piece: str, line: int, header: list[Any]) -> Block | None:
        content = piece.encode() + b"\n" * (not piece.endswith("\n"))
        if self.delimiter in ALIGNED:
            return _aligned(content, line, len(header), self.delimiter)
        return _separated(content, line, header, self.delimiter)


def text_grids(text: str) -> list[Grid]:
    """`text` under each separator that it may have."""
    if stated := re.match(r'"?sep=(.)"?\n', text):
        text, separators = "\n" + text[stated.end() :], [stated[1]]
    else:
        separators = _possible_separators(text)
    return [TextGrid(partial(_rows, text, each), each, text=text) for each in separators]


def _possible_separators(text: str) -> list[str]:
    """Those that the first lines have. Too many columns are refused before any line is split."""
    filled = (line for line in _lines(text) if line.strip())
    data = itertools.dropwhile(lambda line: is_comment([line]), filled)
    lines = sorted(itertools.islice(data, ROWS_SEARCHED), key=len)
    long = lines[-2:][0] if lines else ""  # the longest may be a title
    counts = [long.count(each) for each in SEPARATORS]
    words = len(long.split(maxsplit=MOST_COLUMNS))
    check_width(max(counts) + 1 if any(counts) else words)
    # One column may have decimal commas, and then needs another separator.
    found = [each for each in SEPARATORS if each in ",;" or any(each in line for line in lines)]
    return found + list(ALIGNED) * (words <= MOST_COLUMNS)


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _rows(text: str, delimiter: str, first: int = 1) -> Iterator[Row]:
    if delimiter in ALIGNED:
        for line, written in enumerate(_lines(text), first):
            if cells := _CELL[delimiter].findall(written.rstrip()):
                yield line, [cell.strip('"') if cell.startswith('"') else cell for cell in cells]
        return
    # A quote in a comment need not be closed, and must not swallow the lines below.
    lines = (
        each.replace('"', "") if each.startswith(("# ", "% ")) and each.count('"') % 2 else each
        for each in _lines(text)
    )
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = first
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield line, cells
            line = first + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"line {line}: it is not valid CSV ({error}). Check that its quotes are paired."
        ) from None


def _is_data(cells: list[str]) -> bool:
    return not is_comment(cells) and 3 * sum(map(is_number, cells[:30])) >= len(cells[:30])


def _lacks_name_of_index(written: str, rows: list[Row]) -> bool:
    """pandas indents a header above its running numbers, and R quotes it. It is the first row."""
    (_, header), *data = rows[:6]
    index = [cells[0] for _, cells in data if len(cells) == len(header) + 1]
    counts = [list(map(str, range(start, start + len(data)))) for start in (0, 1)]
    return written.startswith((" ", '"')) and index in counts


def _splits(line: str, data: str) -> Iterator[list[str]]:
    """The ways to part a header's `line`, the surest first. `data` is a line of numbers."""
    for separator in SEPARATORS[1:]:
        yield line.split(separator)
    yield _CELL["  "].findall(line)
    yield re.split(r",(?! )", line)
    yield re.split(r",(?![^(\[]*[)\]])", line)
    starts = [cell.start() for cell in re.finditer(r"\S+", data)][1:]
    if all(re.fullmatch(r"\s\S", line[start - 1 : start + 1]) for start in starts):
        yield [line[start:end] for start, end in itertools.pairwise([0, *starts, len(line)])]
    yield [cell.strip() for cell in _NAME.findall(re.sub(rf"^\s*({COMMENT})\s+", r"\1", line))]
    yield re.split(r"\s{2,}|(?<=[)\]]) (?![(\[@])", line.strip())


def _pieces(text: str, start: int) -> Iterator[str]:
    """Whole lines, and never half of a quoted cell."""
    while start < len(text):
        end = text.find("\n", start + _CHARACTERS_IN_PIECE) + 1 or len(text)
        is_open = text.count('"', start, end) % 2
        while is_open and end < len(text):
            further = text.find("\n", text.find('"', end)) + 1 or len(text)
            is_open ^= text.count('"', end, further) % 2
            end = further
        yield text[start:end]
        start = end


def _separated(content: bytes, line: int, header: list[Any], separator: str) -> Block | None:
    data = np.frombuffer(content, np.uint8)
    ends = np.flatnonzero(data == ord("\n"))
    is_last = np.ones(len(ends), bool)  # of the lines of a row
    if b'"' in content:
        quotes = np.flatnonzero(data == ord('"'))
        # A quote must open and close its cell, or stand beside its double.
        edges = np.frombuffer(f'{separator}\n"'.encode(), np.uint8)
        beside = np.concatenate([data[quotes[::2] - 1], data[quotes[1::2] + 1]])
        if len(quotes) % 2 or not np.isin(beside, edges).all():
            return None
        is_last = np.searchsorted(quotes, ends) % 2 == 0
    is_first = np.r_[True, is_last[:-1]] & (np.diff(ends, prepend=-1) > 1)
    try:
        table = arrow_csv.read_csv(
            io.BytesIO(content),
            arrow_csv.ReadOptions(
                use_threads=False, block_size=len(content) + 1, autogenerate_column_names=True
            ),
            arrow_csv.ParseOptions(delimiter=separator, newlines_in_values=not is_last.all()),
            arrow_csv.ConvertOptions(
                column_types={f"f{at}": pa.string() for at in range(len(header) + 1)}
            ),
        )
    except (ValueError, TypeError):
        return None
    if (
        len(table) != is_first.sum()
        or not filled_width(header) <= table.shape[1] <= len(header) + 1
    ):
        return None
    columns = [pc.utf8_trim_whitespace(column.combine_chunks()) for column in table.columns]
    if any(pc.max(pc.binary_length(extra)).as_py() for extra in columns[len(header) :]):
        return None
    columns += [pa.repeat("", len(table))] * (len(header) - len(columns))
    return Block(line + np.flatnonzero(is_first), [Cells(each) for each in columns[: len(header)]])


def _aligned(content: bytes, line: int, width: int, gap: str) -> Block | None:
    if any(sign in content for sign in (b'"', b"#", b"//", b"!", b"%")):
        return None
    lines = pc.split_pattern(pa.array([content], pa.string()), "\n").flatten()
    lines = pc.ascii_trim_whitespace(lines)
    filled = np.flatnonzero(pc.binary_length(lines).to_numpy())
    lines = lines.take(filled)
    data = np.frombuffer(content, np.uint8)
    has_spaced_cells = ((data[1:-1] == ord(" ")) & (np.minimum(data[:-2], data[2:]) > 32)).any()
    if gap == " " or not has_spaced_cells:
        rows = pc.ascii_split_whitespace(lines)
    else:
        rows = pc.split_pattern_regex(lines, r"[ \t]{2,}|\t")
    if (pc.list_value_length(rows).to_numpy() != width).any():
        return None
    return Block(line + filled, [Cells(pc.list_element(rows, at)) for at in range(width)])
