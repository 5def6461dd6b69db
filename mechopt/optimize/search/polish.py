"""Gradient descents from the best trials, as often as they earn their evaluations."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.search.archive import Archive
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.descent import Descent
from mechopt.optimize.search.population import Population
from mechopt.optimize.search.seen_designs import SeenDesigns

_MOST_VARIABLES = 50  # past this, one gradient costs more than half a generation
_FIRST_PAUSE = 2
_AT_ONCE = 2
_SIDE_WEIGHT = 1e-3
_MOST_SLACK = 1e6


class _Job:
    """A descent that lowers one `criterion`, or with none given, all and none at another's cost."""

    def __init__(
        self, start: Population, free: Integers, spans: Floats, criterion: int | None
    ) -> None:
        self._descent = Descent(start.points[0], free)
        self._origin, self._spans = start.objectives[0], spans
        self._weights = np.ones(len(spans))
        if criterion is not None:
            self._weights[np.arange(len(spans)) != criterion] = _SIDE_WEIGHT
        self._held = len(spans) if criterion is None else 0
        self._untold = start
        #: What its trials were worth, beyond as many of evolution's.
        self.advantage = 0.0

    @property
    def has_moved(self) -> bool:
        return not len(self._untold)

    def ask(self) -> Floats:
        return self._descent.ask()[len(self._untold) :]

    def tell(self, trials: Population) -> bool:
        trials, self._untold = self._untold + trials, trials[:0]
        changes = (trials.objectives - self._origin) / self._spans
        violations = np.maximum(trials.violations, -_MOST_SLACK)
        values = np.column_stack([changes @ self._weights, changes[:, : self._held], violations])
        return self._descent.tell(np.where(trials.infeasibility[:, None] < 1, values, np.nan))


class Polisher:
    """Runs a few descents beside the evolution, one step of each in a generation.

    The first go for the ends of the front. After that, each descent that gains less than
    evolution did with as many evaluations doubles the pause before the next.
    """

    def __init__(
        self, space: Space, archive: Archive, seen: SeenDesigns, generator: np.random.Generator
    ) -> None:
        self._archive, self._seen, self._generator = archive, seen, generator
        self._free = np.flatnonzero(np.array(space.levels) == 0)
        self._space, self._criteria = space, space.criteria
        self._asked: list[tuple[_Job, slice]] = []
        self._jobs: list[_Job] = []
        self._started = 0
        self._pause, self._wait = 1, _FIRST_PAUSE

    def ask(self) -> Floats:
        """The next points of the descents, noted as seen."""
        self._wait -= 1
        if self._wait <= 0 and len(self._jobs) < _AT_ONCE:
            self._start_job()
        points = self._archive.parents.points[:0]
        for job in list(self._jobs):
            wanted = self._seen.snap(job.ask())
            if self._seen.unseen(wanted).all():
                self._seen.claim(wanted, len(wanted))
                self._asked.append((job, slice(len(points), len(points) + len(wanted))))
                points = np.concatenate([points, wanted])
            else:
                self._finish(job)
        return points

    def probes(self) -> list[int]:
        """The rows of the last points that only measure a slope, and are no use as parents."""
        return [
            row for job, rows in self._asked for row in range(rows.start + job.has_moved, rows.stop)
        ]

    def tell(self, trials: Population, advantages: Floats) -> None:
        """Take the last points' scores, and what each was worth beyond an average child."""
        for job, rows in self._asked:
            job.advantage += advantages[rows].sum()
            if not job.tell(trials[rows]):
                self._finish(job)
        self._asked = []

    def _finish(self, job: _Job) -> None:
        self._jobs.remove(job)
        self._pause = 1 if job.advantage > 0 else 2 * self._pause
        if self._started >= self._criteria:
            self._wait = self._pause

    def _start_job(self) -> None:
        archive = self._archive
        if not 0 < len(self._free) <= _MOST_VARIABLES or archive.parents.infeasibility[0] >= 1:
            return
        row, criterion = self._next_aim()
        start = archive.parents[row : row + 1]
        if not self._space.contains(start.points)[0]:
            return
        self._jobs.append(_Job(start, self._free, archive.spans, criterion))
        self._started += 1
        self._wait = self._pause if self._started >= self._criteria else 0

    def _next_aim(self) -> tuple[int, int | None]:
        """An end from where it is, an end from elsewhere, or a point inside the front."""
        archive, criterion = self._archive, self._started % self._criteria
        kind = 0 if self._started < self._criteria else self._generator.integers(3)
        if kind == 0:
            return int(archive.front[:, criterion].argmin()) if archive.front_size else 0, criterion
        inside = kind == 2 and archive.front_size > 1
        return int(archive.draw(1)[0]), None if inside else criterion
