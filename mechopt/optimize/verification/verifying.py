"""Verifying chosen trials of a run, one after another, and storing what was found."""

from __future__ import annotations

import contextlib
import math
import os
import tempfile
from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from time import perf_counter
from typing import Any, Literal, TypeAlias

import numpy as np

from mechopt.optimize.adapters.user_model import UserModel
from mechopt.optimize.errors import InputError, surviving, warn
from mechopt.optimize.evaluation.batch import as_columns
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.running.resuming import model_change
from mechopt.optimize.running.runner import Progress
from mechopt.optimize.selection.prototype import prototype_of
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.verification import repeating
from mechopt.optimize.verification.as_built import (
    AsBuilt,
    fine_settings,
    measured_sizes,
    variables_of,
)
from mechopt.optimize.verification.building import Builder
from mechopt.optimize.verification.effort import CountedEvaluator, effort_for
from mechopt.optimize.verification.results import (
    AGAIN,
    FINE,
    ROUNDED_FINE,
    RUN,
    Row,
    VerifiedDesign,
    VerifiedDesigns,
)
from mechopt.optimize.verification.stored import store, stored_design

Purpose: TypeAlias = Literal["verify", "sheet", "after a run"]

#: After a run, a user's model that takes longer than this for a trial gets only one repeat.
SLOW_SECONDS = 0.2
#: After a run, its machines are built only for the designs that fit into about this time.
SECONDS_AFTER_A_RUN = 30.0

_WORTH_A_WARNING_SECONDS = 120.0
_SECONDS_UNNOTICED = 2.0
_PROBE = 16


def verify(
    selection: Selection,
    numbers: Sequence[int],
    purpose: Purpose = "verify",
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    seconds: float | None = None,
    progress: Progress | None = None,
    trial_seconds: float = math.inf,
) -> VerifiedDesigns:
    """Verify the trials `numbers`, in about `seconds` if that is given.

    A sheet takes what is stored, adds the figures, and makes do without a model. After a run,
    whose trials each took at most `trial_seconds`, a slow model is spared most of the work.
    """
    if not (seconds is None or (isinstance(seconds, int | float) and 0 < seconds < math.inf)):
        raise InputError(f"seconds: {seconds!r:.60} is no time. Give a number above zero.")
    rows = _stored_rows(selection, numbers)
    found = VerifiedDesigns(selection, [VerifiedDesign(row["trial"], {RUN: row}) for row in rows])
    if purpose == "sheet":
        found.designs = [stored_design(selection, d.stages[RUN]) or d for d in found.designs]
    what = "The model cannot be loaded, so these are the stored values only"
    with surviving(what, found.warnings) if purpose == "sheet" else contextlib.nullcontext():
        found.study = study = selection.run.study()
        if purpose != "sheet" and not study.can_evaluate:
            raise InputError(
                f"{selection.run.path}: its study names no model, so nothing can be evaluated "
                "again. Add one, and import the trials anew; `mechopt sheet` shows what is stored."
            )
        if study.can_evaluate:
            with Evaluator(study, jobs, scheduler) as evaluator, _workspace(selection) as folder:
                evaluator.work_in(Path(folder))
                model = evaluator.model
                if purpose != "sheet" and scheduler is None and isinstance(model, UserModel):
                    model.start()  # or its loading would pass for the time of a trial
                verifier = _Verifier(found, evaluator, purpose, progress)
                verifier.verify(seconds, trial_seconds, jobs)
    return found


class _Verifier:
    def __init__(
        self,
        found: VerifiedDesigns,
        evaluator: Evaluator,
        purpose: Purpose,
        progress: Progress | None,
    ) -> None:
        self._found, self._evaluator, self._purpose = found, evaluator, purpose
        self._selection, self._problem, self._study = (
            found.selection,
            found.problem,
            evaluator.study,
        )
        self._progress = progress or (lambda done, total: None)
        self._counter = CountedEvaluator(evaluator, is_quiet=purpose == "after a run")
        self._fingerprint = self._study.fingerprint()
        self._fine = fine_settings(self._study)
        self._is_users = repeating.is_users(self._study)
        self._change = (
            None if purpose == "after a run" else model_change(self._selection.run, self._study)
        )
        if self._change:
            self._warn(f"Since the run, {self._change}. What is evaluated here uses today's model.")

    def verify(self, seconds: float | None, trial_seconds: float, jobs: int) -> None:
        designs = self._found.designs
        fresh = [at for at, design in enumerate(designs) if not self._is_reusable(design, seconds)]
        for at in fresh:
            designs[at] = VerifiedDesign(designs[at].number, {RUN: designs[at].stages[RUN]})
        waiting = [designs[at] for at in fresh if designs[at].stages[RUN]["shortfall"] == 0]
        started = perf_counter()
        pace = self._repeat(waiting, trial_seconds, seconds)
        each = self._seconds_to_build(pace, jobs)
        if (
            self._purpose != "after a run"
            and not seconds
            and each * len(waiting) > _WORTH_A_WARNING_SECONDS
        ):
            warn(
                f"at this model's pace, rounding and tolerances take about {each / 60:,.0f} "
                "minutes or more for each design. --seconds sets a time, and Ctrl-C keeps the "
                "designs that are done."
            )
        for done, design in enumerate(waiting):
            self._progress(done, len(waiting))
            spent = perf_counter() - started
            is_spared = self._is_sparing and (
                pace > SLOW_SECONDS or spent + each > SECONDS_AFTER_A_RUN
            )
            if design.extent == "repeated":
                if not is_spared:
                    share = max(seconds - spent, 0) / (len(waiting) - done) if seconds else math.inf
                    with surviving(
                        f"Trial {design.number} could not be verified", self._found.warnings
                    ):
                        self._examine(design, share)
                self._store(design)
        for design in designs if self._purpose == "sheet" else ():
            if design.inputs:
                self._ask_model(design, "drawings", "charts", "lists")

    @property
    def _is_sparing(self) -> bool:
        return self._purpose == "after a run" and self._is_users

    def _is_reusable(self, design: VerifiedDesign, seconds: float | None) -> bool:
        """One that was cut short serves too, unless a time is given anew."""
        is_done = design.extent == "complete" or (design.extent == "cut short" and not seconds)
        return is_done and design.fingerprint == self._fingerprint and not self._change

    def _repeat(self, designs: list[VerifiedDesign], pace: float, seconds: float | None) -> float:
        """Evaluate each again, alone, and some other trials too. Gives the seconds for one."""
        found: dict[int, list[str]] = {}
        checked = 0

        def again(row: Row) -> Row:
            nonlocal pace, checked
            now = self._counter(as_columns(variables_of(self._problem, row)), {}).row()
            pace, checked = min(pace, self._counter.pace), checked + 1
            if differences := repeating.differences(self._problem, row, now):
                found[row["trial"]] = differences
            return now

        def is_spared() -> bool:
            return self._is_sparing and checked > 0 and pace > SLOW_SECONDS

        for design in designs:
            if not is_spared():
                now = again(design.stages[RUN])
                design.extent, design.differences = "repeated", found.get(design.number, [])
                design.stages |= {AGAIN: now} if design.differences else {}
                design.fingerprint, design.evaluations = self._fingerprint, 1
        self._counter.allow(seconds / 10 if seconds else math.inf)
        if self._is_users and not self._change and (designs or self._purpose != "sheet"):
            for row in repeating.spot_checks(self._selection.run, [d.number for d in designs]):
                if not is_spared() and self._counter.has_time_for(1):
                    again(row)
        if found and not self._change:
            self._counter.one_at_a_time = True
            self._warn(text := repeating.unrepeated(found, checked))
            for design in designs:
                design.warnings.append(text)
        return pace

    def _seconds_to_build(self, pace: float, jobs: int) -> float:
        """Roughly, for one design of a user's model. A shipped one is quick in batches."""
        build = self._study.build
        scatters = build.scatter or any(size.tolerance for size in build.sizes)
        count = effort_for(self._evaluator.model).machines if scatters else 0
        seconds = count * pace / jobs if self._is_users else 0.0
        if seconds > _SECONDS_UNNOTICED and pace < SLOW_SECONDS:
            # For a vectorized model, one design alone is mostly overhead.
            design = as_columns(variables_of(self._problem, self._found.designs[0].stages[RUN]))
            self._counter({name: np.repeat(one, _PROBE) for name, one in design.items()}, {})
            return min(seconds, count * self._counter.pace)
        return seconds

    def _examine(self, design: VerifiedDesign, seconds: float) -> None:
        counter, row = self._counter, design.stages[RUN]
        used, counter.was_cut = counter.used, False
        if design.finest["shortfall"] == 0:
            design.inputs, design.fine = variables_of(self._problem, row), self._fine
            if self._fine:
                design.stages[FINE] = counter(as_columns(design.inputs), self._fine).row()
            self._ask_model(design, "checks")
            failed = [check.name for check in design.checks if not check.passed]
            self._builder.build(design, AsBuilt(counter, self._problem, row), seconds)
            self._ask_model(design, "checks", "notes", "drawings")
            failed += [check.name for check in design.checks if not check.passed]
            design.failed_checks = list(dict.fromkeys(failed))
        design.evaluations += counter.used - used
        design.extent = "cut short" if counter.was_cut else "complete"

    @cached_property
    def _builder(self) -> Builder:
        run, build = self._selection.run, self._study.build
        others = repeating.spot_checks(run, []) if any(not s.variable for s in build.sizes) else []
        others = others or [d.stages[RUN] for d in self._found.designs if d.extent != "stored only"]
        prototype = prototype_of(self._selection)
        return Builder(
            [measured_sizes(self._evaluator, row) for row in others],
            measured_sizes(self._evaluator, prototype) if prototype else {},
            run.problem.limits,
        )

    def _ask_model(self, design: VerifiedDesign, *hooks: str) -> None:
        fine = design.fine if design.final in (FINE, ROUNDED_FINE) else {}
        for hook in hooks:
            # A user's hook may raise anything, and the rest is still worth having.
            what = f"The model's {hook} for trial {design.number} are left out"
            with surviving(what, design.warnings, Exception), np.errstate(all="ignore"):
                model, batch = self._evaluator.model, self._evaluator.for_hooks(design.inputs, fine)
                given = getattr(model, hook)(batch)
                setattr(design, hook, dict(given) if hook == "lists" else list(given))

    def _store(self, design: VerifiedDesign) -> None:
        """A mere repeat does not take the place of more."""
        older = (
            stored_design(self._selection, design.stages[RUN])
            if design.extent == "repeated"
            else None
        )
        if older is None or design.differences or older.fingerprint != design.fingerprint:
            with surviving("The verification is not stored", []):
                store(self._selection, design)
                self._found.has_news = True

    def _warn(self, text: str) -> None:
        self._found.warnings.append(text)
        warn(text)


def _stored_rows(selection: Selection, numbers: Sequence[Any]) -> list[Row]:
    run = selection.run
    for number in numbers:
        if isinstance(number, bool) or not isinstance(number, int | np.integer):
            raise InputError(f"{number!r:.60} is not a trial's number. Give a whole number.")
    table = run.rows([number for number in numbers if 0 < number < 2**62])
    rows = {row["trial"]: row for row in table.to_dict("records")}
    if missing := [str(number) for number in numbers if number not in rows]:
        best = ", ".join(map(str, selection.pareto_numbers[:6]))
        hint = f"Its Pareto set includes {best}." if best else "`mechopt select` shows the best."
        raise InputError(
            f"{run.path}: there is no trial {', '.join(missing)}. The run has "
            f"{selection.counts['trials']:,}, numbered from 1. {hint}"
        )
    return [rows[number] for number in dict.fromkeys(numbers)]


@contextlib.contextmanager
def _workspace(selection: Selection) -> Iterator[str]:
    """For a solver's files: on the run's disk, which has had room for them so far."""
    home = selection.run.path.absolute()
    place = home if os.access(home, os.W_OK) else None
    with tempfile.TemporaryDirectory(
        prefix=".solver-", dir=place, ignore_cleanup_errors=True
    ) as folder:
        yield folder
