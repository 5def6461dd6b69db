"""`mechopt run`"""

from __future__ import annotations

from argparse import Namespace

from mechopt.optimize.api.runs import run
from mechopt.optimize.cli.progress import progress_bar
from mechopt.optimize.cli.summary import show_run


def main(arguments: Namespace) -> None:
    with progress_bar("trials") as progress:
        finished = run(
            arguments.study,
            method=arguments.method,
            evaluations=arguments.evaluations,
            seed=arguments.seed,
            jobs=arguments.jobs,
            scheduler=arguments.scheduler,
            out=arguments.out,
            report=False,
            progress=progress,
        )
    show_run(finished, as_json=arguments.json, report=not arguments.no_report)
