"""The study's [prototype] table."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.study.document import typed
from mechopt.optimize.study.names import Names
from mechopt.optimize.study.variables import Variable


def read_prototype(
    table: dict[str, Any],
    variables: Sequence[Variable],
    names: Names,
    words: Collection[str],
    *,
    with_outputs: bool,
) -> dict[str, Any]:
    """`words` are the names that take one. A study with no model may give outputs too."""
    prototype: dict[str, Any] = {}
    varied = {each.name: each for each in variables}
    for name, written in table.items():
        with located(f"prototype.{name}"):
            if name not in varied and not with_outputs:
                raise unknown_name("variable", name, varied)
            variable = varied.get(name, Variable(name))
            prototype[name] = (_word if name in words else _number)(variable, written, names)
            names.check_valid(name, [prototype[name]])
    for name in varied:
        default = names.inputs[name].default if name in names.inputs else None
        if prototype.setdefault(name, default) is None:
            raise InputError(f"prototype: {name} is missing and has no default. Add it.")
    return prototype


def _word(variable: Variable, written: object, names: Names) -> str:
    word = typed(written, str)
    if variable.columns and word not in variable.values:
        raise unknown_name("part", word, variable.values)
    return word


def _number(variable: Variable, written: object, names: Names) -> float:
    value = names.number(variable.name, int(written) if isinstance(written, bool) else written)
    return int(value) if variable.whole and value.is_integer() else value
