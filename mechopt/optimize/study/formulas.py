"""Formulas: arithmetic on arrays, and nothing else.

Python's parser finds the structure, but Python never runs the text: each node that is allowed
becomes one NumPy call on floats, so ``9**9**9**9`` is merely infinite.
"""

from __future__ import annotations

import ast
import functools
import math
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.numbers import plain_signs
from mechopt.optimize.model import ties
from mechopt.optimize.model.declarations import list_ends
from mechopt.optimize.study.formula_functions import (
    GIVE_WHOLE,
    KEEP_WHOLE,
    OPERATORS,
    chain,
    choose,
    condition,
    fold,
    function_named,
)

LONGEST_FORMULA = 2000
DEEPEST_FORMULA = 100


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
            result[:] = _result(self._root, values)
        return result

    @property
    def subtracted(self) -> str | None:
        """`b`, if the formula is ``... - b``."""
        match self._root:
            case _Call(np.subtract, (_, str(name))):
                return name
        return None

    def is_whole(self, whole_names: Collection[str]) -> bool:
        """Whether it gives whole numbers, whatever the values, if `whole_names` are whole."""
        return _is_whole(self._root, whole_names)


def parse_formula(text: str) -> Formula:
    if len(text) > LONGEST_FORMULA:
        raise InputError(
            f"the formula has {len(text):,} characters, and {LONGEST_FORMULA:,} is the most. "
            "Split it into several derived values."
        )
    translator = _Translator(text)
    root = translator.node(translator.tree(), depth=0)
    return Formula(text, tuple(dict.fromkeys(translator.names)), tuple(translator.words), root)


def _result(root: _Node, values: Mapping[str, Any]) -> Any:
    """Where a last sum or difference leaves only the last bits, it is zero: 0.3 - 0.1 - 0.2."""
    if not (isinstance(root, _Call) and root.function in (np.add, np.subtract)):
        return _value(root, values)
    one, other = (_value(argument, values) for argument in root.arguments)
    result = root.function(one, other)
    return np.where(np.abs(result) < ties.LAST_BITS * np.abs(other), 0.0, result)


def _is_whole(node: _Node, whole_names: Collection[str]) -> bool:
    if not isinstance(node, _Call):
        return isinstance(node, int | _IsWord) or node in whole_names
    function, arguments = getattr(node.function, "func", node.function), node.arguments
    if function is fold:
        function = node.function.args[0]  # type: ignore[attr-defined]
    if function is choose:
        arguments = arguments[1:]
    if function is np.power:
        return isinstance(arguments[1], int) and _is_whole(arguments[0], whole_names)
    return function in GIVE_WHOLE or (
        function in KEEP_WHOLE and all(_is_whole(a, whole_names) for a in arguments)
    )


def _value(node: _Node, values: Mapping[str, Any]) -> Any:
    if isinstance(node, _Call):
        result = node.function(*(_value(argument, values) for argument in node.arguments))
    elif isinstance(node, _IsWord):
        result = np.asarray(values[node.name], object) == node.word
    else:
        result = values[node] if isinstance(node, str) else node
    return np.asarray(result, np.float64)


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
            case ast.Name(id=stand_in) if not isinstance(atom := self.atoms[stand_in], _Word):
                self.names += [atom] if isinstance(atom, str) else []
                return atom
            case ast.BinOp(left, operator, right) if type(operator) in OPERATORS:
                return call(OPERATORS[type(operator)], left, right)
            case ast.UnaryOp(ast.Not(), operand):
                return call(functools.partial(condition, np.logical_not), operand)
            case ast.UnaryOp(operator, operand):
                return call(OPERATORS[type(operator)], operand)
            case ast.BoolOp(operator, operands):
                joined = functools.partial(fold, OPERATORS[type(operator)])
                return call(functools.partial(condition, joined), *operands)
            case ast.IfExp(test, chosen, otherwise):
                return call(choose, test, chosen, otherwise)
            case ast.Compare(left, operators, rights):
                tests = tuple(OPERATORS[type(operator)] for operator in operators)
                return self._word_test(tree) or call(functools.partial(chain, tests), left, *rights)
            case ast.Call(ast.Name(id=name), [ast.Name(id=items)], []) if self.atoms[name] in (
                "min",
                "max",
            ) and isinstance(own := self.atoms[items], str):
                self.names.append(end := list_ends(own)[self.atoms[name] == "max"])
                return end
            case ast.Call(ast.Name(id=name), arguments, []) if isinstance(self.atoms[name], str):
                return call(function_named(str(self.atoms[name]), len(arguments)), *arguments)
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
            number = int if text.isdigit() and len(text) < 16 else float
            atom = number(text) if kind == "number" else _Word(text[1:-1])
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
