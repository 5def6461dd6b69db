"""Printing one evaluated design."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from mechopt.optimize.adapters.user_model import Source
from mechopt.optimize.cli.given_inputs import GivenInputs
from mechopt.optimize.cli.terminal import heading, print_table, say
from mechopt.optimize.files.display import Display, display_for
from mechopt.optimize.model import Check, Designs

_LONGEST_LIST = 24


def show_design(given: GivenInputs, row: Mapping[str, Any], sources: Mapping[str, Source]) -> None:
    say(given.study.problem.title, "bold")
    say(f"{row['status']}: {row['reason']}" if row["reason"] else row["status"])
    design = given.design(row)
    if design is None:
        _show_lines(sources)
        return
    outputs = given.outputs(row)
    lists = {name: items for name, items in outputs.items() if isinstance(items, list)}
    say()
    rows = [
        _output_row(given, name, value, sources.get(name))
        for name, value in outputs.items()
        if name not in lists
    ]
    print_table(["output", "value", "unit", "from" if sources else "meaning"], rows, left=(0, 2, 3))
    _show_lines(sources)
    _show_sizes(given, design)
    if lists:
        heading("Lists")
    for name, items in lists.items():
        say(_list_line(given, name, items))
    if checks := given.model.checks(design):
        say()
        print_table(["check", "value", "allowed", ""], map(_check_row, checks), left=(0, 3))
    for note in given.model.notes(design):
        say(f"Note: {note}")


def _show_lines(sources: Mapping[str, Source]) -> None:
    """The solver's own lines, by which to see that each is the one that was meant."""
    lines = {name: source for name, source in sources.items() if source.text}
    if lines:
        heading("Read from")
    for name, source in lines.items():
        say(": ".join(filter(None, (name, source.place, " ".join(source.text.split())[:200]))))


def _show_sizes(given: GivenInputs, design: Designs) -> None:
    if sizes := given.sizes(design):
        say()
        rows = (_output_row(given, name, value) for name, value in sizes.items())
        print_table(["size", "value", "unit", "meaning"], rows, left=(0, 2, 3))


def _display(given: GivenInputs, name: str, values: Any) -> Display:
    quantity = given.quantity(name)
    return display_for(quantity.unit, values, shown=quantity.shown, whole=quantity.kind == "count")


def _output_row(
    given: GivenInputs, name: str, value: Any, source: Source | None = None
) -> list[str]:
    display = _display(given, name, value)
    number = ("yes" if value else "no") if isinstance(value, bool) else display.number(value, 5)
    place = ", ".join(filter(None, (source.place, source.chosen))) if source else ""
    return [name, number, display.label, place or given.quantity(name).meaning]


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
