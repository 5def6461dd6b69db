"""The model interface: all that a machine needs to know of the framework.

Curves and drawings are in `figures`, and the numba decorators in `kernels`.
"""

from mechopt.optimize.arrays import Flags, Floats, Integers
from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.model.base import Model
from mechopt.optimize.model.batch import Designs, Outcome, Rejection, empty_records
from mechopt.optimize.model.declarations import (
    ANY,
    Check,
    Input,
    Output,
    Size,
    Value,
    above,
    at_least,
    between,
    one_of,
    whole,
)
from mechopt.optimize.model.description import Dimension, Reader
from mechopt.optimize.model.synthesis import Synthesis

__all__ = [
    "ANY",
    "Check",
    "Designs",
    "Dimension",
    "Flags",
    "Floats",
    "Input",
    "InputError",
    "Integers",
    "Model",
    "Outcome",
    "Output",
    "Reader",
    "Rejection",
    "Size",
    "Synthesis",
    "Value",
    "above",
    "at_least",
    "between",
    "empty_records",
    "located",
    "one_of",
    "unknown_name",
    "whole",
]
