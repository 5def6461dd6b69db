"""Writing a test plan."""

from __future__ import annotations

from pathlib import Path

from mechopt.optimize.files.csv_writing import save_csv
from mechopt.optimize.importing.plan import Plan
from mechopt.optimize.report.export.exporting import kind_to_write
from mechopt.optimize.report.export.sheets import new_book


def save_plan(plan: Plan, path: Path, *, overwrite: bool) -> None:
    table = plan.table
    if kind_to_write(path, overwrite=overwrite) == ".csv":
        save_csv([table], path, encoding="utf-8-sig")
        return
    with new_book(path) as book:
        sheet = book.sheet("Plan")
        sheet.widths(min(max(len(header) + 3, 14), 40) for header in table.columns)
        sheet.fit_to_page_width()
        styles = ["to fill" if header in plan.results else "header" for header in table.columns]
        sheet.rows([list(table.columns)], styles)
        sheet.freeze(columns=1)
        # In the format for text, 007 stays 007 also when somebody edits the cell.
        styles = ["General" if kind.kind in "fi" else "@" for kind in table.dtypes]
        sheet.rows(table.itertuples(index=False, name=None), styles)
