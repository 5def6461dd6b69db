"""`mechopt run`"""

from __future__ import annotations

from argparse import Namespace

from mechopt.optimize.api.runs import run
from mechopt.optimize.cli.running import run_and_show


def main(arguments: Namespace) -> None:
    run_and_show(run, arguments.study, arguments, "method", "seed", "out", "reuse")
