"""One trial at a time, each where the front is expected to gain most."""

from __future__ import annotations

from collections import deque
from dataclasses import replace

import numpy as np
from threadpoolctl import ThreadpoolController

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.errors import InputError
from mechopt.optimize.search.base import Proposal, Scores, Search, Space
from mechopt.optimize.search.permitted import PermittedDesigns
from mechopt.optimize.search.population import Population
from mechopt.optimize.search.ranking import merit_order
from mechopt.optimize.search.repair import repair_of_known
from mechopt.optimize.search.seen_designs import SeenDesigns
from mechopt.optimize.search.surrogate.candidates import Candidates
from mechopt.optimize.search.surrogate.forecast import Forecast
from mechopt.optimize.search.surrogate.worth import Worth

UNDER_WAY = 4
_MOST_MODELLED, _MOST_KEPT = 256, 3000
_LARGEST_SCORE = 1e100
_FAR_EVERY = 4
_REPAIRED = 32


class Surrogate(Search):
    """Each proposal is one design, so that a new trial starts whenever the oldest one ends."""

    def __init__(self, space: Space, seed: int, under_way: int = UNDER_WAY) -> None:
        super().__init__(space, seed)
        self.under_way = under_way
        self._generator = np.random.default_rng(seed)
        self._seen = SeenDesigns(space)
        self._permitted = PermittedDesigns(space, seed, self._seen)
        self._forecast = Forecast(space)
        self._candidates = Candidates(space, self._generator, self._permitted.near)
        self._threads = ThreadpoolController()
        self._trials = Population.empty(space)
        self._asked: deque[Floats] = deque()
        self._known = self._learnt = self._count = 0

    @property
    def first_sample(self) -> int:
        variables = sum(levels != 1 for levels in self.space.levels)
        missing = max(variables + 2 - self._known, 0)
        return missing + self.under_way - 1 if missing else 0

    def learn(self, points: Floats, scores: Scores) -> None:
        self._seen.enter(points)
        trials = Population.learnt(self.space, points, scores)
        # That a design did not work where none will be proposed says nothing of the others.
        forbidden = (trials.violations[:, self.space.known] > 0).any(axis=1)
        self._known += int((self.space.contains(trials.points) & ~forbidden).sum())
        trials = trials[np.flatnonzero(trials.worked | ~forbidden)]
        self._learnt += len(trials)
        self._add(trials)

    def ask(self, most: int) -> Proposal:
        # On several threads, these small matrices take longer and round differently.
        with np.errstate(all="ignore"), self._threads.limit(limits=1, user_api="blas"):
            ways = [self._chosen, self._sampled]
            if self._count < self.first_sample or not self._has_aim():
                ways.reverse()
            for way in ways:
                if len(points := way()):
                    break
        points = points[self._seen.claim(points, min(most, 1))]
        if len(points):
            self._asked.append(points)
            self._count += 1
        elif not self._count + self._known:
            raise InputError(
                "no design within the ranges was found that meets the constraints and limits on "
                "the variables alone. `--method lptau` shows which of them are broken."
            )
        return Proposal.ending_at(self._count, points)

    def tell(self, scores: Scores) -> None:
        trial = Population.scored(self._asked.popleft(), scores)
        self._add(trial)
        if self._trials.worked.any():
            self._forecast.note(bool(trial.worked[0]))

    def _add(self, trials: Population) -> None:
        infinite = ~np.isfinite(trials.objectives)
        tamed = trials.objectives.clip(-_LARGEST_SCORE, _LARGEST_SCORE)
        self._trials += replace(trials, objectives=np.where(infinite, np.nan, tamed))
        if len(self._trials) > _MOST_KEPT:
            self._trials = self._trials[np.sort(self._telling_order()[:_MOST_KEPT])]

    def _has_aim(self) -> bool:
        trials = self._trials
        ranks = np.unique(trials.infeasibility[trials.answered])
        return bool(trials.worked.any()) or len(ranks) > 1

    def _telling_order(self) -> Integers:
        """The best trials, the latest and some at random, by turns."""
        count = len(self._trials)
        best, _ = merit_order(self._trials, self._generator)
        places = [best.argsort(), np.arange(count)[::-1], self._generator.permutation(count)]
        return np.min(places, axis=0).argsort(kind="stable")

    def _sampled(self) -> Floats:
        return self._permitted.sample(1)

    def _chosen(self) -> Floats:
        """Candidates, the best first."""
        under_way = np.concatenate([self._trials.points[:0], *self._asked])
        if not len(self._trials) or not self._seen.left:
            return under_way[:0]
        trials, forecast = self._trials[self._telling_order()], self._forecast
        forecast.update(trials[:_MOST_MODELLED], under_way, self._learnt + self._count)
        far = self._count % _FAR_EVERY == 0
        worth = Worth(forecast, forecast.smoothed(trials), under_way, far, self._generator)
        points = self._candidates.best(worth, worth.starts)
        if forecast.equalities:
            near_misses = trials.points[trials.worked & ~trials.feasible][:_REPAIRED]
            points = self._on_equalities(np.concatenate([points[:_REPAIRED], near_misses]), worth)
        return points

    def _on_equalities(self, points: Floats, worth: Worth) -> Floats:
        """Move the points to where the equalities are guessed to hold, and sort them anew.

        A guess is exact enough only near earlier trials. So every other proposal may miss, and
        learns; those between must be likely to hit.
        """
        forecast = self._forecast
        repair = repair_of_known(self.space, forecast.misses, len(forecast.equalities))
        points = self._permitted.near(np.concatenate([repair(points, 4)[0], points[:1]]))
        if not len(points):
            return points
        missed = (forecast.misses(points) > 0).any(axis=1)
        return points[np.lexsort((-worth(points, strictly=self._count % 2 == 1), missed))]
