"""Gradient descents from the front, for as long as they earn their evaluations."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.archive import Archive
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.descent import Descent
from mechopt.optimize.search.ledger import Ledger
from mechopt.optimize.search.population import Population

_MOST_VARIABLES = 50
_FIRST_PAUSE = 4
_SIDE_WEIGHT = 1e-3
_AT_ONCE = 1
_COST_SCALE = 1.0
_INTERIOR = 0.5


@dataclass
class _Job:
    """A descent, its aim, and how it has done beside evolution."""

    descent: Descent
    start: Population | None  # until its scores have been told
    origin: Floats
    spans: Floats
    weights: Floats
    holds_all: bool
    advantage: float = 0.0

    def values(self, trials: Population) -> Floats:
        changes = (trials.objectives - self.origin) / self.spans
        held = changes if self.holds_all else changes[:, :0]
        values = np.column_stack([changes @ self.weights * _COST_SCALE, held, trials.violations])
        return np.where(trials.infeasibility[:, None] < 1, values, np.nan)


class Polisher:
    def __init__(
        self, space: Space, archive: Archive, ledger: Ledger, generator: np.random.Generator
    ) -> None:
        self._archive, self._ledger, self._generator = archive, ledger, generator
        self._free = np.flatnonzero(np.array(space.levels) == 0)
        self._criteria = space.criteria
        self._job: _Job | None = None
        self._started = 0
        self._pause = 1
        self._wait = _FIRST_PAUSE

    def ask(self) -> Floats:
        nothing = self._archive.parents.points[:0]
        if self._job is None:
            self._wait -= 1
            if self._wait > 0 or not 0 < len(self._free) <= _MOST_VARIABLES:
                return nothing
            self._job = self._new_job()
        points = self._ledger.snap(self._job.descent.ask())[self._job.start is not None :]
        rows = self._ledger.claim(points, len(points))
        if len(rows) < len(points):
            self._finish()
        return points[rows]

    def steps(self, trials: Population) -> Population:
        job = self._job
        return trials[: int(job is not None and job.start is None)]

    def tell(self, trials: Population, advantage: float) -> None:
        if (job := self._job) is None:
            return
        job.advantage += advantage
        if job.start is not None:
            trials, job.start = job.start + trials, None
        if not job.descent.tell(job.values(trials)):
            self._finish()

    def _finish(self) -> None:
        earned = self._job.advantage > 0 or self._started < self._criteria
        self._pause = 1 if earned else 2 * self._pause
        self._job, self._wait = None, self._pause

    def _new_job(self) -> _Job:
        archive, criterion = self._archive, self._started % self._criteria
        weights = np.where(np.arange(self._criteria) == criterion, 1.0, _SIDE_WEIGHT)
        holds_all = False
        if self._started < self._criteria or self._generator.random() < .3:
            row = archive.front[:, criterion].argmin() if archive.front_size else 0
        else:
            row = archive.draw(1)[0]
            if self._criteria > 1 and archive.front_size and self._generator.random() < _INTERIOR:
                weights, holds_all = np.ones(self._criteria), True
        self._started += 1
        start = archive.parents[np.array([row])]
        descent = Descent(start.points[0], self._free)
        return _Job(descent, start, start.objectives[0], archive._spans, weights, holds_all)
