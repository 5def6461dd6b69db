"""A run under a set of limits."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from mechopt.optimize.selection.limits import limit_flags, limits_in_force
from mechopt.optimize.selection.sifting import Sifting, is_feasible, is_ok
from mechopt.optimize.study.problem import Problem, names_of
from mechopt.optimize.trials.folder import RunFolder

if TYPE_CHECKING:
    import pandas as pd


class Selection:
    """What is left of a run under a set of limits. Get one from `Run.select`.

    Tables are in the units that the model declares. Nothing is evaluated, and nothing written.

    These serve mechopt's own reports, and may change: `run`, the run folder; `problem`, the
    study's with the limits in force and with one display unit fixed for each quantity;
    `pareto_numbers`, `feasible_parts` and `limit_flags`.
    """

    def __init__(self, run: RunFolder, problem: Problem) -> None:
        self.run = run
        self.problem = problem
        self._sifted = Sifting(run, problem)
        self.pareto_numbers = self._sifted.pareto

    def __repr__(self) -> str:
        summary = "{trials:,} trials, {feasible:,} feasible, {pareto:,} Pareto"
        return f"<Selection: {summary.format(**self.counts)}>"

    @property
    def counts(self) -> dict[str, int]:
        """How many `trials` there are, and how many of them are `ok`, `infeasible`, `failed`,
        `feasible` and in the `pareto` set."""
        sifted = self._sifted
        return {
            "trials": sifted.trials,
            "ok": sifted.ok,
            "infeasible": sifted.trials - sifted.ok - sifted.failed,
            "failed": sifted.failed,
            "feasible": sifted.feasible,
            "pareto": len(sifted.pareto),
        }

    def feasible(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """The trials that meet every constraint and every limit, in the order of their numbers."""
        import pandas as pd

        return pd.concat(self.feasible_parts(columns), ignore_index=True)

    def pareto(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """The feasible trials that no other dominates. Trials that tie in every criterion all
        stay."""
        return self.run.rows(self.pareto_numbers, columns)

    def funnel(self) -> pd.DataFrame:
        """How many trials are `left` after each `step`, from all of them to the last limit.

        Of the trials that meet the constraints, `beyond` break that limit, and `alone` break no
        other, so that dropping the limit would admit them.
        """
        import pandas as pd

        sifted = self._sifted
        rows: list[tuple[str, int, int | None, int | None]] = [
            ("all trials", sifted.trials, None, None),
            ("designs that work", sifted.working, None, None),
        ]
        if self.problem.constraints:
            rows.append(("within the constraints", sifted.ok, None, None))
        steps = map(self.problem.describe, self.problem.limits)
        rows += zip(steps, sifted.left, sifted.beyond, sifted.alone, strict=True)
        table = pd.DataFrame(rows, columns=["step", "left", "beyond", "alone"])
        return table.astype({"beyond": "Int64", "alone": "Int64"})

    def feasible_parts(self, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        """The feasible set a piece at a time. There is always one, if only empty."""
        limits = self.problem.limits
        wanted = list(dict.fromkeys(self.run.columns if columns is None else columns))
        for part in self.run.parts([*wanted, "status", *names_of(limits)]):
            yield part.loc[is_feasible(part, limits), wanted]

    @property
    def limit_flags(self) -> list[str]:
        """The words that give a command these limits: ``["--limit", "mass<=5 kg"]``."""
        return limit_flags(self.problem, self.run.problem.limits, self.problem.limits)


def select(run: RunFolder, limits: Sequence[str] = ()) -> Selection:
    """`run` under its study's limits, with each of `limits` in place of the one on its name."""
    problem = _with_display_units(run)
    texts = [limits] if isinstance(limits, str) else limits
    in_force = limits_in_force(problem, run.columns, texts)
    return Selection(run, dataclasses.replace(problem, limits=in_force))


def _with_display_units(run: RunFolder) -> Problem:
    """The run's problem with every prefix settled, so that no limit or subset changes one."""
    problem, first = run.problem, next(run.parts())
    typical = first[is_ok(first)] if is_ok(first).any() else first
    quantities = dict(problem.quantities)
    for name, quantity in problem.quantities.items():
        if quantity.unit and quantity.kind == "number" and quantity.shown is None and name in first:
            shown = problem.display(name, typical[name].to_numpy(float)).unit
            quantities[name] = dataclasses.replace(quantity, shown=shown)
    return dataclasses.replace(problem, quantities=quantities)
