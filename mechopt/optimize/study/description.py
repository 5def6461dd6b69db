"""Reading a model's own table of the study file, such as ``[linkage]``, on the model's behalf."""

from __future__ import annotations

from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from mechopt.optimize.errors import InputError, located, unknown_name, warn
from mechopt.optimize.files.units import read_quantity, split_quantity, unit_doubt
from mechopt.optimize.model import ANY, Designs, Dimension, Floats, Input
from mechopt.optimize.study.formulas import Formula, parse_formula


@dataclass(frozen=True)
class _Constant:
    constant: float
    names: tuple[str, ...] = ()
    same_as: None = None

    def __call__(self, designs: Designs) -> Floats:
        return np.full(len(designs), self.constant)


@dataclass(frozen=True)
class _Varying:
    formula: Formula
    constant: None = None

    @property
    def names(self) -> tuple[str, ...]:
        return self.formula.names

    @property
    def same_as(self) -> str | None:
        return self.names[0] if self.formula.text.strip(" +") == self.names[0] else None

    def __call__(self, designs: Designs) -> Floats:
        return self.formula(designs, len(designs))


class DescriptionReader:
    """`known` are the study's variables, fixed values and derived names.

    `used` are those that its other tables derive or read, by default all.
    """

    def __init__(
        self, known: Collection[str], folder: Path, used: Collection[str] | None = None
    ) -> None:
        self._known = known
        self._used = known if used is None else used
        self._folder = folder
        self._units: dict[str, str | None] = {}
        #: The content of each table that was read, by its path as written.
        self.files: dict[str, bytes] = {}

    def dimension(self, written: object, unit: str) -> Dimension:
        if not isinstance(written, str) or split_quantity(written):
            quantity = read_quantity(written)
            value = quantity.to(unit)
            if quantity.unit and (doubt := unit_doubt(quantity.unit, unit)):
                warn(f"{written}: {doubt}")
            return _Constant(value)
        formula = parse_formula(written)
        if formula.words:
            raise InputError("a word cannot be compared here. Do that under [derived].")
        if not formula.names:
            return _Constant(read_quantity(float(formula({}, 1)[0])).number)
        for name in formula.names:
            if name not in self._known:
                raise unknown_name("variable", name, self._known)
            self._units.setdefault(name, None)
        if (name := written.strip(" -+")) in self._units:
            self._settle_unit(name, unit)
        return _Varying(formula)

    def table(
        self, path: str, units: Mapping[str, str], optional: Container[str] = ()
    ) -> dict[str, Floats]:
        from mechopt.optimize.files.tables import read_table

        table = read_table(self._folder / path, units)
        with located(table.source):
            wanted = [name for name in units if name in table.columns or name not in optional]
            columns = {name: table.numbers(name, units[name], filled=True) for name in wanted}
        unread = [name for name in table.columns if name not in units]
        if unread and len(columns) < len(units):  # one of them may be misspelt
            warn(
                f"{table.source}: the columns {', '.join(unread)} are not read. "
                f"Only {', '.join(units)} are."
            )
        self.files[path] = (self._folder / path).read_bytes()
        return columns

    def uses(self, name: str) -> bool:
        return name in self._units or (name in self._known and name in self._used)

    def inputs(self) -> tuple[Input, ...]:
        return tuple(Input(name, unit, None, ANY, "") for name, unit in self._units.items())

    def _settle_unit(self, name: str, unit: str) -> None:
        """A name that stands alone as a dimension is in that dimension's unit."""
        if self._units[name] not in (None, unit):
            raise InputError(
                f"{name} stands for a value in {unit or 'pure numbers'} here, and in "
                f"{self._units[name] or 'pure numbers'} elsewhere. Use two names."
            )
        self._units[name] = unit
