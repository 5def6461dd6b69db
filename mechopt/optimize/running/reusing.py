"""Taking over the trials of earlier runs, judged anew under a study."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mechopt.optimize.adapters.user_model import UserModel
from mechopt.optimize.errors import InputError, MechoptWarning, located, warn
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import REUSED_FROM, Columns, Trials
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.files.units import Scale, coherent_unit, scale_between
from mechopt.optimize.model.declarations import list_ends
from mechopt.optimize.running import same_model
from mechopt.optimize.running.rejudging import (
    NOT_EVALUATED,
    design_columns,
    judged_anew,
    mark_outsiders,
    outputs_of,
)
from mechopt.optimize.running.repeating import (
    changed_parts,
    difference,
    evaluated_again,
    is_shipped,
    noise_floor,
    sample_of,
    shown,
)
from mechopt.optimize.running.upgrading import changed_result
from mechopt.optimize.search.base import Space
from mechopt.optimize.storage.folder import RunFolder
from mechopt.optimize.storage.former_defaults import changed_defaults, with_former_defaults
from mechopt.optimize.storage.record import IMPORTED, Record, with_sources
from mechopt.optimize.study.problem import Problem, names_of
from mechopt.optimize.study.study import Study


@dataclass(frozen=True)
class Reuse:
    """The `trials` that a new run starts with, numbered from 1, and how many each run gave."""

    trials: Trials | None
    counts: dict[str, int]

    def noted_in(self, record: Record) -> Record:
        count = sum(self.counts.values())
        problem = with_sources(record.problem, bool(count))
        return replace(record, reused=self.counts, search_after=count, problem=problem)


def keeps_former_defaults(study: Study, runs: Sequence[RunFolder]) -> bool:
    """A run of release 0.1.0 passes its defaults on to a study that leaves them open."""
    evaluated = [run for run in runs if run.record.method != IMPORTED]
    return any(run.record.former_defaults for run in evaluated) and bool(changed_defaults(study))


def on_former_defaults(study: Study) -> Study:
    values = ", ".join(f"{name} = {shown(old)}" for name, old in changed_defaults(study).items())
    warn(
        f"the reused trials were made with {values}, as in release 0.1.0, so this run keeps that. "
        "For today's default, run without reusing them."
    )
    return with_former_defaults(study)


def take_over(runs: Sequence[RunFolder], study: Study, evaluator: Evaluator) -> Reuse:
    """The trials of `runs`, in their order. A design that several runs hold is taken once."""
    if runs and REUSED_FROM in study.problem.quantities:
        raise InputError(
            f"{study.source}: {REUSED_FROM} is the column that says where a trial came from. "
            "Give yours another name."
        )
    batches: list[Trials] = []
    counts: dict[str, int] = {}
    for run in runs:
        stored = _stored_trials(run)
        try:
            trials = _taken_from(run, stored, study, evaluator) if len(stored) else stored
        except InputError as error:
            raise _refusal(run, error) from None
        if batches and len(trials):
            trials = trials.take(~_among(trials, Trials.join(batches), study.problem))
        if len(trials):
            first = sum(counts.values()) + 1
            batches.append(replace(trials, numbers=np.arange(first, first + len(trials))))
            counts[run.path.as_posix()] = len(trials)
        else:
            warn(f"{run.path} has no trial to add.")
    return Reuse(Trials.join(batches) if batches else None, counts)


def _refusal(run: RunFolder, cause: InputError) -> InputError:
    remedy = "Undo that, or run without reusing them."
    if run.record.from_another_release and run.record.method != IMPORTED:
        remedy += (
            " If you changed nothing, this release has corrected it; bring the run up to date "
            f"first: {command_line('resume', run.path)}"
        )
    return InputError(
        f"{run.path}: its trials cannot be reused: {str(cause).rstrip('.')}. {remedy}"
    )


def _stored_trials(run: RunFolder) -> Trials:
    return Trials.join([run.stored.read_trials(index) for index in run.indices()])


def _taken_from(run: RunFolder, stored: Trials, study: Study, evaluator: Evaluator) -> Trials:
    sources = np.array([f"{run.path.as_posix()}, trial {n}" for n in stored.numbers], object)
    if REUSED_FROM in stored.columns and stored.columns[REUSED_FROM].dtype == object:
        sources = np.where(stored.columns[REUSED_FROM] == "", sources, stored.columns[REUSED_FROM])
    if run.record.method == IMPORTED:
        usable = _on_trust(run, stored, study)
    else:
        usable = _of_the_same_model(run, stored, study)
    if not len(usable := _as_designs(run, usable, study.problem)):
        return usable
    lacking = [
        n for n in study.needed_outputs() if not {n, list_ends(n)[0]} & usable.columns.keys()
    ]
    outdated = run.record.from_another_release or lacking
    if outdated and run.record.method != IMPORTED and is_shipped(study):
        trials = evaluated_again(usable, evaluator)  # quick, and it may have been corrected
        mark_outsiders(study.problem, trials)
        if change := difference(usable, trials, [n for n in usable.columns if n in trials.columns]):
            warn(f"{run.path}: this release gives other results, which are taken: {change}.")
    elif lacking and (usable.shortfall == 0).any():
        raise InputError(f"they have no {lacking[0]}, which the study needs")
    else:
        trials = judged_anew(study, usable, run.problem)
        trials = trials.take(np.array(trials.reasons)[trials.cause] != NOT_EVALUATED)
    return trials.marked_as_from(sources[np.searchsorted(stored.numbers, trials.numbers)])


def _of_the_same_model(run: RunFolder, stored: Trials, study: Study) -> Trials:
    """The variables of `study` and the outputs, if the model would give those again."""
    same_model.check_model(run.record, study)
    same_model.check_units(run.record, study)
    # What is doubtful in the old study has been said of the new one.
    with warnings.catch_warnings(action="ignore", category=MechoptWarning):
        old = run.parse(run.record.study, run.study_folder(), study.live_model)
    variables, outputs = names_of(study.problem.variables), outputs_of(stored, old)
    once_fixed = {
        name: np.full(len(stored), value, object if isinstance(value, str) else None)
        for name, value in old.constants.items()
        if name in variables and not isinstance(value, tuple)
    }
    stored = replace(stored, columns=stored.columns | once_fixed)
    same_model.check_inputs(stored, old, study)
    _check_results(run, old, outputs)
    _check_relabelled(run, study, outputs, once_fixed)
    derived = sorted(study.before.keys() - stored.columns.keys())
    if derived and study.model is not None and not study.model.inputs:
        warn(f"{run.path}: the model is taken not to read the new {', '.join(derived)}.")
    return stored.with_only([*design_columns(stored, study.problem), *outputs])


def _check_results(run: RunFolder, old: Study, outputs: list[str]) -> None:
    """Where files cannot tell whether the model is the same, a few of its results do."""
    if old.model is None:
        return
    if run.record.from_another_release:
        if not is_shipped(old):
            with Evaluator(old) as evaluator:
                if change := changed_result(run, old, evaluator):
                    raise InputError(f"this release gives other results: {change}")
        return
    # An object may differ from another of its class, and a class at a prompt has no source.
    unknown = not isinstance(old.model, UserModel) and not (
        old.fingerprint() and isinstance(old.live_model, type | None)
    )
    if (unknown or changed_parts(run, old)) and (stored := sample_of(run, old)):
        with Evaluator(old) as evaluator:
            if change := difference(
                stored, evaluated_again(stored, evaluator), outputs, noise_floor(old)
            ):
                raise InputError(f"the model differs: {change}")
        if not unknown:
            warn(
                f"{run.path}: the model's code has changed since, but it repeats the "
                f"{len(stored)} stored trials that were tried, so all are reused."
            )


def _check_relabelled(run: RunFolder, study: Study, outputs: list[str], fixed: Columns) -> None:
    """A plain number may get a unit later. But one that came with a unit was stored in SI."""

    def is_si(problem: Problem, name: str) -> bool:
        unit = problem.quantity(name).unit
        return scale_between(unit, coherent_unit(unit)) == Scale()

    names = [name for name in outputs if is_si(run.problem, name) != is_si(study.problem, name)]
    if names and (stored := sample_of(run, study, 1)):
        stored.columns |= {name: values[:1] for name, values in fixed.items()}
        with Evaluator(study) as evaluator:
            if change := difference(
                stored, evaluated_again(stored, evaluator), names, noise_floor(study)
            ):
                raise InputError(f"the units differ: {change}")


def _on_trust(run: RunFolder, stored: Trials, study: Study) -> Trials:
    """The variables of `study` and the numbers that may be its model's, in its units."""
    variables = names_of(study.problem.variables)
    for name in set(variables) - stored.columns.keys():
        raise InputError(f"they have no {name}, which is a variable")
    columns = dict(stored.columns)
    for name, values in stored.columns.items():
        then, now = run.problem.quantity(name).unit, study.problem.quantity(name).unit
        if then and now and values.dtype != object:
            with located(name):
                columns[name] = scale_between(then, now)(values)
    stored = replace(stored, columns=columns)
    same_model.check_fixed_columns(stored, study)
    declared = [output.name for output in study.required_model().outputs]
    outputs = [
        name
        for name in outputs_of(stored, study)
        if columns[name].dtype != object and (name in declared or not declared)
    ]
    warn(
        f"{run.path} was imported, so its {len(stored):,} trials are taken on trust: nothing "
        "checks that this study's model would give the same results."
    )
    columns |= {name: columns[name].astype(float) for name in outputs}
    return stored.with_only([*variables, *outputs])


def _as_designs(run: RunFolder, stored: Trials, problem: Problem) -> Trials:
    """Each variable in the type of its new column, and a level as the very number that it is."""
    columns, fits = dict(stored.columns), np.ones(len(stored), bool)
    for variable in problem.variables:
        values = columns[variable.name]
        if variable.is_word != (values.dtype == object):
            kinds = ("a number", "a word") if variable.is_word else ("a word", "a number")
            raise InputError(f"{variable.name} was {kinds[0]}, and is now {kinds[1]}")
        if variable.is_word:
            continue
        values, places = values.astype(float), variable.encode(values)
        if variable.levels:
            level = Space((variable.levels,), (True,), 0, 0).contains(places[:, None])
            values[level] = variable.decode(places[level])
        fits &= np.isfinite(values) & ((values == np.round(values)) | (not variable.whole))
        kind = variable.decode(np.zeros(1)).dtype
        columns[variable.name] = np.where(fits, values, 0).astype(kind)
    if not fits.all():
        warn(
            f"{run.path}: {np.count_nonzero(~fits):,} trials are left out, as a variable of theirs "
            "is no number, or no whole one where the study needs that."
        )
    return replace(stored, columns=columns).take(fits)


def _among(trials: Trials, others: Trials, problem: Problem) -> np.ndarray:
    import pandas as pd

    ours, theirs = (
        pd.MultiIndex.from_arrays([each.columns[name] for name in names_of(problem.variables)])
        for each in (trials, others)
    )
    return ours.isin(theirs)
