"""Stand-ins for numbers, which note each operation as an LLVM instruction instead of doing it."""

from __future__ import annotations

import struct
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

#: A `Value` while a kernel is written, and otherwise a number or an array of them.
Number: TypeAlias = Any
Flag: TypeAlias = Any

#: So many designs are worked on at a time.
LANES = 8
#: The kinds of value: a number or a flag for each design, and a whole number that all share.
NUMBER, FLAG, WHOLE = f"<{LANES} x double>", f"<{LANES} x i1>", "i64"

DECLARATIONS = [
    f"declare {NUMBER} @llvm.{name}.v{LANES}f64({NUMBER})" for name in ("sqrt", "fabs", "floor")
]


class Value(NDArrayOperatorsMixin):
    """The result of `instruction`, in which ``{0}`` stands for the first of the `operands`.

    It has a `name` and a `scope` once the program has needed it. A constant is its own name.
    """

    __slots__ = ("instruction", "kind", "name", "operands", "scope")

    def __init__(self, kind: str, instruction: str, *operands: Value, name: str = "") -> None:
        self.kind, self.instruction, self.operands, self.name = kind, instruction, operands, name
        self.scope: Any = None

    def __array_ufunc__(self, function: np.ufunc, method: str, *operands: Any, **_: Any) -> Any:
        return _UFUNCS[function](*operands) if function in _UFUNCS else NotImplemented

    def __array_function__(self, function: Any, types: Any, operands: Any, named: Any) -> Any:
        return choose(*operands) if function is np.where else NotImplemented

    def __bool__(self) -> bool:
        raise TypeError("a kernel's value is not known yet. Use `np.where` or `when` for `if`.")


def as_number(value: Any) -> Value:
    if not isinstance(value, Value):
        return _constant(NUMBER, _number_text(struct.pack(">d", value)))
    if value.kind == WHOLE:
        return in_every_lane(Value("double", "sitofp i64 {0} to double", value))
    return value


def as_flag(value: Any) -> Value:
    if isinstance(value, Value):
        return value
    return _constant(FLAG, vector_text("i1", [str(bool(value)).lower()] * LANES))


def as_whole(value: Any) -> Value:
    return value if isinstance(value, Value) else _constant(WHOLE, str(value))


def is_whole(value: Any) -> bool:
    return value.kind == WHOLE if isinstance(value, Value) else type(value) is int


def is_flag(value: Any) -> bool:
    return value.kind == FLAG if isinstance(value, Value) else isinstance(value, bool | np.bool_)


def in_every_lane(scalar: Value) -> Value:
    first = Value(NUMBER, f"insertelement {NUMBER} poison, double {{0}}, i32 0", scalar)
    spread = f"shufflevector {NUMBER} {{0}}, {NUMBER} poison, <{LANES} x i32> zeroinitializer"
    return Value(NUMBER, spread, first)


def choose(condition: Any, chosen: Any, otherwise: Any) -> Value:
    convert = as_flag if is_flag(chosen) else as_number
    chosen, otherwise = convert(chosen), convert(otherwise)
    instruction = f"select {FLAG} {{0}}, {chosen.kind} {{1}}, {chosen.kind} {{2}}"
    return Value(chosen.kind, instruction, as_flag(condition), chosen, otherwise)


def vector_text(kind: str, items: list[str]) -> str:
    return "<" + ", ".join(f"{kind} {item}" for item in items) + ">"


def _constant(kind: str, text: str) -> Value:
    return Value(kind, "", name=text)


@lru_cache(maxsize=256)
def _number_text(bits: bytes) -> str:
    return vector_text("double", [f"0x{bits.hex()}"] * LANES)


def _is(value: Any, constant: float) -> bool:
    return not isinstance(value, Value) and value == constant


def _arithmetic(operation: str, first: Any, second: Any) -> Value:
    if operation != "div" and is_whole(first) and is_whole(second):
        return Value(WHOLE, f"{operation} i64 {{0}}, {{1}}", as_whole(first), as_whole(second))
    # "contract" lets a product and a sum be one instruction, which rounds once.
    instruction = f"f{operation} contract {NUMBER} {{0}}, {{1}}"
    return Value(NUMBER, instruction, as_number(first), as_number(second))


# Zeros drop out, so a general formula costs nothing for, say, the velocity of a ground point.
def _add(first: Any, second: Any) -> Any:
    if _is(first, 0) or _is(second, 0):
        return second if _is(first, 0) else first
    return _arithmetic("add", first, second)


def _subtract(first: Any, second: Any) -> Any:
    if _is(first, 0) or _is(second, 0):
        return -second if _is(first, 0) else first
    return _arithmetic("sub", first, second)


def _multiply(first: Any, second: Any) -> Any:
    if _is(first, 0) or _is(second, 0):
        return 0.0
    if _is(first, 1) or _is(second, 1):
        return second if _is(first, 1) else first
    return _arithmetic("mul", first, second)


def _divide(first: Any, second: Any) -> Any:
    return 0.0 if _is(first, 0) else _arithmetic("div", first, second)


def _of_number(instruction: str, value: Any) -> Value:
    return Value(NUMBER, instruction, as_number(value))


def _intrinsic(name: str) -> Callable[[Any], Value]:
    return partial(_of_number, f"call {NUMBER} @llvm.{name}.v{LANES}f64({NUMBER} {{0}})")


def _compare(relation: str, first: Any, second: Any) -> Value:
    instruction = f"fcmp {relation} {NUMBER} {{0}}, {{1}}"
    return Value(FLAG, instruction, as_number(first), as_number(second))


def _logic(operation: str, first: Any, second: Any) -> Value:
    return Value(FLAG, f"{operation} {FLAG} {{0}}, {{1}}", as_flag(first), as_flag(second))


_UFUNCS: dict[np.ufunc, Callable[..., Any]] = {
    np.add: _add,
    np.subtract: _subtract,
    np.multiply: _multiply,
    np.divide: _divide,
    np.negative: partial(_of_number, f"fneg {NUMBER} {{0}}"),
    np.square: lambda value: value * value,
    np.sqrt: _intrinsic("sqrt"),
    np.absolute: _intrinsic("fabs"),
    np.floor: _intrinsic("floor"),
    np.isnan: lambda value: _compare("uno", value, value),
    np.less: partial(_compare, "olt"),
    np.less_equal: partial(_compare, "ole"),
    np.greater: partial(_compare, "ogt"),
    np.greater_equal: partial(_compare, "oge"),
    np.equal: partial(_compare, "oeq"),
    np.bitwise_and: partial(_logic, "and"),
    np.bitwise_or: partial(_logic, "or"),
    np.bitwise_xor: partial(_logic, "xor"),
    np.invert: partial(_logic, "xor", True),
}
