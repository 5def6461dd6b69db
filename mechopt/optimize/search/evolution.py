"""What the evolutionary searches share: generations of designs that are all new."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.base import Proposal, Scores, Search, Space
from mechopt.optimize.search.population import Population
from mechopt.optimize.search.seen_designs import SeenDesigns
from mechopt.optimize.search.variation import Variation

_BREEDING_ROUNDS = 4


class Evolution(Search):
    """Proposes whole generations, whatever the budget, and learns from each.

    It only samples for as long as the scores give no hint of where to go.
    """

    def __init__(self, space: Space, seed: int) -> None:
        super().__init__(space, seed)
        self._generator = np.random.default_rng(seed)
        self._variation = Variation(space, self._generator)
        self._seen = SeenDesigns(space)
        self._proposed = np.empty((0, len(space.levels)))
        self._has_aim = False
        self._first_scores = np.empty(0)

    def ask(self, most: int) -> Proposal:
        if not self._seen.left:
            return Proposal(np.empty(0, dtype=np.int64), self._proposed[:0])
        first = 1 + len(self._seen)
        with np.errstate(all="ignore"):  # scores may be NaN, infinite or huge
            self._proposed = self._generation() if self._has_aim else self._sample()
        points = self._proposed[:most]
        return Proposal(np.arange(first, first + len(points), dtype=np.int64), points)

    def tell(self, scores: Scores) -> None:
        generation = Population.scored(self._proposed, scores)
        with np.errstate(all="ignore"):
            self._learn(generation)
        if not self._has_aim:
            seen = np.append(self._first_scores, generation.infeasibility[generation.answered])
            self._has_aim = len(seen) > 1 and not 0 < seen.min() == seen.max()
            self._first_scores = seen[:1]

    @abstractmethod
    def _sample(self) -> Floats:
        """Points from all over the cube, noted as seen."""

    @abstractmethod
    def _generation(self) -> Floats:
        """Children of the best trials, noted as seen."""

    @abstractmethod
    def _learn(self, generation: Population) -> None:
        """Take in the last generation, with its scores."""

    def _new_designs(self, count: int, breed: Callable[[int], Floats]) -> Floats:
        """`count` new designs from `breed`, or at random where it only repeats old ones."""
        found = []
        for attempt in range(_BREEDING_ROUNDS):
            # A surplus is cheaper than another round. Repeats mean that children must go further.
            children = breed(count + count // 8 + 32 * attempt + 4)
            for _ in range(attempt):
                children = self._variation.mutate(self._seen.snap(children))
            children = self._seen.snap(children)
            found.append(children.take(self._seen.claim(children, count), axis=0))
            count -= len(found[-1])
            if not count:
                return np.concatenate(found)
        return np.concatenate([*found, self._seen.claim_random(count, self._generator)])
