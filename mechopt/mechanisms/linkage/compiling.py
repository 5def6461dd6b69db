"""The decorators of the linkage's kernel, whose functions share many arrays and allocate none.

Counting references to those arrays at each call would take a third of the running time, and a
wrapper that lets Python call each step would take a third of the compiling time.
"""

from __future__ import annotations

from typing import Any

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
    compiled.targetoptions.update(_nrt=False, no_cpython_wrapper=True)
    return compiled
