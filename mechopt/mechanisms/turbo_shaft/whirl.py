"""Whirl frequencies of the rotor, by cubic beam elements with consistent mass.

The gyroscopic effect makes the mass matrix M indefinite, but K is positive definite. So the
number of negative pivots of K − ω²M is the number of real frequencies below ω (Sylvester's law of
inertia), and no mode can be missed. The matrices are never stored: each node is eliminated as it
is reached. That is linear in the number of elements, and needs no LAPACK and none of its threads.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from mechopt.mechanisms.common.records import records_of
from mechopt.mechanisms.turbo_shaft.rotor import Rotor
from mechopt.optimize.model import Floats
from mechopt.optimize.model.kernels import kernel, step

STANDSTILL, SYNCHRONOUS = 0.0, 1.0

_TOLERANCE = 1e-12
_MOST_TRIALS = 200  # a frequency takes about a dozen


class _Stiffness(NamedTuple):
    """The dynamic stiffness at a node of all that lies to its left."""

    lateral: float
    cross: float
    rotary: float


class _Trial(NamedTuple):
    """K − ω²M at one ω²."""

    squared: float
    modes_below: int
    determinant: float


def whirl_frequencies(
    rotor: Rotor, spin_ratio: Floats | float, *, modes: int, elements: int
) -> Floats:
    """The lowest frequencies, a row per mode, of forward whirl at spin = `spin_ratio` × whirl.

    A frequency that cannot be found in floating point is NaN.
    """
    tilt = 0.5 - spin_ratio  # a thin disc's diametral inertia is half its polar one
    columns = {
        "rigidity": rotor.rigidity,
        "mass_per_length": rotor.mass_per_length,
        "bearing_stiffness": rotor.bearing_stiffness,
        "span": rotor.span,
        "compressor_overhang": rotor.compressor.overhang,
        "compressor_mass": rotor.compressor.mass,
        "compressor_inertia": tilt * rotor.compressor.polar_inertia,
        "turbine_overhang": rotor.turbine.overhang,
        "turbine_mass": rotor.turbine.mass,
        "turbine_inertia": tilt * rotor.turbine.polar_inertia,
    }
    rotors = records_of(columns)
    squares = np.empty((modes, len(rotors)))
    _solve(rotors, elements, squares)
    return np.sqrt(squares)


@kernel
def _solve(rotors: Any, elements: int, squares: Floats) -> None:
    for index, rotor in enumerate(rotors):
        length = rotor.compressor_overhang + rotor.span + rotor.turbine_overhang
        mass = rotor.compressor_mass + rotor.mass_per_length * length + rotor.turbine_mass
        scale = 32 * rotor.rigidity / (mass * length**3)
        at_rest = _factorise(rotor, elements, 0.0)
        for mode in range(len(squares)):
            scale = _squared_frequency(rotor, elements, mode, at_rest, 3 * scale)
            squares[mode, index] = scale


@step
def _squared_frequency(rotor: Any, elements: int, mode: int, low: _Trial, guess: float) -> float:
    """Bracket the mode by counting, then close in on the determinant's root (Illinois rule)."""
    high = _Trial(np.inf, -1, np.nan)
    low_weight = high_weight = 1.0
    for _ in range(_MOST_TRIALS):
        trial = _factorise(rotor, elements, guess)
        if trial.modes_below > mode:
            high, high_weight, low_weight = trial, 1.0, low_weight / 2
        else:
            low, low_weight, high_weight = trial, 1.0, high_weight / 2
        if low.squared >= high.squared * (1 - _TOLERANCE):
            return (low.squared + high.squared) / 2
        guess = _next_guess(low, high, min(1.0, 2 * low_weight), min(1.0, 2 * high_weight))
    return np.nan


@step
def _next_guess(low: _Trial, high: _Trial, low_weight: float, high_weight: float) -> float:
    if high.squared == np.inf:
        return 8 * low.squared
    below, above = low_weight * low.determinant, high_weight * high.determinant
    share = below / (below - above)
    if high.modes_below - low.modes_below > 1 or not 0 < share < 1:
        share = 0.5
    # Keeping off the ends makes the last trial land on the root's other side.
    least = _TOLERANCE / 2 * high.squared
    guess = low.squared + share * (high.squared - low.squared)
    return min(max(guess, low.squared + least), high.squared - least)


@step
def _factorise(rotor: Any, elements: int, squared: float) -> _Trial:
    """Eliminate the nodes from the compressor to the turbine. Stiffnesses are per unit EI."""
    inertial, bearing = squared / rotor.rigidity, rotor.bearing_stiffness / rotor.rigidity
    left = _Stiffness(-inertial * rotor.compressor_mass, 0.0, -inertial * rotor.compressor_inertia)
    negative, determinant = 0, 1.0
    for segment, length in enumerate(
        (rotor.compressor_overhang, rotor.span, rotor.turbine_overhang)
    ):
        for element in range(elements):
            support = bearing if segment > 0 and element == 0 else 0.0
            left, first, second = _pass_element(
                left, length / elements, inertial * rotor.mass_per_length, support
            )
            negative += (first < 0) + (second < 0)
            determinant *= first * second
    first = _nonzero(left.lateral - inertial * rotor.turbine_mass)
    second = left.rotary - inertial * rotor.turbine_inertia - left.cross**2 / first
    return _Trial(squared, negative + (first < 0) + (second < 0), determinant * first * second)


@step
def _pass_element(
    left: _Stiffness, length: float, inertial: float, support: float
) -> tuple[_Stiffness, float, float]:
    """Add an element and eliminate its left node, which a spring of stiffness `support` holds.

    The two pivots come back scaled to about 1.
    """
    stiffness, mass = 1 / length**3, inertial * length / 420
    lateral = 12 * stiffness - 156 * mass
    cross = (6 * stiffness - 22 * mass) * length
    rotary = (4 * stiffness - 4 * mass) * length**2
    # The couplings from this node's deflection and slope to the next node's.
    deflection_to_deflection = -12 * stiffness - 54 * mass
    deflection_to_slope = (6 * stiffness + 13 * mass) * length
    slope_to_deflection = -deflection_to_slope
    slope_to_slope = (2 * stiffness + 3 * mass) * length**2

    deflection_pivot = _nonzero(left.lateral + lateral + support)
    give = 1 / deflection_pivot
    coupling = left.cross + cross
    slope_to_deflection -= give * coupling * deflection_to_deflection
    slope_to_slope -= give * coupling * deflection_to_slope
    slope_pivot = _nonzero(left.rotary + rotary - give * coupling**2)
    turn = 1 / slope_pivot

    right = _Stiffness(
        lateral - give * deflection_to_deflection**2 - turn * slope_to_deflection**2,
        -cross
        - give * deflection_to_deflection * deflection_to_slope
        - turn * slope_to_deflection * slope_to_slope,
        rotary - give * deflection_to_slope**2 - turn * slope_to_slope**2,
    )
    scaled = 1.0 if support == np.inf else deflection_pivot / (12 * stiffness + support)
    return right, scaled, slope_pivot * length


@step
def _nonzero(pivot: float) -> float:
    return pivot if pivot != 0 else 1e-12
