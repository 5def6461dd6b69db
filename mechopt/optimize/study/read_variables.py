"""The study's [variables] table."""

from __future__ import annotations

import dataclasses
import itertools
import math
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.files.units import read_quantity
from mechopt.optimize.model.declarations import Choices
from mechopt.optimize.study.catalogues import CatalogueReader
from mechopt.optimize.study.document import entry, typed, with_keys
from mechopt.optimize.study.names import Names
from mechopt.optimize.study.variables import Variable

MOST_VARIABLES = 1000
MOST_STEPS = 10**9

_KEYS = ("range", "step", "scale", "values", "table", "round_to", "tolerance", "meaning")
_SCALES = ("linear", "log")
_FORMS = (
    "Write { range = [low, high] }, with a step if you like, { values = [a, b, c] } "
    'or { table = "parts.csv" }.'
)


def read_variables(
    table: dict[str, Any], names: Names, catalogues: CatalogueReader
) -> tuple[Variable, ...]:
    if not 1 <= len(table) <= MOST_VARIABLES:
        raise InputError(
            f"variables: the study has {len(table):,}. List from 1 to {MOST_VARIABLES:,} under "
            "[variables], such as width = { range = [0.1, 0.3] }."
        )
    variables = []
    for name, written in table.items():
        with located(f"variables.{name}"):
            names.check_new(name)
            if isinstance(written, dict) and "table" in written:
                variables.append(catalogues.read(name, written))
            else:
                variables.append(_read_variable(name, written, names))
    return tuple(variables)


def _read_variable(name: str, written: object, names: Names) -> Variable:
    if not isinstance(written, dict):
        raise InputError(f"this is not a variable. {_FORMS} A constant goes under [fixed].")
    spec = with_keys(written, _KEYS)
    if ("range" in spec) == ("values" in spec) or {"values", "step"} <= set(spec):
        raise InputError(f"it needs either a range or values. {_FORMS}")
    if name in names.inputs and names.inputs[name].is_list:
        raise InputError("this input is a list, which cannot vary. Set it under [fixed].")
    variable = (_listed if "values" in spec else _range)(name, spec, names)
    if variable.is_word or variable.whole:
        names.update(name, kind="word" if variable.is_word else "count")
    known = names.quantities.get(name)
    names.update(name, meaning=entry(spec, "meaning", str, known.meaning if known else ""))
    if variable.is_word and {"round_to", "tolerance"} & set(spec):
        raise InputError("a word cannot be rounded. Remove round_to and tolerance.")
    return dataclasses.replace(
        variable,
        scale=_scale(variable, spec),
        round_to=_size(name, spec, "round_to", names),
        tolerance=_size(name, spec, "tolerance", names),
    )


def _listed(name: str, spec: dict[str, Any], names: Names) -> Variable:
    with located("values"):
        written = typed(spec["values"], list)
        if not written:
            raise InputError("the list is empty. Give at least one value.")
        if names.takes_words(name, written):
            values: list[Any] = [typed(item, str) for item in written]
        else:
            written = [int(item) if isinstance(item, bool) else item for item in written]
            values = _numbers(name, written, names)
        names.check_valid(name, values)
        if len(set(values)) < len(values):
            raise InputError("a value stands twice. List each one once.")
    whole = not isinstance(values[0], str) and _is_whole(name, written, names)
    return Variable(name, values=tuple(map(int, values) if whole else values), whole=whole)


def _range(name: str, spec: dict[str, Any], names: Names) -> Variable:
    declared = names.inputs.get(name)
    if declared and isinstance(declared.valid, Choices):
        raise InputError(f"this input is one of: {declared.valid}. List them as values = [...].")
    with located("range"):
        ends = typed(spec["range"], list)
        if len(ends) != 2:
            raise InputError(
                f"it has {len(ends)} items. Give the two ends, with decimal points: [0.6, 1.5]."
            )
        start, end = _numbers(name, ends, names)
        names.check_valid(name, [start, end])
    step = _size(name, spec, "step", names)
    if declared and declared.is_whole:
        step = step or 1.0
        if not step.is_integer():
            raise InputError("step: this input takes whole numbers. Give a whole step.")
    whole = step is not None and _is_whole(name, [*ends, spec.get("step")], names)
    variable = Variable(name, start, end, step, whole=whole)
    if (
        step is not None
        and start != end
        and not (abs(end - start) <= MOST_STEPS * step and variable.levels > 1)
    ):
        raise InputError(
            f"step: it fits {abs(end - start) / step:.3g} times into the range. "
            f"Give one that fits from 1 to {MOST_STEPS:,} times, and check its unit."
        )
    return variable


def _scale(variable: Variable, spec: dict[str, Any]) -> Any:
    scale = entry(spec, "scale", str, "linear")
    with located("scale"):
        if scale not in _SCALES:
            raise unknown_name("scale", scale, _SCALES)
        if scale == "log" and (variable.values or variable.step):
            raise InputError(
                "steps and listed values each get an equal share of the trials. Remove the scale "
                "or the step, or list the values: values = [1, 2, 5, 10, 20, 50]."
            )
        if scale == "log" and min(variable.bounds) <= 0:
            raise InputError("a logarithmic range lies above zero. Give two positive ends.")
    return scale


def _numbers(name: str, written: list[Any], names: Names) -> list[float]:
    """Warns of ``[10, "50 mm"]``, whose bare 10 is in metres but looks like millimetres."""
    values = [names.number(name, item) for item in written]
    given = [(read_quantity(item), value) for item, value in zip(written, values, strict=True)]
    bare = [value for item, value in given if value and not item.unit]
    with_unit = [(item, value) for item, value in given if value and item.number and item.unit]
    for number, (item, value) in itertools.product(bare, with_unit[:1]):
        if _decades_between(number, item.number) < _decades_between(number, value):
            names.warn(
                name,
                f"the bare {number:g} is not in {item.unit}, but in "
                f"{names.quantities[name].unit or 'no unit'}. Write each number with its unit.",
            )
            break
    return values


def _is_whole(name: str, written: list[Any], names: Names) -> bool:
    declared = names.inputs.get(name)
    if declared and declared.unit is not None:
        return declared.is_whole
    return all(
        names.is_whole(item) and abs(read_quantity(item).number) < np.iinfo(np.int32).max
        for item in written
    )


def _decades_between(one: float, other: float) -> float:
    return abs(math.log10(abs(one)) - math.log10(abs(other)))


def _size(name: str, spec: dict[str, Any], key: str, names: Names) -> float | None:
    if key not in spec:
        return None
    with located(key):
        written = spec[key].lstrip("± ") if isinstance(spec[key], str) else spec[key]
        size = names.number(name, written, difference=True)
        if size <= 0:
            raise InputError("it is not positive. Give a size above zero, or leave it out.")
    return size
