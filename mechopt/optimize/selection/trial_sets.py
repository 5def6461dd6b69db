"""The feasible set and the Pareto set of a run under a set of limits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import pandas as pd

from mechopt.optimize.selection.funnel import Funnel, is_feasible
from mechopt.optimize.selection.limits import limit_flags
from mechopt.optimize.storage.folder import RunFolder
from mechopt.optimize.storage.record import IMPORTED
from mechopt.optimize.study.problem import Problem, names_of


class TrialSets:
    """What the analyses of a `Selection` start from.

    These serve mechopt's own reports, and may change: `run`, the run folder; `problem`, the
    study's with the limits in force and with one display unit fixed for each quantity;
    `working`, the number of designs that work; `pareto_numbers`, `front`, `feasible_parts`,
    `limit_flags` and `sample_warning`.
    """

    def __init__(self, run: RunFolder, problem: Problem) -> None:
        self.run = run
        self.problem = problem
        self._funnel = Funnel(run, problem)
        self.working = self._funnel.working
        self.pareto_numbers = self._funnel.pareto

    @property
    def counts(self) -> dict[str, int]:
        """How many `trials` there are, and how many of them are `ok`, `infeasible`, `failed`,
        `feasible` and in the `pareto` set."""
        funnel = self._funnel
        return {
            "trials": funnel.trials,
            "ok": funnel.ok,
            "infeasible": funnel.trials - funnel.ok - funnel.failed,
            "failed": funnel.failed,
            "feasible": funnel.feasible,
            "pareto": len(funnel.pareto),
        }

    def feasible(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """The trials that meet every constraint and every limit, in the order of their numbers."""
        return pd.concat(self.feasible_parts(columns), ignore_index=True)

    def pareto(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """The feasible trials that no other dominates. Trials that tie in every criterion all
        stay."""
        rows = self.run.rows(self.pareto_numbers, columns)
        if columns is None:  # spares `front` another pass over the whole table
            self.front = rows[self._front_columns].copy()
        return rows

    def funnel(self) -> pd.DataFrame:
        """How many trials are `left` after each `step`, from all of them to the last limit.

        Of the trials that meet the constraints, `beyond` break that limit, and `alone` break no
        other, so that dropping the limit would admit them.
        """
        funnel = self._funnel
        rows: list[tuple[str, int, int | None, int | None]] = [
            ("all trials", funnel.trials, None, None),
            ("designs that work", funnel.working, None, None),
        ]
        if self.problem.constraints:
            rows.append(("within the constraints", funnel.ok, None, None))
        steps = map(self.problem.describe, self.problem.limits)
        rows += zip(steps, funnel.left, funnel.beyond, funnel.alone, strict=True)
        table = pd.DataFrame(rows, columns=["step", "left", "beyond", "alone"])
        return table.astype({"beyond": "Int64", "alone": "Int64"})

    @cached_property
    def front(self) -> pd.DataFrame:
        """The Pareto set's variables and criteria, read once. Do not change it."""
        return self.pareto(self._front_columns)

    @property
    def _front_columns(self) -> list[str]:
        return ["trial", *names_of(self.problem.variables, self.problem.criteria)]

    def feasible_parts(self, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        """The feasible set a piece at a time. There is always one, if only empty."""
        limits = self.problem.limits
        wanted = list(dict.fromkeys(self.run.columns if columns is None else columns))
        for part in self.run.parts([*wanted, "status", *names_of(limits)]):
            rows = part.loc[is_feasible(part, limits), wanted]
            yield rows.astype({"status": str}) if "status" in wanted else rows

    @property
    def limit_flags(self) -> list[str]:
        """The words that give a command these limits: ``["--limit", "mass<=5 kg"]``."""
        return limit_flags(self.problem, self.run.problem.limits, self.problem.limits)

    @property
    def sample_warning(self) -> str:
        """Why statistics of these trials may mislead, or nothing for a uniform sample."""
        record = self.run.record
        if record.uniform or not self._funnel.trials:
            return ""
        if record.method == IMPORTED:
            cause = "Imported trials may not be a uniform sample"
        else:
            cause = f"The trials of {record.method} are not a uniform sample"
        return f"{cause}, so the statistics also reflect where the trials were put."
