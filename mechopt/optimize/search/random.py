"""Independent random points: the floor that every other method should beat."""

from __future__ import annotations

import numpy as np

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

    def ask(self, most: int) -> Proposal:
        if not len(self._waiting):
            self._waiting = self._seen.claim_random(_BLOCK, self._generator)
        first = 1 + len(self._seen) - len(self._waiting)
        points, self._waiting = self._waiting[:most], self._waiting[most:]
        return Proposal(np.arange(first, first + len(points), dtype=np.int64), points)

    def tell(self, scores: Scores) -> None:
        """The points do not depend on the scores."""
