"""The decorators that compile a model's loops.

All compiled code divides by zero as NumPy does, and keeps NaN and infinity meaningful.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, overload

import numba
from numba.extending import register_jitable

from mechopt.optimize.model.kernel_cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(*, reassociate: bool) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, *, reassociate: bool = False) -> Any:
    """Compile a loop over designs, which releases the GIL and is cached on disk.

    `reassociate` lets the compiler reorder the arithmetic of this function, though not of the
    steps that it calls, so that a sum over a sweep can use vector instructions. Never use it on
    a sum or a vector loop across designs: a design's last bit would depend on its place.
    """
    if function is None:
        return partial(kernel, reassociate=reassociate)
    compiled = numba.njit(function, nogil=True, **_options(reassociate))
    compiled._cache = KernelCache(compiled)
    return compiled


def step(function: Function) -> Function:
    """Compile one step of a kernel, for LLVM to inline there."""
    return numba.njit(function, nogil=True, **_options(reassociate=False))


def formula(function: Function) -> Function:
    """A step that stays plain Python outside kernels, where it takes arrays and compiles nothing.

    So the same physics serves a kernel, number by number, and the curves of one design.
    """
    return register_jitable(forceinline=True, **_options(reassociate=False))(function)


def _options(reassociate: bool) -> dict[str, Any]:
    # Left unset, fastmath would be inherited from whichever caller happens to compile first.
    fastmath = {"reassoc", "contract", "nsz"} if reassociate else False
    return {"error_model": "numpy", "fastmath": fastmath, "no_cfunc_wrapper": True}
