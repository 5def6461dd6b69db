"""The melt below a level in the tilted cavity, summed over slices across the vessel's axis.

A point of the vessel lies z cos(tilt) − x sin(tilt) above the origin, so the wet part of each
slice is a circular segment.
"""

from __future__ import annotations

from functools import cache
from math import acos, copysign, pi, sqrt
from typing import Any, NamedTuple

import numpy as np

from mechopt.optimize.model import Floats
from mechopt.optimize.model.kernels import step


class Melt(NamedTuple):
    """A body of melt: its volume and the area of its free surface, with their first moments."""

    volume: float
    volume_x: float
    volume_z: float
    surface: float
    surface_z: float


@cache
def gauss_rule(count: int) -> Floats:
    """Nodes on [−1, 1] and weights, crowded by a sine to remove square roots at both ends."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return np.array([np.sin(pi / 2 * nodes), weights * pi / 2 * np.cos(pi / 2 * nodes)])


@step
def melt_below(pieces: Any, rule: Floats, sine: float, cosine: float, level: float) -> Melt:
    """All of the cavity that lies below `level`, at the tilt with this sine and cosine."""
    melt = Melt(0.0, 0.0, 0.0, 0.0, 0.0)
    for piece in pieces:
        base_over_level = piece.base * cosine - level
        first, second = _waterline(piece, sine, cosine, base_over_level)
        for start, end in ((0.0, first), (first, second), (second, piece.height)):
            if end <= start:
                continue
            middle = (start + end) / 2
            axis_over_level = base_over_level + middle * cosine
            wall_drop = sqrt(max(_radius_squared(piece, middle), 0.0)) * sine
            if axis_over_level <= -wall_drop:
                melt = _add_full(melt, piece, start, end)
            elif axis_over_level < wall_drop:
                melt = _add_segments(melt, piece, start, end, rule, sine, cosine, base_over_level)
    return melt


@step
def _radius_squared(piece: Any, rise: float) -> float:
    return piece.c0 + rise * (piece.c1 + rise * piece.c2)


@step
def _waterline(piece: Any, sine: float, cosine: float, over: float) -> tuple[float, float]:
    """The heights within a piece at which slices start and stop being partly wet.

    They are the roots of (over + s cos)² = r² sin². Where there are none, a spare cut is harmless.
    """
    square = sine * sine
    a = cosine * cosine - piece.c2 * square
    half_b = over * cosine - piece.c1 * square / 2
    c = over * over - piece.c0 * square
    # This form of the roots survives a = 0, where the surface is parallel to the wall.
    q = -half_b - copysign(sqrt(max(half_b * half_b - a * c, 0.0)), half_b)
    one = min(max(q / a, 0.0), piece.height) if a != 0 else 0.0
    other = min(max(c / q, 0.0), piece.height) if q != 0 else 0.0
    return min(one, other), max(one, other)


@step
def _add_full(melt: Melt, piece: Any, start: float, end: float) -> Melt:
    """Add whole slices. Their area is a quadratic, so Simpson's rule is exact."""
    volume = volume_z = 0.0
    for rise, weight in ((start, 1.0), ((start + end) / 2, 4.0), (end, 1.0)):
        disc = pi * _radius_squared(piece, rise) * weight * (end - start) / 6
        volume += disc
        volume_z += disc * (piece.base + rise)
    return Melt(
        melt.volume + volume, melt.volume_x, melt.volume_z + volume_z, melt.surface, melt.surface_z
    )


@step
def _add_segments(
    melt: Melt,
    piece: Any,
    start: float,
    end: float,
    rule: Floats,
    sine: float,
    cosine: float,
    over: float,
) -> Melt:
    """Add partly wet slices."""
    volume, volume_x, volume_z, surface, surface_z = melt
    middle, half, cosecant = (start + end) / 2, (end - start) / 2, 1 / sine
    for node in range(rule.shape[1]):
        rise, thickness = middle + half * rule[0, node], half * rule[1, node]
        square = _radius_squared(piece, rise)
        if square <= 0:
            continue
        radius = sqrt(square)
        chord_x = min(max((over + rise * cosine) * cosecant, -radius), radius)
        half_chord = sqrt((radius - chord_x) * (radius + chord_x))
        segment = (square * acos(chord_x / radius) - chord_x * half_chord) * thickness
        strip = 2 * half_chord * cosecant * thickness
        volume += segment
        volume_x += 2 / 3 * half_chord * half_chord * half_chord * thickness
        volume_z += segment * (piece.base + rise)
        surface += strip
        surface_z += strip * (piece.base + rise)
    return Melt(volume, volume_x, volume_z, surface, surface_z)
