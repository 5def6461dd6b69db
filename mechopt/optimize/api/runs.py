"""Running a study, and going on with a run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from mechopt.optimize.api.arguments import (
    as_address,
    as_flag,
    as_path,
    optional_path,
    worker_count,
)
from mechopt.optimize.api.progress import progress_bar
from mechopt.optimize.api.results import Run
from mechopt.optimize.api.studies import as_study, with_method
from mechopt.optimize.errors import MechoptError, warn
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.files.csv_writing import save_csv
from mechopt.optimize.files.saving import FileInUse
from mechopt.optimize.running.exploring import check_search
from mechopt.optimize.running.resuming import study_to_resume, with_budget
from mechopt.optimize.running.reusing import keeps_former_defaults, on_former_defaults, take_over
from mechopt.optimize.running.runner import Progress, fill
from mechopt.optimize.selection.doubts import warn_of_doubtful_results
from mechopt.optimize.storage.creating import claim_folder, create_run
from mechopt.optimize.storage.folder import PARETO_TABLE, RunFolder
from mechopt.optimize.storage.record import Record
from mechopt.optimize.study.study import Study


def run(
    study: Study | str | Path | Mapping[str, Any] | Any,
    *,
    method: str | Any | None = None,
    evaluations: int | None = None,
    seed: int | None = None,
    reuse: Run | str | Path | Iterable[Run | str | Path] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    out: str | Path | None = None,
    report: bool = True,
    progress: Progress | bool | None = None,
) -> Run:
    """Run `study` into the new folder `out`, or else into one under results/.

    `study` may also be a dictionary, as for `build_study`, or a pymoo `Problem`. `method`,
    `evaluations` and `seed` replace the study's, and `method` may be a pymoo `Algorithm`. `reuse`
    names runs whose trials are taken over; `evaluations` counts only new ones, and may be 0. `jobs`
    is the number of workers, by default one for each core, and `scheduler` the address of a Dask
    cluster; neither changes a result. `report` draws the plot and the explorer. `progress` is True
    for a bar, which a notebook shows by default, or a function of the trials done and the budget.
    """
    out, report, earlier = optional_path(out, "out"), as_flag(report, "report"), _to_reuse(reuse)
    study = with_method(as_study(study), method).with_search(seed=seed)
    study = with_budget(study, evaluations, reuses=bool(earlier))
    if former_defaults := keeps_former_defaults(study, earlier):
        study = on_former_defaults(study)
    with (
        progress_bar("trials", progress) as shown,
        Evaluator(study, worker_count(jobs), as_address(scheduler)) as evaluator,
    ):
        check_search(study)
        claim_folder(out, study.name)
        reused = take_over(earlier, study, evaluator)
        record = replace(reused.noted_in(Record.start(study)), former_defaults=former_defaults)
        folder = create_run(study, record, out, reused.trials)
        with folder.locked():
            fill(folder, study, evaluator, shown)
            return conclude(folder, report=report)


def resume(
    folder: Run | str | Path,
    *,
    evaluations: int | None = None,
    study: Study | str | Path | Mapping[str, Any] | Any | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = True,
    progress: Progress | bool | None = None,
) -> Run:
    """Finish a stopped run, or extend it to `evaluations` in all, besides any that it reused.

    The table comes out as if the run had never stopped. Pass the `study` again only if its model
    is a Python object that no file names.
    """
    path, report = _folder_of(folder, "folder"), as_flag(report, "report")
    given = None if study is None else as_study(study)
    if isinstance(folder, Run):
        given = given or folder._folder.live_study
    with progress_bar("trials", progress) as shown, RunFolder.open(path).locked():
        stopped = RunFolder.open(path)  # as the last holder of the lock left it
        stopped.live_study = own = study_to_resume(stopped, given, evaluations)
        with Evaluator(own, worker_count(jobs), as_address(scheduler)) as evaluator:
            fill(stopped, own, evaluator, shown)
        return conclude(stopped, report=report)


def conclude(folder: RunFolder, *, report: bool) -> Run:
    """Write what is drawn from the finished trial table, and mark the run complete."""
    finished = Run(folder)
    selection = finished.select()
    try:
        save_csv([selection.pareto()], folder.path / PARETO_TABLE)
    except MechoptError as error:
        _warn_of_unwritten(finished, error)
    folder.update(state="complete", counts=selection.counts)
    warn_of_doubtful_results(selection)
    if report:
        draw_report(finished)
    return finished


def draw_report(finished: Run) -> None:
    """A plot or a page that is open elsewhere costs a complete run no more than a warning."""
    try:
        finished.report()
    except FileInUse as error:
        _warn_of_unwritten(finished, error)


def _warn_of_unwritten(finished: Run, error: MechoptError) -> None:
    warn(
        f"{error} The trials are saved, but that file may be out of date. "
        f"To write it: {command_line('resume', finished.path)}"
    )


def _folder_of(given: object, name: str) -> Path:
    return given.path if isinstance(given, Run) else as_path(given, name, "a run, or its folder")


def _to_reuse(given: object) -> list[RunFolder]:
    several = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    listed: Any = [] if given is None else given if several else [given]
    paths = [_folder_of(each, "reuse") for each in listed]
    return [RunFolder.open(path) for path in {path.resolve(): path for path in paths}.values()]
