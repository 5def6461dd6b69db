"""All the code and constants that numba freezes into a kernel.

Only what is known here is described. Anything else raises `UnknownIngredient`, since a change in it
could go unnoticed.
"""

from __future__ import annotations

import dis
import enum
import functools
import hashlib
import re
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core import imputils
from numba.core.types import Type
from numba.core.typing import templates

_LIBRARIES = ("builtins", "cmath", "math", "_operator", "operator", "numba", "numpy")
_NAMED_TUPLE = ("_fields", "_field_defaults")
_ADDRESS = re.compile(" at 0x[0-9a-fA-F]+")


class UnknownIngredient(Exception):
    """Such as a `@numba.vectorize` helper, a jitclass or a function of a C library."""


def ingredients_of(kernel: Any) -> list[object]:
    walk = _Walk()
    found = list(walk.through(kernel))
    for target in walk.extensions:
        # The code does not show where it uses an operator, a method or a library's function.
        if not _is_own_function(target) or target in walk.extensions[target]:
            found += walk.through_extensions_of(target)
    return found


class _Walk:
    def __init__(self) -> None:
        self.extensions = _users_extensions()
        self._seen: set[FunctionType] = set()

    def through(self, value: Any) -> Iterator[object]:
        parts: list[Any] = []
        if hasattr(value, "py_func"):
            parts = [value.targetoptions, value.locals, value.py_func]
        elif hasattr(value, "_defn") and _package(value._defn) == "mechopt":
            yield Path(value._defn.__code__.co_filename).read_bytes()  # it holds all its helpers
        elif isinstance(value, FunctionType):
            yield value.__qualname__
            if _is_own_function(value) and value not in self._seen:
                self._seen.add(value)
                options = getattr(value, "compiled", None)  # those of a step
                parts = [value.__code__, value.__defaults__, value.__kwdefaults__, options]
                parts += _values_named_in(value)
                yield from self.through_extensions_of(value)
        elif isinstance(value, CodeType):
            parts = [value.co_code, value.co_names, value.co_varnames, value.co_consts]
        elif isinstance(value, tuple | list):
            parts = [type(value), len(value), *value]
        elif isinstance(value, set | frozenset):
            parts = sorted(value, key=repr)
        elif isinstance(value, dict):
            parts = sorted(value.items(), key=lambda item: repr(item[0]))
        elif isinstance(value, enum.Enum):
            parts = [value.name, value.value]
        else:
            yield _described(value)
        for part in parts:
            yield from self.through(part)

    def through_extensions_of(self, target: Any) -> Iterator[object]:
        for overload in self.extensions.get(target, ()):
            if overload is None:
                raise UnknownIngredient(target)
            yield from self.through(overload)


def _described(value: Any) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
    if isinstance(value, ModuleType):
        return value.__name__
    if isinstance(value, type):
        if not hasattr(value, "class_type"):  # of other classes, numba runs no method
            members = [(n, item.value) for n, item in getattr(value, "__members__", {}).items()]
            return value.__name__, members, [getattr(value, key, 0) for key in _NAMED_TUPLE]
    elif isinstance(value, Type) or _package(type(value)) in ("builtins", "numpy"):
        return _ADDRESS.sub("", repr(value))
    raise UnknownIngredient(value)


def _users_extensions() -> dict[Any, list[FunctionType | None]]:
    """What users have taught numba, by the function taught: overloads, and None for raw LLVM."""
    found: dict[Any, list[FunctionType | None]] = {}
    for target, kind in templates.builtin_registry.globals:
        for template in getattr(kind, "templates", ()):
            if _is_users(overload := getattr(template, "_overload_func", None)):
                found.setdefault(target, []).append(overload)
    for lowering, target, _ in imputils.builtin_registry.functions:
        if _is_users(lowering) and lowering is not target:  # the latter is an intrinsic's
            found.setdefault(target, []).append(None)
    return found


def _is_users(function: Any) -> bool:
    return _is_own_function(function) and _package(function) != "mechopt"


def _is_own_function(value: Any) -> bool:
    return isinstance(value, FunctionType) and _package(value) not in _LIBRARIES


def _package(value: Any) -> str:
    return (value.__module__ or "").partition(".")[0]


def _values_named_in(function: FunctionType) -> list[Any]:
    """What the function's outer names stand for, also behind a module's name: `beams.stress`."""
    codes = list(_codes_in(function.__code__))
    names = [name for code in codes for name in code.co_names]
    found = [cell.cell_contents for cell in function.__closure__ or ()]
    found += [
        function.__globals__[name]
        for code in codes
        for name in _globals_read_by(code)
        if name in function.__globals__
    ]
    opened = set()
    for value in found:  # grows, as modules lead to modules
        is_module = isinstance(value, ModuleType)
        if is_module and value not in opened and value.__name__.partition(".")[0] not in _LIBRARIES:
            opened.add(value)
            found.extend(vars(value)[name] for name in names if name in vars(value))
    return found


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes_in(constant)


@functools.cache
def _globals_read_by(code: CodeType) -> list[str]:
    reads = (each for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL")
    return list(dict.fromkeys(each.argval for each in reads))
