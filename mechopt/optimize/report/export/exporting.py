"""Choosing the kind of file, and writing the CSV."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.csv_writing import save_csv
from mechopt.optimize.selection.funnel import is_feasible
from mechopt.optimize.selection.selecting import Selection

#: The CSV's last column: "pareto", "feasible" or empty.
IN_SET = "in set"


def kind_to_write(path: Path, *, overwrite: bool) -> str:
    """The ending .xlsx or .csv, if `path` may be written."""
    kind = path.suffix.lower()
    if kind not in (".xlsx", ".csv"):
        raise InputError(f"{path}: this kind of file cannot be written. End it in .xlsx or .csv.")
    if path.is_dir() or (path.exists() and not overwrite):
        raise InputError(f"{path}: it exists. Choose another name, or replace it with --overwrite.")
    return kind


def export(selection: Selection, path: Path, *, overwrite: bool) -> None:
    if kind_to_write(path, overwrite=overwrite) == ".csv":
        # Without a byte-order mark, Excel takes UTF-8 for the local code page.
        save_csv(_every_trial(selection), path, encoding="utf-8-sig")
    else:
        from mechopt.optimize.report.export.workbook import save_workbook

        save_workbook(selection, path)


def _every_trial(selection: Selection) -> Iterator[pd.DataFrame]:
    """In the stored units, so that every number reads back exactly."""
    problem = selection.problem
    for part in selection.run.parts():
        on_front = np.isin(part["trial"], selection.pareto_numbers)
        feasible = is_feasible(part, problem.limits)
        part[IN_SET] = np.select([on_front, feasible], ["pareto", "feasible"], "")
        units = {name: problem.quantity(name).unit for name in part.columns}
        yield part.rename(
            columns={name: f"{name} [{unit}]" for name, unit in units.items() if unit}
        )
