"""Finding a solver's results in the files that it wrote."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from mechopt.optimize.adapters.worker.printed_numbers import has_doubtful_comma, printed_number
from mechopt.optimize.adapters.worker.returned import NoNumberError

LARGEST_OUTPUT = 2**28
_WIDEST_GAP = 3

#: For each `take`, what the chosen number is the greatest in. It gets the place and the number.
TAKES: dict[str, Callable[[int, float], float]] = {
    "first": lambda place, number: -place,
    "last": lambda place, number: place,
    "min": lambda place, number: -number,
    "max": lambda place, number: number,
    "absmax": lambda place, number: abs(number),
}

# In fixed columns a sign may be all that parts two numbers, and stars stand for one too large.
_JOINT = re.compile(r"(?<=[0-9])(?=[-+][0-9]*\.[0-9])|(?<=[0-9])(?=\*{3})|(?<=\*{3})(?=[-+0-9])")
_NUMBER_LIKE = re.compile(
    r"(?i)[-+−]?(?:\.?[0-9][-+0-9.edq]*|\*{3,}|nan(?:\(.*)?|inf|infinity|1\.#.*)"
)


class Cell(NamedTuple):
    line: int
    text: str


class Found(NamedTuple):
    """`number` is as the solver wrote it. `among` says what it was chosen from."""

    number: float
    cell: Cell
    among: str
    warning: str


@dataclass(frozen=True)
class Reading:
    """Where one output stands: at a `pattern`, or in a `column` of the block `after` a text.

    `key` is its place in the study. `factor` and `offset` take it from `unit` to its stored unit.
    """

    key: str
    file: str
    pattern: str = ""
    after: str = ""
    column: int = 0
    take: str = ""
    unit: str = ""
    factor: float = 1.0
    offset: float = 0.0

    def find(self, text: str) -> Found:
        """Raises `NoNumberError`, which quotes what could not be read."""
        cells, headings = self.cells(text)
        take = self.take or "last"  # an iterative solver prints its best value last
        counted = {"first": cells[:1], "last": cells[-1:]}.get(take, cells)
        numbers = [self._number(cell) for cell in counted]
        at = max(range(len(numbers)), key=lambda place: TAKES[take](place, numbers[place]))
        number = abs(numbers[at]) if take == "absmax" else numbers[at]
        among = f"{take} of {len(cells)}" if len(cells) > 1 else ""
        if headings > 1:
            among = f"{among}, in the first of {headings} blocks".removeprefix(", ")
        warning = self._warning(cells, counted[at]) or self._gap_warning(text, cells[-1].line)
        return Found(number, counted[at], among, warning)

    def cells(self, text: str) -> tuple[list[Cell], int]:
        """All that there is to choose from, and how many lines hold the text `after`."""
        if not self.pattern:
            return self._column(text.split("\n"))
        for form in _forms(text):
            if cells := list(_matches(self.pattern, form)):
                return cells, 1
        raise NoNumberError(f"its pattern matches nothing in {self.file}")

    def _column(self, lines: list[str]) -> tuple[list[Cell], int]:
        heading = re.compile(r"\s+".join(map(re.escape, self.after.split())))
        found = (number for number, line in enumerate(lines, 1) if heading.search(line))
        starts = list(found) if self.after else [0]
        if not starts:
            raise NoNumberError(f"{self.file} has no line with {self.after!r}")
        block = list(_block(lines, starts[0]))
        if not block:
            where = f" after {self.after!r}" if self.after else ""
            raise NoNumberError(f"{self.file} has no row of numbers{where}")
        commas_part = self.file.lower().endswith(".csv") or self.column > 1
        rows = _split_rows([row.text for row in block], commas_part=commas_part)
        for row, cells in zip(block, rows, strict=True):
            if len(cells) < self.column:
                raise NoNumberError(
                    f"line {row.line} of {self.file} has no column {self.column}: "
                    f"{row.text.strip()[:100]!r}"
                )
        column = [cells[self.column - 1] for cells in rows]
        return [Cell(row.line, text) for row, text in zip(block, column, strict=True)], len(starts)

    def _number(self, cell: Cell) -> float:
        number = _value(cell)
        if number is None or math.isnan(number):
            raise NoNumberError(f"line {cell.line} of {self.file} has {cell.text[:60]!r}")
        return number

    def _warning(self, cells: list[Cell], chosen: Cell) -> str:
        if not self.take:
            number = _value(chosen)
            for other in cells:
                if other.text != chosen.text and _value(other) not in (None, number):
                    return (
                        f"{self.key}: it matches {len(cells)} values in {self.file}, and the last "
                        f"counts: {chosen.text} in line {chosen.line}, not {other.text} in line "
                        f"{other.line}. Say which you mean, with `take` under [solver.outputs]."
                    )
        if has_doubtful_comma(chosen.text):
            return (
                f"{self.key}: the comma of {chosen.text!r} in {self.file} is read as a decimal "
                "mark. If it sets off thousands, have the solver print plain numbers."
            )
        return ""

    def _gap_warning(self, text: str, end: int) -> str:
        """Rows of the same form may be the rest of the block, or the next one."""
        if self.pattern or self.take == "first":
            return ""
        last, *below = text.split("\n", end + _WIDEST_GAP)[end - 1 : end + _WIDEST_GAP]
        following = next(filter(None, map(_words, below)), [""])
        is_alike = len(following) == len(_words(last)) and _is_row(
            " ".join(following), has_begun=False
        )
        if not (is_alike and _NUMBER_LIKE.fullmatch(following[0])):
            return ""
        return (
            f"{self.key}: its block ends with line {end} of {self.file}, and more such rows "
            "follow a blank line. They do not count. If they should, read them with a `pattern`."
        )


def text_of(folder: Path, name: str) -> str:
    """A file that the solver wrote, with plain line ends."""
    path = folder / name
    if not path.is_file() or path.stat().st_size > LARGEST_OUTPUT:
        raise NoNumberError(
            f"the solver wrote {'over 256 MB to' if path.is_file() else 'no'} {name}"
        )
    return decoded(path.read_bytes())


def decoded(content: bytes) -> str:
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:  # only its numbers matter, and those are alike in all code pages
        text = content.decode("cp1252", "replace")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def json_in(folder: Path, name: str) -> Any:
    try:
        return json.loads(text_of(folder, name))
    except (ValueError, RecursionError) as error:
        raise NoNumberError(f"{name} is not JSON: {error}") from None


def json_lines(folder: Path, name: str) -> Iterator[tuple[str, int]]:
    """Each key of a JSON file, with its line."""
    for cell in _matches(r'"([^"\n]+)"\s*:', text_of(folder, name)):
        yield cell.text, cell.line


def _value(cell: Cell) -> float | None:
    number = printed_number(cell.text)
    # A pattern's group may take the end of a sentence along.
    return printed_number(cell.text.rstrip(".,;")) if number is None else number


def _forms(text: str) -> Iterator[str]:
    """As it is; for a pattern that spells out Windows line ends; and without padded lines."""
    yield text
    yield text.replace("\n", "\r\n")
    yield "\n".join(line.rstrip() for line in text.split("\n"))


def _matches(pattern: str, text: str) -> Iterator[Cell]:
    line, counted = 1, 0
    for found in re.finditer(pattern, text, re.MULTILINE):
        start = max(found.start(1), found.start())
        line, counted = line + text.count("\n", counted, start), start
        yield Cell(line, (found[1] or "").strip())


def _block(lines: list[str], start: int) -> Iterator[Cell]:
    """The first unbroken rows of numbers below the line `start`."""
    first = ""
    for at in range(start, len(lines)):
        line = lines[at]
        if line.strip(" -").isdigit() and first.split()[1:]:
            return  # a lone code closes wider rows, as in .frd and universal files
        if _is_row(line, has_begun=bool(first)):
            first = first or line
            yield Cell(at + 1, line)
        elif first:
            return


def _is_row(line: str, *, has_begun: bool) -> bool:
    """A row may have a label or a flag. One with a spoilt number must not end its block early."""
    cells = _words(line)
    numbers = [_NUMBER_LIKE.fullmatch(cell) is not None for cell in cells]
    if not re.search(r"[0-9]", line):  # a rule of stars, unless it is all that a row holds
        return has_begun and bool(cells) and all(numbers) and max(map(len, cells)) <= 20
    if has_begun:
        return numbers[0] or 2 * sum(numbers) >= len(cells)
    return 2 * sum(numbers) + numbers[0] > len(cells)


def _words(line: str) -> list[str]:
    return re.findall(r'[^\s,;|"]+', _JOINT.sub(" ", line))


def _split_rows(rows: list[str], *, commas_part: bool) -> list[list[str]]:
    """`commas_part` settles rows like 1,25, which are two numbers or one."""
    text = "\n".join(rows)
    separator = next((mark for mark in ";|" if mark in text), None)
    if separator is None and "," in text:
        only_marks = "." not in text and not re.search(r"(?<![0-9]),|,(?![0-9])|,\S*,", text)
        is_one_word = len(rows[0].split()) == 1
        separator = "," if not only_marks or (is_one_word and commas_part) else None
    if separator is None:
        return [_JOINT.sub(" ", row).split() for row in rows]
    return [[cell.strip(' \t"') for cell in row.strip(" |").split(separator)] for row in rows]
