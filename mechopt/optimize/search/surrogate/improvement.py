"""The expected gain in hypervolume, for any number of criteria."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from mechopt.optimize.arrays import Floats, Integers

_MOST_BOXES = 600
_LIKELY_DESIGNS, _DOUBT = 24, 0.15


class Improvement:
    """Cuts what a scaled `front` leaves undominated below `reference` into boxes.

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
        likely = front[:: count // _LIKELY_DESIGNS + 1]
        for corner in places[places[:, -1].argsort()]:
            self._cut_out(corner)
            if len(self._weights) > 4 * _MOST_BOXES:
                self._thin(2 * _MOST_BOXES, likely, generator)
        if len(self._weights) > _MOST_BOXES:
            self._thin(_MOST_BOXES, likely, generator)

    def __call__(self, means: Floats, deviations: Floats) -> Floats:
        """The expected gain of each design, whose criteria are normally distributed."""
        return self._weights @ self._volumes(means, deviations)

    def _volumes(self, means: Floats, deviations: Floats) -> Floats:
        """What each design is expected to dominate, with a row for each box."""
        volumes = np.ones((len(self._weights), len(means)))
        for at, marks in enumerate(self._marks):
            below = np.zeros((len(marks) + 1, len(means)))
            below[1:] = _expected_excess((marks[:, None] - means[:, at]) / deviations[:, at])
            below *= deviations[:, at]
            volumes *= below[self._highs[:, at]] - below[self._lows[:, at]]
        return volumes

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

    def _thin(self, count: int, likely: Floats, generator: np.random.Generator) -> None:
        """Keep about `count` boxes, by what they offer to designs near the `likely` ones.

        Each is weighed by its odds, so that the sum stays unbiased.
        """
        offers = self._weights[:, None] * self._volumes(likely, np.full(likely.shape, _DOUBT))
        sizes = np.sqrt(np.abs(offers / offers.sum(axis=0)).sum(axis=1))
        chances = np.minimum(count * sizes / sizes.sum(), 1)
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
