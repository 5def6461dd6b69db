"""Formulas: arithmetic on arrays, and nothing else.

Python's parser finds the structure, but Python never runs the text: each node that is allowed
becomes one NumPy call on floats, so ``9**9**9**9`` is merely infinite.
"""

from __future__ import annotations

import ast
import functools
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError, unknown_name
from mechopt.optimize.files.numbers import plain_signs

LONGEST_FORMULA = 2000
DEEPEST_FORMULA = 100

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide,
    ast.Pow: np.power, ast.Mod: np.mod, ast.USub: np.negative, ast.UAdd: np.positive,
    ast.Lt: np.less, ast.LtE: np.less_equal, ast.Gt: np.greater, ast.GtE: np.greater_equal,
    ast.Eq: np.equal, ast.NotEq: np.not_equal,
    ast.And: np.logical_and, ast.Or: np.logical_or, ast.Not: np.logical_not,
}  # fmt: skip
_FUNCTIONS: dict[str, Any] = {
    "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "log10": np.log10, "abs": np.abs,
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "atan2": np.arctan2,
    "radians": np.radians, "degrees": np.degrees,
    "floor": np.floor, "ceil": np.ceil, "round": np.rint, "sign": np.sign,
    "min": np.minimum, "max": np.maximum, "hypot": np.hypot,
}  # fmt: skip
_OF_MANY = ("min", "max", "hypot")
KEYWORDS = ("if", "else", "and", "or", "not", "pi")

_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>[^\W\d]\w*)
    |(?P<word>'[^']*'|"[^"]*")|(?P<symbol>\*\*|[<>=!]=|[-+*/%(),<>])|(?P<other>\S)""",
    re.VERBOSE,
)
_TYPOGRAPHY = {"^": "**", "·": "*", "×": "*", "≤": "<=", "≥": ">=", "²": "**2", "³": "**3"}


@dataclass(frozen=True)
class _Word:
    text: str


@dataclass(frozen=True)
class _Call:
    function: Callable[..., Any]
    arguments: tuple[_Node, ...]


@dataclass(frozen=True)
class _IsWord:
    """``name == 'word'``, the one use of a word in a formula."""

    name: str
    word: str


_Node = float | str | _Call | _IsWord


@dataclass(frozen=True)
class Formula:
    """A parsed formula. It reads the numbers `names`, and compares each of `words` with a name."""

    text: str
    names: tuple[str, ...]
    words: tuple[tuple[str, str], ...]
    _root: _Node = field(repr=False)

    @property
    def uses(self) -> list[str]:
        return list(dict.fromkeys([*self.names, *(name for name, _ in self.words)]))

    def __call__(self, values: Mapping[str, Any] | Any, count: int) -> Any:
        """Its `count` values, from numbers and arrays of that length looked up in `values`."""
        result = np.empty(count)
        with np.errstate(all="ignore"):
            result[:] = _value(self._root, values)
        return result


def parse_formula(text: str) -> Formula:
    if len(text) > LONGEST_FORMULA:
        raise InputError(
            f"the formula has {len(text):,} characters, and {LONGEST_FORMULA:,} is the most. "
            "Split it into several derived values."
        )
    translator = _Translator(text)
    root = translator.node(translator.tree(), depth=0)
    return Formula(text, tuple(dict.fromkeys(translator.names)), tuple(translator.words), root)


def _value(node: _Node, values: Mapping[str, Any]) -> Any:
    if isinstance(node, _Call):
        result = node.function(*(_value(argument, values) for argument in node.arguments))
    elif isinstance(node, _IsWord):
        result = np.asarray(values[node.name], object) == node.word
    else:
        result = values[node] if isinstance(node, str) else node
    return np.asarray(result, np.float64)


def _choose(condition: Any, chosen: Any, otherwise: Any) -> Any:
    return np.where(np.isnan(condition), np.nan, np.where(condition, chosen, otherwise))


def _test(operator: Callable[..., Any], *operands: Any) -> Any:
    """1 or 0, but NaN where an operand is, so that a missing number cannot pick a branch."""
    missing = functools.reduce(np.logical_or, map(np.isnan, operands))
    return np.where(missing, np.nan, operator(*operands))


def _chain(tests: tuple[Callable[..., Any], ...], *operands: Any) -> Any:
    """``a < b <= c``"""
    return math.prod(_test(test, *operands[at : at + 2]) for at, test in enumerate(tests))


def _fold(function: Callable[..., Any], *arguments: Any) -> Any:
    return functools.reduce(function, arguments)


class _Translator:
    """Turns text into nodes. Python sees only stand-ins, so a name may be `yield` or `lambda`."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.atoms: dict[str, float | str | _Word] = {}
        self.names: list[str] = []
        self.words: list[tuple[str, str]] = []

    def tree(self) -> ast.expr:
        pieces = re.split(r"""('[^']*'|"[^"]*")""", self.text)
        pieces[::2] = [plain_signs(p).translate(str.maketrans(_TYPOGRAPHY)) for p in pieces[::2]]
        source = " ".join(self._stand_in(token) for token in _TOKEN.finditer("".join(pieces)))
        try:
            return ast.parse(source, mode="eval").body
        except (RecursionError, MemoryError):
            raise self._too_deep() from None
        except SyntaxError as error:
            raise self._too_deep() if "too many" in error.msg else self._refusal() from None

    def node(self, tree: ast.expr, depth: int) -> _Node:
        if depth > DEEPEST_FORMULA:
            raise self._too_deep()

        def call(function: Callable[..., Any], *operands: ast.expr) -> _Call:
            return _Call(function, tuple(self.node(operand, depth + 1) for operand in operands))

        match tree:
            case ast.Name(id=stand_in) if isinstance(atom := self.atoms[stand_in], float | str):
                self.names += [atom] if isinstance(atom, str) else []
                return atom
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return call(_OPERATORS[type(operator)], left, right)
            case ast.UnaryOp(ast.Not(), operand):
                return call(functools.partial(_test, np.logical_not), operand)
            case ast.UnaryOp(operator, operand):
                return call(_OPERATORS[type(operator)], operand)
            case ast.BoolOp(operator, operands):
                joined = functools.partial(_fold, _OPERATORS[type(operator)])
                return call(functools.partial(_test, joined), *operands)
            case ast.IfExp(condition, chosen, otherwise):
                return call(_choose, condition, chosen, otherwise)
            case ast.Compare(left, operators, rights):
                tests = tuple(_OPERATORS[type(operator)] for operator in operators)
                return self._word_test(tree) or call(
                    functools.partial(_chain, tests), left, *rights
                )
            case ast.Call(ast.Name(id=name), arguments, []) if isinstance(self.atoms[name], str):
                return call(_function(str(self.atoms[name]), len(arguments)), *arguments)
        raise self._refusal()

    def _word_test(self, test: ast.Compare) -> _Node | None:
        sides = (test.left, *test.comparators)
        atoms = [self.atoms[side.id] for side in sides if isinstance(side, ast.Name)]
        match atoms, test.ops:
            case [str(name), _Word(word)] | [_Word(word), str(name)], [
                ast.Eq() | ast.NotEq() as op
            ]:
                self.words.append((name, word))
                same = _IsWord(name, word)
                return same if isinstance(op, ast.Eq) else _Call(np.logical_not, (same,))
        return None

    def _stand_in(self, token: re.Match[str]) -> str:
        text, kind = token[0], token.lastgroup
        if kind == "other":
            raise self._refusal(f"{text!r} has no meaning in a formula")
        if kind == "symbol" or (text in KEYWORDS and text != "pi"):
            return text
        atom: float | str | _Word = math.pi if text == "pi" else text
        if kind != "name":
            atom = float(text) if kind == "number" else _Word(text[1:-1])
        self.atoms[stand_in := f"atom{len(self.atoms)}"] = atom
        return stand_in

    def _refusal(self, cause: str = "this is not arithmetic") -> InputError:
        return InputError(
            f"{self.text[:80]!r}: {cause}. A formula has names, numbers with a decimal point and "
            "no unit, + - * / ^, paired brackets, and functions such as sqrt(x)."
        )

    def _too_deep(self) -> InputError:
        return InputError(
            f"the formula nests or chains more than {DEEPEST_FORMULA} operations. "
            "Split it into several derived values."
        )


def _function(name: str, argument_count: int) -> Callable[..., Any]:
    if name not in _FUNCTIONS:
        raise unknown_name("function", name, _FUNCTIONS)
    function = _FUNCTIONS[name]
    if name in _OF_MANY and argument_count >= 2:
        return functools.partial(_fold, function)
    if argument_count != function.nin:
        wanted = f"{function.nin}{' or more' * (name in _OF_MANY)}"
        raise InputError(f"{name} takes {wanted} arguments, not {argument_count}. Give it those.")
    return function
