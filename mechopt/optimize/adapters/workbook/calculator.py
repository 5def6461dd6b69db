"""Calculating the cells that a design changes. This runs in the worker processes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mechopt.optimize.adapters.workbook.book import Area, Book, ErrorValue, Formula
from mechopt.optimize.adapters.workbook.library import Calculation, for_library
from mechopt.optimize.adapters.workbook.recalculating import array_of
from mechopt.optimize.adapters.worker.returned import NoNumberError
from mechopt.optimize.errors import ModelError


class Calculator:
    """`formulas` have plain addresses, and stand in the order in which they can be calculated.

    `book` needs only the names of the sheets, and the values of the cells that are read.
    """

    def __init__(
        self,
        book: Book,
        formulas: list[Formula],
        inputs: Mapping[str, Area],
        outputs: Mapping[str, Area],
    ) -> None:
        self._book, self._formulas, self._inputs, self._outputs = book, formulas, inputs, outputs
        self._calculations = [Calculation(*formula) for formula in formulas]
        self._sources = {cell: each for each in self._calculations for cell in each.area.cells()}
        self._values = dict(book.values)
        read = dict.fromkeys(area for each in self._calculations for area in each.reads)
        self._arrays = {area: array_of(area, book.values) for area in read}
        # Where each cell that changes stands in those arrays, so that tables are built only once.
        self._places: dict[Area, list[tuple[Any, int]]] = {cell: [] for cell in self._sources}
        self._places |= {cell: [] for area in inputs.values() for cell in area.cells()}
        for area, array in self._arrays.items():
            for place, cell in enumerate(area.cells()):
                if cell in self._places:
                    self._places[cell].append((array.reshape(-1), place))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._book, self._formulas, self._inputs, self._outputs)

    def evaluate(self, design: Mapping[str, Any]) -> dict[str, Any]:
        for name, area in self._inputs.items():
            value = design.get(name, [self._book.values.get(cell) for cell in area.cells()])
            self._write(area, value if isinstance(value, list) else [value])
        for calculation in self._calculations:
            self._write(calculation.area, calculation(lambda area: self._arrays[area].copy()))
        return {name: self._result(area) for name, area in self._outputs.items()}

    def _write(self, area: Area, values: list[Any]) -> None:
        cells = list(area.cells())
        if len(cells) != len(values):
            raise ModelError(f"{self._book.address(area)} cannot hold {len(values)} values")
        for cell, value in zip(cells, values, strict=True):
            self._values[cell] = value
            for array, place in self._places[cell]:
                array[place] = for_library(value)

    def _result(self, area: Area) -> Any:
        if cell := self._first_error([area]):
            while cell in self._sources and (cause := self._first_error(self._sources[cell].reads)):
                cell = cause
            return NoNumberError(f"{self._book.address(cell)} gives {self._values[cell]}")
        values = [self._values.get(cell) for cell in area.cells()]
        return [each for each in values if each not in (None, "")] if values[1:] else values[0]

    def _first_error(self, areas: list[Area]) -> Area | None:
        cells = (cell for area in areas for cell in area.cells())
        return next((c for c in cells if isinstance(self._values.get(c), ErrorValue)), None)
