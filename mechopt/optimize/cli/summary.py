"""What a run prints when it ends, and what `select` prints in the same words."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from mechopt.optimize.api.progress import progress_bar
from mechopt.optimize.api.results import Run, verified
from mechopt.optimize.api.runs import draw_report
from mechopt.optimize.cli import verdicts
from mechopt.optimize.cli.choices import show_misses, show_shortlist
from mechopt.optimize.cli.layout import counted, paragraph
from mechopt.optimize.cli.terminal import print_json, print_table, say
from mechopt.optimize.errors import surviving
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.selection.limits import limit_text, rounded_outwards
from mechopt.optimize.selection.misses import Misses
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.selection.shortlist import WHY
from mechopt.optimize.storage.folder import EXPLORER, PARETO_PLOT, PARETO_TABLE, TRIALS
from mechopt.optimize.storage.record import IMPORTED
from mechopt.optimize.verification.results import VerifiedDesigns

_MISSES = 3


def show_run(
    run: Run, *, as_json: bool, report: bool, verify: Mapping[str, Any] | None = None
) -> None:
    """`verify` holds the options for verifying the shortlist, if that is wanted.

    The tables come first, since the verification and the `report` take longer than most runs.
    """
    selection = run.select()
    if as_json:
        found = _verify(selection, verify)
        if report:
            _draw_report(run)
        print_json(summary_data(selection) | {"verification": found and found.as_data()})
        return
    with contextlib.suppress(BrokenPipeError):  # `| head` must not cost the report
        show_title(selection)
        say()
        show_funnel(selection)
        if selection.counts["feasible"]:
            show_shortlist(selection, brief=True)
        else:
            show_misses(selection, _MISSES)
    if found := _verify(selection, verify):
        with contextlib.suppress(BrokenPipeError):
            verdicts.show_verdicts(found)
    if report:
        _draw_report(run)
    say()
    paragraph(f"Files in {run.path}: {', '.join(_files(run.path))}")
    if selection.counts["feasible"]:
        say(f"Try other limits: {command_line('select', run.path, '--limit', _example(selection))}")
        show_sheet_step(selection)


def _verify(selection: Selection, options: Mapping[str, Any] | None) -> VerifiedDesigns | None:
    """The run is complete by now, and whatever goes wrong here leaves it so."""
    if options is None or not selection.counts["feasible"]:
        return None
    try:
        with (
            surviving("The shortlist is not verified", [], Exception),
            progress_bar("designs") as bar,
        ):
            return verified(selection, (), "after a run", **options, progress=bar)
    except KeyboardInterrupt as stop:
        words = command_line("verify", selection.run.path)
        stop.add_note(f"The run is complete; only its verification is not. Finish it: {words}")
        raise
    return None


def _draw_report(run: Run) -> None:
    try:
        draw_report(run)
    except BaseException as error:
        error.add_note(f"The trials are saved in {run.path}; only the report is unfinished.")
        raise


def show_title(selection: Selection) -> None:
    """The study's title, how the trials came about, and anything amiss with them."""
    record, counts = selection.run.record, selection.counts
    trials = counted(counts["trials"], "trial")
    source = "imported" if record.method == IMPORTED else f"by {record.method}"
    source += "".join(f", {count:,} reused from {run}" for run, count in record.reused.items())
    paragraph(f"{selection.problem.title}: {trials} {source}", "bold")
    if record.state != "complete":
        state = "is going on, or was killed" if record.state == "running" else "was stopped"
        paragraph(
            f"The run is unfinished: it {state}, with {counts['trials']:,} of "
            f"{record.planned:,} trials."
        )
        say(f"Finish it: {command_line('resume', selection.run.path)}")
    elif counts["trials"] < record.planned:
        designs = math.prod(variable.levels for variable in selection.problem.variables)
        cause = "every design has been tried" if counts["trials"] >= designs > 0 else None
        paragraph(
            f"It stopped short of its budget of {record.planned:,}: "
            f"{cause or 'the search found no design left to try'}."
        )
    if counts["failed"]:
        first = selection.failures().query("kind == 'failed'").iloc[0]
        reason = " ".join(first["cause"].split())[:200]
        paragraph(
            f"{counted(counts['failed'], 'trial')} failed, {first['trials']:,} with: {reason}"
        )


def show_funnel(selection: Selection) -> None:
    rows = [
        ["" if pd.isna(cell) else cell if isinstance(cell, str) else f"{cell:,}" for cell in row]
        for row in selection.funnel().itertuples(index=False)
    ]
    rows.append(["Pareto set", f"{selection.counts['pareto']:,}", "", ""])
    header = ["funnel", "left", "beyond it", "kept out by it alone"]
    shown = 4 if selection.problem.limits else 2
    print_table(header[:shown], (row[:shown] for row in rows))


def show_sheet_step(selection: Selection, weights: Mapping[str, float] | None = None) -> None:
    verdicts.show_sheet_step(selection, selection.shortlist(weights)["trial"].tolist())


def summary_data(
    selection: Selection, weights: Mapping[str, float] | None = None, misses: int = _MISSES
) -> dict[str, Any]:
    """Ready for JSON, in the stored units."""
    run, problem = selection.run, selection.problem
    shortlist = selection.shortlist(weights).to_dict("records")
    return {
        **selection.counts,
        "pareto": selection.pareto_numbers,
        "run": str(run.path),
        "state": run.record.state,
        "method": run.record.method,
        "evaluations": run.record.evaluations,
        "reused": run.record.reused,
        "units": {name: problem.quantity(name).unit for name in run.columns},
        "limits": [limit_text(problem, bound) for bound in problem.limits],
        "funnel": selection.funnel().to_dict("records"),
        "shortlist": [{"why": row.pop(WHY).split("; "), "design": row} for row in shortlist],
        "prototype": run.prototype,
        **_misses_data(selection, misses),
    }


def _misses_data(selection: Selection, count: int) -> dict[str, Any]:
    if selection.counts["feasible"]:
        return {"nearest_misses": [], "loosenings": []}
    misses, problem = Misses(selection, count), selection.problem
    loosenings = [
        {
            "trial": each.trial,
            "changes": [
                f"{old.name}=none" if new is None else limit_text(problem, new)
                for old, new in each.changes.items()
            ],
            "limits": each.flags[1::2],
            "needs_new_run": each.in_study,
        }
        for each in misses.loosenings()
    ]
    return {"nearest_misses": misses.table().to_dict("records"), "loosenings": loosenings}


def _files(folder: Path) -> list[str]:
    present = [name for name in (EXPLORER, PARETO_PLOT, PARETO_TABLE) if (folder / name).exists()]
    return [*present, f"{TRIALS}/"]


def _example(selection: Selection) -> str:
    """A limit that keeps the better half of the Pareto set in the first criterion."""
    criterion = selection.problem.objectives[0]
    middle = criterion.limit(float(selection.front[criterion.name].median()))
    return limit_text(selection.problem, rounded_outwards(selection.problem, middle, digits=3))
