"""`mechopt resume`"""

from __future__ import annotations

from argparse import Namespace

from mechopt.optimize.cli.plot_process import PlotProcess


def main(arguments: Namespace) -> None:
    with PlotProcess(wanted=not arguments.no_report and arguments.jobs != 1) as plot:
        # Only now, so that the two processes import their libraries side by side.
        from mechopt.optimize.api.runs import resume
        from mechopt.optimize.cli.running import run_and_show

        run_and_show(resume, arguments.run, arguments, plot)
