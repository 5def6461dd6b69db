"""What a study gives its model and asks of it, for adapters that know their names beforehand."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import Any

from mechopt.optimize.errors import InputError, unknown_name
from mechopt.optimize.model.declarations import list_ends
from mechopt.optimize.study.document import parse_toml
from mechopt.optimize.study.problem import names_of
from mechopt.optimize.study.study import Study


def sample_inputs(study: Study) -> dict[str, Any]:
    """Each name that the model gets, with a value of the kind that it has."""
    samples = {**dict.fromkeys(study.before, 1.0), **study.constants}
    for each in study.problem.variables:
        samples[each.name] = each.values[0] if each.values else each.start
        samples |= {column.name: column.values[0] for column in each.columns if column.is_word}
    return samples


def needed_outputs(study: Study) -> tuple[str, ...]:
    """Where a formula needs an end of a list, the model has to give the list."""
    judged = study.problem.judged_names
    names = (name if name in judged else _list_of(name) for name in study.needed_outputs())
    return tuple(dict.fromkeys(names))


def used_by_study(study: Study) -> set[str]:
    """The names that a formula, a constraint or a criterion reads, or may read."""
    document = parse_toml(study.text)
    goals = [*document.get("constraints", {}).values(), *document.get("criteria", {}).values()]
    formulas = (*study.before.values(), *study.after.values())
    used = {name for formula in formulas for name in formula.uses}
    return {*used, *study.problem.judged_names, *re.findall(r"\w+", str(goals))}


def check_outputs(study: Study, offered: Collection[str], remedy: str) -> None:
    """Raise if the study needs an output that is not `offered`."""
    for name in needed_outputs(study):
        if name not in offered:
            hint = unknown_name("output", name, offered) if offered else f"unknown output {name!r}."
            raise InputError(f"{_place_of(name, study)}: {hint} {remedy}")


def _list_of(name: str) -> str:
    own = name.rpartition(" ")[0]
    return own if name in list_ends(own) else name


def _place_of(name: str, study: Study) -> str:
    if name in names_of(study.problem.criteria):
        return f"criteria.{name}"
    users = (f"derived.{key}" for key, f in study.after.items() if name in map(_list_of, f.uses))
    return next(users, f"constraints.{name}")
