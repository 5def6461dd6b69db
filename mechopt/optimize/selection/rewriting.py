"""Changing a study's text, so that all that is not changed stays as its author wrote it."""

from __future__ import annotations

import fnmatch
import os
from collections.abc import Collection, MutableMapping, MutableSequence
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Table

from mechopt.optimize.errors import warn
from mechopt.optimize.files.units import read_quantity, scale_between
from mechopt.optimize.selection.limits import value_text
from mechopt.optimize.study.names import RESERVED
from mechopt.optimize.study.problem import Bound, Problem, names_of
from mechopt.optimize.study.variables import Variable

_GOALS = {"<=": "min", ">=": "max"}
_ENDS = {"<=": "max", ">=": "min"}


class StudyText:
    """`problem` is what `text` says."""

    def __init__(self, text: str, problem: Problem) -> None:
        self._document: Any = tomlkit.parse(text)
        self._problem = problem

    def __str__(self) -> str:
        return tomlkit.dumps(self._document)

    def unit_of(self, variable: Variable) -> str:
        """The unit that a range is written in."""
        ends = self._document["variables"][variable.name].get("range", [])
        units = (read_quantity(end.unwrap()).unit for end in ends)
        return next(filter(None, units), self._problem.quantity(variable.name).unit)

    def has_scale(self, variable: Variable) -> bool:
        return "scale" in self._document["variables"][variable.name]

    def set_variable(self, old: Variable, new: Variable) -> None:
        variables = self._document["variables"]
        spec = variables[old.name]
        if new.scale != old.scale:
            _set_key(variables, old.name, "scale", new.scale)
            return
        if "table" in spec:
            if new != old:
                _set_key(variables, old.name, "values", list(new.values))
            return
        if not old.values:
            for place, (was, now) in enumerate([(old.start, new.start), (old.end, new.end)]):
                if now != was:
                    spec["range"][place] = self._written_like(spec["range"][place], old.name, now)
            return
        items, model = spec["values"], spec["values"][0]
        for place in reversed(range(len(old.values))):
            if old.values[place] not in new.values:
                del items[place]
        for place, value in enumerate(new.values):
            if value not in old.values:
                items.insert(place, self._written_like(model, old.name, value))

    def set_limits(self, problem: Problem) -> None:
        """Write the limits of `problem` in place of the study's own.

        A study can limit a criterion from one side only. So a limit on another name makes that
        a pseudo-criterion, and one from the other side becomes a constraint.
        """
        goals = {criterion.name: criterion.goal for criterion in problem.criteria}
        criteria = self._document["criteria"]
        for name in names_of(self._problem.limits):
            if not any(
                b.name == name and _GOALS[b.relation] == goals[name] for b in problem.limits
            ):
                _set_key(criteria, name, "limit", None)
        for bound in (each for each in problem.limits if each not in self._problem.limits):
            name, goal, value = bound.name, _GOALS[bound.relation], _limit_value(problem, bound)
            if name in RESERVED:
                warn(f"{problem.describe(bound)} is left out: a study cannot limit {name}.")
            elif name not in goals:
                _put(criteria, name, _inline(goal=goal, limit=value, pseudo=True))
                goals[name] = goal  # type: ignore[assignment]
            elif goals[name] != goal:
                self._constrain(bound, value)
                warn(
                    f"{problem.describe(bound)} becomes a constraint: a limit has the goal's side."
                )
            elif isinstance(criteria[name], str):
                criteria[name] = _inline(goal=goal, limit=value)
            else:
                _set_key(criteria, name, "limit", value)

    def repoint(self, paths: Collection[str], source: Path, target: Path) -> None:
        """Make each mention of one of `paths`, which start from `source`, hold from `target`."""

        def visit(node: Any) -> None:
            for key in list(node) if isinstance(node, MutableMapping) else range(len(node)):
                item = node[key]
                if isinstance(item, MutableMapping | MutableSequence):
                    visit(item)
                elif isinstance(item, str) and item.startswith(("../", "./../")):
                    path, colon, function = (
                        item.partition(":") if key == "model" else (item, "", "")
                    )
                    if fnmatch.filter(map(os.path.normpath, paths), os.path.normpath(path)):
                        moved = Path(os.path.relpath(source / path, target)).as_posix()
                        node[key] = moved + colon + function

        visit(self._document)

    def _constrain(self, bound: Bound, value: float | str) -> None:
        others = (each for each in self._problem.constraints if each.name == bound.name)
        if any(each.relation == bound.relation and bound.holds(each.value) for each in others):
            return  # the study's own constraint is the tighter
        constraints = self._document.setdefault("constraints", tomlkit.table())
        if bound.name in constraints:
            _set_key(constraints, bound.name, _ENDS[bound.relation], value)
        else:
            _put(constraints, bound.name, _inline(**{_ENDS[bound.relation]: value}))

    def _written_like(self, model: Any, name: str, value: float) -> float | str:
        """`value` in the unit of the item `model`, and as an integer only if that is one."""
        unit = read_quantity(model.unwrap()).unit
        if unit is not None:
            number = scale_between(self._problem.quantity(name).unit, unit)(value)
            return f"{number:.14g} {unit}"
        return int(value) if isinstance(model, int) and value == int(value) else float(value)


def _limit_value(problem: Problem, bound: Bound) -> float | str:
    text = value_text(problem, bound.name, bound.value)
    return text if " " in text else bound.value


def _inline(**items: Any) -> Any:
    written = ", ".join(
        f"{key} = {tomlkit.item(value).as_string()}" for key, value in items.items()
    )
    return tomlkit.value(f"{{ {written} }}")


def _set_key(table: Any, name: str, key: str, value: Any) -> None:
    """Set `key` in the entry `name`, or remove it if `value` is None."""
    if isinstance(table[name], InlineTable):  # written afresh, since tomlkit would leave gaps
        items = table[name].unwrap() | {key: value}
        table[name] = _inline(**{key: item for key, item in items.items() if item is not None})
    elif value is None:
        del table[name][key]
    else:
        _put(table[name], key, value)


def _put(table: Any, key: str, value: Any) -> None:
    """A new key goes above the table's last comments, which are about the next table."""
    body = table.value.body if isinstance(table, Table) else []
    trailing = []
    while body and body[-1][0] is None:
        trailing.append(body.pop())
    table[key] = value
    body.extend(reversed(trailing))
