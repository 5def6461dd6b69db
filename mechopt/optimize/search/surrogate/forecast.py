"""What the trials so far let one expect of any design."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr

from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.features import Features
from mechopt.optimize.search.geometry import squared_distances
from mechopt.optimize.search.population import Population
from mechopt.optimize.search.surrogate.outputs import Guesser, Output, outputs_in

_WORKS = -1
_LARGEST = 1e100
_AFTER_SUCCESS, _AFTER_FAILURE, _SHORTEST_REACH = 1.25, 0.7, 0.01
_HOPE = 1.5  # a process is too sure of itself where a criterion has kinks
_NEARLY = 0.02  # of the spread of the values
_FITTING_EFFORT = 300  # outputs times trials, for one proposal
_MOST_FITTED = 120


class Forecast:
    """A process for each criterion and restriction, and one for whether a design works at all."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._features = features = Features(space)
        self._guessers: dict[int, Guesser] = defaultdict(lambda: Guesser(features.groups))
        self._unknown = [at for at in range(space.restrictions) if at not in space.known]
        self._equal = {at for pair in space.equalities for at in pair}
        self._outputs: list[Output] = []
        self._working = np.empty((0, len(features.groups)))
        self._reach = self._longest_reach = np.sqrt(len(space.levels))

    def note(self, worked: bool) -> None:
        """Take the outcome of one trial. While many do not work, it stays near those that did.

        A process alone finds endless room for hope between the failures.
        """
        reach = self._reach * (_AFTER_SUCCESS if worked else _AFTER_FAILURE)
        self._reach = np.clip(reach, _SHORTEST_REACH, self._longest_reach)

    def update(self, trials: Population, under_way: Floats, count: int) -> None:
        """Go by `trials`, the most telling first, which stand for `count` trials in all."""
        worked = trials.worked
        features, ahead = self._features(trials.points), self._features(under_way)
        self._working = features[worked]
        found = []
        if worked.any():
            scores = trials.objectives[worked], _finite(trials.violations[worked])
            outputs = outputs_in(*scores, self._unknown, self._equal)
            found = [(output, features[worked]) for output in outputs]
        if not worked.all():
            found.append((_working(trials), features))
        for output, at in found:
            self._guessers[output.column].condition(at, output.values, ahead)
        found.sort(key=lambda each: -self._guessers[each[0].column].staleness(count))
        for output, at in found[: max(_FITTING_EFFORT // len(trials), 1)]:
            if (guesser := self._guessers[output.column]).staleness(count) >= 1:
                guesser.fit(at[:_MOST_FITTED], output.values[:_MOST_FITTED], count)
                guesser.condition(at, output.values, ahead)
        # The restrictions that are broken most often rule out most candidates, so they come first.
        self._outputs = sorted((output for output, _ in found), key=lambda each: each.met.mean())

    @property
    def equalities(self) -> list[Output]:
        return [output for output in self._outputs if output.is_equality]

    def criteria(self, points: Floats) -> tuple[Floats, Floats]:
        """Their means and their deviations, a column for each."""
        features = self._features(points)
        means, deviations = np.zeros((2, len(points), self._space.criteria))
        for column in range(self._space.criteria):
            guesser = self._guessers[column]
            mean, deviation = guesser.process(features)
            # On its own scale the guess is skewed, and only its better side can gain.
            middle, hoped = guesser.warp.undo(np.array([mean, mean - _HOPE * deviation]))
            means[:, column], deviations[:, column] = middle, np.maximum(middle - hoped, 1e-100)
        return means, deviations

    def log_chances(
        self, points: Floats, needed: Floats | float = -np.inf, *, strictly: bool = False
    ) -> Floats:
        """Of being feasible. One that falls below what is `needed` is not worked out to the end.

        A design that comes near an equality counts as meeting it, unless judged `strictly`.
        """
        features = self._features(points)
        chances = np.zeros(len(points))
        if self._reach < self._longest_reach and len(self._working):
            chances -= squared_distances(features, self._working).min(axis=1) / self._reach**2
        for output in self._outputs:
            rows = chances >= needed
            if output.is_restricted and rows.any():
                guesser = self._guessers[output.column]
                mean, deviation = guesser.process(features[rows])
                low, high = guesser.warp(np.array([[output.low], [output.high]])) - mean
                spread = np.hypot(deviation, guesser.process.noise)
                slack = _NEARLY + spread if output.is_equality and not strictly else 0.0
                chances[rows] += _log_chance_between(
                    (low - slack) / spread, (high + slack) / spread
                )
        return chances

    def misses(self, points: Floats) -> Floats:
        """For each equality, by how much the guesses lie below and above the middle of its band."""
        features, columns = self._features(points), []
        for output in self.equalities:
            guesser = self._guessers[output.column]
            low, high = guesser.warp(np.array([output.low, output.high]))
            off, allowed = guesser.process.means(features) - (low + high) / 2, (high - low) / 8
            columns += [-off - allowed, off - allowed]
        return np.column_stack(columns)

    def smoothed(self, trials: Population) -> Population:
        """The trials, of which it goes by the first, with the noise taken off their objectives."""
        objectives, worked = trials.objectives.copy(), np.flatnonzero(trials.worked)
        for column in range(self._space.criteria if len(worked) else 0):
            guesser = self._guessers[column]
            values = guesser.warp.undo(guesser.process.smoothed)
            objectives[worked[: len(values)], column] = values
        return replace(trials, objectives=objectives)


def _working(trials: Population) -> Output:
    """Below 0 where a design works. Elsewhere it rises with how far the design is from working."""
    worked, known = trials.worked, trials.answered & ~trials.worked
    values = np.where(worked, -1.0, 1.0)
    if len(levels := np.unique(trials.infeasibility[known])) > 1:
        ranks = np.searchsorted(levels, trials.infeasibility[known]) / (len(levels) - 1)
        values[known] = 0.5 + 1.5 * ranks
    return Output(_WORKS, values, high=0.0)


def _finite(values: Floats) -> Floats:
    """Infinite values become the most extreme of the others, and so do missing ones."""
    finite = np.isfinite(values)
    least = np.where(finite, values, np.inf).min(axis=0, initial=-1.0)
    most = np.where(finite, values, -np.inf).max(axis=0, initial=1.0)
    return np.where(finite, values, np.where(values < 0, least, most)).clip(-_LARGEST, _LARGEST)


def _log_chance_between(low: Floats, high: Floats) -> Floats:
    """That a standard normal number lies between the two, also far out in a tail."""
    mirrored = low + high > 0
    low, high = np.where(mirrored, -high, low), np.where(mirrored, -low, high)
    below_high = log_ndtr(high)
    return below_high + np.log(np.maximum(-np.expm1(log_ndtr(low) - below_high), 1e-30))
