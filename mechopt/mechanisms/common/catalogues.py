"""Standard sizes, and picking from them."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.model import Floats

#: Rated powers of general-purpose motors, W.
STANDARD_MOTORS = 1e3 * np.array(
    [0.37, 0.55, 0.75, 1.1, 1.5, 2.2, 3, 4, 5.5, 7.5, 11, 15, 18.5, 22, 30, 37, 45, 55, 75, 90,
     110, 132, 160, 200, 250, 315]
)  # fmt: skip

#: Rated powers of variable-speed mill motors, W.
MILL_MOTORS = 1e3 * np.array(
    [22, 32, 40, 50, 63, 80, 100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000]
)

#: Bores of heavy hydraulic cylinders, m.
CYLINDER_BORES = np.array([0.16, 0.20, 0.25, 0.28, 0.32, 0.36, 0.40, 0.45, 0.50, 0.56, 0.63])


# A size that is just enough stays so when rounding adds a last bit to what is required.
_LAST_BITS = 1e-12


def next_size(catalogue: Floats, required: Floats) -> Floats:
    """The smallest size that is at least `required`, or NaN where there is none."""
    return np.append(catalogue, np.nan)[np.searchsorted(catalogue, required * (1 - _LAST_BITS))]
