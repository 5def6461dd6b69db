"""The text of a kernel, as it is written.

A value is worked out only if something is stored that needs it, only once, and outside every loop
that does not change it.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from mechopt.mechanisms.common.tracing.values import Value


@dataclass(eq=False)
class Scope:
    """The body of a loop or a branch. It acts on the designs that are `active`; None is all."""

    depth: int
    #: The outermost scope that its values may be moved to. None leave a branch, which may be rare.
    outermost: int
    active: Value | None
    lines: list[str] = field(default_factory=list)
    names: dict[str, str] = field(default_factory=dict)
    is_open: bool = True


class Program:
    """`head` holds what stands before all scopes, and `buffers` the memory that a run passes."""

    def __init__(self) -> None:
        self.head: list[str] = []
        self.buffers: list[Any] = []
        self.scopes = [Scope(0, 0, None)]
        self._numbers = itertools.count()

    @property
    def scope(self) -> Scope:
        return self.scopes[-1]

    def new_name(self) -> str:
        return f"v{next(self._numbers)}"

    def write(self, instruction: str, *operands: Value) -> None:
        """Add an instruction that has an effect."""
        line = instruction.format(*map(self._name_of, operands))
        self.scope.lines.append(line)

    def read(self, kind: str, instruction: str, *operands: Value) -> Value:
        """Add an instruction whose result depends on when it runs."""
        value = Value(kind, "", name=f"%{self.new_name()}")
        value.scope = self.scope
        self.write(f"{value.name} = {instruction}", *operands)
        return value

    def reserve(self, kind: str) -> str:
        """The address of a new variable."""
        name = f"%{self.new_name()}"
        self.head.append(f"{name} = alloca {kind}")
        return name

    def add_buffer(self, buffer: Any) -> Value:
        """The address that each run passes for `buffer`."""
        slot, name = f"%{self.new_name()}", f"%{self.new_name()}"
        self.head.append(f"{slot} = getelementptr ptr, ptr %buffers, i64 {len(self.buffers)}")
        self.head.append(f"{name} = load ptr, ptr {slot}")
        self.buffers.append(buffer)
        return Value("ptr", "", name=name)

    @contextmanager
    def nested(self, *, is_branch: bool) -> Iterator[Scope]:
        outer, depth = self.scope, len(self.scopes)
        scope = Scope(depth, depth if is_branch else outer.outermost, outer.active)
        self.scopes.append(scope)
        yield scope
        self.scopes.pop().is_open = False
        outer.lines += scope.lines

    def _name_of(self, wanted: Value) -> str:
        pending = [wanted]  # not by recursion: a long chain of links goes deep
        while pending:
            value = pending[-1]
            if _is_at_hand(value):
                pending.pop()
            elif missing := [each for each in value.operands if not _is_at_hand(each)]:
                pending += reversed(missing)
            else:
                self._work_out(value)
        return wanted.name

    def _work_out(self, value: Value) -> None:
        if not value.instruction:
            raise TypeError("a value has left its `loop` or `when`. Keep it in a `Variable`.")
        text = value.instruction.format(*(each.name for each in value.operands))
        scope = next((each for each in self.scopes if text in each.names), None)
        if scope is None:
            depths = [each.scope.depth for each in value.operands if each.scope]
            scope = self.scopes[max([self.scope.outermost, *depths])]
            scope.names[text] = f"%{self.new_name()}"
            scope.lines.append(f"{scope.names[text]} = {text}")
        value.name, value.scope = scope.names[text], scope


def _is_at_hand(value: Value) -> bool:
    return value.scope.is_open if value.scope else bool(value.name)


#: The program that this thread is writing.
CURRENT: ContextVar[Program] = ContextVar("program")
