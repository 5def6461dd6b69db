"""Helical compression springs of round wire. The index is mean coil diameter over wire diameter."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.model import Floats


def shear_modulus(modulus: Floats | float, poisson: Floats) -> Floats:
    """Of an isotropic material, from its Young's modulus."""
    return modulus / (2 * (1 + poisson))


def coil_rate(wire_diameter: Floats, index: Floats, rigidity: Floats) -> Floats:
    """The rate of one active coil, N/m. `rigidity` is the wire's shear modulus."""
    return rigidity * wire_diameter / (8 * index * index * index)


def coil_stress(force: Floats, wire_diameter: Floats, index: Floats) -> Floats:
    """The shear stress at the inside of the coil, with Wahl's factor for curvature, Pa."""
    wahl_factor = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    return wahl_factor * 8 * force * index / (np.pi * wire_diameter**2)


def clash_speed(stress_reserve: Floats, rigidity: Floats, density: Floats) -> Floats:
    """The speed of the moving end at which its surge wave closes the coils, m/s.

    `stress_reserve` is the stress of the solid spring less that at the greatest working force.
    """
    return stress_reserve / np.sqrt(2 * rigidity * density)


def buckling_slenderness(compression: Floats, poisson: Floats) -> Floats:
    """The free length over mean diameter at which a spring between parallel plates buckles.

    `compression` is its deflection over its free length. This is Haringx's theory.
    """
    rigidity = shear_modulus(1.0, poisson)
    always_stable = 2 * np.pi * np.sqrt(2 * (1 - rigidity) / (1 + 2 * rigidity))
    share = np.minimum(2 * (1 - rigidity) * compression, 1.0)
    return always_stable / np.sqrt(share * (2 - share))
