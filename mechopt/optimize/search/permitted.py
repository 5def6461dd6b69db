"""New designs that meet the restrictions on the variables alone."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.lptau import LpTau
from mechopt.optimize.search.repair import repair_of_known
from mechopt.optimize.search.seen_designs import SeenDesigns

_BLOCK, _REPAIRED = 4096, 128
_MOST_BLOCKS_IN_VAIN = 32


class PermittedDesigns:
    """It only finds them: the search enters in `seen` those that it proposes."""

    def __init__(self, space: Space, seed: int, seen: SeenDesigns) -> None:
        self._space, self._seen = space, seen
        self._sequence = LpTau(space, seed, shifted=True)
        self._repair = repair_of_known(space)
        self._waiting = np.empty((0, len(space.levels)))
        self._blocks_in_vain = 0

    def near(self, points: Floats) -> Floats:
        """The points, repaired where they need it, without those that are old or past repair."""
        points, met = self._repair(points)
        return points[met & self._seen.unseen(points)]

    def sample(self, count: int) -> Floats:
        """The next `count` from all over the cube, or as many as can be found."""
        self._waiting = self._waiting[self._seen.unseen(self._waiting)]
        while len(self._waiting) < count and self._blocks_in_vain < _MOST_BLOCKS_IN_VAIN:
            points = self._sequence.ask(_BLOCK if self._space.known else count).points
            if not len(points):
                break
            points = self._seen.snap(points)
            met = (self._space.known_violations(points) <= 0).all(axis=1)
            found = points[met & self._seen.unseen(points)]
            # Repaired points crowd on the restrictions' edges, so they only make up a shortage.
            if len(found) < _REPAIRED and not met.all():
                found = np.concatenate([found, self.near(points[~met][:_REPAIRED])])
            self._blocks_in_vain = 0 if len(found) or met.any() else self._blocks_in_vain + 1
            self._waiting = np.concatenate([self._waiting, found])
        points, self._waiting = self._waiting[:count], self._waiting[count:]
        return points
