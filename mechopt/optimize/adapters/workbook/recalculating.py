"""Recalculating a workbook as it was saved, to find what cannot be trusted before a run does."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from mechopt.optimize.adapters.workbook.book import Area, Book, Formula
from mechopt.optimize.adapters.workbook.library import Calculation, for_library, lacks
from mechopt.optimize.adapters.workbook.references import with_plain_addresses
from mechopt.optimize.errors import InputError, located

LARGEST_AREA = 2**21
_AGREEMENT = 1e-7  # relative; Excel's own iterations, as in RATE, stop there
_CANCELLATION = 1e-12  # of the largest number that a formula reads


class Recalculation:
    """Follows the cells that it is asked for back to the constants, and checks each on the way.

    `done` holds their formulas with plain addresses, each after all that it `reads`. `values` are
    the stored results, or else ours. `unchecked` counts the formulas that had none stored.
    """

    def __init__(self, book: Book) -> None:
        self.book = book
        self.values = dict(book.values)
        self.done: dict[Formula, str] = {}
        self.reads: dict[Formula, list[Area]] = {}
        self.unchecked = 0
        self._compiled: dict[Formula, tuple[str, Calculation]] = {}

    def include(self, area: Area) -> None:
        """Raises `InputError`, with the cell at fault."""
        path: dict[Formula | None, Iterator[Formula]] = {None: self.formulas_in([area])}
        while path:  # no recursion, since a column of running sums is thousands of cells deep
            last = next(reversed(path))
            formula = next((each for each in path[last] if each not in self.done), None)
            if formula is None:
                del path[last]
                if last is not None:
                    self._check(last)
            elif formula in path:
                circle = list(path)[list(path).index(formula) :]
                cells = ", ".join(self.book.address(each.area) for each in circle[:6] if each)
                raise InputError(
                    f"{cells}: these cells depend on each other in a circle. Write the iteration "
                    "out in rows."
                )
            else:
                path[formula] = self.formulas_in(self._compile(formula).reads)

    def formulas_in(self, areas: list[Area]) -> Iterator[Formula]:
        formulas = self.book.formulas
        return (formulas[cell] for area in areas for cell in area.cells() if cell in formulas)

    def _compile(self, formula: Formula) -> Calculation:
        if formula not in self._compiled:
            with located(self.book.address(formula.area)):
                text, functions = with_plain_addresses(self.book, formula.text, formula.area)
                for function in filter(lacks, functions):
                    raise InputError(
                        f"{_as_typed(function)} is a function that the library `formulas` lacks, "
                        "and macros never run. Write the cell with other functions."
                    )
                calculation = Calculation(formula.area, text)
                if any(np.prod(area.shape) > LARGEST_AREA for area in calculation.reads):
                    raise InputError("it reads millions of cells. Name only those in use.")
            self._compiled[formula] = text, calculation
        return self._compiled[formula][1]

    def _check(self, formula: Formula) -> None:
        """It gets the stored results of the cells before it, so a difference is its own."""
        text, calculation = self._compiled[formula]
        results = calculation(lambda area: array_of(area, self.values))
        for cell, ours in zip(formula.area.cells(), results, strict=True):
            self.unchecked += cell not in self.values and ours != ""
            stored = self.values.setdefault(cell, ours)
            if not self._agree(ours, stored, calculation.reads):
                raise InputError(
                    f"{self.book.address(cell)}: {_as_typed(formula.text)[:200]} gives "
                    f"{_shown(ours)} here, but {_shown(stored)} is stored with it. Recalculate the "
                    "workbook and save it. If the two still differ, the library `formulas` gets "
                    "this cell wrong: write it with other functions."
                )
        self.done[formula], self.reads[formula] = text, calculation.reads

    def _agree(self, ours: Any, stored: Any, reads: list[Area]) -> bool:
        if isinstance(ours, str) or isinstance(stored, str):
            return bool(ours == stored)
        if abs(ours - stored) <= _AGREEMENT * abs(stored):
            return True
        read = (self.values.get(cell) for area in reads for cell in area.cells())
        largest = max((abs(value) for value in read if isinstance(value, int | float)), default=0)
        return bool(max(abs(ours), abs(stored)) <= _CANCELLATION * largest)


def array_of(area: Area, values: dict[Area, Any]) -> Any:
    items = (for_library(values.get(cell)) for cell in area.cells())
    return np.fromiter(items, object).reshape(area.shape)


def _as_typed(text: str) -> str:
    return re.sub(r"(?i)_xl[a-z]+\.", "", text)


def _shown(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else repr(value)
