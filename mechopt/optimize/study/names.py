"""The names of a study as it is read: their units, and the values that they may take."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Callable, Collection, Iterable
from typing import Any, Literal

import numpy as np

from mechopt.optimize.errors import InputError, located, unknown_name, warn
from mechopt.optimize.files.display import display_for
from mechopt.optimize.files.numbers import shortest
from mechopt.optimize.files.unit_words import COUNTS
from mechopt.optimize.files.units import (
    coherent_unit,
    is_common_unit,
    read_quantity,
    read_unit,
    split_quantity,
    unit_doubt,
)
from mechopt.optimize.model import Input, Model
from mechopt.optimize.model.declarations import Choices
from mechopt.optimize.study.document import typed
from mechopt.optimize.study.formulas import KEYWORDS
from mechopt.optimize.study.problem import Quantity
from mechopt.optimize.study.temperatures import (
    has_offset,
    how_to_say_difference,
    sounds_like_difference,
)
from mechopt.optimize.study.words import is_quantity, word_or_number

#: Columns that every trial table has.
RESERVED = ("trial", "status", "reason", "shortfall")
#: In [units], marks a name whose values are words even if they look like "304 L".
TEXT = "text"
# In round brackets, min is the least value and a lone capital a load case.
_UNIT_IN_NAME = re.compile(r".+?(?:\[(.+)\]|\((?!min\)|[A-IL]\))(.+)\))")


class Names:
    """Collects each name's unit: from the model, from [units], or from the first value written.

    A model that declares no inputs takes any name, and one that declares no outputs may give any.
    """

    def __init__(
        self,
        model: Model | None,
        known: Iterable[Quantity] = (),
        *,
        own: Collection[str] = (),
        warn: Callable[[str, str], None] = lambda name, doubt: warn(f"{name}: {doubt}"),
    ) -> None:
        """`own` are the names that the study defines. `warn` gets a name and a doubt about it."""
        self.inputs = {item.name: item for item in model.inputs} if model else {}
        outputs = model.outputs if model else ()
        self.outputs = {o.name: o for o in outputs if not (o.added and o.name in own)}
        self.quantities: dict[str, Quantity] = {}
        #: What formulas and goals take each name for.
        self.uses: dict[str, Literal["word", "number"]] = {}
        #: For a formula that ends in ``- b``, that name.
        self.subtracted: dict[str, str | None] = {}
        self.warn = warn
        self._settled: set[str] = set()
        # This is the order of a table's columns, where an optional input stands as an output.
        for item in self.inputs.values():
            if not item.optional:
                self._add_input(item)
        for output in self.outputs.values():
            if output.kind != "list":
                self._add(output.name, output.unit, meaning=output.meaning, kind=output.kind)
        for item in self.inputs.values():
            if item.name not in self.quantities:
                self._add_input(item)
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
        elif unit.startswith("delta_") and self.quantities[name].unit in ("K", "degC", "degF"):
            self.update(name, unit=f"delta_{self.quantities[name].unit}")
        elif unit != (stored := self.quantities[name].unit):
            raise InputError(
                f"the model already declares {name} in {stored or 'pure numbers'}. "
                f"Remove this unit; to see it in {unit}, write its values or limit in {unit}."
            )

    def unit_for(self, name: str, written: str | None) -> str:
        """The unit that `name` is stored in. If nothing has settled it, the `written` one does."""
        if name not in self._settled and written is not None:
            self._add(name, coherent_unit(written), assumed=True)
        return self.quantities[name].unit if name in self.quantities else ""

    def unit_shown_as(self, name: str, written: str | None) -> str:
        """As `unit_for`, for values that people will then see in the `written` unit."""
        unit = self._unit_taking(name, written)
        if written is not None and self.quantities[name].shown is None:
            self.update(name, shown=written)
        return unit

    def declare_unit_in_name(self, name: str) -> None:
        """A name that was copied from a table's header, as ``Stress [MPa]``, is in that unit."""
        found = _UNIT_IN_NAME.fullmatch(name)
        written = found and (found[1] or found[2]).strip()
        if written and name not in self._settled and is_common_unit(written):
            self._add(name, read_unit(written), shown=read_unit(written))

    def add_list(self, name: str) -> None:
        """Let the model's list `name` be judged."""
        self._add(name, self.outputs[name].unit, meaning=self.outputs[name].meaning)

    def number(self, name: str, written: object, *, difference: bool = False) -> float:
        """A value of `name`, in its stored unit."""
        quantity = read_quantity(written)
        if quantity.unit is None:
            return quantity.number
        if difference:
            return quantity.to(self._unit_taking(name, quantity.unit), difference=True)
        unit = self.unit_shown_as(name, quantity.unit)
        value = quantity.to(unit)
        if has_offset(quantity.unit, unit) and self._may_be_difference(name):
            reading = f"{written!r} is read as a temperature, {shortest(value)} {unit}."
            self.warn(name, f"{reading} {how_to_say_difference(name, quantity.unit)}")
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
        parts = split_quantity(written) if isinstance(written, str) else None
        if parts and not parts[1] and not bare_is_word and name not in self._settled:
            return False
        return self.takes_words(name, [written])

    def takes_words(self, name: str, values: list[Any]) -> bool:
        """Whether `values` are words. A formula or a plain quantity may show that none is."""
        if name in self._settled or self.kind_in_use(name) == "word":
            return self.kind_in_use(name) == "word"
        verdicts = {text: word_or_number(text) for text in values if isinstance(text, str)}
        words = [text for text, verdict in verdicts.items() if verdict.is_word]
        if not words:
            for text in () if self.kind_in_use(name) else verdicts:
                _check_unit(name, text)
            return False
        is_number = self.kind_in_use(name) or any(map(is_quantity, values))
        if is_number and all(map(split_quantity, words)):
            return False
        if all(verdicts[text].is_unsure for text in words):
            self.warn(
                name,
                f'{words[0]!r} is read as a word. To be sure, write {name} = "{TEXT}" under '
                "[units]. Write a number without quotes, or with a space and a known unit.",
            )
        return True

    def kind_in_use(self, name: str) -> Literal["word", "number"] | None:
        """What the model, [units], a formula or a goal takes `name` for, if any does."""
        if name in self._settled:
            return "word" if self.quantities[name].kind == "word" else "number"
        return self.uses.get(name)

    def is_count(self, name: str) -> bool:
        """Whether `name` is a pure number, or one of cycles or pieces."""
        return name not in self.quantities or self.quantities[name].unit in ("", *COUNTS)

    def is_whole(self, written: object) -> bool:
        """Whether a value is written as a whole number: 8 and "8 pcs" are, 8.0 and "8 m" not."""
        if not isinstance(written, str):
            return isinstance(written, int)
        quantity = read_quantity(written)
        is_digits = written.strip().isdigit()
        return (quantity.unit in COUNTS or is_digits) and quantity.number.is_integer()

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

    def _add_input(self, item: Input) -> None:
        kind = "word" if item.is_word else "count" if item.is_whole else "number"
        self._add(item.name, item.unit, meaning=item.meaning, kind=kind)

    def _unit_taking(self, name: str, written: str | None) -> str:
        needed = self.quantities[name].unit if name in self._settled else None
        if written and written != needed and (doubt := unit_doubt(written, needed, name)):
            may_be_word = needed is None and not is_common_unit(written)
            self.warn(
                name, doubt + f' For a word, write {name} = "{TEXT}" under [units].' * may_be_word
            )
        return self.unit_for(name, written)

    def _may_be_difference(self, name: str) -> bool:
        subtracted = self.quantities.get(self.subtracted.get(name) or "")
        return sounds_like_difference(self.quantities[name]) or bool(
            subtracted
            and has_offset(subtracted.shown, subtracted.unit)
            and not sounds_like_difference(subtracted)
        )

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
        if isinstance(written, int):
            return written
        return int(value) if self.is_whole(written) else value

    def _invalid(self, declared: Input, value: Any) -> InputError:
        if isinstance(declared.valid, Choices) and declared.is_word:
            return unknown_name("choice", value, map(str, declared.valid.values))
        unit, shown = declared.unit or "", self.quantities[declared.name].shown
        written = display_for(unit, shown=unit if shown is None else shown).chosen(value)
        return InputError(
            f"{written} is outside what the model takes, which is "
            f"{f'{declared.valid} {unit}'.strip()}. Choose a value inside."
        )


def _check_unit(name: str, text: str) -> None:
    """What looks like a mistyped unit may yet be meant as a word."""
    try:
        read_unit((split_quantity(text) or ("", ""))[1])
    except InputError as error:
        raise InputError(f'{error} For a word, write {name} = "{TEXT}" under [units].') from None
