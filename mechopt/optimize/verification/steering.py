"""Predicting which rounded designs will hold, so that few have to be built and tried.

Sizes are measured in steps of their rounding, and bounds by their relative violations.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.verification.results import WANTED_SHARE
from mechopt.optimize.verification.tolerances import Sample
from mechopt.optimize.verification.workshop_sizes import Steps

# A little above the wanted share, since several bounds may each take some machines.
_AIM = 0.996
_STIFFNESS = 1e4
_MOST_ITERATIONS = 40
_NEGLIGIBLE = 1e-12


class Forecast:
    """The latest sample of machines, moved as a whole to another design.

    Where machines stopped working, an edge, ``normal @ design <= limit``, keeps clear of them.
    """

    def __init__(self, grids: Sequence[Steps], bounds: int) -> None:
        self._grids = grids
        self._shifts = np.zeros((1, bounds))
        self._greatest = np.zeros(bounds)
        self.edges: list[tuple[Floats, float]] = []

    def learn(self, sample: Sample, design: Sequence[int]) -> None:
        working = sample.machines.shortfall == 0
        if working.any():
            shifts = np.nan_to_num(sample.shifts[working])
            self._shifts = np.pad(shifts, ((0, 0), (0, self._shifts.shape[1] - shifts.shape[1])))
            self._greatest = self._shifts.max(axis=0)
        if 0 < working.mean() < WANTED_SHARE:
            none = np.zeros(len(working))
            errors = np.array([sample.errors.get(g.name, none) / g.length for g in self._grids]).T
            errors = errors.reshape(len(working), len(self._grids))
            normal = errors[~working].mean(axis=0) / np.fmax(errors.var(axis=0), _NEGLIGIBLE)
            if length := np.linalg.norm(normal):
                edge, farthest = np.quantile(errors @ normal / length, [working.mean(), _AIM])
                self.edges.append((normal / length, normal @ design / length + edge - farthest))

    @property
    def margins(self) -> Floats:
        """The room that each bound needs."""
        return np.fmax(np.quantile(self._shifts, _AIM, axis=0), 0.0)

    @property
    def uncertainty(self) -> float:
        """Of a predicted share near the wanted one."""
        return 2 * math.sqrt(WANTED_SHARE * (1 - WANTED_SHARE) / max(len(self._shifts), 64)) - 0.002

    def share(self, design: Sequence[int], violations: Floats) -> float:
        """Of the machines built to `design`, whose nominal machine has these `violations`."""
        if not all(normal @ design <= limit + 1e-9 for normal, limit in self.edges):
            return 0.0
        near = ~(violations + self._greatest <= _NEGLIGIBLE)
        return float((violations[near] + self._shifts[:, near] <= _NEGLIGIBLE).all(axis=1).mean())


def nearest_within(start: Floats, normals: Floats, limits: Floats) -> Floats:
    """The point nearest to `start` with ``normals @ point <= limits``, or a compromise if none is.

    Each limit acts as a stiff one-sided spring, and Newton's method finds where they balance.
    """
    lengths = np.linalg.norm(normals, axis=1)
    steerable = lengths > _NEGLIGIBLE
    normals, limits = (
        normals[steerable] / lengths[steerable, None],
        limits[steerable] / lengths[steerable],
    )

    def energy(point: Floats) -> float:
        pressed = np.fmax(normals @ point - limits, 0.0)
        return float((point - start) @ (point - start) + _STIFFNESS * pressed @ pressed)

    point = start
    for _ in range(_MOST_ITERATIONS):
        rows = normals @ point > limits
        stiffness = np.eye(len(start)) + _STIFFNESS * normals[rows].T @ normals[rows]
        load = start + _STIFFNESS * normals[rows].T @ limits[rows]
        move = np.linalg.solve(stiffness, load) - point
        best = min((point + move / 2**halvings for halvings in range(20)), key=energy)
        if energy(best) >= energy(point) * (1 - 1e-9):
            break
        point = best
    return point
