"""Which untried designs look worth an evaluation."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Flags, Floats
from mechopt.optimize.search.archive import Archive
from mechopt.optimize.search.geometry import leads, squared_distances
from mechopt.optimize.search.spline import Spline

_FEWEST_NODES = 10
# From 100 rows on, OpenBLAS solves on several threads, and the rounding depends on how many.
_MOST_NODES = 96
_OUTLIER = 20.0
_LARGEST_VALUE = 1e6


def promise(candidates: Floats, archive: Archive) -> Floats:
    """The higher, the better a candidate looks.

    Best are those guessed to lead the front by most, then those guessed to break their
    restrictions by least, and last those that lie nearest to a trial that gave no numbers.
    """
    known = archive.parents + archive.others
    values = np.hstack([archive.scaled(known.objectives), known.violations])
    worked = (known.infeasibility < 1) & ~np.isnan(values).any(axis=1)
    nodes = np.flatnonzero(worked)[:_MOST_NODES]
    if len(nodes) < _FEWEST_NODES:
        return np.zeros(len(candidates))
    guesses = Spline(known.points[nodes], _without_outliers(values[nodes]))(candidates)
    objectives, violations = np.hsplit(guesses, [known.objectives.shape[1]])
    broken = np.maximum(violations, 0).sum(axis=1)
    promises = -2 - broken / (1 + broken)
    within = broken == 0
    promises[within] = np.maximum(leads(objectives[within], archive.covered), -1)
    if not worked.all():
        promises[_nearer(candidates, known.points[~worked], than=known.points[nodes])] -= 3
    return promises


def _without_outliers(values: Floats) -> Floats:
    """One huge value would make the spline swing everywhere."""
    reach = np.clip(_OUTLIER * np.median(np.abs(values), axis=0), _OUTLIER, _LARGEST_VALUE)
    return np.clip(values, -reach, reach)


def _nearer(points: Floats, these: Floats, *, than: Floats) -> Flags:
    return squared_distances(these, points).min(axis=0) < squared_distances(than, points).min(
        axis=0
    )
