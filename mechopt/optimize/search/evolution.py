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
_LEARNT_AT_ONCE = 1000


class Evolution(Search):
    """Proposes whole generations, whatever the budget, and learns from each.

    It only samples for as long as the scores give no hint of where to go.
    """

    def __init__(self, space: Space, seed: int, sample_size: int) -> None:
        super().__init__(space, seed)
        self._generator = np.random.default_rng(seed)
        self._variation = Variation(space, self._generator)
        self._seen = SeenDesigns(space)
        self._sample_size = sample_size
        self._known = 0
        self._count = 0
        self._proposed = np.empty((0, len(space.levels)))
        self._has_aim = False
        self._first_scores = np.empty(0)

    @property
    def first_sample(self) -> int:
        return max(self._sample_size - self._known, 0)

    def learn(self, points: Floats, scores: Scores) -> None:
        self._seen.enter(points)
        self._known = len(self._seen)
        trials = Population.learnt(self.space, points, scores)
        for start in range(0, len(trials), _LEARNT_AT_ONCE):
            self._take_in(trials[start : start + _LEARNT_AT_ONCE])

    def ask(self, most: int) -> Proposal:
        self._proposed = self._proposed[:0]
        with np.errstate(all="ignore"):  # scores may be NaN, infinite or huge
            while self._seen.left and not len(self._proposed):
                self._proposed = self._next_points()
        points = self._proposed[:most]
        self._count += len(points)
        return Proposal.ending_at(self._count, points)

    def tell(self, scores: Scores) -> None:
        self._take_in(Population.scored(self._proposed, scores))

    def _next_points(self) -> Floats:
        if self.first_sample and not self._count:
            return self._sample(self.first_sample)
        return self._generation() if self._has_aim else self._sample(self._sample_size)

    def _take_in(self, trials: Population) -> None:
        with np.errstate(all="ignore"):
            self._select(trials)
        if not self._has_aim:
            seen = np.append(self._first_scores, trials.infeasibility[trials.answered])
            self._has_aim = len(seen) > 1 and not 0 < seen.min() == seen.max()
            self._first_scores = seen[:1]

    @abstractmethod
    def _sample(self, count: int) -> Floats:
        """Up to `count` points from all over the cube, noted as seen."""

    @abstractmethod
    def _generation(self) -> Floats:
        """Children of the best trials, noted as seen."""

    @abstractmethod
    def _select(self, generation: Population) -> None:
        """Keep what matters of the last generation, or of trials that were learnt."""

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
