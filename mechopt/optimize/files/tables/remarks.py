"""Rows under the header that hold no data: blanks, rules, comments, and the header once more."""

from __future__ import annotations

import re

import numpy as np
import pyarrow.compute as pc

from mechopt.optimize.arrays import Flags
from mechopt.optimize.files.tables.columns import flags
from mechopt.optimize.files.tables.grids import COMMENT
from mechopt.optimize.files.tables.spellings import is_number, is_text, spelling_of
from mechopt.optimize.files.tables.table import Table

_RULE = r"^[-=:+\s]*$"
_UNNUMBERED = re.compile(r"initial|current|optimal|optimum|aktuell|anfang", re.IGNORECASE)


def without_remarks(table: Table, first_header: str) -> Table:
    """`first_header` is the first cell of the header, as it was written."""
    texts = [column.texts for column in table.columns.values()]
    repeats = flags(pc.equal(texts[0], first_header)) & bool(first_header)
    for row in np.flatnonzero(repeats):
        repeats[row] = all(is_text(each[row].as_py() or "?") for each in texts)
    is_empty = flags(pc.match_substring_regex(texts[0], _RULE))
    for each in texts[1:]:
        rows = np.flatnonzero(is_empty)
        is_empty[rows] = flags(pc.match_substring_regex(each.take(rows), _RULE))
    table = table.without(is_empty | repeats)
    table = table.without(_comments(table))
    return table.without(_repeated_scenarios(table))


def _comments(table: Table) -> Flags:
    """A sign before a number may also make a label, as in "#40" for a chain."""
    name, first = next(iter(table.columns.items()))
    marked = flags(pc.match_substring_regex(first.texts, f"^{COMMENT}"))
    texts = {row: first.texts[row].as_py() for row in np.flatnonzero(marked).tolist()}
    for row in [row for row, text in texts.items() if spelling_of(text).readings]:
        marked[row] = False  # #N/A
        del texts[row]
    if not texts:
        return marked
    numbered = np.zeros(len(table), bool)
    numbered[[row for row, text in texts.items() if re.match(r"#\s?[0-9]", text)]] = True
    if (
        marked.all()
        and name not in table.amounts
        and all(t[1:2] != " " or numbered[r] for r, t in texts.items())
    ):
        return ~marked
    others = first.texts.filter(~marked)[:20].to_pylist()
    if name not in table.amounts and not (others and all(map(_is_bare_number, others))):
        labels = numbered.copy()
        labels[[row for row, text in texts.items() if text[1:2] == " "]] = False
        marked &= ~labels
        if (
            0 < labels.sum() < (~marked).sum() / 2
            and table.amounts
            and name == first.header.written
        ):
            table.warn(
                f"{table.places(labels)}: the # is read as part of a name, and the row is kept. "
                "To leave it out, put a space after the #."
            )
    rest = list(table.columns.values())[1:][:20]
    has_data = marked.copy()
    for row in np.flatnonzero(marked).tolist():
        has_data[row] = 2 * sum(is_number(c.texts[row].as_py()) for c in rest) >= max(len(rest), 1)
    if has_data.any():
        table.warn(f"{table.places(has_data)}: left out as a comment. Remove the sign to keep it.")
    return marked


def _is_bare_number(text: str) -> bool:
    return is_number(text) and not spelling_of(text).unit


def _repeated_scenarios(table: Table) -> Flags:
    """A transposed design study shows its initial and its best design beside the scenarios."""
    first, *others = table.columns.values()
    repeated = np.zeros(len(table), bool)
    if first.noun != "column":
        return repeated
    labels = first.words()
    extra = np.array([bool(_UNNUMBERED.match(label)) for label in labels], bool)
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
