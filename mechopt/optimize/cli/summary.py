"""What a run prints when it ends."""

from __future__ import annotations

from mechopt.optimize.api.results import Run
from mechopt.optimize.cli.terminal import print_json, print_table, say


def show_run(run: Run, *, as_json: bool) -> None:
    selection = run.select()
    if as_json:
        print_json({**selection.counts, "pareto": selection.pareto_numbers, "run": str(run.path)})
        return
    funnel = selection.funnel()
    print_table(["step", "left"], ([row.step, f"{row.left:,}"] for row in funnel.itertuples()))
    say(f"{selection.counts['pareto']:,} Pareto designs. The files are in {run.path}")
