"""`mechopt refine`"""

from __future__ import annotations

import math
from argparse import Namespace

from mechopt.optimize.api.arguments import as_path
from mechopt.optimize.api.results import open_run
from mechopt.optimize.arrays import Integers
from mechopt.optimize.cli.layout import counted, labelled, paragraph, section
from mechopt.optimize.cli.summary import show_title
from mechopt.optimize.cli.terminal import print_table, say
from mechopt.optimize.errors import warn
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.selection.advice import Advice
from mechopt.optimize.selection.occupancy import Occupancy, histogram
from mechopt.optimize.selection.refining import Refinement, extent, refine
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.study.problem import Problem

_BARS = "·▁▂▃▄▅▆▇█"


def main(arguments: Namespace) -> None:
    selection = open_run(arguments.run).select(arguments.limit)
    refinement = refine(selection, as_path(arguments.to, "--to"))
    if selection.sample_warning:
        warn(selection.sample_warning)
    show_title(selection)
    _show_histograms(selection, refinement.advice)
    section("Advice on bounds")
    problem = selection.problem
    labelled([(each.advised.name, _verdict(problem, each)) for each in refinement.advice])
    say()
    _show_outcome(selection, refinement)


def _show_histograms(selection: Selection, advice: list[Advice]) -> None:
    counts = selection.counts
    section("Where the designs lie along each variable (· is none)")
    header = [
        "variable",
        "from",
        f"{counts['feasible']:,} feasible",
        f"{counts['pareto']:,} Pareto",
    ]
    if not counts["feasible"]:
        paragraph("Nothing is feasible, so nothing is narrowed, and the nearest misses lead.")
        header[3] = "nearest misses"
    rows = (_histograms(selection.problem, each.occupancy) for each in advice)
    print_table([*header, "to"], rows, left=(0, 2, 3, 4))


def _histograms(problem: Problem, occupancy: Occupancy) -> list[str]:
    variable = occupancy.variable
    if variable.is_word:
        first, last = variable.values[0], variable.values[-1]
    else:
        first, last = map(problem.display(variable.name).chosen, variable.bounds)
    front = histogram(variable, occupancy.front)
    return [variable.name, first, _bars(occupancy.feasible), _bars(front), last]


def _bars(counts: Integers) -> str:
    tallest = max(counts.max(), 1)
    return "".join(_BARS[math.ceil(count / tallest * (len(_BARS) - 1))] for count in counts)


def _verdict(problem: Problem, advice: Advice) -> str:
    change = f"now {extent(problem, advice.advised)}" if advice.changed else "stays"
    return f"{change}: {'; '.join(advice.reasons)}" if advice.reasons else change


def _show_outcome(selection: Selection, refinement: Refinement) -> None:
    changed = sum(each.changed for each in refinement.advice)
    bounds = f"new bounds for {counted(changed, 'variable')}" if changed else "the same bounds"
    say(f"Wrote {refinement.path}, with {bounds}.")
    if refinement.copies:
        paragraph(f"Copied the files that it needs: {', '.join(map(str, refinement.copies))}")
    if selection.run.record.model:
        say(f"Run it: {command_line('run', refinement.path)}")
        words = ["run", refinement.path, "--reuse", selection.run.path]
        say(f"Or go on from this run's trials: {command_line(*words)}")
    else:
        words = ["import", "TABLE", "--study", refinement.path]
        say(f"It names no model. Evaluate designs in these ranges, then: {command_line(*words)}")
