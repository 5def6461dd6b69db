"""The decorators that compile a model's loops.

Compiled code divides by zero as NumPy does. It creates no array: the caller passes in those to
work in and to fill, and no time goes into counting references to them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, register_jitable

from mechopt.optimize.model.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Left unset, fastmath would be inherited from whichever caller happens to compile first.
_OPTIONS = {"error_model": "numpy", "fastmath": False, "no_cfunc_wrapper": True, "_nrt": False}


def kernel(function: Function) -> Function:
    """Compile a loop over designs, which releases the GIL and is cached on disk."""
    compiled = numba.njit(function, nogil=True, **_OPTIONS)
    compiled._cache = KernelCache(compiled)
    return compiled


def step(function: Function) -> Function:
    """Let kernels and other steps call `function`. Outside them it stays plain Python."""
    return _for_kernels(function)


def fused_step(function: Function) -> Function:
    """A step that may multiply and add in one instruction, which is faster and rounds once.

    Use `square` in it, never ``**``. numba compiles a power once in a process, with the options of
    the first caller, so the last bit would depend on which model happened to compile first.
    """
    return _for_kernels(function, fastmath={"contract"})


def reduction(function: Function) -> Function:
    """A fused step whose sums and extremes may be reordered, to use vector instructions.

    It must not test for NaN, though the steps that it calls may. Never reduce across designs: a
    design's last bit would depend on its place in the batch.
    """
    return _for_kernels(function, fastmath={"contract", "reassoc", "nsz", "nnan"})


def formula(function: Function) -> Function:
    """A step that is always inlined, for the few lines of physics inside a tight loop."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def _for_kernels(function: Any, **options: Any) -> Any:
    # An entry from Python would take a third of the compiling time. Calling a dispatcher that
    # has none would crash, so only numba's typing gets to see it.
    function.compiled = numba.njit(function, no_cpython_wrapper=True, **(_OPTIONS | options))
    function._numba_type_ = numba.typeof(function.compiled)
    return function


@fused_step
def square(value: float) -> float:
    """For fused steps and reductions."""
    return value * value


def _extreme(instruction: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        of_two = ir.FunctionType(ir.DoubleType(), [ir.DoubleType()] * 2)
        return builder.call(get_or_insert_function(builder.module, of_two, instruction), arguments)

    signature = numba.float64(numba.float64, numba.float64)
    return intrinsic(lambda context, first, second: (signature, generate))


#: In a `reduction` these vectorise, which numba's min and max do not.
smaller, larger = _extreme("llvm.minnum.f64"), _extreme("llvm.maxnum.f64")
