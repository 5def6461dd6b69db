"""A variable that chooses a row of a table of parts, whose columns become names of the study."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from mechopt.optimize.arrays import Integers
from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.files.text import read_bytes
from mechopt.optimize.study.document import entry, typed, with_keys
from mechopt.optimize.study.formulas import Formula
from mechopt.optimize.study.names import Names
from mechopt.optimize.study.variables import CatalogueColumn, Variable
from mechopt.optimize.study.words import DESIGNATION

if TYPE_CHECKING:
    from mechopt.optimize.files.tables import Column, Table

MOST_PARTS = 100_000
_LARGEST_CATALOGUE = 2**26
_READING_KEYS = ("sheet", "encoding", "decimal")
_KEYS = ("table", *_READING_KEYS, "values", "meaning")


@dataclass(frozen=True)
class Lookup(Formula):
    """The `column` of the part that `variable` names. A part that is not listed has no values."""

    variable: Variable = field(repr=False)
    column: CatalogueColumn = field(repr=False)

    @property
    def uses(self) -> list[str]:
        return [self.variable.name]

    def __call__(self, values: Any, count: int) -> Any:
        return self.at(self.rows(values, count))

    def rows(self, values: Any, count: int) -> Integers:
        """The slow half of the work, which all columns of a table can share."""
        return np.broadcast_to(self.variable.places(values[self.variable.name]), count)

    def at(self, rows: Integers) -> Any:
        return self._cells[rows]

    def is_whole(self, whole_names: Any) -> bool:
        return all(isinstance(cell, int) for cell in self.column.values)

    @cached_property
    def _cells(self) -> Any:
        if self.column.is_word:
            return np.array([*self.column.values, ""], object)
        return np.array([*self.column.values, None], float)


def lookups_of(variable: Variable) -> dict[str, Formula]:
    return {c.name: Lookup(c.name, (), (), c.name, variable, c) for c in variable.columns}


class CatalogueReader:
    """`written` are the words of the study's text. `files` gathers the tables that were read."""

    def __init__(self, names: Names, folder: Path, written: set[str]) -> None:
        self._names, self._folder, self._written = names, folder, written
        self.files: dict[str, bytes] = {}
        #: All that each column of words holds, also in the rows that the study leaves out.
        self.words: dict[str, tuple[str, ...]] = {}

    def read(self, name: str, spec: dict[str, Any]) -> Variable:
        from mechopt.optimize.files.tables import read_table

        path = entry(with_keys(spec, _KEYS), "table", str, "")
        declared = self._names.inputs.get(name)
        if declared and not declared.is_word:
            raise InputError("the model needs a number here. Give the catalogue another name.")
        with located(path):
            self.files[path] = read_bytes(self._folder / path, largest=_LARGEST_CATALOGUE)
        sheet, encoding, decimal = (entry(spec, key, str, "") or None for key in _READING_KEYS)
        table = read_table(self._folder / path, (), sheet=sheet, encoding=encoding, decimal=decimal)
        with located(table.source):
            parts = _parts(table)
        rows = _chosen_rows(parts, spec)
        self._names.check_valid(name, [parts[row] for row in rows])
        with located(table.source):
            columns = [
                self._column(name, own_name, table, heading, rows)
                for heading, own_name in self._column_names(name, table).items()
            ]
        meaning = entry(spec, "meaning", str, f"part from {Path(path).name}")
        self._names.update(name, kind="word", meaning=meaning)
        return Variable(name, values=tuple(parts[row] for row in rows), columns=tuple(columns))

    def _column_names(self, name: str, table: Table) -> dict[str, str]:
        """Small letters, unless the study writes the capitals or they tell D from d."""
        headings = list(table.columns)[1:]
        stems = {h: re.sub(r"\W+", "_", h).strip("_") or "column" for h in headings}
        counts = Counter(stem.lower() for stem in stems.values())
        named: dict[str, str] = {}
        for heading, stem in stems.items():
            keeps_case = counts[stem.lower()] > 1 or f"{name}_{stem}" in self._written
            own_name = f"{name}_{stem if keeps_case else stem.lower()}"
            if own_name in named.values():
                raise InputError(f"two columns would both be {own_name}. Rename {heading!r}.")
            named[heading] = own_name
        return named

    def _column(
        self, part: str, name: str, table: Table, heading: str, rows: list[int]
    ) -> CatalogueColumn:
        names, column = self._names, table.columns[heading]
        names.check_new(name)
        if name in names.outputs and name not in names.inputs:
            raise InputError(
                f"column {heading!r} would be {name}, which is an output of the model. "
                "Rename the column or the variable."
            )
        is_word = names.kind_in_use(name) == "word"
        if names.kind_in_use(name) is None and not _holds_numbers(column):
            self._warn_of_stray_text(name, table, heading)
            is_word = True
        if is_word:
            words = self.words[name] = tuple(column.words())
            names.update(name, kind="word", meaning=f"{heading} of the {part}")
            return CatalogueColumn(name, tuple(words[row] for row in rows))
        written = column.unit
        numbers = table.numbers(heading, names.unit_shown_as(name, written or None))[rows]
        names.update(name, meaning=f"{heading} of the {part}", assumed=False)
        if np.isinf(numbers).any():
            cell = column.cell(rows[np.isinf(numbers).argmax()])
            raise InputError(f"{cell}: it is not finite. Give a number, or leave the cell empty.")
        if np.isnan(numbers).any() and names.kind_in_use(name):
            cell = column.cell(rows[np.isnan(numbers).argmax()])
            names.warn(part, f"{table.source}: {cell}: with no number here, this part cannot win.")
        is_count = names.is_count(name) and bool((numbers % 1 == 0).all() and max(numbers) < 2**31)
        cells = (None if math.isnan(n) else int(n) if is_count else n for n in numbers.tolist())
        return CatalogueColumn(name, tuple(cells))

    def _warn_of_stray_text(self, name: str, table: Table, heading: str) -> None:
        """One "on request" among the prices must not turn them all into text unnoticed."""
        column = table.columns[heading]
        if column.header.unit:
            try:
                table.numbers(heading, column.unit or "")
            except InputError as error:
                self._names.warn(name, f"it is kept as text. {table.source}: {error}")


def _holds_numbers(column: Column) -> bool:
    """Under any header but one with a unit, a column of 1.4301 or of 8.8 and 10.9 holds grades."""
    is_grades = not column.header.unit and all(map(DESIGNATION.fullmatch, column.words()))
    return column.is_measured and not is_grades


def _parts(table: Table) -> list[str]:
    """The names of the rows, which stand in the first column."""
    if len(table) > MOST_PARTS:
        raise InputError(f"it has {len(table):,} rows. Keep up to {MOST_PARTS:,} of the parts.")
    column = next(iter(table.columns.values()))
    parts, seen = [" ".join(word.split()) for word in column.words()], set()  # as people type them
    for row, part in enumerate(parts):
        if not part or part in seen:
            cause = "this name stands twice" if part else "the part has no name"
            raise InputError(
                f"{column.cell(row)}: {cause}. The first column names the rows: give each its own."
            )
        seen.add(part)
    return parts


def _chosen_rows(parts: list[str], spec: dict[str, Any]) -> list[int]:
    if "values" not in spec:
        return list(range(len(parts)))
    rows = {part: row for row, part in enumerate(parts)}
    with located("values"):
        chosen = [typed(item, str) for item in typed(spec["values"], list)]
        if not chosen:
            raise InputError("the list is empty. Name some rows, or remove it to take them all.")
        for part in chosen:
            if part not in rows:
                raise unknown_name("part", part, parts)
    return [rows[part] for part in dict.fromkeys(chosen)]
