"""A workbook as a `Model`: which cells take the study's values, and which give its outputs."""

from __future__ import annotations

import pickle
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from mechopt.optimize.adapters.study_names import (
    check_outputs,
    needed_outputs,
    sample_inputs,
    used_by_study,
)
from mechopt.optimize.adapters.user_model import Source, UserModel
from mechopt.optimize.adapters.workbook.book import Area, Book, Formula
from mechopt.optimize.errors import InputError, located, unknown_name, warn
from mechopt.optimize.model import ANY, Input, Output
from mechopt.optimize.study.document import parse_toml
from mechopt.optimize.study.study import Study

if TYPE_CHECKING:
    from mechopt.optimize.adapters.workbook.recalculating import Recalculation

_NAME_IT = 'Name the cell in the workbook, or give its address under [cells]: "Inputs!B2".'
_OTHER_UNIT = 10  # a saved value this many times outside the study's is in another unit


@dataclass(eq=False, repr=False)
class WorkbookModel(UserModel):
    """`cells` are by their names: those `listed` under [cells], and the workbook's own.

    Once it is `wired`, they are its inputs and outputs alone, and `given` names the inputs.
    """

    workers_read_files: ClassVar[bool] = False  # so the user may go on working in Excel

    path: str = ""
    book: Book = field(default_factory=Book)
    cells: Mapping[str, Area] = field(default_factory=dict)
    listed: tuple[str, ...] = ()
    given: tuple[str, ...] = ()

    def saved_inputs(self) -> dict[str, Any]:
        """The named cells that hold a value and no formula."""
        constants = {n: a for n, a in self.cells.items() if a not in self.book.formulas}
        return {n: self.book.values[a] for n, a in constants.items() if a in self.book.values}

    def joined(self, study: Study) -> Study:
        samples, needed = sample_inputs(study), needed_outputs(study)
        spelt = {name.lower(): name for name in (*needed, *samples)}  # Excel ignores letter case
        exact = {*needed, *samples, *self.listed}
        cells = {n if n in exact else spelt.get(n.lower(), n): a for n, a in self.cells.items()}
        named = replace(self, cells=cells)
        named._check_names(study, samples)
        check_outputs(study, cells, _NAME_IT)
        model = named.wired([name for name in samples if name in cells], needed)
        model._warn_of_other_units(study)
        return UserModel.joined(model, study)

    def alone(self) -> Self:
        """The model without a study: each named number is an input, as saved unless given."""
        if not self.cells:
            raise InputError(
                f"{self.path}: it has no named cells. Name them in the workbook, or write a study "
                "that gives their addresses under [cells]."
            )
        saved = {n: v for n, v in self.saved_inputs().items() if isinstance(v, int | float)}
        model = self.wired(saved)
        places = {name: self.book.address(area) for name, area in model.cells.items()}
        declarations = {
            "inputs": [Input(name, "", saved[name], ANY, places.pop(name)) for name in saved],
            "outputs": [Output(name, "", place) for name, place in places.items()],
        }
        return replace(model, loaded=self.loaded._replace(declarations=declarations))

    def sources(self, folder: Path) -> dict[str, Source]:
        outputs = () if self.outputs else (n for n in self.cells if n not in self.given)
        return {name: Source(self.book.address(self.cells[name])) for name in outputs}

    def wired(self, given: Collection[str], needed: Collection[str] = ()) -> Self:
        """The model with those inputs, after a recalculation of the workbook as it was saved."""
        from mechopt.optimize.adapters.workbook.calculator import Calculator
        from mechopt.optimize.adapters.workbook.recalculating import Recalculation

        recalculation = Recalculation(self.book)
        inputs = {name: self.cells[name] for name in given}
        outputs = self._outputs(recalculation, given, needed)
        if recalculation.unchecked:
            warn(
                f"{self.path}: {recalculation.unchecked} of its formulas have no stored result, "
                "so ours cannot be checked. Open it in Excel or LibreOffice, and save it."
            )
        changing = {cell for area in inputs.values() for cell in area.cells()}
        formulas, read = [], set(outputs.values())
        for formula, text in recalculation.done.items():
            reads = recalculation.reads[formula]
            if any(cell in changing for area in reads for cell in area.cells()):
                formulas.append(Formula(formula.area, text))
                changing.update(formula.area.cells())
                read.update(reads)
        used = {cell for area in read for cell in area.cells()}
        if needed:
            self._check_effects(inputs, used, {n: outputs[n] for n in needed}, changing)
        values = {cell: recalculation.values.get(cell) for cell in used | changing}
        book = Book(self.book.sheets, values=values)
        source = pickle.dumps(Calculator(book, formulas, inputs, outputs))
        recipe = replace(self.recipe, source=source)
        return replace(self, recipe=recipe, book=book, cells=inputs | outputs, given=tuple(given))

    def _outputs(
        self, recalculation: Recalculation, given: Collection[str], needed: Collection[str]
    ) -> dict[str, Area]:
        """What the study needs, and each other named cell that has a formula."""
        outputs = {}
        for name, area in self.cells.items():
            if name in needed:
                with located(self.path):
                    recalculation.include(area)
                outputs[name] = area
            elif name not in given and area in self.book.formulas:
                try:
                    recalculation.include(area)
                    outputs[name] = area
                except InputError as error:
                    warn(f"{self.path}: {name} is left out of the table: {error}")
        return outputs

    def _check_names(self, study: Study, samples: Mapping[str, Any]) -> None:
        document = parse_toml(study.text)
        used = used_by_study(study)
        owners: dict[Area, str] = {}
        for name, value in samples.items():
            table = next((t for t in ("variables", "fixed") if name in document.get(t, {})), "")
            with located(f"{table or 'derived'}.{name}"):
                if name in self.cells:
                    self._check_input(name, value, owners)
                elif table and name not in used:
                    known = self.saved_inputs()
                    hint = unknown_name("cell", name, known) if known else "no cell has this name."
                    raise InputError(f"{hint} {_NAME_IT}")

    def _check_input(self, name: str, value: Any, owners: dict[Area, str]) -> None:
        cells, address = list(self.cells[name].cells()), self.book.address(self.cells[name])
        if len(cells) != (count := len(value) if isinstance(value, tuple) else 1):
            raise InputError(
                f"{address} has {len(cells)} cells, for {count} of the study's values. Name as "
                "many cells as there are values."
            )
        for cell in cells:
            if cell in self.book.formulas:
                raise InputError(
                    f"{address} holds a formula, {self.book.formulas[cell].text[:60]}. Set the "
                    "cells that it reads, or put a plain value in its place."
                )
            if owners.setdefault(cell, name) != name:
                raise InputError(f"{address} takes {owners[cell]} too. Give each its own cell.")

    def _check_effects(
        self,
        inputs: Mapping[str, Area],
        used: set[Area],
        needed: Mapping[str, Area],
        changing: set[Area],
    ) -> None:
        """An address that is one cell off gives no error in Excel, but a wrong answer here."""
        ends = [(n, a, changing, "it depends on no input") for n, a in needed.items()]
        ends += [(n, a, used, "no output depends on it") for n, a in inputs.items()]
        for name, area, linked, fault in ends:
            if linked.isdisjoint(area.cells()):
                saved = self.book.values.get(area)
                place = f"{self.path}: {name} is {self.book.address(area)}"
                is_plain = area.shape == (1, 1) and area not in self.book.formulas
                if name in self.listed and is_plain and not isinstance(saved, int | float):
                    holds = "is empty" if saved is None else f"holds the text {saved[:40]!r}"
                    raise InputError(f"{place}, which {holds}, and {fault}. Correct the address.")
                if linked is used or name in self.listed:
                    warn(f"{place}, but {fault}. Check that it is the right cell.")

    def _warn_of_other_units(self, study: Study) -> None:
        stated = parse_toml(study.text).get("units", {})
        spans = {v.name: v.bounds for v in study.problem.variables if not v.is_word}
        spans |= {n: (v, v) for n, v in study.constants.items() if isinstance(v, int | float)}
        for name in self.given:
            saved, quantity = self.book.values.get(self.cells[name]), study.problem.quantity(name)
            if name in stated or name not in spans or not isinstance(saved, int | float):
                continue
            low, high = sorted(map(abs, spans[name]))
            low *= spans[name][0] * spans[name][1] > 0
            is_near = low / _OTHER_UNIT <= abs(saved) <= high * _OTHER_UNIT
            if saved and high and quantity.unit and not is_near:
                written = " to ".join(dict.fromkeys(f"{end:g}" for end in spans[name]))
                warn(
                    f"{study.source}: {name} is written to {self.book.address(self.cells[name])} "
                    f"as {written} {quantity.unit}, where the workbook has {saved:g}. Give the "
                    f'cell\'s unit under [units]: {name} = "{quantity.shown or quantity.unit}".'
                )
