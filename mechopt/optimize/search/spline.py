"""Guessing the scores of untried designs from those of the best and the latest trials."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.geometry import squared_distances

_LEAST_VARIANCE = 1e-4
_TREND_WEIGHT = 1e3
_SMOOTHING = 1e-9


class Spline:
    """A cubic radial spline with a linear trend, through `values` at two or more `points`."""

    def __init__(self, points: Floats, values: Floats) -> None:
        self._centre, self._means = points.mean(axis=0), values.mean(axis=0)
        offsets = points - self._centre
        # Good designs lie along a narrow valley. Stretching it round shows the spline its walls.
        variances, axes = np.linalg.eigh(offsets.T @ offsets)
        self._stretch = axes / np.sqrt(variances + _LEAST_VARIANCE * variances[-1])
        self._nodes = offsets @ self._stretch
        system = self._kernel(self._nodes) + _SMOOTHING * np.eye(len(points))
        self._weights = np.linalg.solve(system, values - self._means)

    def __call__(self, points: Floats) -> Floats:
        return self._kernel((points - self._centre) @ self._stretch) @ self._weights + self._means

    def _kernel(self, offsets: Floats) -> Floats:
        kernel = np.abs(squared_distances(offsets, self._nodes))
        kernel *= np.sqrt(kernel)
        kernel += (_TREND_WEIGHT * offsets) @ self._nodes.T + _TREND_WEIGHT
        return kernel
