"""Fitting what is printed about a selection to the width of the screen."""

from __future__ import annotations

import math
import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence

from mechopt.optimize.cli.terminal import print_table, say
from mechopt.optimize.files.numbers import shortest
from mechopt.optimize.study.problem import Problem

_WIDEST = 100
_LARGEST_PERCENT = 9999


def width() -> int:
    return min(shutil.get_terminal_size().columns, _WIDEST) if sys.stdout.isatty() else _WIDEST


def paragraph(text: str, style: str = "", *, indent: int = 0) -> None:
    """`text`, broken between words. Lines after the first start at `indent`."""
    options = {"break_long_words": False, "break_on_hyphens": False}
    for line in textwrap.wrap(text, width(), subsequent_indent=" " * indent, **options):  # type: ignore[arg-type]
        say(line, style)


def section(title: str) -> None:
    say()
    paragraph(title, "bold")


def labelled(pairs: Sequence[tuple[str, str]]) -> None:
    """A paragraph for each label, with the texts in line."""
    indent = max((len(label) for label, _ in pairs), default=0) + 2
    for label, text in pairs:
        paragraph(label.ljust(indent) + text, indent=indent)


def fitting(columns: Sequence[Sequence[str]]) -> Iterator[list[Sequence[str]]]:
    """`columns` in groups that each fit the screen, with the first of them in every group."""
    first, *others = columns
    group = [first]
    for column in others:
        if len(group) > 1 and _width_of([*group, column]) > width():
            yield group
            group = [first]
        group.append(column)
    yield group


def print_columns(columns: Sequence[Sequence[str]]) -> None:
    """A table of columns that start with their titles, in several pieces if it is too wide."""
    for place, group in enumerate(fitting(columns)):
        if place:
            say()
        header, *rows = zip(*group, strict=True)
        print_table(header, rows)


def cell(problem: Problem, name: str, value: float | str) -> str:
    """A value of `name`, without its unit. One from a catalogue or a step has no padding zeros."""
    display = problem.display(name)
    if isinstance(value, str) or not any(v.name == name and v.levels for v in problem.variables):
        return display.number(value)
    return shortest(display(value), 8)


def counted(count: int, noun: str) -> str:
    """``1 trial``, ``4,096 trials``"""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(value: float) -> str:
    """``+4.2%``, ``-35%``, or a dash for NaN."""
    if math.isnan(value):
        return "–"
    if value == 0:
        return "0%"
    if abs(value) > _LARGEST_PERCENT:  # beside a prototype at nearly zero
        return f"{'>' if value > 0 else '<'} {math.copysign(_LARGEST_PERCENT, value):+,.0f}%"
    return f"{value:+.1f}%" if abs(value) < 9.95 else f"{value:+,.0f}%"


def _width_of(columns: Sequence[Sequence[str]]) -> int:
    """With the gap of two between columns."""
    lines = ([len(line) for text in column for line in text.split("\n")] for column in columns)
    return sum(max(lengths) + 2 for lengths in lines) - 2
