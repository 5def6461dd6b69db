"""One column of a table, and the numbers in it."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.errors import InputError, located
from mechopt.optimize.files.csv_writing import unguarded
from mechopt.optimize.files.numbers import DecimalMark
from mechopt.optimize.files.tables.grids import Cells
from mechopt.optimize.files.tables.headers import Header
from mechopt.optimize.files.tables.spellings import MARKS, Spelling, group_by_spelling, spelling_of
from mechopt.optimize.files.units import Scale, is_common_unit, read_unit, scale_between

# A header whose numbers are names: "Werkstoff-Nr." and "eval_id", but not "steel mass".
_NAME_OF_NAMES = re.compile(
    r"(?:[\W_]*(?:part|item|article|artikel|sku|serial|drawing|zeichnung|revision|rev|version|batch"
    r"|lot|material|werkstoff|alloy|steel|stahl|class|type|typ|model|series|bearing|chain|belt|teil"
    r"|sach|марка|стал[ьи]|материал|артикул|обозначение|no|nr|number|nummer|№))+\W*"
    r"|#|(?:.*[\W_])?(?:id|name|label|code|grade)",
    re.IGNORECASE,
)
_PLAIN_NAME = re.compile(r"[0-9]+(?:[.,][0-9]{1,4})?")
# 007, 12E3, a serial number that no float holds, and a letter joined to its digits, as in 304L.
_DESIGNATION = re.compile(r"0[0-9]+|[0-9]+E[0-9]+|[0-9]{16,}|[0-9]+[^\W\d_]|[0-9]{3} L")


@dataclass(frozen=True)
class Column:
    """`lines` number the places of its cells in the source, and `noun` says what those are."""

    header: Header
    cells: Cells
    lines: Integers
    noun: str = "line"

    @property
    def texts(self) -> pa.Array:
        return self.cells.texts

    def words(self) -> list[str]:
        encoded = self.texts.dictionary_encode()
        words = encoded.dictionary.to_numpy(zero_copy_only=False)
        for place in np.flatnonzero(flags(pc.starts_with(encoded.dictionary, "'"))):
            words[place] = unguarded(words[place])
        return words[encoded.indices.to_numpy()].tolist()

    def take(self, rows: Integers) -> Column:
        return replace(self, cells=self.cells.take(rows), lines=self.lines[rows])

    @cached_property
    def is_numeric(self) -> bool:
        """Whether every cell can be read as a number, or as a missing one."""
        return all(spelling.readings for _, spelling in self._spellings())

    @cached_property
    def is_measured(self) -> bool:
        """Whether it holds amounts, and not grades, part numbers or sizes that look like them."""
        if not self.is_numeric or self.header.unit:
            return self.is_numeric
        if self.cells.units is not None:
            return True
        units = {spelling.unit for _, spelling in self._spellings()} - {None}
        if not all(is_common_unit(unit or "") for unit in units):
            return False
        texts = [self.text(row) for row, spelling in self._spellings() if spelling.is_number]
        if _NAME_OF_NAMES.fullmatch(self.header.name[:100]) and all(
            map(_PLAIN_NAME.fullmatch, texts)
        ):
            return False
        return not any(map(_DESIGNATION.fullmatch, texts))

    @property
    def written_unit(self) -> str | None:
        """The unit that the header states, or else the first cell that has one."""
        return self.header.unit or next((s.unit for _, s in self._spellings() if s.unit), None)

    @property
    def unit(self) -> str | None:
        with located(f"column {self.header.written!r}"):
            return None if self.written_unit is None else read_unit(self.written_unit)

    @cached_property
    def marks(self) -> dict[DecimalMark, int]:
        """Each decimal mark that some cell proves, and the first row that does."""
        proofs: dict[DecimalMark, int] = {}
        for row, spelling in self._spellings():
            if len(spelling.readings) == 1:
                proofs.setdefault(next(iter(spelling.readings)), row)
        return proofs

    @property
    def has_commas(self) -> bool:
        return any("," in self.text(row) for row, _ in self._spellings())

    def numbers(self, unit: str, mark: DecimalMark | None) -> Floats:
        """The values in `unit`. `mark` is what the rest of the file suggests, if anything."""
        if len(self.marks) > 1:
            point, comma = (self.cell(self.marks[each]) for each in MARKS)
            raise InputError(f"{point} has a decimal point, but {comma} a comma. Use one of them.")
        mark = next(iter(self.marks), mark)
        with located(f"column {self.header.written!r}"):
            bare = scale_between(read_unit(self.header.unit_for(unit) or unit), unit)
        scales = []
        for row, spelling in self._spellings():
            try:
                _check_readable(spelling, mark)
                own = spelling.unit and scale_between(read_unit(spelling.unit), unit)
                scales.append(own or bare)
            except InputError as error:
                raise InputError(f"{self.cell(row)}: {error}") from None
        values = self.as_written(mark).copy()
        for scale in set(scales) - {Scale()}:
            rows = np.array([each == scale for each in scales])[self._groups[0]]
            values[rows] = _converted(scale, values[rows])
        return values

    def as_written(self, mark: DecimalMark | None) -> Floats:
        """The numbers less their units, and NaN for a word. It refuses nothing."""
        mark = next(iter(self.marks), mark or ".")
        if mark not in self._written:
            self._written[mark] = self._parsed(mark)
        return self._written[mark]

    def doubt(self, unit: str) -> str:
        """What may be wrong about reading its bare numbers for `unit`."""
        own = [(row, each.unit) for row, each in self._spellings() if each.is_number]
        stated = next((written for _, written in own if written), None)
        if stated is None or self.header.unit_for(unit):
            return self.header.doubt(unit)
        bare = (row for row, written in own if not written and self.as_written(None)[row])
        if (row := next(bare, None)) is None or scale_between(read_unit(stated), unit) == Scale():
            return ""
        return (
            f"{self.cell(row)} has no unit, and is read in {unit or 'pure numbers'}, while other "
            f"cells are in {stated}. State the unit in the header, or in every cell."
        )

    def cell(self, row: int) -> str:
        """``line 7, column 'mass': '1,5'``"""
        across = "row" if self.noun == "column" else "column"
        place = f"{self.noun} {self.lines[row]}, {across} {self.header.written!r}"
        return f"{place}: {self.text(row)[:60]!r}"

    def _parsed(self, mark: DecimalMark) -> Floats:
        spellings = [spelling for _, spelling in self._spellings()]
        is_read = np.array([each.is_number and mark in each.readings for each in spellings])
        others = np.array([next(iter(each.readings.values()), np.nan) for each in spellings])
        others[[not each.is_constant for each in spellings]] = np.nan
        values, rows = others[self._groups[0]], is_read[self._groups[0]]
        texts = self._spelt if is_read.all() else self._spelt.filter(rows)
        edits = {edit for each in spellings if each.is_number for edit in each.edits}
        signs = {sign for row, _ in self._spellings() for sign in MARKS if sign in self.text(row)}
        marks = [(sign, "") for sign in signs - {mark}] + [(",", ".")] * (mark == ",")
        for old, new in [*sorted(edits, key=lambda edit: (-len(edit[0]), edit)), *marks]:
            texts = pc.replace_substring(texts, old, new)
        values[rows] = texts.cast(pa.float64()).to_numpy()
        exact = self.cells.exact
        return values if exact is None else np.where(np.isnan(exact), values, exact)

    def _spellings(self) -> Iterator[tuple[int, Spelling]]:
        """Each spelling and its first row. A column of words has too many to read them all."""
        for place, row in enumerate(self._groups[1].tolist()):
            if place == len(self._read):
                self._read.append(spelling_of(self._spelt[row].as_py()))
            yield row, self._read[place]

    def text(self, row: int) -> str:
        return self.texts[int(row)].as_py()

    @cached_property
    def _spelt(self) -> pa.Array:
        """The cells' texts. A true number has no decimal mark, and shows only its unit here."""
        exact, units = self.cells.exact, self.cells.units
        if exact is None:
            return self.texts
        blank = "0" if units is None else pc.binary_join_element_wise("0", units, " ")
        return pc.utf8_rtrim_whitespace(pc.if_else(np.isnan(exact), self.texts, blank))

    @cached_property
    def _groups(self) -> tuple[Integers, Integers]:
        return group_by_spelling(self._spelt)

    @cached_property
    def _read(self) -> list[Spelling]:
        return []

    @cached_property
    def _written(self) -> dict[DecimalMark, Floats]:
        return {}


def flags(held: pa.Array) -> np.ndarray:
    return held.to_numpy(zero_copy_only=False)


def _check_readable(spelling: Spelling, mark: DecimalMark | None) -> None:
    if not spelling.readings:
        raise InputError("this is not a number. Correct it, or leave the cell empty.")
    if spelling.is_ambiguous and mark is None:
        small, large = sorted(spelling.readings.values(), key=abs)
        raise InputError(
            f"this could be {small:g} or {large:g}, and no other cell settles the decimal mark. "
            "Name it with --decimal point or --decimal comma, give one cell a fourth decimal, "
            "or save as .xlsx."
        )


def _converted(scale: Scale, values: Any) -> Any:
    """Rounded to 15 figures, so that 330 mm is the very 0.33 m that a limit may stand at."""
    with np.errstate(all="ignore"):
        values = scale(values)
        decimals = 14 - np.floor(np.log10(np.abs(values)))
        power = 10.0**decimals
        return np.where((decimals >= 0) & (decimals <= 22), np.rint(values * power) / power, values)
