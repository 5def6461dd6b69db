"""Designs that somebody gives on the command line or in a table, outside any search."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from mechopt.optimize.adapters.workbook.reading import is_workbook
from mechopt.optimize.api.studies import load_model, load_study
from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.evaluation.batch import decode
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import Columns, Trials
from mechopt.optimize.files.numbers import plain_signs
from mechopt.optimize.files.tables import Table
from mechopt.optimize.model import Designs
from mechopt.optimize.model.base import sizes_of
from mechopt.optimize.model.registry import model_names
from mechopt.optimize.study.document import shipped_names
from mechopt.optimize.study.names import Names
from mechopt.optimize.study.problem import Problem, Quantity
from mechopt.optimize.study.study import Study


def study_for(name: str) -> Study:
    """A study, or one at the defaults of an installed model, a workbook or ``beam.py:evaluate``."""
    if name in model_names() or is_workbook(name) or (":" in name and not name.endswith(".toml")):
        model = load_model(name)
        problem = Problem(model.title or name, "", Names(model).quantities, (), (), (), ())
        defaults = {item.name: item.default for item in model.inputs if item.default is not None}
        return Study(name, problem, model, name, source=name, constants=defaults)
    if name in shipped_names() or Path(name).suffix or Path(name).is_file():
        return load_study(name)
    raise unknown_name("model", name, [*model_names(), *shipped_names()])


class GivenInputs:
    """A value for each input: the prototype's, or else the middle of its range, unless set."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self.study = study = evaluator.study
        self.model = evaluator.model
        self._columns: list[str] = []
        self.names = Names(self.model, study.problem.quantities.values())
        middle = decode(study.problem, np.full((1, len(study.problem.variables)), 0.5))
        self.values = {name: values.item() for name, values in middle.items()}
        self.values |= {**study.constants, **(study.prototype or {})}

    @property
    def settable(self) -> list[str]:
        return [
            name for name in {**self.names.inputs, **self.values} if name not in self.study.before
        ]

    def given(self) -> list[str]:
        """The inputs that have a value. An optional one has none unless it was set."""
        return [name for name in self.settable if name in self.values or name in self._columns]

    def quantity(self, name: str) -> Quantity:
        listed = self.names.outputs.get(name)
        return self.names.quantities.get(name) or Quantity(name, listed.unit if listed else "")

    def set(self, name: str, text: str) -> None:
        """Change an input, to a value as typed on a command line."""
        if name in self.study.before:
            raise InputError(f"the study derives {name} from other inputs. Set those instead.")
        if name not in self.settable and (self.names.inputs or self.values):
            raise unknown_name("input", name, self.settable)
        self.values[name] = self._read(name, text)

    def evaluate(self) -> Trials:
        return self._evaluate(self.values, {}, np.ones(1, np.int64))

    def evaluate_table(self, table: Table) -> Iterator[Trials]:
        """Trials numbered by row. An empty cell leaves the usual value."""
        columns = {
            name: self._column(table, name) for name in table.columns if name in self.settable
        }
        self._columns = list(columns)
        lists = {name: columns.pop(name) for name in list(columns) if self._is_list(name)}
        groups: dict[tuple[Any, ...], list[int]] = {}
        for row in range(len(table)):  # a batch shares its lists
            groups.setdefault(tuple(column[row] for column in lists.values()), []).append(row)
        for shared, rows in groups.items():
            with located(table.place(rows[0])):
                designs = {name: column[rows] for name, column in columns.items()}
                values = self.values | dict(zip(lists, shared, strict=True))
                trials = self._evaluate(values, designs, np.array(rows) + 1)
            for name, items in zip(lists, shared, strict=True):
                trials.columns[name] = np.fromiter([items] * len(rows), object)
            yield trials

    def design(self, row: Mapping[str, Any]) -> Designs | None:
        """What the model's hooks take for an evaluated row; None if the design cannot work."""
        given = {name: row[name] for name in self.given() if name in row}
        return self._evaluator.for_hooks({}, self.values | given) if row["shortfall"] == 0 else None

    def outputs(self, row: Mapping[str, Any]) -> dict[str, Any]:
        """Every output of an evaluated row, lists included. One that has no value is NaN."""
        left_out = {"trial", "status", "reason", "shortfall", *self.given()}
        names = [*self.names.outputs, *(name for name in row if name not in left_out)]
        has_lists = any(output.kind == "list" for output in self.names.outputs.values())
        design = self.design(row) if has_lists else None
        with np.errstate(all="ignore"):
            lists = {} if design is None else self.model.lists(design)
        values = {**row, **{name: np.asarray(items).tolist() for name, items in lists.items()}}
        return {name: self._typed(name, values.get(name, math.nan)) for name in names}

    def sizes(self, design: Designs) -> dict[str, float]:
        """The dimensions to make, where the model names them."""
        with np.errstate(all="ignore"):
            measured = self.model.measure(design) if sizes_of(self.model) else {}
        return {size.name: measured[size.name] for size in sizes_of(self.model)}

    def _evaluate(self, values: dict[str, Any], designs: Columns, numbers: np.ndarray) -> Trials:
        for name in self.settable:
            if name not in values and name not in designs and self.names.inputs[name].is_required:
                raise InputError(f"{name} has no default. Give it with --set {name}=VALUE.")
        self.model.check_lists({n: values[n] for n in self.names.inputs if self._is_list(n)})
        return self._evaluator.evaluate(numbers, designs, values)

    def _read(self, name: str, text: str) -> Any:
        written: Any = text.strip()
        is_word = self.names.takes_word(name, written, bare_is_word=False)
        is_number = isinstance(self.values.get(name), int | float)
        if self._is_list(name) or is_number or not is_word:
            try:
                written = json.loads(plain_signs(written))
            except (ValueError, RecursionError):
                if self._is_list(name):
                    raise InputError(
                        f'{text[:60]!r} is not a list. Write it as JSON: [1, 2.5, "30 deg"].'
                    ) from None
                if is_word:
                    raise InputError(
                        f"{text[:60]!r} is not a number. Write it like 0.5 or 30 mm."
                    ) from None
        for each in self.study.problem.variables:
            if each.name == name and each.columns and written not in each.values:
                raise unknown_name("part", str(written), each.values)
        return self.names.value(name, written)

    def _column(self, table: Table, name: str) -> np.ndarray:
        column, usual = table.column(name), self.values.get(name)
        if self._is_list(name) or self.quantity(name).kind == "word":
            if self._is_list(name) and column.header.unit not in (None, self.quantity(name).unit):
                raise InputError(
                    f"column {name!r}: give a list's units inside it, not in the header."
                )
            values = np.fromiter([usual] * len(table), object)
            for row, text in enumerate(column.words()):
                with located(column.cell(row)):
                    values[row] = self._read(name, text) if text or usual is None else usual
            return values
        values = table.numbers(name, self.names.unit_for(name, column.unit), filled=usual is None)
        values[[not text for text in column.words()]] = usual
        valid = self.names.inputs[name].valid.admits(values) if name in self.names.inputs else None
        for row in np.flatnonzero(~np.isfinite(values) if valid is None else ~valid).tolist():
            with located(column.cell(row)):
                self.names.value(name, values.item(row))
        whole = isinstance(usual, int) and (values == np.round(values)).all()
        return values.astype(np.int64) if whole else values

    def _is_list(self, name: str) -> bool:
        return isinstance(self.values.get(name), tuple)

    def _typed(self, name: str, value: Any) -> Any:
        kind = self.quantity(name).kind
        if isinstance(value, float) and math.isfinite(value) and kind in ("count", "flag"):
            return bool(value) if kind == "flag" else int(value)
        return value
