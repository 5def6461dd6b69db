"""Hertz contact of a cylinder on a flat, both of one metal with a Poisson's ratio of 0.3."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.model import Floats


def line_contact_pressure(
    load: Floats, radius: Floats, length: Floats, modulus: Floats | float
) -> Floats:
    """The peak pressure in the contact strip, Pa."""
    return 0.418 * np.sqrt(load * modulus / (length * radius))
