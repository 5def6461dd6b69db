"""Independent random points: the floor that every other method should beat."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.base import Proposal, Scores, Search, Space
from mechopt.optimize.search.seen_designs import SeenDesigns

_BLOCK = 2**14


class RandomSearch(Search):
    uniform = True

    def __init__(self, space: Space, seed: int) -> None:
        super().__init__(space, seed)
        self._generator = np.random.default_rng(seed)
        self._seen = SeenDesigns(space)
        # Points are drawn in whole blocks, so that they do not depend on how they are asked for.
        self._waiting = np.empty((0, len(space.levels)))
        self._proposed = 0

    def learn(self, points: Floats, scores: Scores) -> None:
        self._seen.enter(points)

    def ask(self, most: int) -> Proposal:
        if not len(self._waiting):
            self._waiting = self._seen.claim_random(_BLOCK, self._generator)
        points, self._waiting = self._waiting[:most], self._waiting[most:]
        self._proposed += len(points)
        return Proposal.ending_at(self._proposed, points)

    def tell(self, scores: Scores) -> None:
        """The points do not depend on the scores."""
