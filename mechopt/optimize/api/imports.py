"""Making a run of trials that were evaluated elsewhere."""

from __future__ import annotations

import dataclasses
from pathlib import Path

from mechopt.optimize.api.results import Run
from mechopt.optimize.api.runs import conclude
from mechopt.optimize.api.studies import load_study
from mechopt.optimize.errors import located
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.files.tables import read_table
from mechopt.optimize.importing.rows import expected_columns, prototype_from, trials_from
from mechopt.optimize.importing.units import with_table_units
from mechopt.optimize.storage.creating import create_run
from mechopt.optimize.storage.record import IMPORTED, Record
from mechopt.optimize.storage.writer import TrialWriter
from mechopt.optimize.study.problem import Quantity
from mechopt.optimize.study.study import Study


def import_trials(
    table: str | Path,
    study: Study | str | Path,
    *,
    sheet: str | None = None,
    out: str | Path | None = None,
    report: bool = True,
) -> Run:
    """Make a run of the CSV or Excel `table`, which has a trial in each row.

    `study` says which columns are variables, constraints and criteria, and needs no model. No
    row is evaluated. `sheet` names the worksheet where several would do.
    """
    study = study if isinstance(study, Study) else load_study(study)
    rows = read_table(Path(table), expected_columns(study), sheet=sheet)
    with located(rows.source):
        study = with_table_units(study, rows)
        trials = trials_from(rows, study)
    quantities = dict(study.problem.quantities)
    for name, column in trials.columns.items():
        if column.dtype == object:
            quantities.setdefault(name, Quantity(name, kind="word"))
    prototype = _prototype(trials, study)
    record = dataclasses.replace(
        Record.start(study),
        method=IMPORTED,
        sequence=None,
        evaluations=len(trials),
        problem=dataclasses.replace(study.problem, quantities=quantities),
        prototype=None if prototype is None else prototype.row(),
    )
    folder = create_run(study, record, out)
    with folder.locked():
        with TrialWriter(folder.stored) as writer:
            writer.add(trials)
        return conclude(folder, report=report)


def _prototype(trials: Trials, study: Study) -> Trials | None:
    if study.model is None or study.prototype is None:
        return prototype_from(trials, study)
    with Evaluator(study) as evaluator:
        return evaluator.one(study.prototype)
