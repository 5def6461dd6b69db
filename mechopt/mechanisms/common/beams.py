"""Solid round bars as beams and columns."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.model import Floats


def round_area(diameter: Floats) -> Floats:
    """The area of a circle."""
    return np.pi / 4 * diameter * diameter


def round_second_moment(diameter: Floats) -> Floats:
    """The second moment of area about a diameter."""
    square = diameter * diameter
    return np.pi / 64 * square * square


def round_bending_stress(moment: Floats, diameter: Floats) -> Floats:
    """The stress in the outer fibre."""
    return 32 / np.pi * moment / (diameter * diameter * diameter)


def round_diameter_for(moment: Floats, allowable_stress: Floats) -> Floats:
    """The diameter at which `moment` gives just the allowable stress."""
    return np.cbrt(32 / np.pi * moment / allowable_stress)


def buckling_load(modulus: Floats | float, diameter: Floats, length: Floats) -> Floats:
    """Euler's load of a round column with pinned ends."""
    return np.pi**2 * modulus * round_second_moment(diameter) / (length * length)
