"""One column of a table, and the numbers in it."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.errors import InputError, located
from mechopt.optimize.files.csv_writing import unguarded
from mechopt.optimize.files.headers import Header
from mechopt.optimize.files.numbers import DecimalMark, number_with, plain_signs
from mechopt.optimize.files.units import Scale, read_unit, scale_between, split_quantity

_MISSING = ("", "-", "—", "nan", "na", "n/a", "null", "none", "#n/a", "#nv", "#н/д")
_SPREADSHEET_ERROR = re.compile(r"#\S{2,15}[!?]")  # #DIV/0!, in any language
_SPECIAL = dict.fromkeys(_MISSING, math.nan) | {
    "inf": math.inf, "+inf": math.inf, "infinity": math.inf, "∞": math.inf,
    "-inf": -math.inf, "-infinity": -math.inf, "-∞": -math.inf, "true": 1.0, "false": 0.0,
}  # fmt: skip
_PLAIN = r"^-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?$"
_COULD_BE_THOUSANDS = r"^-?[1-9][0-9]{0,2}\.[0-9]{3}([eE].*)?$"
MARKS: tuple[DecimalMark, ...] = (".", ",")


@dataclass(frozen=True)
class _Cell:
    """What a cell means under each decimal mark that it allows, and its own unit if it has one."""

    readings: dict[DecimalMark, float]
    unit: str | None = None

    @property
    def is_ambiguous(self) -> bool:
        return len(self.readings) == 2 and abs(self.readings["."] - self.readings[","]) > 0


@dataclass(frozen=True)
class Column:
    """`exact` holds a workbook's true numbers, and NaN elsewhere."""

    header: Header
    texts: pa.Array
    exact: Floats
    lines: Integers

    def words(self) -> list[str]:
        return [unguarded(text) for text in self.texts.to_pylist()]

    @property
    def is_numeric(self) -> bool:
        return all(cell.readings for cell in self._unusual.values())

    @property
    def unit(self) -> str | None:
        """The unit that the header states, or else the first cell that has one."""
        own = (cell.unit for cell in self._unusual.values() if cell.unit)
        written = self.header.unit or next(own, None)
        with located(f"column {self.header.written!r}"):
            return None if written is None else read_unit(written)

    @cached_property
    def marks(self) -> dict[DecimalMark, int]:
        """Each decimal mark that some cell proves, and the first row that does."""
        proofs: dict[DecimalMark, int] = {}
        with_point = self._plain & _holds(pc.match_substring(self.texts, "."))
        if with_point.any():
            proofs["."] = int(with_point.argmax())
        for text, cell in self._unusual.items():
            if len(cell.readings) == 1 and (mark := next(iter(cell.readings))) not in proofs:
                proofs[mark] = self._row_of(text)
        return proofs

    def numbers(self, unit: str, mark: DecimalMark | None) -> Floats:
        """The values in `unit`. `mark` is what the rest of the file suggests, if anything."""
        if len(self.marks) > 1:
            point, comma = (self.cell(self.marks[each]) for each in MARKS)
            raise InputError(f"{point} has a decimal point, but {comma} a comma. Use one of them.")
        mark = next(iter(self.marks), mark)
        values = self.exact.copy()
        values[self._plain] = self.texts.filter(self._plain).cast(pa.float64()).to_numpy()
        with located(f"column {self.header.written!r}"):
            scale = scale_between(read_unit(self.header.unit or unit), unit)
        values = _converted(scale, values)
        read = []
        for text, cell in self._unusual.items():
            try:
                own = scale if cell.unit is None else scale_between(read_unit(cell.unit), unit)
                read.append(_converted(own, _reading(cell, mark)))
            except InputError as error:
                raise InputError(f"{self.cell(self._row_of(text))}: {error}") from None
        if read:
            places = pc.index_in(self.texts.filter(self._is_unusual), pa.array(list(self._unusual)))
            values[self._is_unusual] = np.array(read)[places.to_numpy()]
        return values

    def cell(self, row: int) -> str:
        """``line 7, column 'mass': '1,5'``"""
        text = self.texts[row].as_py()[:60]
        return f"line {self.lines[row]}, column {self.header.written!r}: {text!r}"

    @cached_property
    def _plain(self) -> np.ndarray:
        """The cells that need no second look, which in most files is all of them."""
        plain = _holds(pc.match_substring_regex(self.texts, _PLAIN)) & np.isnan(self.exact)
        return plain & ~_holds(pc.match_substring_regex(self.texts, _COULD_BE_THOUSANDS))

    @cached_property
    def _is_unusual(self) -> np.ndarray:
        return ~self._plain & np.isnan(self.exact)

    @cached_property
    def _unusual(self) -> dict[str, _Cell]:
        texts = self.texts.filter(self._is_unusual).unique().to_pylist()
        return {text: _read_cell(text) for text in texts}

    def _row_of(self, text: str) -> int:
        return int((_holds(pc.equal(self.texts, text)) & self._is_unusual).argmax())


def is_number(cell: object) -> bool:
    return not isinstance(cell, str) or bool(_read_cell(cell.strip()).readings)


def _read_cell(text: str) -> _Cell:
    text = plain_signs(text.removeprefix("'"))
    if text.lower() in _SPECIAL:
        return _Cell(dict.fromkeys(MARKS, _SPECIAL[text.lower()]))
    if _SPREADSHEET_ERROR.fullmatch(text):
        return _Cell(dict.fromkeys(MARKS, math.nan))
    number, unit = split_quantity(text) or ("", "")
    readings = {mark: number_with(mark, number) for mark in MARKS}
    try:
        read_unit(unit)
    except InputError:
        return _Cell({})
    return _Cell({m: value for m, value in readings.items() if value is not None}, unit or None)


def _reading(cell: _Cell, mark: DecimalMark | None) -> float:
    if not cell.readings:
        raise InputError("this is not a number. Correct it, or leave the cell empty.")
    if cell.is_ambiguous and mark is None:
        small, large = sorted(cell.readings.values(), key=abs)
        raise InputError(
            f"this could be {small:g} or {large:g}, and no other cell settles the decimal mark. "
            "Give one cell a fourth decimal, drop the thousands separators, or save as .xlsx."
        )
    return cell.readings[mark] if mark in cell.readings else next(iter(cell.readings.values()))


def _converted(scale: Scale, values: Any) -> Any:
    """Rounded to 15 figures, so that 330 mm is the very 0.33 m that a limit may stand at."""
    if scale == Scale():
        return values
    with np.errstate(all="ignore"):
        values = scale(values)
        decimals = 14 - np.floor(np.log10(np.abs(values)))
        power = 10.0**decimals
        return np.where((decimals >= 0) & (decimals <= 22), np.rint(values * power) / power, values)


def _holds(flags: pa.Array) -> np.ndarray:
    return flags.to_numpy(zero_copy_only=False)
