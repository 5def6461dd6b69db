"""The expected gain in hypervolume, for any number of criteria."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from mechopt.optimize.arrays import Floats, Integers

_MOST_BOXES = 600


class Improvement:
    """Cuts what `front` leaves undominated below `reference` into boxes.

    For independent criteria, the volume that a design is expected to dominate in a box is a product
    of one factor for each. With many criteria there are too many boxes, and a sample stands in.
    """

    def __init__(self, front: Floats, reference: Floats, generator: np.random.Generator) -> None:
        front = front[(front < reference).all(axis=1)]
        count, criteria = front.shape
        # A box's edges are places among each criterion's marks, which begin at minus infinity.
        self._marks = np.vstack([np.sort(front, axis=0), reference]).T
        places = front.argsort(axis=0, kind="stable").argsort(axis=0) + 1
        self._lows = np.zeros((1, criteria), dtype=np.int64)
        self._highs = np.full((1, criteria), count + 1)
        self._weights = np.ones(1)
        for corner in places[places[:, -1].argsort()]:
            self._cut_out(corner)
            if len(self._weights) > 2 * _MOST_BOXES:
                self._thin(generator)
        if len(self._weights) > _MOST_BOXES:
            self._thin(generator)

    def __call__(self, means: Floats, deviations: Floats) -> Floats:
        """The expected gain of each design, whose criteria are normally distributed."""
        means, deviations = np.ascontiguousarray(means.T), np.ascontiguousarray(deviations.T)
        volumes = np.ones((len(self._weights), means.shape[1]))
        for criterion, marks in enumerate(self._marks):
            below = np.zeros((len(marks) + 1, means.shape[1]))
            below[1:] = _expected_excess(
                (marks[:, None] - means[criterion]) / deviations[criterion]
            )
            below *= deviations[criterion]
            volumes *= below[self._highs[:, criterion]] - below[self._lows[:, criterion]]
        return self._weights @ volumes

    def _cut_out(self, corner: Integers) -> None:
        """Replace each box that reaches past `corner` by the parts of it that do not."""
        hit = (self._highs > corner).all(axis=1)
        criteria = len(corner)
        # Part k lies below the corner in criterion k, and above it in all later ones.
        own, later = np.eye(criteria, dtype=bool), ~np.tri(criteria, dtype=bool)
        lows = np.maximum(self._lows[hit, None], corner * later).reshape(-1, criteria)
        highs = np.where(own, corner, self._highs[hit, None]).reshape(-1, criteria)
        solid = (lows < highs).all(axis=1)
        weights = self._weights[hit].repeat(criteria)
        self._lows = np.concatenate([self._lows[~hit], lows[solid]])
        self._highs = np.concatenate([self._highs[~hit], highs[solid]])
        self._weights = np.concatenate([self._weights[~hit], weights[solid]])

    def _thin(self, generator: np.random.Generator) -> None:
        """Keep large boxes more often, and weigh each by its odds, so that the sum is unbiased."""
        sizes = np.sqrt(self._weights * (self._highs - self._lows).prod(axis=1, dtype=float))
        chances = np.minimum(_MOST_BOXES * sizes / sizes.sum(), 1)
        kept = generator.random(len(chances)) < chances
        self._lows, self._highs = self._lows[kept], self._highs[kept]
        self._weights = self._weights[kept] / chances[kept]


def _expected_excess(marks: Floats) -> Floats:
    """By how much a standard normal number is expected to stay below each mark."""
    excess = np.maximum(marks, 0)
    near = (marks > -30) & (marks < 6)
    marks = marks[near]
    excess[near] = marks * ndtr(marks) + np.exp(-(marks**2) / 2) / np.sqrt(2 * np.pi)
    return excess
