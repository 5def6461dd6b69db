"""Finding the design that looks best, by breeding candidates for a few rounds."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.features import SimilarParts

_AT_RANDOM, _NEAR_TRIALS = 128, 256
_ROUNDS, _PARENTS, _CHILDREN = 6, 16, 96
_REMEMBERED = 64


class Candidates:
    """`permitted` keeps, of any points, the new designs that may be proposed."""

    def __init__(
        self, space: Space, generator: np.random.Generator, permitted: Callable[[Floats], Floats]
    ) -> None:
        self._generator, self._permitted = generator, permitted
        self._levels = np.array(space.levels)
        self._words = ~np.array(space.ordered)
        self._similar_parts = SimilarParts(space, generator)
        self._remembered = np.empty((0, len(space.levels)))

    def best(self, worth: Callable[[Floats, float], Floats], trials: Floats) -> Floats:
        """Candidates from all over and from near the good `trials`, the worthiest first.

        `worth` is also told the least that a candidate needs to become a parent.
        """
        points, values = trials[:0], np.empty(0)

        def add(new: Floats) -> None:
            nonlocal points, values
            if len(new := self._permitted(new)):
                least = values[_PARENTS - 1] if len(values) >= _PARENTS else -np.inf
                values = np.concatenate([values, worth(new, least)])
                order = np.argsort(-values, kind="stable")
                points, values = np.concatenate([points, new])[order], values[order]

        add(np.concatenate([self._remembered, self._children(trials, _NEAR_TRIALS // 2, 0.5)]))
        # Those beyond the cube land on its faces, where the best designs often lie.
        anywhere = self._generator.uniform(-0.15, 1.15, (_AT_RANDOM, len(self._levels)))
        add(np.concatenate([anywhere, self._children(trials, _NEAR_TRIALS // 2, 0.5)]))
        for widest in np.geomspace(0.4, 0.03, _ROUNDS if len(points) else 0):
            add(self._children(points[:_PARENTS], _CHILDREN, widest))
        self._remembered = points[: 4 * _REMEMBERED : 4]
        return points

    def _children(self, parents: Floats, count: int, widest: float) -> Floats:
        generator = self._generator
        own, one, other = parents[generator.integers(len(parents), size=(3, count))]
        shape, each = own.shape, (count, 1)
        kind = generator.integers(4, size=each)
        # Steps of all sizes, in one coordinate, in a few or in all.
        moved = generator.random(shape) < generator.random(each) ** 2
        moved[np.arange(count), generator.integers(shape[1], size=count)] = True
        steps = generator.normal(size=shape) * widest * 0.03 ** generator.random(each) ** 2
        whole = np.copysign(np.maximum(np.abs(steps), 1 / np.maximum(self._levels, 1)), steps)
        stepped = own + moved * np.where(self._levels > 0, whole, steps)
        stepped = np.where(self._words & moved, generator.random(shape), stepped)
        stepped = self._similar_parts.instead(own, stepped)
        # Lines through good designs follow the restrictions that they lie on.
        along = np.where(generator.random(each) < 0.5, one - own, one - other)
        blended = own + ~self._words * along * generator.uniform(-0.5, 1, each)
        crossed = np.where(generator.random(shape) < 0.3, one, blended)
        return np.select(
            [kind == 0, kind == 1], [blended, np.where(moved, stepped, crossed)], stepped
        )
