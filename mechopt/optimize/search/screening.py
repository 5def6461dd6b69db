"""Which untried designs look worth an evaluation, and how they might meet the equalities."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Flags, Floats
from mechopt.optimize.search.archive import Archive
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.features import Features
from mechopt.optimize.search.geometry import leads, squared_distances
from mechopt.optimize.search.population import Population
from mechopt.optimize.search.repair import repair_of_known
from mechopt.optimize.search.spline import Spline

_FEWEST_NODES = 10
# From 100 rows on, OpenBLAS solves on several threads, and the rounding depends on how many.
_MOST_NODES = 96
_OUTLIER = 20.0
_LARGEST_VALUE = 1e6


class Screening:
    """Judges candidates by a spline through the best and the latest trials."""

    def __init__(self, space: Space, archive: Archive) -> None:
        self._space, self._archive = space, archive
        self._features = Features(space, few=True)
        self._guessed = [at for pair in space.equalities for at in pair if at not in space.known]
        self._repair_known = repair_of_known(space)
        self._repair_all = repair_of_known(space, self._guessed_misses, len(self._guessed) // 2)
        self._spline: Spline | None = None

    def update(self, first: Population) -> None:
        """Go by the trials `first`, and then by those of the archive."""
        archive = self._archive
        known = first + archive.parents + archive.others
        if len(first):  # the archive has them too
            known = known[np.sort(np.unique(known.points, axis=0, return_index=True)[1])]
        values = np.hstack([archive.scaled(known.objectives), known.violations])
        worked = (known.infeasibility < 1) & ~np.isnan(values).any(axis=1)
        nodes = np.flatnonzero(worked)[:_MOST_NODES]
        features = self._features(known.points)
        self._nodes, self._without_numbers = features[nodes], features[~worked]
        self._spline = None
        if len(nodes) >= _FEWEST_NODES and np.ptp(self._nodes, axis=0).any():
            self._spline = Spline(self._nodes, _without_outliers(values[nodes]))

    def near_misses(self, trials: Population, most: int) -> Population:
        """The best of the trials that would join the front, but for an equality that they miss."""
        if not self._guessed:
            return trials[:0]
        others = np.delete(trials.violations, self._guessed, axis=1)
        trials = trials[
            np.flatnonzero(trials.worked & ~trials.feasible & (others <= 0).all(axis=1))
        ]
        lead = leads(self._archive.scaled(trials.objectives), self._archive.covered)
        return trials[np.lexsort((trials.infeasibility, lead <= 0))[: min(most, (lead > 0).sum())]]

    def repaired(self, candidates: Floats) -> tuple[Floats, Flags]:
        """Moved onto the equalities and inside the known restrictions, and where that worked."""
        if self._spline and self._guessed:
            candidates, _ = self._repair_all(candidates, 3)
        return self._repair_known(candidates, 4)

    def promise(self, candidates: Floats) -> Floats:
        """The higher, the better a repaired candidate looks.

        Best are those guessed to lead the front by most, then those guessed to break their
        restrictions by least, and last those that lie nearest to a trial that gave no numbers.
        """
        if self._spline is None:
            return np.zeros(len(candidates))
        features = self._features(candidates)
        objectives, violations = np.hsplit(self._spline(features), [self._space.criteria])
        violations[:, self._space.known] = 0
        broken = np.maximum(violations, 0).sum(axis=1)
        promises = -2 - broken / (1 + broken)
        within = broken == 0
        promises[within] = np.maximum(leads(objectives[within], self._archive.covered), -1)
        if len(self._without_numbers):
            promises[_nearer(features, self._without_numbers, than=self._nodes)] -= 3
        return promises

    def _guessed_misses(self, points: Floats) -> Floats:
        assert self._spline is not None
        return self._spline(self._features(points))[:, self._space.criteria :][:, self._guessed]


def _without_outliers(values: Floats) -> Floats:
    """One huge value would make the spline swing everywhere."""
    reach = np.clip(_OUTLIER * np.median(np.abs(values), axis=0), _OUTLIER, _LARGEST_VALUE)
    return np.clip(values, -reach, reach)


def _nearer(points: Floats, these: Floats, *, than: Floats) -> Flags:
    to_these, to_those = (squared_distances(each, points).min(axis=0) for each in (these, than))
    return to_these < to_those
