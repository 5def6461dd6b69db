"""pymoo's crossover and mutation, on plain arrays and mixed variables."""

from __future__ import annotations

import numpy as np

# pymoo's array functions load in a moment; its algorithm classes would bring in all of SciPy.
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm

from mechopt.optimize.arrays import Flags, Floats
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.features import SimilarParts

# The settings of pymoo's NSGA-II.
_CROSSOVER_INDEX = 15.0
_MUTATION_INDEX = 20.0
_SHARE_CROSSED = 0.9
_SHARE_MUTATED = 0.9


class Variation:
    """Makes children of parents. Words are swapped or drawn anew, and never blended."""

    def __init__(self, space: Space, generator: np.random.Generator) -> None:
        self._generator = generator
        self._levels = np.array(space.levels)
        self._discrete = self._levels > 1
        self.words: Flags = self._discrete & ~np.array(space.ordered, dtype=bool)
        self._similar_parts = SimilarParts(space, generator)
        free = self._levels != 1
        self._lower = np.zeros(len(free))
        # pymoo leaves a coordinate alone where its bounds meet.
        self._upper = free.astype(np.float64)
        self._rate = min(0.5, 1 / max(1, int(free.sum())))

    def cross(self, mothers: Floats, fathers: Floats) -> Floats:
        """Simulated binary crossover: two children of each pair, side by side."""
        pairs = len(mothers)
        parents = np.array([mothers, fathers]).clip(0, 1)  # a learnt trial may lie outside
        half = np.full((pairs, 1), 0.5)
        crossed = self._generator.random((pairs, 1)) < _SHARE_CROSSED
        children = cross_sbx(
            parents,
            self._lower,
            self._upper,
            eta=np.full((pairs, 1), _CROSSOVER_INDEX),
            prob_var=half * crossed,
            prob_bin=half,
            random_state=self._generator,
        )
        if self.words.any():
            swapped = crossed & (self._generator.random(mothers.shape) < 0.5)
            children = np.where(self.words, np.where(swapped, parents[::-1], parents), children)
        return children.swapaxes(0, 1).reshape(2 * pairs, -1)

    def mutate(self, points: Floats) -> Floats:
        """Polynomial mutation, of about one coordinate in each point."""
        chosen = self._generator.random(len(points)) < _SHARE_MUTATED
        mutated = mut_pm(
            points,
            self._lower,
            self._upper,
            eta=np.full(len(points), _MUTATION_INDEX),
            prob=self._rate * chosen,
            at_least_once=False,
            random_state=self._generator,
        )
        return self._step_discrete(points, mutated) if self._discrete.any() else mutated

    def _step_discrete(self, points: Floats, mutated: Floats) -> Floats:
        """Make each mutation of a discrete coordinate reach another value, however few it has."""
        change = mutated - points
        levels = np.maximum(self._levels, 2)
        stepped = points + np.sign(change) * np.maximum(np.abs(change), 1 / levels)
        other_word = (points + self._generator.integers(1, levels, points.shape) / levels) % 1
        moved = np.where(self.words, other_word, np.clip(stepped, 0, 1))
        moved = np.where(self._discrete & (change != 0), moved, mutated)
        return self._similar_parts.instead(points, moved)
