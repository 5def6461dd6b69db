"""What a design is worth trying: its expected gain, times its chance of being feasible."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.search.population import Population
from mechopt.optimize.search.ranking import front_numbers, merit_order
from mechopt.optimize.search.surrogate.forecast import Forecast
from mechopt.optimize.search.surrogate.improvement import Improvement

_BELIEVED_FROM = np.log(0.3)
_LARGEST_FRONT = 400
_RUNNERS_UP = 5
# The reference point, in spans of the front beyond its worst values.
_NEAR, _FAR = 0.1, 10.0


class Worth:
    """Designs `under_way` count as found if they are likely to be feasible.

    With a `far` reference point the gain lies at the ends of the front, and otherwise in its gaps.
    `starts` are the designs near which it pays to look.
    """

    def __init__(
        self,
        forecast: Forecast,
        trials: Population,
        under_way: Floats,
        far: bool,
        generator: np.random.Generator,
    ) -> None:
        self._forecast = forecast
        self._improvement: Improvement | None = None
        trials = trials[merit_order(trials, generator)[0]]
        self.starts = trials.points[:_RUNNERS_UP]
        points, objectives = trials.points[trials.feasible], trials.objectives[trials.feasible]
        if len(under_way) and trials.worked.any():
            means, _ = forecast.criteria(under_way)
            believed = forecast.log_chances(under_way) > _BELIEVED_FROM
            points = np.concatenate([under_way[believed], points])
            objectives = np.concatenate([means[believed], objectives])
        if not len(points):
            return
        rows = np.flatnonzero(front_numbers(objectives) == 0)[:_LARGEST_FRONT]
        self.starts = np.concatenate([points[rows], self.starts])
        self._worst = objectives[rows].max(axis=0)
        self._spans = _spans(objectives[rows], trials.objectives[trials.worked])
        reference = np.full(len(self._spans), _FAR if far else _NEAR)
        self._improvement = Improvement(self._scaled(objectives[rows]), reference, generator)

    def __call__(self, points: Floats, least: float = -np.inf, *, strictly: bool = False) -> Floats:
        """Its logarithm, exact from `least` up. While nothing is feasible, only chance counts."""
        log_gains = np.zeros(len(points))
        if self._improvement is not None:
            means, deviations = self._forecast.criteria(points)
            gains = self._improvement(self._scaled(means), deviations / self._spans)
            log_gains = np.log(np.nan_to_num(gains).clip(1e-200))
        return log_gains + self._forecast.log_chances(points, least - log_gains, strictly=strictly)

    def _scaled(self, objectives: Floats) -> Floats:
        return (objectives - self._worst) / self._spans


def _spans(front: Floats, objectives: Floats) -> Floats:
    """A front of few points says little about its size, so the other trials have a say."""
    lower, upper = np.quantile(objectives, [0.25, 0.75], axis=0)
    spans = np.maximum(np.ptp(front, axis=0), (upper - lower) / len(front) ** 2)
    return np.select([spans > 1e-100, np.abs(upper) > 1e-100], [spans, np.abs(upper)], 1.0)
