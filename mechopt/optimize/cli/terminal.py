"""Printing. Everything goes out as plain text, so that nothing a user wrote is taken as markup."""

from __future__ import annotations

import sys
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mechopt.optimize.cli.streams import writing_output
from mechopt.optimize.errors import printable
from mechopt.optimize.files.strict_json import strict_json

_WIDTH_IN_A_FILE = 120


def say(text: str = "", style: str = "") -> None:
    with writing_output():
        _console().print(Text(printable(text), style), soft_wrap=True)


def heading(text: str) -> None:
    say()
    say(text, "bold")


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], *, left: Collection[int] = (0,)
) -> None:
    """Columns at the places in `left` hold words and may wrap; the others hold numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, title in enumerate(header):
        justify: Any = "left" if place in left else "right"
        table.add_column(Text(printable(title)), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    with writing_output():
        _console().print(table)


def print_json(data: Any) -> None:
    with writing_output():
        print(strict_json(data))


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit at once, with work left undone


def _console() -> Console:
    return _Console(width=None if sys.stdout.isatty() else _WIDTH_IN_A_FILE)
