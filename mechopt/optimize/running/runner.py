"""Filling a run folder with trials, from the start or from where it stopped."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import TypeAlias

from mechopt.optimize.errors import InputError, MechoptError, ModelError
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.running.early_failures import EarlyFailures
from mechopt.optimize.running.exploring import explore
from mechopt.optimize.running.replay import Replay
from mechopt.optimize.storage.folder import SOLVER, RunFolder
from mechopt.optimize.storage.writer import TrialWriter
from mechopt.optimize.study.study import Study

#: Is told the trials done so far, and the budget.
Progress: TypeAlias = Callable[[int, int], None]


def fill(run: RunFolder, study: Study, evaluator: Evaluator, progress: Progress | None) -> None:
    """Evaluate whatever `run` lacks of the study's budget. The caller holds the run's lock."""
    record, count = run.record, run.count()
    try:
        run.begin(study)
        _fill(run, study, evaluator, count, progress or (lambda done, budget: None))
    except BaseException as error:
        state = "interrupted" if isinstance(error, KeyboardInterrupt) else "failed"
        if not isinstance(error, InputError | ModelError):
            error.add_note(f"The saved trials are kept. Go on: {command_line('resume', run.path)}")
        with contextlib.suppress(MechoptError):  # the disk may be full
            refused = isinstance(error, InputError) and run.count() == count
            if refused and record.state == "complete":
                run.begin(study.with_search(evaluations=record.evaluations))
                run.update(state="complete")
            else:
                run.update(state=state, counts={"trials": run.count()})
        raise


def _fill(
    run: RunFolder, study: Study, evaluator: Evaluator, done: int, progress: Progress
) -> None:
    budget = study.search.evaluations
    progress(done, budget)
    new_trials = explore(study, evaluator, memory=Replay(run) if done else None)
    evaluator.work_in(run.stored.folder.parent / SOLVER)
    if run.prototype is None and study.prototype is not None:
        run.update(prototype=evaluator.one(study.prototype).row())
    failures = EarlyFailures(study)
    for index in run.stored.indices()[:1]:
        failures.watch(run.stored.read_trials(index))
    with TrialWriter(run.stored) as writer:
        for chunk, trials in enumerate(failures.watching(new_trials)):
            if chunk == 0:
                run.discard_results()
            writer.add(trials)
            done += len(trials)
            progress(done, budget)
