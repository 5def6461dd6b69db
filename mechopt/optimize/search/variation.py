"""NSGA-II's crossover and mutation, on mixed variables.

They give what pymoo's give for the same random numbers. Written for the unit cube, they take a
third of the time, which is most of what a generation costs with a fast model.
"""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Flags, Floats
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.features import SimilarParts

# The settings of pymoo's NSGA-II.
_CROSSOVER_INDEX = 15.0
_MUTATION_INDEX = 20.0
_SHARE_CROSSED = 0.9
_SHARE_MUTATED = 0.9
_TOO_CLOSE = 1e-14


class Variation:
    """Makes children of parents. Words are swapped or drawn anew, and never blended."""

    def __init__(self, space: Space, generator: np.random.Generator) -> None:
        self._generator = generator
        self._levels = np.array(space.levels)
        self._discrete = self._levels > 1
        self.words: Flags = self._discrete & ~np.array(space.ordered, dtype=bool)
        self._similar_parts = SimilarParts(space, generator)
        self._free = self._levels != 1
        self._rates = self._free * min(0.5, 1 / max(1, self._free.sum()))
        self._has_words, self._has_steps = self.words.any(), self._discrete.any()

    def cross(self, mothers: Floats, fathers: Floats) -> Floats:
        """Simulated binary crossover: two children of each pair, side by side."""
        random = self._generator.random
        parents = _inside(np.array([mothers, fathers]))  # a learnt trial may lie outside
        crossed = random((len(mothers), 1)) < _SHARE_CROSSED
        apart = np.abs(parents[0] - parents[1]) > _TOO_CLOSE
        places = ((random(mothers.shape) < 0.5) & crossed & apart & self._free).ravel().nonzero()[0]
        one, other = parents.reshape(2, -1).take(places, axis=1)
        blended = _blended(np.minimum(one, other), np.maximum(one, other), random(len(places)))
        first, second = np.where(random(len(places)) < 0.5, blended[::-1], blended)
        children = parents.copy()
        children[0].put(places, first)
        children[1].put(places, second)
        if self._has_words:
            swapped = crossed & (random(mothers.shape) < 0.5)
            children = np.where(self.words, np.where(swapped, parents[::-1], parents), children)
        return children.swapaxes(0, 1).reshape(2 * len(mothers), -1)

    def mutate(self, points: Floats) -> Floats:
        """Polynomial mutation, of about one coordinate in each point."""
        random = self._generator.random
        chosen = random((len(points), 1)) < _SHARE_MUTATED
        places = ((random(points.shape) < self._rates) & chosen).ravel().nonzero()[0]
        mutated = points.copy()
        mutated.put(places, _shifted(points.take(places), random(len(places))))
        return self._step_discrete(points, mutated) if self._has_steps else mutated

    def _step_discrete(self, points: Floats, mutated: Floats) -> Floats:
        """Make each mutation of a discrete coordinate reach another value, however few it has."""
        change = mutated - points
        levels = np.maximum(self._levels, 2)
        stepped = points + np.sign(change) * np.maximum(np.abs(change), 1 / levels)
        other_word = (points + self._generator.integers(1, levels, points.shape) / levels) % 1
        moved = np.where(self.words, other_word, np.clip(stepped, 0, 1))
        moved = np.where(self._discrete & (change != 0), moved, mutated)
        return self._similar_parts.instead(points, moved)


def _blended(low: Floats, high: Floats, draws: Floats) -> Floats:
    """A row of children near `low` and one near `high`, spread no further than the cube allows."""
    gap, power = high - low, _CROSSOVER_INDEX + 1
    room = 1 + 2 * np.array([low, 1 - high]) / gap
    shares = draws * (2 - room**-power)
    spreads = np.where(shares <= 1, shares, 1 / (2 - shares)) ** (1 / power) * gap
    spreads[0] *= -1
    return _inside(0.5 * (low + high + spreads))


def _shifted(values: Floats, draws: Floats) -> Floats:
    """Down for a draw up to a half, and up otherwise, at most to the cube's face."""
    down, power = draws <= 0.5, _MUTATION_INDEX + 1
    shares = 2 * np.minimum(draws, 1 - draws)
    behind = 1 - np.where(down, values, 1 - values)
    steps = 1 - (shares + (1 - shares) * behind**power) ** (1 / power)
    return _inside(values + np.copysign(steps, 0.5 - down))


def _inside(values: Floats) -> Floats:
    return np.minimum(np.maximum(values, 0.0), 1.0)
