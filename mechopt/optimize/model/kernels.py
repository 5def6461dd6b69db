"""The decorators that compile a model's loops.

Compiled code divides by zero as NumPy does. It creates no array: the caller passes in those to
work in and to fill, and no time goes into counting references to them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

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
    # An entry from Python would take a third of the compiling time. Calling a dispatcher that
    # has none would crash, so only numba's typing gets to see it.
    compiled = numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)
    vars(function).update(compiled=compiled, _numba_type_=numba.typeof(compiled))
    return function


def formula(function: Function) -> Function:
    """A step that is always inlined, for the few lines of physics inside a tight loop."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)
