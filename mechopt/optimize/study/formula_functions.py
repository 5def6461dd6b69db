"""The operators and functions of formulas. Numbers that differ in their last bits are equal."""

from __future__ import annotations

import ast
import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError, unknown_name
from mechopt.optimize.model import ties


def _less(one: Any, other: Any) -> Any:
    return ~ties.at_least(one, other)


def _greater(one: Any, other: Any) -> Any:
    return ~ties.at_most(one, other)


def _unequal(one: Any, other: Any) -> Any:
    return ~ties.equal(one, other)


def _floor(values: Any) -> Any:
    """0.3 / 0.1 is 2.9999999999999996, and its floor is 3."""
    return np.where(ties.equal(values, np.rint(values)), np.rint(values), np.floor(values))


def _ceil(values: Any) -> Any:
    return -_floor(-values) + 0.0


OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide,
    ast.Pow: np.power, ast.Mod: np.mod, ast.USub: np.negative, ast.UAdd: np.positive,
    ast.Lt: _less, ast.LtE: ties.at_most, ast.Gt: _greater, ast.GtE: ties.at_least,
    ast.Eq: ties.equal, ast.NotEq: _unequal,
    ast.And: np.logical_and, ast.Or: np.logical_or, ast.Not: np.logical_not,
}  # fmt: skip
_FUNCTIONS: dict[str, Any] = {
    "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "log10": np.log10, "abs": np.abs,
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "atan2": np.arctan2,
    "radians": np.radians, "degrees": np.degrees,
    "floor": _floor, "ceil": _ceil, "round": np.rint, "sign": np.sign,
    "min": np.minimum, "max": np.maximum, "hypot": np.hypot,
}  # fmt: skip
_OF_MANY = ("min", "max", "hypot")


def function_named(name: str, argument_count: int) -> Callable[..., Any]:
    if name not in _FUNCTIONS:
        raise unknown_name("function", name, _FUNCTIONS)
    function = _FUNCTIONS[name]
    if name in _OF_MANY and argument_count >= 2:
        return functools.partial(fold, function)
    if argument_count != (count := getattr(function, "nin", 1)):
        wanted = f"{count}{' or more' * (name in _OF_MANY)}"
        raise InputError(f"{name} takes {wanted} arguments, not {argument_count}. Give it those.")
    return function


def choose(test: Any, chosen: Any, otherwise: Any) -> Any:
    return np.where(np.isnan(test), np.nan, np.where(test, chosen, otherwise))


def condition(operator: Callable[..., Any], *operands: Any) -> Any:
    """1 or 0, but NaN where an operand is, so that a missing number cannot pick a branch."""
    missing = functools.reduce(np.logical_or, map(np.isnan, operands))
    return np.where(missing, np.nan, operator(*operands))


def chain(tests: tuple[Callable[..., Any], ...], *operands: Any) -> Any:
    """``a < b <= c``"""
    return math.prod(condition(test, *operands[at : at + 2]) for at, test in enumerate(tests))


def fold(function: Callable[..., Any], *arguments: Any) -> Any:
    return functools.reduce(function, arguments)


#: These give whole numbers whatever they get, and these where they get whole numbers.
GIVE_WHOLE = (_floor, _ceil, np.rint, np.sign, np.logical_not, condition, chain)
KEEP_WHOLE = (
    np.add, np.subtract, np.multiply, np.mod, np.negative, np.abs, np.minimum, np.maximum, choose,
)  # fmt: skip
