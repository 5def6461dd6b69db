"""`mechopt run`"""

from __future__ import annotations

from argparse import Namespace

from mechopt.optimize.api.runs import run
from mechopt.optimize.cli.parser import picked
from mechopt.optimize.cli.progress import progress_bar
from mechopt.optimize.cli.summary import show_run


def main(arguments: Namespace) -> None:
    with progress_bar("trials") as progress:
        options = picked(arguments, "method", "evaluations", "seed", "jobs", "scheduler", "out")
        finished = run(arguments.study, **options, report=False, progress=progress)
    show_run(finished, as_json=arguments.json, report=not arguments.no_report)
