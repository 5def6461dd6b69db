"""Making a run of trials that were evaluated elsewhere."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mechopt.optimize.api.arguments import as_flag, as_path, optional_path, wrong_type
from mechopt.optimize.api.results import Run
from mechopt.optimize.api.runs import conclude
from mechopt.optimize.api.studies import as_study
from mechopt.optimize.errors import InputError, located
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.files.tables import Table, read_frame, read_table
from mechopt.optimize.importing.rows import (
    expected_columns,
    prototype_from,
    trials_from,
    word_columns,
)
from mechopt.optimize.importing.unfinished import finished_rows
from mechopt.optimize.importing.units import with_table_units
from mechopt.optimize.storage.creating import create_run
from mechopt.optimize.storage.record import IMPORTED, Record
from mechopt.optimize.storage.writer import TrialWriter
from mechopt.optimize.study.problem import Quantity
from mechopt.optimize.study.study import Study

if TYPE_CHECKING:
    import pandas as pd


def import_trials(
    table: str | Path | pd.DataFrame,
    study: Study | str | Path | Mapping[str, Any],
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    out: str | Path | None = None,
    report: bool = True,
) -> Run:
    """Make a run of `table`, a text file, a workbook or a DataFrame with a trial in each row.

    `study` says which columns are variables, constraints and criteria, and needs no model. No
    row is evaluated. `sheet` names the worksheet where several would do. `encoding` and `decimal`,
    which is "point" or "comma", settle what the file leaves in doubt.
    """
    out, report = optional_path(out, "out"), as_flag(report, "report")
    study = as_study(study)
    rows = _read(table, study, sheet, encoding, decimal)
    with located(rows.source):
        rows, places = finished_rows(rows, study)
        study = with_table_units(study, rows)
        trials = trials_from(rows, study, places)
    del rows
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


def _read(table: object, study: Study, sheet: Any, encoding: Any, decimal: Any) -> Table:
    import pandas as pd

    for name, value in {"sheet": sheet, "encoding": encoding, "decimal": decimal}.items():
        if not isinstance(value, str | None):
            raise wrong_type(name, value, "text")
    expected = expected_columns(study)
    options = {"words": word_columns(study), "decimal": decimal, "has_results": True}
    if not isinstance(table, pd.DataFrame):
        path = as_path(table, "table", "the path of a table, or a pandas DataFrame")
        return read_table(path, expected, sheet=sheet, encoding=encoding, **options)
    if sheet or encoding:
        raise InputError("a DataFrame has neither a sheet nor an encoding. Leave them out.")
    return read_frame(table, expected, **options)


def _prototype(trials: Trials, study: Study) -> Trials | None:
    if study.model is None or study.prototype is None:
        return prototype_from(trials, study)
    with Evaluator(study) as evaluator:
        return evaluator.one(study.prototype)
