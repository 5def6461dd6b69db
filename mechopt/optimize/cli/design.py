"""Printing one evaluated design."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from mechopt.optimize.cli.given_inputs import GivenInputs
from mechopt.optimize.cli.terminal import heading, print_table, say
from mechopt.optimize.files.display import Display, display_for
from mechopt.optimize.model import Check

_LONGEST_LIST = 24


def show_design(given: GivenInputs, row: Mapping[str, Any]) -> None:
    say(given.study.problem.title, "bold")
    say(f"{row['status']}: {row['reason']}" if row["reason"] else row["status"])
    design = given.design(row)
    if design is None:
        return
    outputs = given.outputs(row)
    lists = {name: items for name, items in outputs.items() if isinstance(items, list)}
    say()
    print_table(
        ["output", "value", "unit", "meaning"],
        [_output_row(given, name, value) for name, value in outputs.items() if name not in lists],
        left=(0, 2, 3),
    )
    if lists:
        heading("Lists")
    for name, items in lists.items():
        say(_list_line(given, name, items))
    if checks := given.model.checks(design):
        say()
        print_table(["check", "value", "allowed", ""], map(_check_row, checks), left=(0, 3))
    for note in given.model.notes(design):
        say(f"Note: {note}")


def _display(given: GivenInputs, name: str, values: Any) -> Display:
    quantity = given.quantity(name)
    return display_for(quantity.unit, values, shown=quantity.shown, whole=quantity.kind == "count")


def _output_row(given: GivenInputs, name: str, value: Any) -> list[str]:
    display = _display(given, name, value)
    number = ("yes" if value else "no") if isinstance(value, bool) else display.number(value, 5)
    return [name, number, display.label, given.quantity(name).meaning]


def _list_line(given: GivenInputs, name: str, items: list[Any]) -> str:
    flat = np.ravel(items)
    display = _display(given, name, flat if flat.dtype.kind == "f" else ())
    shown = [
        str(item) if isinstance(item, int) else display.number(item)
        for item in flat[:_LONGEST_LIST].tolist()
    ]
    rest = f", … ({len(flat)} in all, with --json)" if len(flat) > _LONGEST_LIST else ""
    return f"{display.heading(name)}: {', '.join(shown)}{rest}"


def _check_row(check: Check) -> list[str]:
    display = display_for(check.unit, [check.allowed])
    allowed = f"{'≤' if check.relation == '<=' else '≥'} {display.text(check.allowed)}"
    return [check.name, display.text(check.value), allowed, "passes" if check.passed else "FAILS"]
