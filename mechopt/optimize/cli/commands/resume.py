"""`mechopt resume`"""

from __future__ import annotations

from argparse import Namespace

from mechopt.optimize.api.runs import resume
from mechopt.optimize.cli.running import run_and_show


def main(arguments: Namespace) -> None:
    run_and_show(resume, arguments.run, arguments)
