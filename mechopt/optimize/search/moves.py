"""The hybrid search's ways of making children of a parent."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.search.archive import Archive
from mechopt.optimize.search.geometry import squared_distances
from mechopt.optimize.search.variation import Variation

_NEIGHBOURS = 12


class Moves:
    """Each move takes a row of the archive's parents for each child, and gives the children."""

    def __init__(
        self, archive: Archive, variation: Variation, generator: np.random.Generator
    ) -> None:
        self._archive = archive
        self._variation = variation
        self._generator = generator

    def crossover(self, rows: Integers) -> Floats:
        """NSGA-II's crossover with any other parent, and its mutation."""
        children = self._variation.cross(self._points(rows), self._any(len(rows)))
        return self._variation.mutate(children[::2])

    def difference(self, rows: Integers) -> Floats:
        """Differential evolution, in nearly all coordinates or in a few."""
        count = len(rows)
        steps = self._factors(0.2, 0.9, count) * (self._any(count) - self._any(count))
        rates = np.where(self._factors(0, 1, count) < 0.5, 0.9, 0.3)
        moved = self._generator.random(steps.shape) < rates
        moved[np.arange(count), self._generator.integers(steps.shape[1], size=count)] = True
        return self._stepped(rows, steps * moved)

    def along_front(self, rows: Integers) -> Floats:
        """Towards or away from a neighbour, which follows a front even along a constraint."""
        count = len(rows)
        first, second, third = self._to_neighbours(rows, 3)
        sideways = np.maximum(self._factors(-0.7, 0.7, count), 0) * (second - third)
        return self._stepped(rows, self._factors(-0.6, 0.9, count) * first + sideways)

    def nearby(self, rows: Integers) -> Floats:
        """Along the front and a little off it, in directions that no two parents differ by."""
        count = len(rows)
        first, second = self._to_neighbours(rows, 2)
        sizes = np.sqrt((second**2).mean(axis=1, keepdims=True))
        sizes *= self._generator.lognormal(-0.5, 1, (count, 1))
        noise = self._generator.normal(0, sizes, first.shape)
        noise *= self._generator.random(first.shape) < 0.5
        return self._stepped(rows, self._factors(-0.6, 0.9, count) * first + noise)

    def _points(self, rows: Integers) -> Floats:
        return self._archive.parents.points[rows]

    def _any(self, count: int) -> Floats:
        return self._points(self._archive.draw(count))

    def _factors(self, low: float, high: float, count: int) -> Floats:
        return self._generator.uniform(low, high, (count, 1))

    def _stepped(self, rows: Integers, steps: Floats) -> Floats:
        return self._points(rows) + steps * ~self._variation.words

    def _to_neighbours(self, rows: Integers, each: int) -> Floats:
        """Steps to `each` random neighbours on the front, or in the cube while that is small."""
        archive = self._archive
        places = archive.parents.points
        if archive.front_size == len(places):
            places = archive.front
        count = min(_NEIGHBOURS, len(places) - 1)
        distinct, which = np.unique(rows, return_inverse=True)
        squares = squared_distances(places[distinct], places)
        squares[np.arange(len(distinct)), distinct] = np.inf
        nearest = np.argpartition(squares, count - 1)[:, :count]
        chosen = nearest[which, self._generator.integers(count, size=(each, len(rows)))]
        return self._points(chosen) - self._points(rows)
