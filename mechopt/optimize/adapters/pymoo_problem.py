"""A pymoo `Problem` as the tables of a study, with a model."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError

_EQUAL_WITHIN = 1e-4  # as in pymoo


def is_pymoo_problem(thing: object) -> bool:
    """It imports nothing: whoever has a `Problem` has imported pymoo."""
    return isinstance(thing, getattr(sys.modules.get("pymoo.core.problem"), "Problem", ()))


def tables_of(problem: Any) -> dict[str, Any]:
    """For `build_study`: variables x1…, criteria f1…, constraints g1… ≤ 0 and h1… = 0.

    A problem of mixed variables keeps their names.
    """
    variables = _mixed_variables(problem.vars) if _is_mixed(problem) else _variables(problem)
    equal = {"min": 0, "max": 0, "within": _EQUAL_WITHIN}
    return {
        "title": problem.name(),
        "model": PymooModel(problem, tuple(variables)),
        # Where pymoo would go design by design, each gets its own random seed and its own failure.
        "vectorized": not problem.elementwise,
        "variables": variables,
        "constraints": {name: {"max": 0} for name in _names("g", problem.n_ieq_constr)}
        | dict.fromkeys(_names("h", problem.n_eq_constr), equal),
        "criteria": dict.fromkeys(_names("f", problem.n_obj), "min"),
    }


@dataclass(frozen=True)
class PymooModel:
    problem: Any
    variables: tuple[str, ...]

    def evaluate(self, parameters: dict[str, Any]) -> dict[str, Any]:
        """Of one design, or of arrays."""
        columns = [np.atleast_1d(parameters[name]) for name in self.variables]
        if _is_mixed(self.problem):
            rows = zip(*(column.tolist() for column in columns), strict=True)
            points = np.array([dict(zip(self.variables, row, strict=True)) for row in rows])
        else:
            points = np.column_stack(columns).astype(_kind(self.problem))
        found = self.problem.evaluate(
            points, return_values_of=["F", "G", "H"], return_as_dictionary=True
        )
        return {
            name: column
            for key in "FGH"
            for name, column in zip(
                _names(key.lower(), found[key].shape[1]), found[key].T, strict=True
            )
        }


def _names(letter: str, count: int) -> list[str]:
    return [f"{letter}{number}" for number in range(1, count + 1)]


def _is_mixed(problem: Any) -> bool:
    return getattr(problem, "vars", None) is not None


def _kind(problem: Any) -> type:
    kind = np.dtype(problem.vtype or float).kind
    return {"b": bool, "i": int, "u": int}.get(kind, float)


def _variables(problem: Any) -> dict[str, Any]:
    if problem.n_var < 1:
        raise InputError("the pymoo problem has no variables. Give it n_var.")
    names = _names("x", problem.n_var)
    if _kind(problem) is bool:
        return {name: {"values": [0, 1]} for name in names}
    lows, highs = (np.broadcast_to(ends, problem.n_var) for ends in (problem.xl, problem.xu))
    bounds = zip(names, lows, highs, strict=True)
    return {name: _range(name, *ends, whole=_kind(problem) is int) for name, *ends in bounds}


def _mixed_variables(declared: dict[str, Any]) -> dict[str, Any]:
    from pymoo.core.variable import Binary, Choice, Integer

    variables = {}
    for name, each in declared.items():
        if isinstance(each, Binary | Choice):
            variables[name] = {"values": [0, 1] if isinstance(each, Binary) else list(each.options)}
        else:
            variables[name] = _range(name, *each.bounds, whole=isinstance(each, Integer))
    return variables


def _range(name: str, low: Any, high: Any, *, whole: bool) -> dict[str, Any]:
    if low is None or high is None or not np.isfinite([low, high]).all():
        raise InputError(
            f"the pymoo problem's variable {name} has no finite bounds, and a search needs "
            "them. Give the problem xl and xu."
        )
    if whole:
        return {"range": [int(np.ceil(low)), int(np.floor(high))], "step": 1}
    return {"range": [float(low), float(high)]}
