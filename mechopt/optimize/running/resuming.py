"""Checking that a run can go on as it began."""

from __future__ import annotations

from dataclasses import replace

from mechopt.optimize.adapters.user_model import UserModel
from mechopt.optimize.errors import InputError, located
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.running.repeating import (
    changed_parts,
    difference,
    evaluated_again,
    noise_floor,
    sample_of,
)
from mechopt.optimize.storage.folder import STUDY, RunFolder
from mechopt.optimize.storage.former_defaults import with_former_defaults
from mechopt.optimize.storage.record import IMPORTED
from mechopt.optimize.study.document import differences, parse_toml, read_study_text
from mechopt.optimize.study.study import Study

_NEW_RUN = "A run holds the trials of one model and one study: undo that, or start a new run."


def study_to_resume(run: RunFolder, given: Study | None, evaluations: int | None) -> Study:
    """The run's study with its new budget, unless the study or the model has changed."""
    record = run.record
    if record.method == IMPORTED:
        raise InputError(
            f"{run.path}: its trials were made elsewhere, so there is no search to resume. "
            "Import a longer table, or search on from it with `mechopt run STUDY --reuse RUN`."
        )
    if given is not None:
        given = given.with_search(method=record.method, seed=record.seed)
        given = with_former_defaults(given) if record.former_defaults else given
        _check_study(run, given.text, given.source, given)
    folder = given.folder if given else run.origin() or run.study_folder()
    if changed := run.changed_files(folder):
        names = ", ".join(str(folder / path) for path in changed)
        raise InputError(f"{names}: changed or gone since {run.path} began. {_NEW_RUN}")
    study = given or run.parse(record.study, folder)
    if (run.path / STUDY).exists():
        _check_study(run, read_study_text(run.path / STUDY), run.path / STUDY, study)
    if not record.from_another_release and (change := model_change(run, study)):
        raise InputError(f"{run.path}: {change}. {_NEW_RUN}")
    budget = record.evaluations if evaluations is None else evaluations
    study = with_budget(study, budget, reuses=record.evaluations == 0)
    _check_budget(run, study.search.evaluations)
    return run.with_algorithm(study)


def with_budget(study: Study, evaluations: int | None, *, reuses: bool) -> Study:
    """No new trials is a budget for a run that `reuses` some, but never one for a study's text."""
    if reuses and evaluations == 0:
        return replace(study, search=replace(study.search, evaluations=0, reuses=True))
    return study.with_search(evaluations=evaluations)


def model_change(run: RunFolder, study: Study) -> str | None:
    """How an installed model differs from the one that made `run`, if it does.

    An upgrade touches its source without changing its results, so those have the last word.
    """
    changed = changed_parts(run, study)
    # The fingerprint misses the libraries that a model imports, so a compiled one is always tried.
    if (not changed and isinstance(study.model, UserModel)) or not (
        stored := sample_of(run, study)
    ):
        return None
    with Evaluator(study) as evaluator:
        change = difference(stored, evaluated_again(stored, evaluator), floor=noise_floor(study))
    where = ", ".join(changed) or "in code that it imports"
    return change and f"the model has changed ({where}): {change}"


def _check_study(run: RunFolder, text: str, source: object, study: Study) -> None:
    former = study.required_model().former_defaults if run.record.former_defaults else {}
    with located(source):
        then, now = parse_toml(run.record.study), parse_toml(text)
        for document in (then, now):  # the budget is the one thing that may change
            if isinstance(search := document.setdefault("search", {}), dict):
                search.pop("evaluations", None)
            if isinstance(fixed := document.setdefault("fixed", {}), dict):
                document["fixed"] = {**former, **fixed}
        if changes := list(differences(then, now)):
            raise InputError(f"changed since the run began: {'; '.join(changes)}. {_NEW_RUN}")


def _check_budget(run: RunFolder, evaluations: int) -> None:
    reached = min(run.record.evaluations, run.last_number() - run.record.reused_count)
    if evaluations < reached:
        raise InputError(
            f"{run.path}: evaluations: the run has reached trial {reached:,}, which is past "
            f"{evaluations:,}. Give the number of trials wanted in all, old and new together."
        )
