"""Moving points the least distance that makes them meet some restrictions."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from mechopt.optimize.arrays import Flags, Floats
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.seen_designs import SeenDesigns

_PROBE = 2.0**-20
_MARGIN = 1e-7  # how far inside a restriction it aims, as a distance in the cube
_STEP_WEIGHT = 1e-3  # so that a stepped variable moves only where no continuous one helps
_DAMPING = 1e-10


class Repair:
    """Newton's method on cheap `violations`, whose `equalities` are pairs of columns."""

    def __init__(
        self,
        space: Space,
        violations: Callable[[Floats], Floats],
        equalities: Sequence[tuple[int, int]],
    ) -> None:
        self._violations, self._equalities = violations, equalities
        self._snap = SeenDesigns(space).snap
        levels = np.array(space.levels)
        self._free = np.flatnonzero(np.array(space.ordered) & (levels != 1))
        self._stepped = levels[self._free] > 0
        self._probes = np.where(self._stepped, 1 / np.maximum(levels[self._free], 1), _PROBE)

    def __call__(self, points: Floats, steps: int = 8) -> tuple[Floats, Flags]:
        """The points, with those moved that broke a restriction, and which now meet them all."""
        points = self._snap(points)
        violations = self._violations(points)
        if not (violations > 0).any():
            return points, np.ones(len(points), dtype=bool)
        # What was broken once stays at its bound, or two restrictions would undo each other.
        held = np.zeros(violations.shape, dtype=bool)
        held[:, [high for _, high in self._equalities]] = True
        weights = np.tile(np.where(self._stepped, _STEP_WEIGHT, 1.0), (len(points), 1))
        for _ in range(steps if len(self._free) else 0):
            rows = np.flatnonzero((violations > 0).any(axis=1) & (violations < np.inf).all(axis=1))
            if not len(rows):
                break
            held[rows] |= violations[rows] > 0
            moved = points[rows]
            moved[:, self._free] += self._step(moved, violations[rows], held[rows], weights[rows])
            weights[rows] *= np.abs(moved[:, self._free] - 0.5) <= 0.5
            points[rows] = self._snap(moved)
            violations[rows] = self._violations(points[rows])
        return points, violations.max(axis=1) <= 0

    def _step(self, points: Floats, violations: Floats, held: Flags, weights: Floats) -> Floats:
        slopes = self._slopes(points, violations)
        misses = violations + _MARGIN * np.linalg.norm(slopes, axis=2)
        # Where only steps can move, it leaves room for rounding each by half a step.
        only_steps = ~(slopes * weights[:, None])[:, :, ~self._stepped].any(axis=2)
        misses += only_steps * (np.abs(slopes) @ (self._probes * self._stepped)) / 2
        for low, high in self._equalities:  # aim at the middle of the band
            misses[:, high] = violations[:, high] - violations[:, low]
            slopes[:, high] -= slopes[:, low]
            held[:, low] = False
        slopes *= held[:, :, None] * weights[:, None]
        sizes = np.linalg.norm(slopes, axis=2, keepdims=True)
        sizes[sizes == 0] = np.inf
        slopes /= sizes
        system = slopes @ slopes.mT + _DAMPING * np.eye(slopes.shape[1])
        pulls = np.linalg.solve(system, np.nan_to_num(misses[:, :, None] / sizes))
        step = np.nan_to_num(-(pulls * slopes).sum(axis=1) * weights).clip(-1, 1)
        counts = step / self._probes * self._stepped
        # The step that is most wanted is taken, though it would round to none.
        most = np.arange(len(step)), np.abs(counts).argmax(axis=1)
        counts[most] = np.sign(counts[most].round(1)) * np.maximum(np.abs(counts[most]), 1)
        return np.where(self._stepped, counts.round() * self._probes, step)

    def _slopes(self, points: Floats, violations: Floats) -> Floats:
        """By point, restriction and free coordinate."""
        count, free = len(points), self._free
        probes = np.where(points[:, free] > 0.5, -self._probes, self._probes)
        probed = np.repeat(points[:, None], len(free), axis=1)
        probed[:, np.arange(len(free)), free] += probes
        there = self._violations(probed.reshape(count * len(free), -1))
        slopes = (there.reshape(count, len(free), -1) - violations[:, None]) / probes[:, :, None]
        return np.where(np.isfinite(slopes), slopes, 0.0).mT


def repair_of_known(
    space: Space, misses: Callable[[Floats], Floats] | None = None, equalities: int = 0
) -> Repair:
    """For the restrictions on the variables alone, and for some more `equalities`.

    `misses` guesses the violations of those: two columns for each, low and high.
    """
    place, known = space.known.index, space.known_violations
    pairs = [(place(low), place(high)) for low, high in space.equalities if low in space.known]
    if misses is None:
        return Repair(space, known, pairs)
    lows = range(len(space.known), len(space.known) + 2 * equalities, 2)
    pairs += [(low, low + 1) for low in lows]
    return Repair(space, lambda points: np.hstack([known(points), misses(points)]), pairs)
