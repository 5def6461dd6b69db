"""A table that has been read: its columns by name."""

from __future__ import annotations

import difflib
import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from mechopt.optimize.arrays import Flags, Floats
from mechopt.optimize.errors import InputError, warn
from mechopt.optimize.files.numbers import DecimalMark
from mechopt.optimize.files.tables.columns import Column
from mechopt.optimize.files.units import unit_doubt

MARK_NAMES: dict[DecimalMark, str] = {".": "point", ",": "comma"}

_MOST_LISTED = 12


@dataclass(frozen=True)
class Table:
    """Errors from its methods name the line and the column; wrap calls in ``located(source)``.

    `amounts` are the names that are expected to be numbers. `decimal` is the mark that the user
    has named, and `has_points` says that the kind of file suggests a point. `oddity` is what may
    have hidden a column.
    """

    source: str
    columns: dict[str, Column]
    amounts: Collection[str] = ()
    decimal: DecimalMark | None = None
    has_points: bool = False
    oddity: str = ""
    _said: set[str] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def lines(self) -> np.ndarray:
        return next(iter(self.columns.values())).lines

    def place(self, row: int) -> str:
        """``line 7``, or ``column 7`` in a table that lay on its side."""
        return f"{next(iter(self.columns.values())).noun} {self.lines[row]}"

    def places(self, rows: Flags) -> str:
        """``lines 3, 4 and 9``"""
        noun, _, first = self.place(int(rows.argmax())).partition(" ")
        others = list(map(str, self.lines[rows][1:5]))
        if rows.sum() > 5:
            others[-1] = f"{rows.sum() - 4:,} more"
        if not others:
            return f"{noun} {first}"
        return f"{noun}s {', '.join([first, *others[:-1]])} and {others[-1]}"

    def without(self, rows: Flags) -> Table:
        if not rows.any():
            return self
        kept = np.flatnonzero(~rows)
        return replace(self, columns={name: c.take(kept) for name, c in self.columns.items()})

    def column(self, name: str) -> Column:
        if name not in self.columns:
            raise InputError(f"there is no column {name!r}. {self.oddity or self._hint(name)}")
        return self.columns[name]

    def numbers(self, name: str, unit: str, *, filled: bool = False) -> Floats:
        """A column in `unit`, which is also that of bare numbers. An empty cell gives NaN."""
        column = self.column(name)
        for mark, row in column.marks.items():
            if self.decimal not in (None, mark):
                raise InputError(
                    f"{column.cell(row)} has a decimal {MARK_NAMES[mark]}, against --decimal. "
                    "Correct the one or the other."
                )
        values = column.numbers(unit, self.mark)
        if filled and not np.isfinite(values).all():
            row = int(np.isfinite(values).argmin())
            raise InputError(f"{column.cell(row)}: a number is needed here. Fill it in.")
        self.warn(column.doubt(unit))
        if name in self.amounts:
            self.warn_of_unit(name, unit)
        return values

    def warn_of_unit(self, name: str, needed: str | None) -> None:
        """Say how the unit of a column is read, if it could mean another."""
        column = self.columns[name]
        if column.written_unit and (doubt := unit_doubt(column.written_unit, needed, name)):
            self.warn(f"column {column.header.written!r}: {doubt}")

    def warn(self, doubt: str) -> None:
        """Say it once, with the name of the file."""
        if doubt and doubt not in self._said:
            self._said.add(doubt)
            warn(f"{self.source}: {doubt}")

    @cached_property
    def mark(self) -> DecimalMark | None:
        """The decimal mark of the file as a whole, where its amounts agree on one.

        Columns that are only carried along have no say: 1.4301 may be a steel.
        """
        if self.decimal:
            return self.decimal
        witnesses = [
            column
            for name, column in self.columns.items()
            if (name in self.amounts and column.is_numeric)
            or ((column.header.unit or not self.amounts) and column.is_measured)
        ]
        marks = {mark for column in witnesses for mark in column.marks}
        if not marks and self.has_points:
            return None if any(column.has_commas for column in witnesses) else "."
        return marks.pop() if len(marks) == 1 else None

    def _hint(self, name: str) -> str:
        """The headers that are nearest to `name`, among those that have no other use."""
        written = {n: c.header.written for n, c in self.columns.items()}
        free = {n.lower(): text for n, text in written.items() if n not in self.amounts}
        word = re.escape(name.lower()).replace("_", r"[\W_]*")
        near = [n for n in free if re.search(rf"(?<![^\W_]){word}(?![^\W_])", n)]
        near = near[:3] or difflib.get_close_matches(name.lower()[:100], free, n=1)
        if near:
            return f"Is it {' or '.join(repr(free[n]) for n in near)}? Add it, or rename one."
        listed = ", ".join(text[:60] for text in list(written.values())[:_MOST_LISTED])
        ending = ", …" if len(written) > _MOST_LISTED else "."
        return f"The table has: {listed}{ending} Add it, or rename one."
