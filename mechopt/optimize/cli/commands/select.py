"""`mechopt select`"""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Iterable, Mapping
from typing import Any

from mechopt.optimize.api.results import open_run
from mechopt.optimize.cli import findings
from mechopt.optimize.cli.choices import show_misses, show_shortlist
from mechopt.optimize.cli.summary import show_funnel, show_sheet_step, show_title, summary_data
from mechopt.optimize.cli.terminal import print_json, say
from mechopt.optimize.errors import InputError, located, warn
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.files.numbers import read_number
from mechopt.optimize.selection.influence import Influence
from mechopt.optimize.selection.prototype import count_better
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.selection.shortlist import checked_weights
from mechopt.optimize.study.search_settings import check_whole

_MOST_ROWS = 10_000
_MOST_MISSES = 5


def main(arguments: Namespace) -> None:
    check_whole("--rows", arguments.rows, 1, _MOST_ROWS)
    weights = _weights(arguments.weight)
    selection = open_run(arguments.run).select(arguments.limit)
    checked_weights(selection.problem, weights)
    if selection.sample_warning:
        warn(selection.sample_warning)
    if arguments.json:
        print_json(_data(selection, weights, arguments.rows))
    else:
        _show(selection, weights, arguments.rows)


def _weights(texts: Iterable[str]) -> dict[str, float]:
    weights = {}
    for text in texts:
        with located(f"--weight {text[:80]}"):
            name, equals, number = text.rpartition("=")
            if not equals:
                raise InputError("there is no value. Write --weight NAME=W, such as mass=2.")
            weights[name.strip()] = read_number(number)
    return weights


def _show(selection: Selection, weights: Mapping[str, float], rows: int) -> None:
    """What the limits decide comes last, so that it stays on the screen."""
    show_title(selection)
    if selection.counts["trials"]:
        findings.show_failures(selection, rows)
        findings.show_test_tables(selection, rows)
        findings.show_influence(selection)
        say()
        show_funnel(selection)
    if not selection.counts["feasible"]:
        show_misses(selection, min(rows, _MOST_MISSES))
        return
    findings.show_pareto_set(selection, rows)
    show_shortlist(selection, weights)
    say()
    show_sheet_step(selection, weights)
    words = ["export", selection.run.path, *selection.limit_flags, "--to", "designs.xlsx"]
    say(f"Get the whole sets: {command_line(*words)}")


def _data(selection: Selection, weights: Mapping[str, float], rows: int) -> dict[str, Any]:
    influence, tables = Influence(selection), selection.test_tables(rows)
    return summary_data(selection, weights, min(rows, _MOST_MISSES)) | {
        "better_than_prototype": count_better(selection),
        "failures": selection.failures().to_dict("records"),
        "test_tables": {name: table.to_dict("records") for name, table in tables.items()},
        "uniform": selection.run.record.uniform,
        "analysed": len(influence.sample),
        "drivers": influence.drivers().to_dict("records"),
        "correlations": influence.correlations().to_dict("records"),
    }
