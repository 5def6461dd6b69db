"""Filling a run folder with trials, from the start or from where it stopped."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable
from typing import TypeAlias

from mechopt.optimize.errors import InputError, MechoptError, ModelError, warn
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.running.early_failures import EarlyFailures
from mechopt.optimize.running.exploring import Exploration
from mechopt.optimize.running.replay import Replay, SearchChanged
from mechopt.optimize.running.resuming import with_budget
from mechopt.optimize.running.upgrading import designs_anew, upgrade
from mechopt.optimize.storage.folder import SOLVER, RunFolder
from mechopt.optimize.storage.writer import TrialWriter
from mechopt.optimize.study.study import Study

#: Is told the trials done so far, and the budget.
Progress: TypeAlias = Callable[[int, int], None]


def fill(run: RunFolder, study: Study, evaluator: Evaluator, progress: Progress) -> None:
    """Evaluate whatever `run` lacks of the study's budget. The caller holds the run's lock."""
    record, count = run.record, run.count()
    try:
        evaluator.work_in(run.stored.folder.parent / SOLVER)
        if record.from_another_release:
            upgrade(run, study, evaluator)
        run.begin(study)
        _Filling(run, study, evaluator, progress).finish()
    except BaseException as error:
        state = "interrupted" if isinstance(error, KeyboardInterrupt) else "failed"
        if not isinstance(error, InputError | ModelError):
            error.add_note(f"The saved trials are kept. Go on: {command_line('resume', run.path)}")
        with contextlib.suppress(MechoptError):  # the disk may be full
            needless = isinstance(error, InputError) or run.record.planned == record.planned
            if record.state == "complete" and needless and run.count() == count:
                run.begin(with_budget(study, record.evaluations, reuses=True))
                run.update(state="complete")
            else:
                run.update(state=state, counts={"trials": run.count()})
        raise


class _Filling:
    def __init__(
        self, run: RunFolder, study: Study, evaluator: Evaluator, progress: Progress
    ) -> None:
        self._run, self._study, self._evaluator = run, study, evaluator
        self._progress = progress
        self._done = run.count() - run.record.reused_count

    def finish(self) -> None:
        run, study = self._run, self._study
        self._progress(self._done, study.search.evaluations)
        if run.prototype is None and study.prototype is not None:
            run.update(prototype=self._evaluator.one(study.prototype).row())
        if run.record.designs_from is not None:
            self._save(designs_anew(run, self._evaluator))
            run.update(designs_from=None)
        try:
            self._search()
        except SearchChanged as change:
            versions = ", ".join(" ".join(pair) for pair in run.record.versions.items())
            warn(
                f"{run.path}: the search no longer proposes trial {change.trial} as it is stored, "
                f"as after an upgrade or on another processor (the run began with {versions}). "
                f"It goes on from the {run.count():,} stored trials, and evaluates none again."
            )
            run.update(search_after=run.last_number())
            self._search()

    def _search(self) -> None:
        run, study = self._run, self._study
        failures = EarlyFailures(study, after=run.record.reused_count)
        if self._done:
            for index in run.stored.indices()[:1]:
                failures.watch(run.stored.read_trials(index))
        if self._done >= study.search.evaluations:
            self._save(failures.watching(()))
            return
        exploration = Exploration(
            study,
            self._evaluator,
            prototype=Trials.of_row(run.prototype) if run.prototype else None,
            memory=Replay(run) if self._done or run.record.search_after else None,
        )
        self._save(failures.watching(exploration))
        method = study.search.method
        if exploration.only_samples and self._done == study.search.evaluations:
            remedy = "" if method == "surrogate" else "try --method surrogate, or "
            warn(
                f"the budget of {self._done:,} ended inside the first sample of {method}, so no "
                f"result has steered the search. For a slow model, {remedy}give more evaluations."
            )

    def _save(self, chunks: Iterable[Trials]) -> None:
        run = self._run
        with TrialWriter(run.stored) as writer:
            for place, trials in enumerate(chunks):
                if run.record.reused:
                    trials = trials.marked_as_from("")
                writer.add(trials)
                if place == 0:
                    run.discard_results()
                self._done += len(trials)
                self._progress(self._done, self._study.search.evaluations)
