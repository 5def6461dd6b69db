"""Compiling a traced function, and running it on a batch."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mechopt.mechanisms.common.tracing import control, values
from mechopt.mechanisms.common.tracing.control import STEPS, Array, Table
from mechopt.mechanisms.common.tracing.program import CURRENT, Program
from mechopt.mechanisms.common.tracing.values import LANES, Number
from mechopt.optimize.model import Floats

_FUNCTION = """
define void @run(i64 %count, i64 %steps, ptr %buffers) #0 {{
start:
{head}
br label %designs
designs:
%first = phi i64 [0, %start], [%next, %done]
{body}
br label %done
done:
%next = add i64 %first, {lanes}
%more = icmp slt i64 %next, %count
br i1 %more, label %designs, label %end
end:
ret void
}}
attributes #0 = {{ nounwind alignstack=64 "min-legal-vector-width"="512" }}
"""
_SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p)
_COMPILING = threading.Lock()


class Design:
    """What a kernel's function gets: one design's `given` numbers, and the sweep's `steps`.

    It puts down its results as ``design[key] = value``, and may leave arrays to be `shown`.
    """

    def __init__(self, given: int) -> None:
        self._given = Array(given, kept=True)
        self.given = [self._given[place] for place in range(given)]
        self.steps: Number = STEPS
        self.shown: dict[Any, Array] = {}
        self.rows: dict[Any, Array] = {}

    def __setitem__(self, key: Any, value: Number) -> None:
        self.rows[key] = Array(1, kept=True)
        self.rows[key][0] = value


@dataclass(frozen=True)
class Run:
    """`results` have a number for each design, which means nothing where a `when` left it out.

    `shown` arrays are [index, design]: all designs if they are kept, or else the last few.
    """

    results: Mapping[Any, Floats]
    shown: Mapping[Any, Floats]


class Kernel:
    """The machine code of a function of a `Design`. A call releases the GIL and keeps no state."""

    def __init__(self, function: Callable[[Design], None], given: int) -> None:
        program = Program()
        token = CURRENT.set(program)
        try:
            design = Design(given)
            function(design)
        finally:
            CURRENT.reset(token)
        place = {id(buffer): index for index, buffer in enumerate(program.buffers)}
        self._rows = {key: place[id(array)] for key, array in design.rows.items()}
        self._shown = {key: place[id(array)] for key, array in design.shown.items()}
        self._tables = {
            index: each.numbers for index, each in enumerate(program.buffers) if type(each) is Table
        }
        self._fixed, self._per_step, self._is_kept = np.array(
            [
                (0, 0, 0) if type(it) is Table else (it.fixed, it.per_step, it.kept)
                for it in program.buffers
            ]
        ).T
        head, body = "\n".join(program.head), "\n".join(program.scope.lines)
        text = _FUNCTION.format(head=head, body=body, lanes=LANES)
        self._engine = _compile("\n".join([*values.DECLARATIONS, *control.DECLARATIONS, text]))
        self._run = _SIGNATURE(self._engine.get_function_address("run"))

    def __call__(self, given: Floats, steps: int, *, show: bool = False) -> Run:
        """`given` is [place, design]."""
        count = given.shape[1]
        padded = max(-(-count // LANES), 1) * LANES
        widths = np.where(self._is_kept, padded, LANES)
        lengths = ((self._fixed + self._per_step * steps) | np.where(self._is_kept, 0, 1)) * widths
        ends = np.cumsum(lengths)
        memory = _aligned(ends[-1])
        starts = ends - lengths
        addresses = (memory.ctypes.data + memory.itemsize * starts).astype(np.uintp)
        for index, numbers in self._tables.items():
            addresses[index] = numbers.ctypes.data

        def view(index: int) -> Floats:
            return memory[starts[index] : ends[index]].reshape(-1, widths[index])

        view(0)[:, :count] = given
        view(0)[:, count:] = given[:, -1:] if count else np.nan
        self._run(padded, steps, addresses.ctypes.data)
        firsts = starts.tolist()
        return Run(
            {key: memory[firsts[at] : firsts[at] + count] for key, at in self._rows.items()},
            {key: view(at)[:, :count] for key, at in self._shown.items() if show},
        )


def _aligned(length: int) -> Floats:
    """Memory in which no vector lies across two cache lines."""
    memory = np.empty(length + LANES)
    return memory[-memory.ctypes.data // memory.itemsize % LANES :]


def _compile(text: str) -> Any:
    from llvmlite import binding as llvm

    with _COMPILING:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        try:
            features = llvm.get_host_cpu_features().flatten()
        except RuntimeError:  # not every system tells
            features = ""
        machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
            llvm.get_host_cpu_name(), features, opt=2, jit=True
        )
        module = llvm.parse_assembly(text, llvm.create_context())
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()  # variables into registers
        passes.add_aggressive_dce_pass()
        passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
        engine = llvm.create_mcjit_compiler(module, machine)
        engine.finalize_object()
        return engine
