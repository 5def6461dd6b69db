"""`mechopt verify`"""

from __future__ import annotations

from argparse import Namespace

from mechopt.optimize.api.progress import progress_bar
from mechopt.optimize.api.results import open_run, verified
from mechopt.optimize.cli.parser import picked
from mechopt.optimize.cli.terminal import print_json, say
from mechopt.optimize.cli.verdicts import show_findings, show_sheet_step
from mechopt.optimize.files.commands import command_line


def main(arguments: Namespace) -> None:
    selection = open_run(arguments.run).select(arguments.limit)
    with progress_bar("designs") as progress:
        options = picked(arguments, "jobs", "scheduler", "seconds")
        found = verified(selection, arguments.trials, "verify", **options, progress=progress)
    if arguments.json:
        print_json(found.as_data())
    elif found.designs:
        show_findings(found, with_sizes=True)
        show_sheet_step(selection, [design.number for design in found.designs])
    else:
        words = command_line("select", selection.run.path, *selection.limit_flags)
        say(f"No design is feasible, so none is verified. See the nearest misses: {words}")
