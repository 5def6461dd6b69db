"""One formula, as the library `formulas` calculates it. Only this file knows that library."""

from __future__ import annotations

import contextlib
import graphlib
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
import schedula
from formulas.cell import Cell
from formulas.functions import get_functions, not_implemented
from formulas.functions.operators import OPERATORS
from formulas.ranges import Ranges
from formulas.tokens.operand import Error, XlError

from mechopt.optimize.adapters.workbook.book import Area, ErrorValue
from mechopt.optimize.adapters.workbook.references import SHEET
from mechopt.optimize.errors import InputError

_SYNTAX = ("{", "LET", "LAMBDA", "_XLFN.LET", "_XLFN.LAMBDA")
_ARITHMETIC = {
    OPERATORS["+"]: operator.add,
    OPERATORS["-"]: operator.sub,
    OPERATORS["*"]: operator.mul,
    OPERATORS["/"]: operator.truediv,
    OPERATORS["^"]: math.pow,
}


def lacks(function: str) -> bool:
    return function not in _SYNTAX and get_functions().get(function) in (None, not_implemented)


def for_library(value: Any) -> Any:
    if isinstance(value, ErrorValue):
        return Error.errors.get(value, Error.errors["#VALUE!"])
    return schedula.EMPTY if value is None else value


class Calculation:
    """Gives the values of `area` by a formula with plain addresses, from the areas it `reads`."""

    def __init__(self, area: Area, formula: str) -> None:
        self.area = area
        try:
            cell = Cell(area.cells_text, formula, context={"sheet": f"{SHEET}{area.sheet}"})
            pipe = cell.compile().func.func
            self._ranges = {key: each.ranges for key, each in pipe.inputs.items()}
        except Exception:  # it has no one kind for a formula that it cannot take
            raise InputError("the library cannot read its formula. Write it more simply.") from None
        self._areas = {r["name"]: _area(r) for ranges in self._ranges.values() for r in ranges}
        self.reads = list(self._areas.values())
        # The library's own dispatcher takes three times as long as the operations that it calls.
        graph, self._result = pipe.dsp, pipe.outputs[0]
        self._constants = {key: each["value"] for key, each in graph.default_values.items()}
        order = graphlib.TopologicalSorter(graph.dmap.pred).static_order()
        self._operations = [graph.nodes[key] for key in order if key in graph.function_nodes]

    def __call__(self, values_of: Callable[[Area], Any]) -> list[Any]:
        """Plain values, row by row. `values_of` gives an area's array, `for_library`."""
        known = dict(self._constants)
        for key, ranges in self._ranges.items():
            values = {each["name"]: (each, values_of(self._areas[each["name"]])) for each in ranges}
            known[key] = Ranges(ranges, values)
        try:
            with np.errstate(all="ignore"):
                for each in self._operations:
                    arguments = [known[key] for key in each["inputs"] if key is not schedula.START]
                    known[each["outputs"][0]] = _applied(each["function"], arguments)
            result = known[self._result]
            result = np.atleast_2d(np.asarray(getattr(result, "value", result), object))
        except Exception:  # as for arrays whose shapes do not fit
            result = np.array([[Error.errors["#VALUE!"]]], object)
        rows, columns = self.area.shape
        return [_item(result, row, column) for row in range(rows) for column in range(columns)]


def _applied(function: Any, arguments: list[Any]) -> Any:
    """Arithmetic on two plain numbers is most of a workbook, and needs none of Excel's rules."""
    if function in _ARITHMETIC:
        left, right = map(_plain_number, arguments)
        with contextlib.suppress(ArithmeticError, ValueError):
            if math.isfinite(left + right + (result := _ARITHMETIC[function](left, right))):
                return result
    return function(*arguments)


def _plain_number(value: Any) -> float:
    """NaN for anything else: text, a flag, an error, an empty cell or an array."""
    if isinstance(value, Ranges) and len(value.ranges) == len(value.values) == 1:
        [(_, value)] = value.values.values()
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    return float(value) if type(value) in (float, int, np.float64) else math.nan


def _area(cells: dict[str, Any]) -> Area:
    sheet = int(cells["sheet_id"].removeprefix(SHEET))
    return Area(sheet, int(cells["r1"]), cells["n1"], int(cells["r2"]), cells["n2"])


def _item(result: Any, row: int, column: int) -> Any:
    """As in Excel, a single row or column is repeated to fill an array formula's cells."""
    rows, columns = result.shape
    row, column = row * (rows > 1), column * (columns > 1)
    if row >= rows or column >= columns:
        return ErrorValue("#N/A")
    value = result[row, column]
    while isinstance(value, Ranges | np.ndarray | np.generic):
        value = value.value if isinstance(value, Ranges) else value.item(0)
    if isinstance(value, XlError):
        return ErrorValue(str(value))
    if isinstance(value, complex) or (isinstance(value, float) and not math.isfinite(value)):
        return ErrorValue("#NUM!")
    return 0 if value is schedula.EMPTY else value
