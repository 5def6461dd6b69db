"""What only the results can show: numbers that seem to be in another unit than their bound."""

from __future__ import annotations

import math

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.errors import warn
from mechopt.optimize.files.numbers import shortest
from mechopt.optimize.files.units import pretty_unit, scale_between
from mechopt.optimize.selection.funnel import works
from mechopt.optimize.selection.trial_sets import TrialSets
from mechopt.optimize.study.problem import Bound, Problem, names_of
from mechopt.optimize.study.temperatures import (
    has_offset,
    how_to_say_difference,
    sounds_like_difference,
)

# Prefixes lie a thousand apart. No bound that is meant is this far from nearly every design.
_FAR = 300.0
# Less will do where the values come near the bound once they are read in its unit.
_APART, _NEAR = 10.0, 3.0
# Few machines are colder, and few differences of temperature are greater, in kelvins.
_COLD = 200.0
_SAMPLE = 2000


def warn_of_doubtful_results(selection: TrialSets) -> None:
    """For a run and an import alike. It looks at the first part of the table that has results."""
    run, problem = selection.run, selection.run.problem
    parts = (part[works(part)] for part in run.parts(["shortfall", *names_of(problem.bounds)]))
    if not problem.bounds or (table := next(filter(len, parts), None)) is None:
        return
    table = table.iloc[:: len(table) // _SAMPLE // 2 * 2 + 1]  # odd, since LPτ points alternate
    doubts = {
        bound.name: doubt
        for bound in problem.bounds
        if (doubt := _about_unit(problem, bound, table[bound.name].to_numpy(float)))
    }
    for doubt in doubts.values():
        warn(f"{run.record.name}: {doubt}")


def _about_unit(problem: Problem, bound: Bound, values: Floats) -> str:
    quantity, values = problem.quantity(bound.name), values[np.isfinite(values)]
    if not values.any() or not bound.value or bound.name in names_of(problem.variables):
        return ""
    name, unit, shown, median = bound.name, quantity.unit, quantity.shown, float(np.median(values))
    typical = f"{shortest(median, 3)} {pretty_unit(unit)}".rstrip()
    found = f"{name} is about {typical}, against the bound {problem.describe(bound)}"
    if shown and has_offset(shown, unit):
        if median > _COLD or bound.value < _COLD or sounds_like_difference(quantity):
            return ""
        return (
            f"{found}, which is {shortest(bound.value)} {unit}. "
            f"{how_to_say_difference(name, shown)} If its numbers are temperatures in "
            f'{pretty_unit(shown)}, write {name} = "{shown}" there.'
        )
    ratios = np.abs(values[values != 0] / bound.value)
    low, middle, high = np.percentile(ratios, [5, 50, 95], method="nearest")
    gap = max(low, 1 / high)
    is_missed = not bound.holds(median)
    # A bare bound such as 1e-9 stands for "next to nothing", and is meant to be met by far.
    is_bare = shown is None and (bool(unit) or abs(bound.value) >= 1) and bound.relation == "<="
    verb = "miss" if is_missed else "meet"
    times = float(f"{max(middle, 1 / middle):.2g}")
    found += f": the trials {verb} it by a factor of {shortest(times)}"
    if quantity.assumed and shown and shown != unit and gap >= _APART:
        factor = scale_between(shown, unit).factor
        near = _NEAR if abs(math.log10(factor)) < 2.5 else _APART
        if 1 / near <= middle * factor <= near:
            return (
                f'{found}. If its numbers are in {shown}, write {name} = "{shown}" under [units].'
            )
    if gap < _FAR or not (is_missed or is_bare or quantity.assumed):
        return ""
    return (
        f"{found}, as a wrong unit would. Write the bound with its unit, and state under [units] "
        f"which one the numbers for {name} are in. A formula works in the stored units."
    )
