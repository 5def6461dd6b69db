"""The tables of a comparison, from the histories of its runs."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from mechopt.optimize.arrays import Floats
from mechopt.optimize.comparing.history import History
from mechopt.optimize.comparing.indicators import Indicators
from mechopt.optimize.comparing.plan import Plan
from mechopt.optimize.comparing.statistics import LEVEL, holm, rank_test
from mechopt.optimize.selection.dominance import non_dominated
from mechopt.optimize.study.problem import Problem

# These stand beside the study's own names, none of which has a dot.
METHOD, SEED, JOINT = "search.method", "search.seed", "front.joint"


class MethodScores:
    """The columns of the tables are described on `Comparison`. `ranking` has the best first."""

    def __init__(
        self, problem: Problem, plan: Plan, histories: Sequence[History], jobs: int = 1
    ) -> None:
        self.problem, self.plan = problem, plan
        self.indicators = Indicators(
            [history.end.costs for history in histories],
            [point.costs for history in histories for point in history.checkpoints],
        )
        with ThreadPoolExecutor(jobs) as threads:  # moocore releases the GIL
            curves = list(threads.map(self._curve, histories))
            self.runs = pd.DataFrame(threads.map(self._result, histories, curves))
        self.curves = pd.concat(curves, ignore_index=True)
        ranks = self.runs["hypervolume"].rank().groupby(self.runs["method"]).mean()
        self.ranking = sorted(plan.methods, key=lambda method: -ranks[method])
        self.summary = pd.DataFrame(map(self._summary, self.ranking))
        self.tests = self._tests()
        self.fronts = _fronts(histories)

    def final(self, method: str, column: str = "hypervolume") -> Floats:
        """What each run of `method` ends with."""
        return self.runs.loc[self.runs["method"] == method, column].to_numpy(float)

    def course(self, method: str, column: str = "hypervolume") -> Floats:
        """A row for each run of `method`, and a column for each checkpoint."""
        values = self.curves.loc[self.curves["method"] == method, column]
        return values.to_numpy(float).reshape(len(self.plan.seeds), -1)

    def _curve(self, history: History) -> pd.DataFrame:
        return pd.DataFrame(
            {
                "method": history.method,
                "seed": history.seed,
                "evaluations": point.evaluations,
                "seconds": point.seconds,
                "hypervolume": self.indicators.hypervolume(point.costs),
                "feasible_share": point.feasible / point.evaluations,
            }
            for point in history.checkpoints
        )

    def _result(self, history: History, curve: pd.DataFrame) -> dict[str, object]:
        return curve.iloc[-1].to_dict() | {
            "igd_plus": self.indicators.igd_plus(history.end.costs),
            "front_size": len(history.front),
            "failed": history.end.failed,
        }

    def _summary(self, method: str) -> dict[str, object]:
        low, median, high = np.quantile(self.final(method), [0.25, 0.5, 0.75])
        others = ("igd_plus", "feasible_share", "front_size", "seconds")
        return {
            "method": method,
            "hypervolume": median,
            "hypervolume_q1": low,
            "hypervolume_q3": high,
            **{column: np.median(self.final(method, column)) for column in others},
            "feasible_runs": np.count_nonzero(self.final(method, "front_size")),
        }

    def _tests(self) -> pd.DataFrame:
        rows = []
        for pair in itertools.combinations(self.ranking, 2):
            effect, p = rank_test(*map(self.final, pair))
            ahead, behind = pair if effect >= 0.5 else pair[::-1]
            rows.append((ahead, behind, max(effect, 1 - effect), p))
        tests = pd.DataFrame(rows, columns=["method", "rival", "effect", "p"])
        tests["p_corrected"] = holm(tests["p"])
        tests["significant"] = tests["p_corrected"] < LEVEL
        matches = [
            self._evaluations_to_match(test.method, test.rival) if test.significant else None
            for test in tests.itertuples()
        ]
        return tests.assign(evaluations_to_match=pd.array(matches, "Int64"))

    def _evaluations_to_match(self, method: str, rival: str) -> int | None:
        """The first checkpoint at which the median of `method` is what `rival` ends with."""
        medians, target = np.median(self.course(method), axis=0), np.median(self.final(rival))
        if not 0 < target < medians[-1]:
            return None
        return self.plan.checkpoints[int(np.argmax(medians >= target))]


def _fronts(histories: Sequence[History]) -> pd.DataFrame:
    tables = [
        pd.DataFrame(
            {METHOD: each.method, SEED: each.seed, "trial": each.front.numbers} | each.front.columns
        )
        for each in histories
    ]
    fronts = pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
    fronts[JOINT] = non_dominated(np.concatenate([each.end.costs for each in histories]))
    return fronts
