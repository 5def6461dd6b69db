"""The one normalisation under which every front of a comparison is measured."""

from __future__ import annotations

import math
from collections.abc import Sequence

import moocore
import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.comparing.history import distinct_front

REFERENCE = 1.1
DIRECTIONS = 4096
MOST_TARGETS = 2000

_MOST_CRITERIA_MEASURED_EXACTLY = 4
# What lies below this many decimals is rounding, which must not decide a rank.
_DECIMALS = 9


class Indicators:
    """Scales each cost to 0 at its `best` and 1 at its `worst` on any of the final `fronts`.

    So each point of each final front adds to its hypervolume, the ends too, and a poor run still
    scores above an empty one. Where those fronts agree on a cost, the `earlier` ones give its
    worst. The `joint` front is what no point of any run dominates.
    """

    def __init__(self, fronts: Sequence[Floats], earlier: Sequence[Floats] = ()) -> None:
        final = np.concatenate(fronts)
        self.joint = final[distinct_front(final)]
        self.exact = final.shape[1] <= _MOST_CRITERIA_MEASURED_EXACTLY
        if not len(final):
            self.best = self.worst = np.full(final.shape[1], np.nan)
            return
        self.best, worst = final.min(axis=0), final.max(axis=0)
        ever = np.max([costs.max(axis=0) for costs in (final, *earlier) if len(costs)], axis=0)
        self.worst = np.where(self._differ(worst), worst, ever)
        # In halves, so that no difference of two finite costs overflows.
        self._half_spans = np.where(
            self._differ(self.worst), self.worst / 2 - self.best / 2, np.inf
        )
        self._whole = self._volume(self.joint)
        rows = np.linspace(0, len(self.joint) - 1, min(len(self.joint), MOST_TARGETS))
        self._targets = self._scaled(self.joint[rows.round().astype(int)])

    def hypervolume(self, costs: Floats) -> float:
        """What `costs` dominate up to the reference point, as a share of the joint front's."""
        return round(self._volume(costs) / self._whole, _DECIMALS) if len(costs) else 0.0

    def igd_plus(self, front: Floats) -> float:
        """How far a final `front` falls short of the joint front's points, on average."""
        return moocore.igd_plus(self._scaled(front), ref=self._targets) if len(front) else math.inf

    def _differ(self, costs: Floats) -> Floats:
        return costs / 2 - self.best / 2 > 10.0**-_DECIMALS * np.abs(self.best)

    def _scaled(self, costs: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return (costs / 2 - self.best / 2) / self._half_spans

    def _volume(self, costs: Floats) -> float:
        scaled = self._scaled(costs)
        inside = scaled[(scaled < REFERENCE).all(axis=1)]
        if not len(inside):
            return 0.0
        if self.exact:
            return moocore.hypervolume(inside, ref=REFERENCE)
        return moocore.hv_approx(inside, ref=REFERENCE, nsamples=DIRECTIONS)
