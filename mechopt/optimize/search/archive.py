"""What the hybrid search remembers: the front, the runners-up, and the latest other trials."""

from __future__ import annotations

from dataclasses import replace

import moocore
import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.geometry import contributions
from mechopt.optimize.search.population import Population
from mechopt.optimize.search.ranking import merit_order

_LEAST_PARENTS = 50
_LARGEST_FRONT = 60
_REMOVED_AT_ONCE = 10
_OTHERS_REMEMBERED = 96
_COVER_REMEMBERED = 1000
_LARGEST_CHANCE = 0.04
_CHANCE_OF_ENDS = 0.08
_FAR = 1e6


class Archive:
    """`parents` starts with the `front_size` non-dominated trials, and `chances` weighs them all.

    `others` are the latest trials that are no parents, newest first, and `spans` the front's.
    Every part has a largest size, so a generation costs the same however long the run.
    """

    def __init__(self, space: Space, generator: np.random.Generator) -> None:
        self._generator = generator
        self.parents = self.others = Population.empty(space)
        self.front_size = 0
        self._covered = self.parents.objectives
        self.chances = np.empty(0)
        self._ideal, self.spans = np.zeros(space.criteria), np.ones(space.criteria)

    @property
    def front(self) -> Floats:
        """The scaled objectives of the non-dominated trials."""
        return self.scaled(self.parents.objectives[: self.front_size])

    @property
    def covered(self) -> Floats:
        """`front`, and the latest non-dominated trials that it had no room for."""
        return np.concatenate([self.front, self.scaled(self._covered)])

    def scaled(self, objectives: Floats) -> Floats:
        """The objectives in units of the front, which spans 0 to 1 in each."""
        return np.clip((objectives - self._ideal) / self.spans, -_FAR, _FAR)

    def draw(self, count: int) -> Integers:
        """Rows of `parents`, each about as often as its chance says, in random order."""
        marks = (self._generator.permutation(count) + self._generator.random()) / count
        return np.searchsorted(np.cumsum(self.chances[:-1]), marks)

    def add(self, generation: Population) -> Floats:
        """Take in new trials, and return what each is worth."""
        known = len(self.parents)
        trials = self.parents + generation
        front = np.flatnonzero(trials.feasible)
        if len(front):
            front = front[_nondominated(trials.objectives[front])]
        self._rescale(trials, front)
        whole_front = front
        front, shares = _thinned(front, self.scaled(trials.objectives[front]))
        self._cover(trials.objectives[np.setdiff1d(whole_front, front, assume_unique=True)])
        runners_up = self._runners_up(trials, front)
        kept = np.concatenate([front, runners_up])
        left_out = np.delete(np.arange(len(trials)), kept)[::-1]
        self.others = (trials[left_out] + self.others)[:_OTHERS_REMEMBERED]
        self.parents, self.front_size = trials[kept], len(front)
        self.chances = self._chances(shares, len(runners_up))
        worth = np.zeros(len(trials))
        worth[runners_up] = self.chances[len(front) :] * (shares.sum() or 1.0)
        worth[front] = shares
        return worth[known:]

    def _cover(self, objectives: Floats) -> None:
        if len(objectives):
            covered = np.concatenate([self._covered, objectives])
            self._covered = covered[_nondominated(covered)][-_COVER_REMEMBERED:]

    def _rescale(self, trials: Population, front: Integers) -> None:
        """A criterion in which the front has no span yet takes that of all trials at hand."""
        finite = trials.objectives[np.isfinite(trials.objectives).all(axis=1) & trials.answered]
        if len(finite):
            best = trials.objectives[front] if len(front) else finite
            self._ideal = best.min(axis=0)
            choices = [np.ptp(best, axis=0), np.ptp(finite, axis=0)]
            noise = 1e-12 * np.abs(self._ideal)
            spans = np.select([span > noise for span in choices], choices, 1.0)
            self.spans = np.minimum(spans, np.finfo(float).max)

    def _runners_up(self, trials: Population, front: Integers) -> Integers:
        if len(front) >= _LEAST_PARENTS:
            return front[:0]
        order, _ = merit_order(trials, self._generator)
        if not len(front):
            order = self._mixed_with_hopefuls(trials, order)
        return order[trials.answered[order] & ~np.isin(order, front)][: _LEAST_PARENTS - len(front)]

    def _mixed_with_hopefuls(self, trials: Population, order: Integers) -> Integers:
        """Give every other place to the trials that would be best if there were no restrictions.

        The violations alone may have a local minimum, on which all parents would settle.
        """
        worked = np.flatnonzero(trials.worked)
        freed = replace(trials[worked], infeasibility=np.zeros(len(worked)))
        hopefuls = worked[merit_order(freed, self._generator)[0]]
        places = np.empty(len(trials))
        places[order] = np.arange(len(order))
        places[hopefuls] = np.minimum(places[hopefuls], np.arange(len(hopefuls)) + 0.5)
        return np.argsort(places, kind="stable")

    def _chances(self, shares: Floats, runners_up: int) -> Floats:
        """Most go to where the front has gaps or has pulled ahead, and some to its ends."""
        chances = shares**2 + 1e-60
        if len(shares):
            chances = np.minimum(chances / chances.sum(), max(_LARGEST_CHANCE, 1 / len(shares)))
            chances /= chances.sum()
            np.add.at(chances, self.front.argmin(axis=0), _CHANCE_OF_ENDS / len(self._ideal))
        by_rank = np.linspace(1, 0.05, runners_up) ** 2
        chances = np.concatenate([chances * 2 * (len(shares) + 2), by_rank])
        return chances / chances.sum()


def _nondominated(objectives: Floats) -> Integers:
    if objectives.shape[1] == 1:
        return objectives.argmin(axis=0)
    return np.flatnonzero(moocore.is_nondominated(objectives))


def _thinned(rows: Integers, front: Floats) -> tuple[Integers, Floats]:
    """The rows that stay when the least contributors go, and their contributions."""
    if not len(rows):
        return rows, np.empty(0)
    shares = contributions(front)
    at_once = max(_REMOVED_AT_ONCE, (len(rows) - _LARGEST_FRONT) // 4)
    while len(rows) > _LARGEST_FRONT:
        shares[front.argmin(axis=0)] = np.inf
        kept = np.argsort(-shares, kind="stable")[: max(_LARGEST_FRONT, len(rows) - at_once)]
        rows, front = rows[kept], front[kept]
        shares = contributions(front)
    return rows, shares
