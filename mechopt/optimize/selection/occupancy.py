"""Where along each variable the trials, the feasible set and the Pareto set lie."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mechopt.optimize.arrays import Integers
from mechopt.optimize.selection.misses import Misses
from mechopt.optimize.selection.thinning import even_sample
from mechopt.optimize.selection.trial_sets import TrialSets
from mechopt.optimize.study.problem import names_of
from mechopt.optimize.study.variables import Variable

_BINS = 20
_MISSES = 12
_FEWEST_TRIED = 20
# Chance leaves a stretch empty less than once in a hundred times where this many are expected.
_FEWEST_EXPECTED = 5


@dataclass(frozen=True)
class Occupancy:
    """`tried` is an even sample of the variable's values, and `front` its values in the Pareto
    set or, where nothing is feasible, in the nearest misses.

    `used` has the values that feasible trials take: all of a catalogue's, and a range's least and
    greatest. `feasible` counts those trials in the bins of `histogram`.
    """

    variable: Variable
    tried: np.ndarray
    front: np.ndarray
    used: list[Any]
    feasible: Integers

    def tried_enough(self, stretch: np.ndarray) -> bool:
        """Whether it is no mere chance that none of the trials `tried[stretch]` is feasible."""
        expected = stretch.mean() * self.feasible.sum() if stretch.size else 0
        return bool(stretch.sum() >= _FEWEST_TRIED and expected >= _FEWEST_EXPECTED)


def occupancies(selection: TrialSets) -> list[Occupancy]:
    variables = selection.problem.variables
    names = names_of(variables)
    used: dict[Variable, set[Any]] = {variable: set() for variable in variables}
    feasible = {variable: histogram(variable, np.empty(0)) for variable in variables}
    for part in selection.feasible_parts(names):
        for variable in variables if len(part) else ():
            values = part[variable.name]
            taken = values.unique() if variable.values else [values.min(), values.max()]
            used[variable].update(taken)
            feasible[variable] += histogram(variable, values.to_numpy())
    tried = even_sample(selection.run, names, selection.counts["trials"])
    front = selection.front if selection.counts["feasible"] else Misses(selection, _MISSES).table()
    return [
        Occupancy(
            each,
            tried[each.name].to_numpy(),
            front[each.name].to_numpy(),
            sorted(used[each]),
            feasible[each],
        )
        for each in variables
    ]


def histogram(variable: Variable, values: np.ndarray) -> Integers:
    """Counts along `variable`, from its least value up. Words are in their catalogue's order."""
    if variable.values:
        order = variable.values if variable.is_word else sorted(variable.values)
        return pd.Series(values).value_counts().reindex(order, fill_value=0).to_numpy(copy=True)
    low, high = variable.bounds
    if variable.scale == "log":
        values, low, high = np.log(np.clip(values, low, high)), np.log(low), np.log(high)
    half_step = (variable.step or 0) / 2
    bins = min(variable.levels or _BINS, _BINS)
    return np.histogram(np.clip(values, low, high), bins, (low - half_step, high + half_step))[0]
