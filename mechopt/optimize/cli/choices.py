"""Printing the designs to choose from: the shortlist, or else the nearest misses."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from mechopt.optimize.cli.layout import (
    cell,
    counted,
    fitting,
    labelled,
    paragraph,
    percent,
    print_columns,
    section,
)
from mechopt.optimize.cli.terminal import say
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.selection.misses import Loosening, Misses
from mechopt.optimize.selection.prototype import breaches, count_better, gain_column, prototype_of
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.selection.shortlist import WHY, best_in
from mechopt.optimize.study.problem import Bound, Criterion, Problem, names_of

Design = Mapping[str, Any]

_MOST_GAIN_ROWS = 4
_MOST_LOOSENINGS = 3


def show_shortlist(
    selection: Selection, weights: Mapping[str, float] | None = None, *, brief: bool = False
) -> None:
    """`brief` keeps to one screen, and leaves the pseudo-criteria out."""
    problem, prototype = selection.problem, prototype_of(selection)
    designs = selection.shortlist(weights).to_dict("records")
    names = names_of(problem.variables, problem.objectives if brief else problem.criteria)
    columns = _side_by_side(problem, names, [prototype, *designs] if prototype else designs)
    with_gain_rows = not brief or len(problem.objectives) <= _MOST_GAIN_ROWS
    if prototype and with_gain_rows:
        _add_gains(columns, problem, prototype, designs)
    hidden = len(columns) - len(next(fitting(columns))) if brief else 0
    hidden = min(hidden, len(designs) - 1)
    section(f"Shortlist, of {counted(selection.counts['pareto'], 'Pareto design')}")
    print_columns(columns[: len(columns) - hidden])
    say()
    gains_of = None if with_gain_rows else prototype
    labelled([(str(each["trial"]), _why(problem, each, gains_of)) for each in designs])
    if hidden:
        paragraph(f"The table has no room for the last {hidden}; `mechopt select` shows them all.")
    _show_prototype(selection)


def show_misses(selection: Selection, count: int) -> None:
    """What to do where nothing is feasible."""
    problem, counts = selection.problem, selection.counts
    if counts["trials"] == counts["failed"]:
        section("Every trial failed." if counts["trials"] else "There are no trials yet.")
        return
    misses = Misses(selection, count)
    designs = misses.table().to_dict("records")
    if not selection.working:
        section("Nothing is feasible: no design works. The nearest misses")
        print_columns(_side_by_side(problem, names_of(problem.variables), designs))
        say()
        labelled([(str(each["trial"]), each["reason"]) for each in designs])
        paragraph("No limit can admit these. Change the ranges or the fixed inputs, and run again.")
        return
    cause = "limit" if counts["ok"] else "constraint"
    section(f"Nothing is feasible: no trial meets every {cause}. The nearest misses")
    broken = [breaches(problem, each) for each in designs]
    names = names_of(problem.variables, problem.objectives, *broken)
    prototype = prototype_of(selection)
    print_columns(_side_by_side(problem, names, [prototype, *designs] if prototype else designs))
    say()
    labelled([(str(each["trial"]), f"misses {_missed(problem, each)}") for each in designs])
    for place, loosening in enumerate(misses.loosenings()[:_MOST_LOOSENINGS]):
        _show_loosening(selection, loosening, first=place == 0)


def _side_by_side(
    problem: Problem, names: Sequence[str], designs: Sequence[Design]
) -> list[list[str]]:
    """A column of headings, and one for each design."""
    columns = [["trial", *(problem.display(name).heading(name) for name in names)]]
    for design in designs:
        cells = (cell(problem, name, design.get(name, math.nan)) for name in names)
        columns.append([str(design["trial"] or "prototype"), *cells])
    return columns


def _add_gains(
    columns: list[list[str]], problem: Problem, prototype: Design, designs: Sequence[Design]
) -> None:
    columns[0] += ["gain over the prototype", *(f"  {c.name}" for c in problem.objectives)]
    columns[1] += [""] * (1 + len(problem.objectives))
    for column, design in zip(columns[2:], designs, strict=True):
        column += ["", *(_gain(problem, each, design, prototype) for each in problem.objectives)]


def _gain(problem: Problem, criterion: Criterion, design: Design, prototype: Design) -> str:
    """In percent, or in the criterion's unit where the prototype's value is zero."""
    if prototype[criterion.name] != 0:
        return percent(design[gain_column(criterion)])
    lead = -design[criterion.name] * criterion.sign
    return "+" * (lead > 0) + problem.display(criterion.name).difference(lead)


def _why(problem: Problem, design: Design, prototype: Design | None) -> str:
    """The reasons and, if `prototype` is given, the gains that bear on them."""
    why = design[WHY]
    if prototype is None:
        return why
    own = [each for each in problem.objectives if best_in(each) in why.split("; ")]
    if own:
        return f"{why} (gain {', '.join(_gain(problem, each, design, prototype) for each in own)})"
    gains = pd.Series([design[gain_column(each)] for each in problem.objectives])
    return f"{why} (gains from {percent(gains.min())} to {percent(gains.max())})"


def _show_prototype(selection: Selection) -> None:
    prototype = selection.run.prototype
    if prototype is None:
        return
    if prototype_of(selection) is None:
        paragraph(f"The prototype cannot be compared: {prototype['reason']}.")
        return
    better = count_better(selection)
    text = "No feasible trial beats the prototype in one criterion without losing in another."
    if better:
        text = f"The prototype is beaten, with no loss, by {counted(better, 'feasible trial')}."
    if missed := _missed(selection.problem, prototype):
        text += f" The prototype misses {missed}."
    paragraph(text)


def _missed(problem: Problem, design: Design) -> str:
    """``peak_torque ≤ 30 kN·m by 1.20 kN·m``, for each bound that `design` breaks."""

    def by(bound: Bound) -> str:
        excess = abs(design.get(bound.name, math.nan) - bound.value)
        return (
            "for want of a number"
            if math.isnan(excess)
            else (f"by {problem.display(bound.name).difference(excess)}")
        )

    return ", ".join(f"{problem.describe(b)} {by(b)}" for b in breaches(problem, design))


def _show_loosening(selection: Selection, loosening: Loosening, *, first: bool) -> None:
    problem = selection.problem
    changes = " and ".join(
        f"no limit on {old.name}" if new is None else problem.describe(new)
        for old, new in loosening.changes.items()
    )
    if first:
        say()
    paragraph(
        f"{'The least loosening' if first else 'Or'}: {changes} admits trial {loosening.trial}."
    )
    if not loosening.in_study:
        say(f"  {command_line('select', selection.run.path, *loosening.flags)}")
    elif first:
        paragraph("  A constraint is firm: change it in the study, or the ranges, and run again.")
