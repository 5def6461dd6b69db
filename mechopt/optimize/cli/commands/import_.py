"""`mechopt import`"""

from __future__ import annotations

from argparse import Namespace

from mechopt.optimize.api.imports import import_trials
from mechopt.optimize.cli.parser import picked
from mechopt.optimize.cli.summary import show_run


def main(arguments: Namespace) -> None:
    options = picked(arguments, "sheet", "encoding", "decimal", "out")
    run = import_trials(arguments.table, arguments.study, **options, report=False)
    show_run(run, as_json=arguments.json, report=not arguments.no_report)
