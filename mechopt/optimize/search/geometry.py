"""Distances between designs, and what a point is worth to a front."""

from __future__ import annotations

import moocore
import numpy as np

from mechopt.optimize.arrays import Floats

# Fronts are scaled to the unit box. Hypervolume reaches a little further, so that their ends count.
_REFERENCE = 1.1
_WIDEST_LEAD = 0.3


def squared_distances(these: Floats, those: Floats) -> Floats:
    """From each of `these` rows to each of `those`."""
    squares = these @ (-2 * those.T)
    squares += (these**2).sum(axis=1, keepdims=True)
    squares += (those**2).sum(axis=1)
    return squares


def leads(points: Floats, front: Floats) -> Floats:
    """How much worse each point could be in every criterion before `front` dominated it."""
    return _advantages(points, front).min(axis=1, initial=1.0).astype(np.float64)


def contributions(front: Floats) -> Floats:
    """What a scaled front would lose without each of its points.

    That is its hypervolume contribution. Past three criteria, where that takes too long, the
    square of its lead over the other points stands in.
    """
    if front.shape[1] in (2, 3):
        return np.maximum(moocore.hv_contributions(front, ref=_REFERENCE), 0.0)
    advantages = _advantages(front, front)
    np.fill_diagonal(advantages, _WIDEST_LEAD)
    return advantages.min(axis=1).astype(np.float64) ** 2


def _advantages(points: Floats, front: Floats) -> np.ndarray:
    """The most by which each point beats each member of the front in any one criterion."""
    ours, theirs = (np.ascontiguousarray(table.T, np.float32) for table in (points, front))
    most = theirs[0] - ours[0][:, None]
    for our_values, their_values in zip(ours[1:], theirs[1:], strict=True):
        np.maximum(most, their_values - our_values[:, None], out=most)
    return most
