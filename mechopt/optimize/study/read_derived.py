"""The study's [derived] table: formulas, put in the order in which they can be worked out."""

from __future__ import annotations

import graphlib
from collections.abc import Collection, Iterable, Mapping
from typing import Any

from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.files.units import coherent_unit
from mechopt.optimize.model import Model
from mechopt.optimize.model.base import sizes_of
from mechopt.optimize.study.document import entry, typed, with_keys
from mechopt.optimize.study.formulas import Formula, parse_formula
from mechopt.optimize.study.names import Names
from mechopt.optimize.study.variables import Variable


def read_formulas(
    table: dict[str, Any], given: Collection[str], names: Names
) -> dict[str, Formula]:
    """Parse the formulas. `given` are the names of the variables and the fixed inputs."""
    formulas = {}
    for name, written in table.items():
        with located(f"derived.{name}"):
            names.check_new(name)
            if name in given or (name in names.outputs and name not in names.inputs):
                role = "a variable or fixed" if name in given else "an output of the model"
                raise InputError(f"{name} is already {role}. Choose another name, or remove one.")
            declared = names.inputs.get(name)
            if declared and (declared.is_word or declared.is_list):
                raise InputError("a formula gives one number, which this input is not. Fix it.")
            formulas[name] = _read_formula(name, written, names)
    return formulas


def _read_formula(name: str, written: object, names: Names) -> Formula:
    spec = {"formula": written} if not isinstance(written, dict) else written
    with_keys(spec, ("formula", "unit", "meaning"))
    if "formula" not in spec:
        raise InputError('the formula is missing. Add formula = "...".')
    formula = parse_formula(typed(spec["formula"], str))
    if "unit" in spec:
        with located("unit"):
            names.declare_unit(name, spec["unit"])
        # A formula works in the stored units, whatever unit its result is said to be in.
        unit = names.quantities[name].unit
        names.update(name, assumed=unit != coherent_unit(unit))
    meaning = names.inputs[name].meaning if name in names.inputs else formula.text
    names.update(name, meaning=entry(spec, "meaning", str, meaning))
    return formula


def check_formula(
    formula: Formula, choices: Mapping[str, Collection[Any]], lists: Collection[str]
) -> None:
    """Refuse arithmetic on a word or a list, and a word that its name can never be."""
    for name in formula.names:
        if name in lists:
            raise InputError(
                f"{name} is a list, and a formula takes numbers. Use another name, or the "
                "min(...) or max(...) of a list that the model gives."
            )
        if name in choices:
            raise InputError(f"{name} is a word. Compare it: 1 if {name} == 'word' else 2.")
    for name, word in formula.words:
        if name not in choices:
            raise InputError(f"{name} is not a word. Compare it with a number.")
        if word not in choices[name]:
            raise unknown_name(f"value of {name}", word, choices[name])


def replaced_by_sizes(
    model: Model | None, tables: Mapping[str, dict[str, Any]], formulas: Collection[str]
) -> set[str]:
    """The inputs that have become outputs, because the study gives sizes that replace them."""
    given = {*tables["variables"], *tables["fixed"], *formulas}
    sizes = sizes_of(model)
    replaced = {name for size in sizes if size.name in given for name in size.replaces}
    replaced &= {output.name for output in model.outputs} if model else set()
    for name in sorted(replaced & given):
        replacing = [size.name for size in sizes if name in size.replaces]
        if given.issuperset(replacing):
            raise InputError(
                f"{name} follows from {' and '.join(replacing)}, which the study gives, so its own "
                "value would have no effect. Remove it; it is an output, which can be constrained."
            )
    return replaced - given


def split_at_model(
    formulas: Mapping[str, Formula],
    inputs: Collection[str],
    names: Names,
    replaced: Collection[str] = (),
) -> tuple[dict[str, Formula], dict[str, Formula]]:
    """The formulas of `inputs` alone, and those that need outputs, each in a workable order.

    The inputs that sizes have `replaced` count as outputs.
    """
    inputs = [name for name in inputs if name not in replaced]
    before: dict[str, Formula] = {}
    after: dict[str, Formula] = {}
    for name in _in_order(formulas):
        waiting = [
            used
            for used in formulas[name].uses
            if used in after or (used not in before and used not in inputs)
        ]
        with located(f"derived.{name}"):
            for used in waiting:
                if names.outputs and used not in after and used not in names.outputs:
                    raise unknown_name("name", used, [*inputs, *formulas, *names.outputs])
            if waiting and name in names.inputs:
                raise InputError(
                    f"{name} goes into the model, but needs {waiting[0]}, which comes out of it. "
                    "Write it in terms of variables and inputs."
                )
        (after if waiting else before)[name] = formulas[name]
    return before, after


def whole_formulas(
    formulas: Mapping[str, Formula],
    variables: Iterable[Variable],
    constants: Mapping[str, Any],
    names: Names,
) -> tuple[str, ...]:
    """Those that give whole numbers, whatever the design. Without a unit, they become counts."""
    whole = {name for name, value in constants.items() if isinstance(value, int)}
    whole |= {each.name for each in variables if each.whole}
    for name, formula in formulas.items():
        if formula.is_whole(whole):
            whole.add(name)
            if names.is_count(name):
                names.update(name, kind="count")
    return tuple(name for name in formulas if name in whole)


def _in_order(formulas: Mapping[str, Formula]) -> list[str]:
    needs = {
        name: [used for used in formula.uses if used in formulas]
        for name, formula in formulas.items()
    }
    try:
        return list(graphlib.TopologicalSorter(needs).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        raise InputError(
            f"derived.{circle[0]}: it depends on itself: {' → '.join(circle)}. Break the circle."
        ) from None
