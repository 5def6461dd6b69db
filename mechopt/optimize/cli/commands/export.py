"""`mechopt export`"""

from __future__ import annotations

from argparse import Namespace

from mechopt.optimize.api.results import open_run
from mechopt.optimize.cli.terminal import say


def main(arguments: Namespace) -> None:
    path = open_run(arguments.run).export(
        arguments.to, arguments.limit, overwrite=arguments.overwrite
    )
    say(f"Wrote {path}")
