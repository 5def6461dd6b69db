"""Rows under the header that hold no data: blanks, rules, comments, and the header once more."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mechopt.optimize.arrays import Flags
from mechopt.optimize.files.tables.columns import Column, flags
from mechopt.optimize.files.tables.grids import COMMENT
from mechopt.optimize.files.tables.spellings import is_number, is_text, spelling_of
from mechopt.optimize.files.tables.table import Table

_RULE = r"^[-=:+\s]*$"
_BESIDE_SCENARIOS = re.compile(r"initial|current|optimal|optimum|aktuell|anfang", re.IGNORECASE)


def without_remarks(table: Table, header: list[str]) -> Table:
    """`header` has the text above each column. One that comes again with a change stays."""
    texts = [column.texts for column in table.columns.values()]
    is_header = _in_every_column(texts, lambda at, cells: pc.equal(cells, header[at]))
    is_rule = _in_every_column(texts, lambda _, cells: pc.match_substring_regex(cells, _RULE))
    table = table.without(is_header | is_rule)
    table = table.without(_comments(table))
    return table.without(_repeated_scenarios(table))


def _in_every_column(texts: list[pa.Array], test: Callable[[int, pa.Array], pa.Array]) -> Flags:
    holds = flags(test(0, texts[0]))
    for at, cells in enumerate(texts[1:], 1):
        if len(rows := np.flatnonzero(holds)):
            holds[rows] = flags(test(at, cells.take(rows)))
    return holds


def _comments(table: Table) -> Flags:
    first, *rest = table.columns.values()
    marked = flags(pc.match_substring_regex(first.texts, f"^{COMMENT}"))
    for row in np.flatnonzero(marked).tolist():
        marked[row] = is_text(first.text(row))  # not #N/A
    if marked.any() and first.header.name not in table.amounts:
        marked &= ~_labels_among(marked, first, table)
    has_data = marked.copy()
    for row in np.flatnonzero(marked).tolist():
        numbers = [is_number(column.text(row)) for column in rest[:20]]
        has_data[row] = 2 * sum(numbers) >= max(len(numbers), 1)
    if has_data.any():
        table.warn(f"{table.places(has_data)}: left out as a comment. Remove the sign to keep it.")
    return marked


def _labels_among(marked: Flags, column: Column, table: Table) -> Flags:
    """A sign may also begin a name: in every row, or as in "#40" among other sizes of chain."""
    if flags(pc.match_substring_regex(column.texts, rf"^{COMMENT}(?:\S| [0-9]+$)")).all():
        return marked
    if all(map(_is_bare_number, column.texts.filter(~marked)[:20].to_pylist())):
        return np.zeros_like(marked)
    labels = flags(pc.match_substring_regex(column.texts, "^#[0-9]"))
    if table.amounts and 0 < 3 * labels.sum() < len(labels):
        table.warn(
            f"{table.places(labels)}: the # is read as part of a name, and the row is kept. "
            "To leave it out, put a space after the #."
        )
    return labels


def _is_bare_number(text: str) -> bool:
    return is_number(text) and not spelling_of(text).unit


def _repeated_scenarios(table: Table) -> Flags:
    """A transposed design study shows its initial and its best design beside the scenarios."""
    first, *others = table.columns.values()
    repeated = np.zeros(len(table), bool)
    if first.noun != "column":
        return repeated
    labels = first.words()
    extra = np.array([bool(_BESIDE_SCENARIOS.match(label)) for label in labels], bool)
    if not any(label[-1:].isdigit() for label in labels):
        return repeated
    designs = list(zip(*(c.words() for c in others if c.header.name in table.amounts), strict=True))
    seen = {design for design, is_extra in zip(designs, extra, strict=False) if not is_extra}
    for row in np.flatnonzero(extra[: len(designs)]).tolist():
        repeated[row] = designs[row] in seen
        seen.add(designs[row])
        if not repeated[row]:
            table.warn(
                f"{table.place(row)}: {labels[row]!r} repeats no other design, and is read as one "
                "more. Remove it if it is none."
            )
    return repeated
