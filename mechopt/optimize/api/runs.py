"""Running a study, and going on with a run."""

from __future__ import annotations

import os
from pathlib import Path

from mechopt.optimize.api.results import Run
from mechopt.optimize.api.studies import load_study
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.files.csv_writing import save_csv
from mechopt.optimize.running.resuming import study_to_resume
from mechopt.optimize.running.runner import Progress, fill
from mechopt.optimize.storage.creating import create_run
from mechopt.optimize.storage.folder import PARETO_TABLE, RunFolder
from mechopt.optimize.storage.record import Record
from mechopt.optimize.study.search_settings import check_whole
from mechopt.optimize.study.study import Study

MOST_JOBS = 1024


def run(
    study: Study | str | Path,
    *,
    method: str | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    report: bool = True,
    progress: Progress | None = None,
) -> Run:
    """Run `study` into the new folder `out`, or else into one under results/.

    `method`, `evaluations` and `seed` replace the study's. `jobs` is the number of workers, by
    default one for each core, and `scheduler` the address of a Dask cluster; neither changes a
    result. `report` draws the plot and the explorer. `progress` is called with the trials done
    and the budget.
    """
    study = study if isinstance(study, Study) else load_study(study)
    study = study.with_search(method=method, evaluations=evaluations, seed=seed)
    with Evaluator(study, worker_count(jobs), scheduler) as evaluator:
        folder = create_run(study, Record.start(study), out)
        with folder.locked():
            fill(folder, study, evaluator, progress)
            return conclude(folder, report=report)


def resume(
    folder: Run | str | Path,
    *,
    evaluations: int | None = None,
    study: Study | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: Progress | None = None,
) -> Run:
    """Finish a stopped run, or extend it to `evaluations` in all.

    The table comes out as if the run had never stopped. Pass the `study` again only if its model
    is a Python object that no file names.
    """
    path = folder.path if isinstance(folder, Run) else folder
    if isinstance(folder, Run):
        study = study or folder._folder.live_study
    with RunFolder.open(path).locked():
        stopped = RunFolder.open(path)  # as the last holder of the lock left it
        stopped.live_study = study = study_to_resume(stopped, study, evaluations)
        with Evaluator(study, worker_count(jobs), scheduler) as evaluator:
            fill(stopped, study, evaluator, progress)
        return conclude(stopped, report=report)


def conclude(folder: RunFolder, *, report: bool) -> Run:
    """Write what is drawn from the finished trial table, and mark the run complete."""
    finished = Run(folder)
    selection = finished.select()
    save_csv([selection.pareto()], folder.path / PARETO_TABLE)
    folder.update(state="complete", counts=selection.counts)
    if report:
        finished.report()
    return finished


def worker_count(jobs: int | None) -> int:
    """`jobs`, checked; or the cores that this process may use."""
    if jobs is not None:
        check_whole("jobs", jobs, 1, MOST_JOBS)
        return jobs
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
