"""Kernels for a machine whose structure is known only once its study has been read.

Such a kernel is plain NumPy arithmetic on one design. It is run once on `Value`s, which only note
down what is done to them, and the notes become machine code that works on several designs at a
time. Python's own loops and objects are gone by then, so they cost nothing. Loops and branches
that must remain are written with `loop` and `when`, and what they change is a `Variable` or an
`Array`. A function without those also works on ordinary numbers and arrays.
"""

from mechopt.mechanisms.common.tracing.control import Array, Table, Variable, loop, when
from mechopt.mechanisms.common.tracing.elementary import (
    angle_of,
    clamp,
    cos_and_sin,
    larger,
    remainder,
    smaller,
)
from mechopt.mechanisms.common.tracing.kernel import Design, Kernel, Run
from mechopt.mechanisms.common.tracing.values import Flag, Number

__all__ = [
    "Array",
    "Design",
    "Flag",
    "Kernel",
    "Number",
    "Run",
    "Table",
    "Variable",
    "angle_of",
    "clamp",
    "cos_and_sin",
    "larger",
    "loop",
    "remainder",
    "smaller",
    "when",
]
