"""The shapes of all four-bars whose crank turns fully, and how they move.

The ground runs from A = 0 to D along x, the crank is A-B, the coupler B-C and the rocker D-C.
A shape is given by the angle between coupler and rocker at its least and at its greatest, where
the crank lies along the ground, and by the ratio of those two links. So every shape assembles in
every position, and keeps a given transmission angle.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from mechopt.mechanisms.synthesis.targets import Points
from mechopt.optimize.model import Flags, Floats

#: No link is longer than this many times the other, of the coupler and the rocker.
LONGEST_RATIO = 200.0

_LEAST_OPENING = 1e-3


class Shapes(NamedTuple):
    """Each length, and each of the two extreme angles at C, is a column with a row for a shape."""

    ground: Floats
    crank: Floats
    coupler: Floats
    rocker: Floats
    closed: Floats
    opened: Floats

    @property
    def lengths(self) -> Floats:
        return np.concatenate(self[:4], axis=1)

    @property
    def transmission_angle(self) -> Floats:
        return np.minimum(self.closed, math.pi - self.opened)


def shapes_of(unknowns: Floats, is_double_crank: Flags, least_angle: float) -> Shapes:
    """From any three numbers for each, whose sines place it between its bounds."""
    ratio, closing, opening = np.sin(unknowns[:, :3, None]).transpose(1, 0, 2)
    coupler = LONGEST_RATIO ** (ratio / 2)
    rocker = 1 / coupler
    room = math.pi - 2 * least_angle
    closed = least_angle + room * (1 - _LEAST_OPENING) * (1 + closing) / 2
    share = _LEAST_OPENING + (1 - _LEAST_OPENING) * (1 + opening) / 2
    opened = closed + (math.pi - least_angle - closed) * share
    near, far = (np.sqrt(coupler**2 + rocker**2 - 2 * np.cos(at)) for at in (closed, opened))
    short, long = (far - near) / 2, (far + near) / 2
    is_double = is_double_crank[:, None]
    ground, crank = np.where(is_double, short, long), np.where(is_double, long, short)
    return Shapes(ground, crank, coupler, rocker, closed, opened)


class Directions(NamedTuple):
    """Unit vectors along the links, with a row for each shape and a column for each position."""

    crank: Points
    coupler: Points
    rocker: Points


def directions(shapes: Shapes, side: Floats, crank_angles: Floats) -> Directions:
    """`side` is 1 where C lies to the left of the line from B to D, and -1 to the right."""
    crank = np.cos(crank_angles) + 1j * np.sin(crank_angles)
    diagonal = shapes.ground - shapes.crank * crank
    span = np.abs(diagonal)
    cosine = (shapes.coupler**2 + span**2 - shapes.rocker**2) / (2 * shapes.coupler * span)
    sine = side[:, None] * np.sqrt(np.fmax(1 - cosine**2, 0))
    coupler = diagonal / span * (cosine + 1j * sine)
    return Directions(crank, coupler, (shapes.coupler * coupler - diagonal) / shapes.rocker)
