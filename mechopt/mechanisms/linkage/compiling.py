"""The decorators of the linkage's kernel, whose functions share many arrays and allocate none.

Counting references to those arrays at each call would take a third of the running time, and a
wrapper that lets Python call each step would take a third of the compiling time.
"""

from __future__ import annotations

from typing import Any

from llvmlite import ir
from numba import float64
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic

from mechopt.optimize.model import kernels
from mechopt.optimize.model.kernels import Function


def kernel(function: Function) -> Function:
    """A kernel that creates no array."""
    compiled: Any = kernels.kernel(function)
    compiled.targetoptions.update(_nrt=False)
    return compiled


def step(function: Function) -> Function:
    """A step that creates no array, and that only compiled code may call."""
    compiled: Any = kernels.step(function)
    compiled.targetoptions.update(_nrt=False, no_cpython_wrapper=True, fastmath={"contract"})
    return compiled


def reduction(function: Function) -> Function:
    """A step whose sums and extremes over one sweep may vectorise. It must not test for NaN."""
    compiled: Any = step(function)
    compiled.targetoptions.update(fastmath={"contract", "reassoc", "nsz", "nnan"})
    return compiled


def _extreme(name: str) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        double = arguments[0].type
        of_two = ir.FunctionType(double, [double, double])
        return builder.call(get_or_insert_function(builder.module, of_two, name), arguments)

    return intrinsic(lambda context, first, second: (float64(float64, float64), generate))


#: In a `reduction` these vectorise, which numba's min and max do not.
smaller, larger = _extreme("llvm.minnum.f64"), _extreme("llvm.maxnum.f64")
