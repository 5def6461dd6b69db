"""Bringing a run of another release up to date, so that its table never mixes two meanings."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from mechopt.optimize.adapters.solver_model import SolverModel
from mechopt.optimize.adapters.user_model import UserModel
from mechopt.optimize.errors import warn
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import REUSED_FROM, Trials
from mechopt.optimize.running.rejudging import (
    design_columns,
    judged_anew,
    mark_outsiders,
    outputs_of,
)
from mechopt.optimize.running.repeating import (
    changed_parts,
    difference,
    differing,
    evaluated_again,
    is_shipped,
    noise_floor,
    sample_of,
    shown,
)
from mechopt.optimize.storage.creating import start_table
from mechopt.optimize.storage.folder import RunFolder
from mechopt.optimize.storage.parts import PART_SIZE, Parts
from mechopt.optimize.storage.record import package_versions, with_sources
from mechopt.optimize.study.document import parse_toml
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.study.study import Study
from mechopt.optimize.study.variables import Variable

_SAVED_AT_ONCE = 16
_MOST_TIED = 0.02
_MOST_CHECKED, _CHECKING_SECONDS = 32, 30.0


def upgrade(run: RunFolder, study: Study, evaluator: Evaluator) -> None:
    """Where this release gives other results, the stored table is set aside, whole.

    Otherwise its trials stay, with any outputs that a shipped machine has gained.
    """
    then = run.record.release or run.record.versions["mechopt"]
    aside, problem = f"release-{then}", with_sources(study.problem, bool(run.record.reused))
    misread = next(misread_variables(run.problem, problem), None)
    change = misread or changed_result(run, study, evaluator)
    updates: dict[str, Any] = {"problem": problem, "prototype": None}
    if change or (run.path / aside).exists():  # a process may be killed before it notes that
        run.set_table_aside(aside)
        start_table(Parts(run.stored.folder, problem), study)
        updates |= {"search_after": 0, "reused": {}} if misread else {"designs_from": aside}
        sequel = "the search starts afresh" if misread else "their designs are evaluated anew"
        warn(
            f"{run.path}: this release differs from {then}, which made the run"
            f"{f': {change}' if change else ''}. So that the table does not mix the two, the "
            f"stored trials are now the run {run.path / aside}, and {sequel}."
        )
    else:
        _judge_in_place(run, study, evaluator, problem)
        if not is_shipped(study) and run.prototype:
            updates["prototype"] = _judged(run, study, Trials.of_row(run.prototype)).row()
    run.update(**updates, release=package_versions()["mechopt"], fingerprint=study.fingerprint())


def designs_anew(run: RunFolder, evaluator: Evaluator) -> Iterator[Trials]:
    """The trials that `upgrade` has set aside and that `run` still lacks, evaluated anew."""
    earlier = RunFolder.open(run.path / str(run.record.designs_from))
    for index in earlier.stored.indices():
        stored = earlier.stored.read_trials(index)
        if index in run.stored.indices():
            stored = stored.take(~np.isin(stored.numbers, run.stored.read_trials(index).numbers))
        size = PART_SIZE if is_shipped(evaluator.study) else _SAVED_AT_ONCE
        for start in range(0, len(stored), size):
            trials = evaluated_again(stored.take(slice(start, start + size)), evaluator)
            mark_outsiders(run.problem, trials)
            yield trials


def misread_variables(then: Problem, now: Problem) -> Iterator[str]:
    """How this release reads the variables of the same text otherwise."""

    def extent(problem: Problem, variable: Variable) -> str:
        values = variable.values or variable.decode(np.array([0.0, 1.0])).tolist()
        listed = (", " if variable.values else " to ").join(map(shown, values))
        return f"{listed} {problem.quantity(variable.name).unit}".strip()

    for old, new in zip(then.variables, now.variables, strict=True):
        places = (np.arange(len(old.values) or 3) + 0.5) / (len(old.values) or 3)
        if old.levels != new.levels or differing(old.decode(places), new.decode(places)).any():
            yield f"{old.name} was read as {extent(then, old)}, and is {extent(now, new)}"


def changed_result(run: RunFolder, study: Study, evaluator: Evaluator) -> str | None:
    """A stored value that this release does not repeat. A shipped machine is tried on all."""
    if is_shipped(study):
        parts = (run.stored.read_trials(index) for index in run.stored.indices())
        found = (_change_in(stored, evaluator) for stored in parts if len(stored))
        return next(filter(None, found), None)
    if (stored := _worth_trying(run, study)) is None:
        return None
    deadline, tried = time.monotonic() + _CHECKING_SECONDS, 0
    while tried < len(stored) and time.monotonic() < deadline:
        fresh = evaluated_again(one := stored.take([tried]), evaluator)
        if change := difference(one, fresh, _not_derived(one, study)):
            if not difference(fresh, evaluated_again(one, evaluator)):
                return change
            warn(
                f"{run.path}: the model does not repeat its results, so nothing can check that "
                "this release reads the study and the results as the one that made the run did."
            )
            return None
        tried += 1
    if isinstance(study.model, SolverModel) and tried < run.count():
        warn(
            f"{run.path} was made by another release, which wrote and read a solver's files "
            f"otherwise. Of its {run.count():,} trials, {tried} were solved again, and they repeat."
        )
    return None


def _worth_trying(run: RunFolder, study: Study) -> Trials | None:
    """Each may be dear. One shows how units are read, but a solver's numbers vary in their form."""
    if (stored := sample_of(run, study, _MOST_CHECKED)) is None:
        failed = [run.stored.read_trials(index) for index in run.stored.indices()[:1]]
        return failed[0].take([0]) if failed and len(failed[0]) else None
    if isinstance(study.model, SolverModel) or not isinstance(study.model, UserModel):
        return stored
    if changed_parts(run, study):
        return sample_of(run, study)
    return stored.take([0]) if _has_units(study) else None


def _change_in(stored: Trials, evaluator: Evaluator) -> str | None:
    """A correction shows in many trials. In a few, rounding had chosen between two strokes."""
    fresh, floor = evaluated_again(stored, evaluator), noise_floor(evaluator.study)
    names = [name for name in _not_derived(stored, evaluator.study) if name != REUSED_FROM]
    changed = np.any([differing(stored.columns[n], fresh.column(n), floor) for n in names], axis=0)
    change = difference(stored, fresh, names, floor)
    if change and changed.mean() <= _MOST_TIED:
        warn(
            f"this release differs in {changed.sum():,} of {len(stored):,} stored trials, which "
            f"stay as they are: {change}. `mechopt verify` evaluates a design anew."
        )
        return None
    return change


def _not_derived(stored: Trials, study: Study) -> list[str]:
    """What follows from the outputs needs no evaluation to be put right."""
    return [name for name in stored.columns if name not in study.after]


def _has_units(study: Study) -> bool:
    units = any(quantity.unit for quantity in study.problem.quantities.values())
    written = parse_toml(study.text).get("fixed", {}).values()
    return units or any(isinstance(v, str) for v in written)


def _judge_in_place(run: RunFolder, study: Study, evaluator: Evaluator, problem: Problem) -> None:
    parts, had, changes = Parts(run.stored.folder, problem), set(run.columns), []
    gained: list[str] = []
    for index in parts.indices():
        if not len(stored := parts.read_trials(index)):
            continue
        fresh = evaluated_again(stored, evaluator).columns if is_shipped(study) else {}
        gained = [name for name in fresh if name not in had]
        trials = _judged(run, study, replace(stored, columns=fresh | stored.columns))
        for row in np.flatnonzero(trials.status != stored.status)[:1]:
            old, new = stored.row(row), trials.row(row)
            why = new["reason"] or f"it was: {old['reason']}"
            changes.append(
                f"trial {old['trial']} was {old['status']}, and is {new['status']} ({why})"
            )
        changes += filter(None, [difference(stored, trials)])
        if changes or gained:
            parts.write(index, trials, trials.columns)
    if changes:
        warn(f"{run.path}: this release has judged the stored trials anew. First, {changes[0]}.")
    if gained:
        warn(f"{run.path}: the model has gained {', '.join(gained)}, which the table now holds.")


def _judged(run: RunFolder, study: Study, stored: Trials) -> Trials:
    names = [*design_columns(stored, study.problem), *outputs_of(stored, study)]
    trials = judged_anew(study, stored.with_only(names), run.problem)
    if REUSED_FROM in stored.columns:
        return trials.marked_as_from(stored.columns[REUSED_FROM])
    return trials
