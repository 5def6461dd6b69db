"""The decorators that compile a model's loops."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a loop over designs. It releases the GIL, and divides by zero as NumPy does."""
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(function, cache=True, **options))
    except RuntimeError:  # no folder can hold the cache
        return cast(Function, numba.njit(function, **options))


def step(function: Function) -> Function:
    """Compile one step of a kernel, for LLVM to inline there."""
    return cast(Function, numba.njit(function, nogil=True, error_model="numpy"))
