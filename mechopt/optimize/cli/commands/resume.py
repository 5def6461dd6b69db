"""`mechopt resume`"""

from __future__ import annotations

from argparse import Namespace

from mechopt.optimize.api.runs import resume
from mechopt.optimize.cli.parser import picked
from mechopt.optimize.cli.progress import progress_bar
from mechopt.optimize.cli.summary import show_run


def main(arguments: Namespace) -> None:
    with progress_bar("trials") as progress:
        options = picked(arguments, "evaluations", "jobs", "scheduler")
        finished = resume(arguments.run, **options, report=False, progress=progress)
    show_run(finished, as_json=arguments.json, report=not arguments.no_report)
