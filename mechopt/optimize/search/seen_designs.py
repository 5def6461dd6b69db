"""Which designs a search has proposed, so that none is evaluated twice."""

from __future__ import annotations

import math

import numpy as np

from mechopt.optimize.arrays import Flags, Floats, Integers
from mechopt.optimize.search.base import Space

# Continuous coordinates are kept on a grid far coarser than rounding noise, so that two points
# that differ at all still differ after they are scaled to their ranges.
_CONTINUOUS_STEPS = 2**32


class SeenDesigns:
    """The designs proposed or learnt so far. A look-up costs the same however many there are."""

    def __init__(self, space: Space) -> None:
        self._space = space
        levels = np.array(space.levels, dtype=np.float64)
        discrete = levels > 0
        self._steps = np.where(discrete, levels, _CONTINUOUS_STEPS)
        self._last_cell = np.where(discrete, levels - 1, _CONTINUOUS_STEPS)
        self._rounding = np.where(discrete, 0.0, 0.5)
        self._centre = np.where(discrete, 0.5, 0.0)
        counts = [int(last) + 1 for last in self._last_cell]
        self._size = math.prod(counts)
        self._weights = _key_weights(counts)
        self._keys: set[int] = set()

    def __len__(self) -> int:
        return len(self._keys)

    @property
    def left(self) -> int:
        """How many designs of the space have not been proposed."""
        return self._size - len(self._keys)

    def snap(self, points: Floats) -> Floats:
        """The one point of the cube that stands for each point's design."""
        return (self._cells(points) + self._centre) / self._steps

    def unseen(self, points: Floats) -> Flags:
        """Which of the points are designs that have not been entered."""
        return ~np.fromiter(map(self._keys.__contains__, self._keys_of(points)), bool, len(points))

    def enter(self, points: Floats) -> None:
        """Enter those of the points, as `Search.learn` takes them, that are designs."""
        self._keys.update(self._keys_of(points[self._space.contains(points)]))

    def claim(self, points: Floats, most: int) -> Integers:
        """Enter the first `most` new designs among the points, and return their rows."""
        known = self._keys
        rows: list[int] = []
        for row, key in enumerate(self._keys_of(points)):
            if key not in known:
                if len(rows) == most:
                    break
                known.add(key)
                rows.append(row)
        return np.array(rows, dtype=np.int64)

    def claim_random(self, count: int, generator: np.random.Generator) -> Floats:
        """Enter `count` new designs at random, or all that are left, and return their points."""
        count = min(count, self.left)
        found = [np.empty((0, len(self._steps)))]
        while count:
            draws = min(count * self._size // self.left, max(count, 2**16))
            points = self.snap(generator.random((draws, len(self._steps))))
            found.append(points[self.claim(points, count)])
            count -= len(found[-1])
        return np.concatenate(found)

    def _keys_of(self, points: Floats) -> list[int]:
        return (self._cells(points).astype(np.uint64) @ self._weights).tolist()

    def _cells(self, points: Floats) -> Floats:
        cells = np.floor(points * self._steps + self._rounding)
        return np.minimum(np.maximum(cells, 0.0), self._last_cell)


def _key_weights(counts: list[int]) -> np.ndarray:
    """Weights that turn a design's cells into 64 bits: exactly where they fit, else as a hash."""
    if math.prod(counts) < 2**64:
        return np.array([math.prod(counts[:k]) for k in range(len(counts))], dtype=np.uint64)
    return np.random.PCG64(0).random_raw(len(counts)) | np.uint64(1)
