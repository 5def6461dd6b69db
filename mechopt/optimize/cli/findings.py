"""Printing what `select` shows beyond a run's summary."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from mechopt.optimize.cli.layout import (
    cell,
    counted,
    fitting,
    labelled,
    paragraph,
    print_columns,
    section,
)
from mechopt.optimize.cli.terminal import print_table
from mechopt.optimize.selection.failures import amount_texts
from mechopt.optimize.selection.influence import FEWEST_TRIALS, Influence
from mechopt.optimize.selection.prototype import prototype_of
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.study.problem import Problem, names_of

_LEAST_SHARE = 0.03
_MOST_DRIVERS = 4
_MOST_PAIRS = 6
_VERDICTS = ("conflict", "conflict on the front", "repeat")


def show_failures(selection: Selection, rows: int) -> None:
    table = selection.failures()
    if not table["trials"].any():
        return
    section("Failures: what rejected how many trials, and by how much")
    lines = [_failure(selection.problem, row) for row in table.head(rows).itertuples()]
    if len(table) > rows:
        rest = table["trials"].iloc[rows:]
        lines.append([counted(len(rest), "other cause"), f"{rest.sum():,}", "", "", ""])
    print_table(["cause", "trials", "least", "median", "most"], lines)


def show_test_tables(selection: Selection, rows: int) -> None:
    if not selection.counts["ok"]:
        return
    section("Test tables: the best trials within the constraints (* is feasible)")
    tables = selection.test_tables(rows)
    count = min(rows, selection.counts["ok"])
    places = ["place", *map(str, range(1, count + 1))]
    places += ["prototype", "its place"] * (prototype_of(selection) is not None)
    print_columns([places, *(_test_table(selection.problem, *item) for item in tables.items())])


def show_pareto_set(selection: Selection, rows: int) -> None:
    """By the first criterion, with as many of the variables as there is room for."""
    problem, first = selection.problem, selection.problem.objectives[0]
    front = selection.front.sort_values(first.name, ascending=first.goal == "min", kind="stable")
    title = (
        f"Pareto set: {len(front):,} of {counted(selection.counts['feasible'], 'feasible trial')}"
    )
    if len(front) > rows:
        front = front.iloc[[place * (len(front) - 1) // max(rows - 1, 1) for place in range(rows)]]
        title += f"; {rows} from end to end, and more with --rows"
    section(title)
    prototype = prototype_of(selection)
    designs = front.to_dict("records") + ([prototype] if prototype else [])
    columns = [["trial", *(str(design["trial"] or "prototype") for design in designs)]]
    for name in names_of(problem.objectives, problem.variables):
        cells = (cell(problem, name, each[name]) for each in designs)
        columns.append([_title(problem, name), *cells])
    print_columns(columns[: max(len(next(fitting(columns))), 1 + len(problem.objectives))])


def show_influence(selection: Selection) -> None:
    influence = Influence(selection)
    if influence.count < FEWEST_TRIALS:
        section(f"It takes {FEWEST_TRIALS} designs that work to tell what drives the criteria.")
        return
    basis = f"the {influence.count:,} trials that {influence.among}"
    if len(influence.sample) < influence.count:
        basis = f"an evenly spread {len(influence.sample):,} of {basis}"
    if len(drivers := influence.drivers()):
        section("Drivers: the share of a criterion's variation that one variable explains")
        paragraph(f"Correlation ratio η² of ranks, on {basis}. Trends are as the variable grows.")
        groups = drivers.groupby("criterion", sort=False)
        labelled([(name, _drivers(effects, influence.sample[name])) for name, effects in groups])
    if len(pairs := influence.correlations()):
        section("Criteria that conflict, or repeat each other")
        paragraph(f"Spearman's rank correlation, on {basis}; +1 means that they improve together.")
        _show_pairs(pairs)


def _failure(problem: Problem, row: Any) -> list[str]:
    cause = " ".join(row.cause.split())[:120]
    return [
        f"failed: {cause}" if row.kind == "failed" else cause,
        f"{row.trials:,}",
        *amount_texts(problem, row),
    ]


def _title(problem: Problem, name: str) -> str:
    label = problem.display(name).label
    return f"{name}\n[{label}]" if label else f"{name}\n"


def _test_table(problem: Problem, name: str, table: pd.DataFrame) -> list[str]:
    display, trials = problem.display(name), table[table["trial"] > 0]
    values = [display.number(value) for value in trials["value"]]
    size = max(map(len, values))
    cells = [
        f"#{row.trial}{'*' if row.feasible else ' '} {value:>{size}}"
        for row, value in zip(trials.itertuples(), values, strict=True)
    ]
    for row in table[table["trial"] == 0].itertuples():
        cells += [display.number(row.value), f"{row.place:,}"]
    return [_title(problem, name), *cells]


def _drivers(effects: pd.DataFrame, values: pd.Series) -> str:
    if values.nunique() == 1:
        return "never varies"
    strong = effects[effects["share"] >= _LEAST_SHARE].head(_MOST_DRIVERS)
    texts = [f"{row.variable} {row.share:.0%} ({row.trend})" for row in strong.itertuples()]
    return ", ".join(texts) or "no variable by itself"


def _show_pairs(pairs: pd.DataFrame) -> None:
    lines = []
    for verdict in _VERDICTS:
        figure = "pareto" if verdict == "conflict on the front" else "overall"
        found = pairs[pairs["verdict"] == verdict].sort_values(figure, key=lambda c: -c.abs())
        for row in found.head(_MOST_PAIRS).itertuples():
            cells = (
                "–" if math.isnan(each) else f"{each:+.2f}" for each in (row.overall, row.pareto)
            )
            lines.append([f"{row.first}, {row.second}", *cells, verdict])
        if len(found) > _MOST_PAIRS:
            lines.append(
                [f"and {counted(len(found) - _MOST_PAIRS, 'weaker pair')}", "", "", verdict]
            )
    if lines:
        print_table(["pair", "overall", "Pareto set", ""], lines, left=(0, 3))
    else:
        paragraph("No pair clearly does.")
