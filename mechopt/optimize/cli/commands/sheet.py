"""`mechopt sheet`"""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from mechopt.optimize.api.progress import progress_bar
from mechopt.optimize.api.results import open_run, verified
from mechopt.optimize.cli.parser import picked
from mechopt.optimize.cli.terminal import say
from mechopt.optimize.cli.verdicts import show_findings
from mechopt.optimize.report.hand_over import hand_over, target_for


def main(arguments: Namespace) -> None:
    selection = open_run(arguments.run).select(arguments.limit)
    to = None if arguments.to is None else Path(arguments.to)
    path = target_for(selection.run.path, arguments.trials, to)
    with progress_bar("designs") as progress:
        options = picked(arguments, "jobs", "scheduler", "seconds")
        found = verified(selection, arguments.trials, "sheet", **options, progress=progress)
    hand_over(found, path)
    show_findings(found)
    say(f"Wrote {path}")
