"""Which variables drive each criterion, and which criteria conflict or repeat each other."""

from __future__ import annotations

import itertools
import math

import numpy as np
import pandas as pd

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.selection.funnel import costs, is_ok, works
from mechopt.optimize.selection.thinning import even_sample
from mechopt.optimize.selection.trial_sets import TrialSets
from mechopt.optimize.study.problem import Criterion, Variable, names_of

#: With fewer trials than this, nothing is said.
FEWEST_TRIALS = 20

_MOST_SLICES = 16
_FEWEST_ON_FRONT = 8
_REPEATS, _AGREES, _CONFLICTS, _CONFLICTS_ON_FRONT = 0.9, 0.5, -0.3, -0.5


class Influence:
    """Looks at the trials that meet the constraints or, if those are few, at all that work.

    `among` says which in words, `count` is their number, and `sample` the rows looked at.
    """

    def __init__(self, selection: TrialSets) -> None:
        self._selection = selection
        problem, ok = selection.problem, selection.counts["ok"]
        constrained = bool(problem.constraints) and ok >= FEWEST_TRIALS
        self.among = "meet the constraints" if constrained else "work"
        self.count = ok if constrained else selection.working
        names = names_of(problem.variables, problem.criteria)
        self.sample = even_sample(selection.run, names, self.count, is_ok if constrained else works)

    def drivers(self) -> pd.DataFrame:
        """See `TrialSets.drivers`."""
        problem, rows = self._selection.problem, []
        if self.count >= FEWEST_TRIALS:
            slices = {each: _slices(self.sample[each.name], each) for each in problem.variables}
            for criterion in problem.criteria:
                if criterion.name not in names_of(problem.variables):
                    rows += self._effects(criterion, slices)
        return pd.DataFrame(rows, columns=["criterion", "variable", "share", "trend"])

    def correlations(self) -> pd.DataFrame:
        """See `TrialSets.correlations`."""
        criteria, front, rows = self._selection.problem.criteria, self._selection.front, []
        if self.count >= FEWEST_TRIALS:
            overall = _rank_correlations(costs(self.sample, criteria), FEWEST_TRIALS)
            on_front = _rank_correlations(costs(front, criteria), _FEWEST_ON_FRONT)
            for pair in itertools.combinations(range(len(criteria)), 2):
                verdict = _verdict(overall[pair], on_front[pair], len(self.sample))
                names = (criteria[place].name for place in pair)
                rows.append((*names, overall[pair], on_front[pair], verdict))
        return pd.DataFrame(rows, columns=["first", "second", "overall", "pareto", "verdict"])

    def _effects(
        self, criterion: Criterion, slices: dict[Variable, tuple[Integers, np.ndarray]]
    ) -> list[tuple[str, str, float, str]]:
        ranks = self.sample[criterion.name].rank().to_numpy()
        effects = []
        for variable, (places, labels) in slices.items():
            sizes = np.bincount(places)
            means = np.bincount(places, ranks) / sizes
            share = _explained(ranks, means, sizes)
            if variable.is_word:
                trend = f"least with {labels[means.argmin()]}, most with {labels[means.argmax()]}"
            else:
                trend = _shape(means)
            effects.append((criterion.name, variable.name, share, trend if share else ""))
        return sorted(effects, key=lambda effect: -effect[2])


def _slices(values: pd.Series, variable: Variable) -> tuple[Integers, np.ndarray]:
    """Each trial's slice of the variable, and the slices' labels. Slices hold equal numbers."""
    count = min(_MOST_SLICES, math.isqrt(len(values) // 2))
    if not variable.is_word and values.nunique() > count:
        values = (values.rank() - 0.5) * count // len(values)
    places, labels = pd.factorize(values, sort=True)
    return places, np.asarray(labels)


def _explained(ranks: Floats, means: Floats, sizes: Integers) -> float:
    """The correlation ratio η², less what chance gives, and 0 where chance could give it all."""
    total, freedom = ranks.var() * len(ranks), len(sizes) - 1
    if total == 0 or not 0 < freedom < len(ranks) - 1:
        return 0.0
    between = float(sizes @ (means - ranks.mean()) ** 2)
    noise = max(total - between, 0.0) / (len(ranks) - len(sizes))
    # Without an effect, between / noise is about χ²: this is three deviations above its mean.
    if between <= noise * (freedom + 3 * math.sqrt(2 * freedom)):
        return 0.0
    return float((between - freedom * noise) / total)


def _shape(means: Floats) -> str:
    """How the criterion goes as the variable grows."""
    notable = 0.25 * np.ptp(means)
    ends = means[[0, -1]]
    dips, peaks = ends.min() - means.min() > notable, means.max() - ends.max() > notable
    if dips or peaks:
        return "goes up and down" if dips and peaks else "dips" if dips else "peaks"
    if np.abs(np.diff(means)).sum() > 3 * np.ptp(means):
        return "goes up and down"
    return "rises" if ends[1] > ends[0] else "falls"


def _rank_correlations(table: Floats, fewest: int) -> Floats:
    """Spearman's, between columns. NaN for one that never varies, and for too few rows."""
    return pd.DataFrame(table).rank().corr(min_periods=fewest).to_numpy()


def _verdict(overall: float, on_front: float, count: int) -> str:
    clear = abs(overall) > 2.5 / math.sqrt(count)
    if overall >= _REPEATS:
        return "repeat"
    if clear and overall <= _CONFLICTS:
        return "conflict"
    if on_front <= _CONFLICTS_ON_FRONT:
        return "conflict on the front"
    return "agree" if clear and overall >= _AGREES else ""
