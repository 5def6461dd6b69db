"""What `run` and `resume` share: the progress bar before, and the verification after."""

from __future__ import annotations

import math
from argparse import Namespace
from collections.abc import Callable
from time import perf_counter

from mechopt.optimize.api.arguments import worker_count
from mechopt.optimize.api.progress import progress_bar
from mechopt.optimize.api.results import Run
from mechopt.optimize.cli.parser import picked
from mechopt.optimize.cli.plot_process import PlotProcess
from mechopt.optimize.cli.summary import show_run


def run_and_show(
    work: Callable[..., Run], subject: str, arguments: Namespace, plot: PlotProcess, *flags: str
) -> None:
    """Call `work` on `subject`, with the usual flags and these `flags`."""
    workers = picked(arguments, "jobs", "scheduler")
    options = workers | picked(arguments, "evaluations", *flags)
    first: tuple[int, float] | None = None
    trial_seconds = math.inf

    def note(done: int, budget: int) -> None:
        nonlocal first, trial_seconds
        first = first or (done, perf_counter())
        if done > first[0] and arguments.scheduler is None:
            trial_seconds = (perf_counter() - first[1]) * jobs / (done - first[0])
        show(done, budget)

    jobs = worker_count(arguments.jobs)
    with progress_bar("trials") as show:
        finished = work(subject, **options, report=False, progress=note)
    plot.draw(finished.path)
    finished._is_plot_drawn = plot.drawn
    verify = None if arguments.no_verify else workers | {"trial_seconds": trial_seconds}
    show_run(finished, as_json=arguments.json, report=not arguments.no_report, verify=verify)
