"""The workbook's five sheets, in the units that people see."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from mechopt.optimize.errors import warn
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.files.tables import PREFERRED_SHEET
from mechopt.optimize.report.export.sheets import MOST_ROWS, Sheet, new_book, number_format
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.selection.shortlist import WHY
from mechopt.optimize.study.names import RESERVED
from mechopt.optimize.study.problem import Problem, names_of

#: A test table is for looking at its top.
TEST_TABLE_ROWS = 5000
_LINE_LENGTH = 100


def save_workbook(selection: Selection, path: Path) -> None:
    counts = selection.counts
    cuts = {
        "Pareto set": _cut("first", MOST_ROWS, counts["pareto"]),
        PREFERRED_SHEET: _cut("first", MOST_ROWS, counts["feasible"]),
        "Test tables": _cut("best", TEST_TABLE_ROWS, counts["ok"]),
    }
    with new_book(path) as book:
        _summary(book.sheet("Summary"), selection, cuts)
        sets = {"Pareto set": [selection.pareto()], PREFERRED_SHEET: selection.feasible_parts()}
        for name, parts in sets.items():
            _trials(book.sheet(name), selection.problem, parts, cuts[name])
        _test_tables(book.sheet("Test tables"), selection, cuts["Test tables"])
        _study(book.sheet("Study"), selection.run.record.study)
    for name, cut in cuts.items():
        if cut:
            warn(f"{path}: {name}: {cut}")


def _cut(which: str, held: int, count: int) -> str:
    text = f"This sheet holds only the {which} {held:,} of {count:,} rows. A .csv export has all."
    return text if count > held else ""


def _summary(sheet: Sheet, selection: Selection, cuts: dict[str, str]) -> None:
    problem, record = selection.problem, selection.run.record
    sheet.widths([38, *[17] * 12])
    sheet.fit_to_page_width()
    sheet.line(problem.title, style="title")
    sheet.freeze()
    facts = {
        "description": problem.description,
        "model": record.model,
        "search": f"{record.method}, seed {record.seed}",
        "run": f"{selection.run.path}, {record.state}, begun {record.created}",
        "constraints": "; ".join(map(problem.describe, problem.constraints)),
        "these limits": command_line("select", selection.run.path, *selection.limit_flags),
        **cuts,
    }
    for label, text in facts.items():
        if text:
            lines = textwrap.wrap(text, _LINE_LENGTH) if label == "description" else [text]
            sheet.rows(itertools.zip_longest([label], lines), ["heading", "General"])
    sheet.line()
    sheet.line("funnel", "left", "beyond it", "kept out by it alone", style="header")
    funnel = selection.funnel().astype({"beyond": float, "alone": float})
    steps = [*funnel.itertuples(index=False), ("Pareto set", selection.counts["pareto"])]
    sheet.rows(steps, ["General", *["#,##0"] * 3])
    sheet.line()
    if selection.counts["feasible"]:
        _side_by_side(sheet, selection, "shortlist", selection.shortlist())
    else:
        sheet.line("No trial is feasible.", style="heading")
        _side_by_side(sheet, selection, "nearest misses", selection.nearest_misses())


def _side_by_side(sheet: Sheet, selection: Selection, title: str, designs: pd.DataFrame) -> None:
    problem, prototype = selection.problem, selection.run.prototype
    rows = selection.run.rows(designs["trial"]).set_index("trial").loc[designs["trial"]]
    columns = [*([prototype] if prototype else []), *rows.to_dict("records")]
    lead = [""] if prototype else []
    titles = [*(["prototype"] if prototype else []), *(f"trial {n}" for n in designs["trial"])]
    sheet.line(title, *titles, style="header")
    if WHY in designs:
        sheet.line("", *lead, *designs[WHY], style="wrapped")
    for name in names_of(problem.variables, problem.criteria, problem.constraints):
        values = _shown(problem, name, pd.Series([design[name] for design in columns]))
        styles = ["General", *[_style(values)] * len(values)]
        sheet.rows([[problem.display(name).heading(name), *values]], styles)
    for name in (name for name in designs if name.endswith(" gain %")):
        sheet.rows([[name, *lead, *designs[name]]], ["General", *["+0.0;-0.0;0.0"] * len(columns)])


def _trials(sheet: Sheet, problem: Problem, parts: Iterable[pd.DataFrame], cut: str) -> None:
    pieces = iter(parts)
    first = next(pieces)
    first = first if len(first) else next((piece for piece in pieces if len(piece)), first)
    leading = ["trial", *names_of(problem.variables, problem.criteria)]
    names = list(dict.fromkeys([*leading, *(n for n in first.columns if n not in RESERVED)]))
    headers = [problem.display(name).heading(name) for name in names]
    sheet.widths(min(max(len(header) + 3, 10), 32) for header in headers)
    if cut:
        sheet.line(cut, style="note")
    header_row = sheet.next_row
    sheet.line(*headers, style="header")
    sheet.freeze(columns=1)
    styles = [_style(_shown(problem, name, first[name])) for name in names]
    rows = (
        row
        for piece in itertools.chain([first], pieces)
        for row in zip(*(_shown(problem, n, piece[n]).tolist() for n in names), strict=True)
    )
    sheet.rows(itertools.islice(rows, MOST_ROWS), styles)
    sheet.filter(header_row, len(names))


def _test_tables(sheet: Sheet, selection: Selection, cut: str) -> None:
    problem = selection.problem
    headers: list[str] = []
    columns: list[list[Any]] = []
    styles: list[str] = []
    for name, table in selection.test_tables(TEST_TABLE_ROWS).items():
        values = _shown(problem, name, table["value"])
        headers += ["place", "trial", problem.display(name).heading(name), "feasible", ""]
        trials = [number or "prototype" for number in table["trial"]]
        marks = ["yes" if feasible else "" for feasible in table["feasible"]]
        columns += [table["place"].tolist(), trials, values.tolist(), marks, []]
        styles += ["0", "0", _style(values), "General", "General"]
    sheet.widths(min(max(len(header) + 2, 10), 32) if header else 2 for header in headers)
    if cut:
        sheet.line(cut, style="note")
    sheet.line(*headers, style="header")
    sheet.freeze()
    sheet.rows(itertools.zip_longest(*columns), styles)


def _study(sheet: Sheet, text: str) -> None:
    sheet.widths([110])
    sheet.fit_to_page_width()
    sheet.line("The study as it was run", style="header")
    sheet.freeze()
    sheet.rows(([line] for line in text.split("\n")), ["code"])


def _shown(problem: Problem, name: str, values: pd.Series) -> pd.Series:
    return problem.display(name)(values) if values.dtype.kind in "fi" else values


def _style(values: pd.Series) -> str:
    return number_format(values) if values.dtype.kind in "fi" else "General"
