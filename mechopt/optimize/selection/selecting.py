"""A run under a set of limits."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Self

import pandas as pd

from mechopt.optimize.errors import warn
from mechopt.optimize.selection.failures import failures
from mechopt.optimize.selection.funnel import is_ok
from mechopt.optimize.selection.influence import Influence
from mechopt.optimize.selection.limits import limits_in_force
from mechopt.optimize.selection.misses import Misses
from mechopt.optimize.selection.prototype import better_parts
from mechopt.optimize.selection.ranking import rankings
from mechopt.optimize.selection.shortlist import shortlist
from mechopt.optimize.selection.trial_sets import TrialSets
from mechopt.optimize.storage.folder import RunFolder
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.study.search_settings import MOST_EVALUATIONS, check_whole


class Selection(TrialSets):
    """What is left of a run under a set of limits. Get one from `Run.select`.

    Tables are in the units that the model declares. Nothing is evaluated, and nothing written.
    """

    @classmethod
    def under(cls, run: RunFolder, limits: Sequence[str] = ()) -> Self:
        """`run` under its study's limits, with each of `limits` in place of the one on its name."""
        first = next(run.parts())
        typical = first[ok] if (ok := is_ok(first)).any() else first
        problem = _with_display_units(run.problem, typical)
        texts = [limits] if isinstance(limits, str) else limits
        in_force = limits_in_force(problem, typical, texts)
        return cls(run, dataclasses.replace(problem, limits=in_force))

    def __repr__(self) -> str:
        summary = "{trials:,} trials, {feasible:,} feasible, {pareto:,} Pareto"
        return f"<Selection: {summary.format(**self.counts)}>"

    def test_tables(self, rows: int | None = 10) -> dict[str, pd.DataFrame]:
        """For each criterion, the best `rows` trials that meet the constraints, or all of them.

        The columns are `place`, `trial`, `value` and `feasible`. The prototype is added as trial
        0, with the place that it would take.
        """
        if rows is not None:
            check_whole("rows", rows, 1, MOST_EVALUATIONS)
        return rankings(self, rows)

    def failures(self) -> pd.DataFrame:
        """How many `trials` each `cause` rejected, by at `least`, in the `median` and at `most`.

        `kind` is "constraint", "does not work" or "failed". A trial counts under every constraint
        that it breaks, with its excess in the unit of the column `name`. For a design that does
        not work, the amount is the model's `shortfall`.
        """
        return failures(self)

    def shortlist(self, weights: Mapping[str, float] | None = None) -> pd.DataFrame:
        """The best compromise, the best in each criterion, and a few that beat the prototype.

        All are Pareto designs, and `why listed` gives the reasons. The compromise is the nearest
        to the best of every criterion, each scaled to its spread over the Pareto set and
        multiplied by its weight, which is 1 unless given. With a prototype, ``NAME gain %`` says
        by how much a design is better, whether the goal is min or max.
        """
        return shortlist(self, weights)

    def better_than_prototype(self) -> pd.DataFrame:
        """The feasible trials that are better in some criterion and worse in none, with gains."""
        return pd.concat(better_parts(self), ignore_index=True)

    def nearest_misses(self, rows: int = 5) -> pd.DataFrame:
        """The trials that are not feasible but come nearest to it, nearest first."""
        check_whole("rows", rows, 1, MOST_EVALUATIONS)
        return Misses(self, rows).table()

    def drivers(self) -> pd.DataFrame:
        """The `share` of each `criterion`'s variation that each `variable` explains by itself.

        The share is the correlation ratio η² of the criterion's ranks, over slices of the
        variable. `trend` says how the criterion goes as the variable grows.
        """
        return self._influence().drivers()

    def correlations(self) -> pd.DataFrame:
        """Spearman's rank correlation of each pair of criteria, `overall` and in the `pareto` set.

        It is positive where the two improve together. `verdict` is "repeat", "agree",
        "conflict", "conflict on the front" or empty.
        """
        return self._influence().correlations()

    def _influence(self) -> Influence:
        if self.sample_warning:
            warn(self.sample_warning)
        return Influence(self)


def _with_display_units(problem: Problem, typical: pd.DataFrame) -> Problem:
    """`problem` with every prefix settled, so that no limit or subset changes one."""
    quantities = dict(problem.quantities)
    for name, quantity in problem.quantities.items():
        is_open = quantity.unit and quantity.kind == "number" and quantity.shown is None
        if is_open and name in typical.columns:
            shown = problem.display(name, typical[name].to_numpy(float)).unit
            quantities[name] = dataclasses.replace(quantity, shown=shown)
    return dataclasses.replace(problem, quantities=quantities)
