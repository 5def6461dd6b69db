"""Loops, branches and memory in a kernel.

Several designs run through the code together. A loop or a branch goes on while any of them needs
it, and changes nothing for the others, so no design's result depends on its batch. Every index is
kept inside its array.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechopt.mechanisms.common.tracing.elementary import clamp
from mechopt.mechanisms.common.tracing.program import CURRENT
from mechopt.mechanisms.common.tracing.values import (
    FLAG,
    LANES,
    NUMBER,
    WHOLE,
    Flag,
    Number,
    Value,
    as_flag,
    as_number,
    as_whole,
    choose,
    in_every_lane,
    is_flag,
    is_whole,
    vector_text,
)

_PLACES, _ADDRESSES = f"<{LANES} x i32>", f"<{LANES} x ptr>"
_GATHER = f"{NUMBER} @llvm.masked.gather.v{LANES}f64.v{LANES}p0"
DECLARATIONS = [
    f"declare {_GATHER}({_ADDRESSES}, i32, {FLAG}, {NUMBER})",
    "declare i64 @llvm.umin.i64(i64, i64)",
]


def loop(times: Number, as_long_as: Callable[[Number], Flag] | None = None) -> Iterator[Number]:
    """Count from 0, as `range` does. A design leaves the loop once `as_long_as` fails for it."""
    program = CURRENT.get()
    counter, label = program.reserve(WHOLE), program.new_name()
    goes_on = Variable(_and_active(True)) if as_long_as else None
    program.write(f"store i64 0, ptr {counter}")
    with program.nested(is_branch=False) as scope:
        program.write(f"br label %{label}\n{label}:")
        count = program.read(WHOLE, f"load i64, ptr {counter}")
        enters = Value("i1", "icmp slt i64 {0}, {1}", count, as_whole(times))
        if as_long_as and goes_on:
            goes_on.value = active = goes_on.value & as_long_as(count)
            scope.active = active
            enters = Value("i1", "and i1 {0}, {1}", enters, _for_any(active))
        program.write(f"br i1 {{0}}, label %{label}.in, label %{label}.out\n{label}.in:", enters)
        yield count
        program.write(f"store i64 {{0}}, ptr {counter}", count + 1)
        program.write(f"br label %{label}\n{label}.out:")


@contextmanager
def when(condition: Flag) -> Iterator[None]:
    """The body acts only on the designs that meet the `condition`."""
    program = CURRENT.get()
    label, active = program.new_name(), _and_active(condition)
    program.write(f"br i1 {{0}}, label %{label}, label %{label}.out\n{label}:", _for_any(active))
    with program.nested(is_branch=True) as scope:
        scope.active = active
        yield
        program.write(f"br label %{label}.out\n{label}.out:")


class Variable:
    """A number or a flag that a loop or a branch changes."""

    def __init__(self, initial: Number) -> None:
        self._kind = FLAG if is_flag(initial) else NUMBER
        self._address = CURRENT.get().reserve(self._kind)
        self._active = CURRENT.get().scope.active
        self.value = initial

    @property
    def value(self) -> Number:
        return CURRENT.get().read(self._kind, f"load {self._kind}, ptr {self._address}")

    @value.setter
    def value(self, new: Number) -> None:
        program = CURRENT.get()
        new = as_flag(new) if self._kind == FLAG else as_number(new)
        if program.scope.active is not self._active:
            new = choose(program.scope.active, new, self.value)
        program.write(f"store {self._kind} {{0}}, ptr {self._address}", new)


class Array:
    """Numbers of each design: `fixed` of them, and `per_step` more for each step of the sweep.

    All designs are written at the same index, but each may read at its own. Only a `kept` array
    outlasts its design.
    """

    def __init__(self, fixed: int, per_step: int = 0, *, kept: bool = False) -> None:
        self.fixed, self.per_step, self.kept = fixed, per_step, kept
        self._start = CURRENT.get().add_buffer(self)
        self._active = CURRENT.get().scope.active

    def __getitem__(self, index: Number) -> Number:
        program = CURRENT.get()
        if is_whole(index):
            return program.read(NUMBER, f"load {NUMBER}, ptr {{0}}, align 8", self._address(index))
        lanes = Value(NUMBER, "", name=vector_text("double", [f"{n}.0" for n in range(LANES)]))
        row = np.floor(clamp(index, 0, self._last))
        return program.read(NUMBER, *_gather(self._address(0), row * self._stride + lanes))

    def __setitem__(self, index: Number, new: Number) -> None:
        program = CURRENT.get()
        if program.scope.active is not self._active:
            new = choose(program.scope.active, new, self[index])
        store = f"store {NUMBER} {{0}}, ptr {{1}}, align 8"
        program.write(store, as_number(new), self._address(index))

    @property
    def _last(self) -> Number:
        return STEPS * self.per_step + (self.fixed - 1) if self.per_step else self.fixed - 1

    @property
    def _stride(self) -> Number:
        return DESIGNS if self.kept else LANES

    def _address(self, index: Number) -> Value:
        place = _inside(index, self._last) * self._stride + (FIRST_DESIGN if self.kept else 0)
        return Value("ptr", "getelementptr double, ptr {0}, i64 {1}", self._start, place)


class Table:
    """Numbers that all designs share."""

    def __init__(self, numbers: ArrayLike) -> None:
        self.numbers = np.array(numbers, np.float64)
        self._start = CURRENT.get().add_buffer(self)

    def __getitem__(self, index: Number) -> Number:
        last = len(self.numbers) - 1
        if not is_whole(index):
            return Value(NUMBER, *_gather(self._start, clamp(index, 0, last)))
        place = _inside(index, last)
        address = Value("ptr", "getelementptr double, ptr {0}, i64 {1}", self._start, place)
        return in_every_lane(Value("double", "load double, ptr {0}", address))


#: The arguments of the machine code: the steps of the sweep, the count of designs, and the first
#: of those in hand.
STEPS, DESIGNS, FIRST_DESIGN = (Value(WHOLE, "", name=n) for n in ("%steps", "%count", "%first"))


def _and_active(condition: Flag) -> Value:
    active = CURRENT.get().scope.active
    return as_flag(condition) if active is None else active & condition


def _for_any(flag: Value) -> Value:
    bits = Value(f"i{LANES}", f"bitcast {FLAG} {{0}} to i{LANES}", flag)
    return Value("i1", f"icmp ne i{LANES} {{0}}, 0", bits)


def _inside(index: Number, last: Number) -> Value:
    instruction = "call i64 @llvm.umin.i64(i64 {0}, i64 {1})"
    return Value(WHOLE, instruction, as_whole(index), as_whole(last))


def _gather(start: Value, place: Number) -> tuple[Any, ...]:
    """The instruction that reads a number of its own for each design, and its operands."""
    whole = Value(_PLACES, f"fptosi {NUMBER} {{0}} to {_PLACES}", as_number(place))
    addresses = Value(_ADDRESSES, f"getelementptr double, ptr {{0}}, {_PLACES} {{1}}", start, whole)
    instruction = f"call {_GATHER}({_ADDRESSES} {{0}}, i32 8, {FLAG} {{1}}, {NUMBER} poison)"
    return instruction, addresses, as_flag(True)
