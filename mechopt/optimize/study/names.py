"""The names of a study as it is read: their units, and the values that they may take."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.files.display import display_for
from mechopt.optimize.files.units import coherent_unit, read_quantity, read_unit, split_quantity
from mechopt.optimize.model import Input, Model
from mechopt.optimize.model.declarations import Choices
from mechopt.optimize.study.document import typed
from mechopt.optimize.study.formulas import KEYWORDS
from mechopt.optimize.study.problem import Quantity

#: Columns that every trial table has.
RESERVED = ("trial", "status", "reason", "shortfall")
#: In [units], marks a name whose values are words even if they look like "304 L".
TEXT = "text"


class Names:
    """Collects each name's unit: from the model, from [units], or from the first value written.

    A model that declares no inputs takes any name, and one that declares no outputs may give any.
    """

    def __init__(self, model: Model | None, known: Iterable[Quantity] = ()) -> None:
        self.inputs = {item.name: item for item in model.inputs} if model else {}
        self.outputs = {item.name: item for item in model.outputs} if model else {}
        self.quantities: dict[str, Quantity] = {}
        self._settled: set[str] = set()
        for item in self.inputs.values():
            kind = "word" if item.is_word else "count" if item.is_whole else "number"
            self._add(item.name, item.unit, meaning=item.meaning, kind=kind)
        for output in self.outputs.values():
            if output.kind != "list":
                self._add(output.name, output.unit, meaning=output.meaning, kind=output.kind)
        for quantity in known:
            self.quantities[quantity.name] = quantity
            if quantity.unit or quantity.kind == "word":
                self._settled.add(quantity.name)

    def update(self, name: str, **changes: Any) -> None:
        known = self.quantities.get(name, Quantity(name))
        self.quantities[name] = dataclasses.replace(known, **changes)

    def declare_unit(self, name: str, written: object) -> None:
        """State the unit that `name` is stored in, where the model does not."""
        if written == TEXT and name not in self._settled:
            self._add(name, "", kind="word")
            return
        unit = read_unit(typed(written, str))
        if name not in self._settled:
            self._add(name, unit)
        elif unit != (stored := self.quantities[name].unit):
            raise InputError(
                f"the model already declares {name} in {stored or 'pure numbers'}. "
                f"Remove this unit; to see it in {unit}, write its values or limit in {unit}."
            )

    def unit_for(self, name: str, written: str | None) -> str:
        """The unit that `name` is stored in. If nothing has settled it, the `written` one does."""
        if name not in self._settled and written is not None:
            self._add(name, coherent_unit(written))
        return self.quantities[name].unit if name in self.quantities else ""

    def number(self, name: str, written: object, *, difference: bool = False) -> float:
        """A value of `name`, in its stored unit."""
        quantity = read_quantity(written)
        if quantity.unit is None:
            return quantity.number
        value = quantity.to(self.unit_for(name, quantity.unit), difference=difference)
        if self.quantities[name].shown is None and not difference:
            self.update(name, shown=quantity.unit)
        return value

    def value(self, name: str, written: object) -> Any:
        """A valid value for the input `name`: a number, a word or a tuple."""
        declared = self.inputs.get(name)
        if declared is None or declared.unit is None:
            return self._undeclared_value(name, written)
        if declared.is_list:
            return tuple(self._items(name, typed(written, list)))
        if isinstance(written, bool) and isinstance(declared.valid, Choices):
            written = int(written)
        value = typed(written, str).strip() if declared.is_word else self.number(name, written)
        self.check_valid(name, [value])
        return value

    def takes_word(self, name: str, written: object, *, bare_is_word: bool = True) -> bool:
        """Whether `written` is a word, as a value of `name`. Quoted, "6061" is an alloy."""
        if name in self._settled:
            return self.quantities[name].kind == "word"
        if not isinstance(written, str):
            return False
        number, unit = split_quantity(written) or ("", "")
        try:
            is_quantity = read_unit(unit) or "," in number or "." in number
            return not (is_quantity or (number and not bare_is_word))
        except InputError:
            return True

    def check_valid(self, name: str, values: Iterable[Any]) -> None:
        declared = self.inputs.get(name)
        for value in values if declared else ():
            if declared and not declared.valid.admits(np.asarray(value)):
                raise self._invalid(declared, value)

    def check_new(self, name: str) -> None:
        """Refuse a name that a formula or a table could not use."""
        if name in RESERVED or name in KEYWORDS:
            raise InputError(f"the name {name!r} is reserved. Choose another.")
        if not name.strip() or not name.isprintable() or name != name.strip() or len(name) > 100:
            raise InputError("this is no usable name. Use up to 100 letters, digits and _.")

    def _add(self, name: str, unit: str | None, **details: Any) -> None:
        self.update(name, unit=unit or "", **details)
        if unit is not None:
            self._settled.add(name)

    def _items(self, name: str, written: list[Any]) -> Iterable[float]:
        for place, item in enumerate(written, 1):
            with located(f"item {place}"):
                value = self.number(name, item)
                self.check_valid(name, [value])
            yield value

    def _undeclared_value(self, name: str, written: object) -> Any:
        """Plain Python gets what the study wrote, but for quantities, which become numbers."""
        if isinstance(written, list):
            return tuple(self._undeclared_value(name, item) for item in written)
        if isinstance(written, str) and name not in self.inputs and self.takes_word(name, written):
            self.update(name, kind="word")
            return written
        if isinstance(written, bool):
            return written
        value = self.number(name, written)
        return written if isinstance(written, int) else value

    def _invalid(self, declared: Input, value: Any) -> InputError:
        if isinstance(declared.valid, Choices) and declared.is_word:
            return unknown_name("choice", value, map(str, declared.valid.values))
        unit, shown = declared.unit or "", self.quantities[declared.name].shown
        written = display_for(unit, shown=unit if shown is None else shown).chosen(value)
        return InputError(
            f"{written} is outside what the model takes, which is "
            f"{f'{declared.valid} {unit}'.strip()}. Choose a value inside."
        )
