"""Plane geometry for the machines' drawings."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from mechopt.optimize.model import Floats
from mechopt.optimize.model.figures import Point


def point(coordinates: ArrayLike) -> Point:
    """Two coordinates as the plain pair that shapes take."""
    x, y = np.ravel(coordinates)
    return float(x), float(y)


def turned(points: ArrayLike, angle: Floats | float) -> Floats:
    """`points` turned anticlockwise about the origin. Several angles give a point's track."""
    x, y = np.moveaxis(np.asarray(points, np.float64), -1, 0)
    sine, cosine = np.sin(angle), np.cos(angle)
    return np.stack([x * cosine - y * sine, x * sine + y * cosine], axis=-1)


def arc(centre: ArrayLike, radius: float, start: float, end: float) -> Floats:
    """Points on a circle, between two angles that count anticlockwise from +x."""
    return turned((radius, 0.0), np.linspace(start, end, 33)) + np.asarray(centre)


def rectangle(left: float, bottom: float, right: float, top: float) -> Floats:
    """The four corners of an upright rectangle."""
    return np.array([(left, bottom), (right, bottom), (right, top), (left, top)])


def pairs(places: ArrayLike) -> Floats:
    """Points written as complex numbers, where a product is a turn, as an (n, 2) array."""
    numbers = np.asarray(places, complex)
    return np.column_stack([numbers.real, numbers.imag])


def pair(place: complex) -> Point:
    """One point written as a complex number."""
    return point(pairs(place))
