"""Guessing the scores of untried designs from the trials around them."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.geometry import squared_distances

_NEIGHBOURS_PER_VARIABLE = 3
_SPARE_NEIGHBOURS = 10
_MOST_NEIGHBOURS = 80
_TREND_WEIGHT = 1e3
_SMOOTHING = 1e-7


class LocalModels:
    """For each centre, a cubic spline with a linear trend through the nearest known points."""

    def __init__(self, centres: Floats, points: Floats, values: Floats) -> None:
        wanted = _NEIGHBOURS_PER_VARIABLE * points.shape[1] + _SPARE_NEIGHBOURS
        count = min(wanted, _MOST_NEIGHBOURS, len(points))
        nearest = np.argpartition(squared_distances(centres, points), count - 1)[:, :count]
        self._centres = centres[:, None]
        offsets = points[nearest] - self._centres
        self._radii = np.sqrt((offsets**2).sum(axis=2).max(axis=1))[:, None, None] + 1e-12
        self._nodes = offsets / self._radii
        self._means = values[nearest].mean(axis=1, keepdims=True)
        system = self._kernel(self._nodes) + _SMOOTHING * np.eye(count)
        self._weights = np.linalg.solve(system, values[nearest] - self._means)

    def __call__(self, candidates: Floats) -> Floats:
        """The values at a table of candidates for each centre."""
        offsets = (candidates - self._centres) / self._radii
        return self._kernel(offsets) @ self._weights + self._means

    def _kernel(self, offsets: Floats) -> Floats:
        squares = np.abs(squared_distances(offsets, self._nodes))
        trend = 1 + offsets @ np.swapaxes(self._nodes, 1, 2)
        return squares * np.sqrt(squares) + _TREND_WEIGHT * trend
