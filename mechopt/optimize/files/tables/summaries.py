"""Rows that sum up the others: totals, extremes and averages.

A label that we know gives one away, or in any language its arithmetic. But the centre of a
factorial plan is also the mean of its corners, so arithmetic alone seldom decides: the row must
stand apart from the trials too.
"""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.files.tables.columns import Column, flags
from mechopt.optimize.files.tables.spellings import is_number, is_text
from mechopt.optimize.files.tables.statistics import MANY_ROWS, USUAL, match_of
from mechopt.optimize.files.tables.table import Table

_SUMS = "(?:grand |sub)?totals?|sum|summe|gesamt|zwischensumme|итого|всего|сумма|σ|∑"
_MEANS = "mean|average|avg|mittelwert|durchschnitt|среднее"
_OTHERS = r"(?:min|max)(?:imum)?|median|count|std|st\.? ?dev|range|[257][05]%|(?:мин|макс)(?:имум)?"
_SUM, _MEAN, _KNOWN = (
    re.compile(rf"(?:{words})[\s.:]*", re.IGNORECASE)
    for words in (_SUMS, _MEANS, f"{_SUMS}|{_MEANS}|{_OTHERS}")
)
# What trials are called: numbered, lettered, or the design from which the others differ.
_TRIAL = re.compile(
    r".*[0-9].*|[A-Za-zА-Яа-я]{1,2}|[IVX]+|.*\b(?:cent(?:er|re|ral)|mid|nominal|base|ref|proto|orig"
    r"|zentr|mitte\b|центр|базов|номинал).*",
    re.IGNORECASE,
)
_MOST_SUMMARIES = 12
_MOST_SUBTOTALS = 2000
_MOST_COLUMNS = 30


@dataclass(frozen=True)
class _Verdict:
    """`statistic` is what the row's numbers are of the others', if anything.

    A row that `is_suspect` is kept with a warning, unless its neighbours give it away.
    """

    statistic: str = ""
    is_sure: bool = False
    is_suspect: bool = False


def without_summaries(table: Table, *, has_results: bool) -> Table:
    """Unless the table `has_results`, only last rows with the label of a sum or a mean count."""
    finder = _Finder(table, has_results)
    order = np.arange(len(table))
    found = finder.subtotals() if has_results else {}
    for step in (1, -1) if has_results else (1,):
        found |= finder.at_end(np.delete(order, list(found))[::step])
    for row, verdict in sorted((finder.suspects | found).items()):
        label = finder.label(row)
        subject = f"{table.place(row)}: the row" + (f" {label!r}" if label else "")
        holds = verdict.statistic and f"it holds the {verdict.statistic} of the others"
        if row in found:
            table.warn(f"{subject} is left out as a summary{holds and ': '}{holds}")
        else:
            table.warn(
                f"{subject} is kept as a trial, though {holds or 'its name is that of a summary'}. "
                "If it is none, remove it or put # before it."
            )
    return table.without(np.isin(order, list(found)))


class _Finder:
    def __init__(self, table: Table, has_results: bool) -> None:
        self._table, self._has_results = table, has_results
        self._columns = list(table.columns.values())[:_MOST_COLUMNS]
        self._is_amount = [self._holds_amounts(column) for column in self._columns]
        self.suspects: dict[int, _Verdict] = {}

    def label(self, row: int) -> str:
        place = self._place_of_label(row)
        return "" if place is None else self._columns[place].text(row)

    def at_end(self, order: Integers) -> dict[int, _Verdict]:
        """The longest block at the end of `order` whose rows all sum up those before it."""
        longest = 0
        while longest < min(_MOST_SUMMARIES, len(order) - 1) and self._may_be(order[-1 - longest]):
            longest += 1
        for count in range(longest, 0, -1):
            body, block = order[:-count], {}
            for row in order[-count:].tolist():
                if (verdict := self._verdict(row, body, is_alone=count == 1)) is None:
                    break
                block[row] = verdict
            else:
                suspects = {row: each for row, each in block.items() if each.is_suspect}
                kinds = {each.statistic for each in block.values()} & set(USUAL)
                if any(each.is_sure for each in block.values()) or (suspects and len(kinds) > 1):
                    return block
                self.suspects |= suspects
        return {}

    def subtotals(self) -> dict[int, _Verdict]:
        """Rows with a known label that sum up the group above them, where there are several."""
        known = np.zeros(len(self._table), bool)
        for column in self._columns[:2]:
            if not column.is_numeric:
                known |= flags(pc.match_substring_regex(column.texts, f"(?i)^{_KNOWN.pattern}$"))
        rows, found, start, body = np.flatnonzero(known), {}, 0, np.arange(0)
        if known[rows[:1].sum() :].all() or len(rows) > _MOST_SUBTOTALS:
            return {}
        for row in rows.tolist():
            body, start = np.arange(start, row) if row > start else body, row + 1
            verdict = self._verdict(row, body, is_alone=False)
            if verdict and verdict.statistic and verdict.is_sure:
                found[row] = verdict
        return found

    def _may_be(self, row: int) -> bool:
        label = self.label(row)
        if _KNOWN.fullmatch(label) or not self._has_results:
            return bool(_KNOWN.fullmatch(label))
        return not (_TRIAL.fullmatch(label) or self._is_label_repeated(row))

    def _verdict(self, row: int, body: Integers, *, is_alone: bool) -> _Verdict | None:
        """None for a row that is surely a trial."""
        label = self.label(row)
        is_sum, is_mean = bool(_SUM.fullmatch(label)), bool(_MEAN.fullmatch(label))
        if not self._has_results:
            return _Verdict(is_sure=is_sum or is_mean)
        gaps = sum(not column.text(row) for column, _ in self._amounts)
        least = 1 if _KNOWN.fullmatch(label) or (label and gaps) else 2
        only_usual = not label and (is_alone or len(body) > MANY_ROWS)
        match = match_of(
            row, body, self._amounts, least=least, is_labelled=bool(label), only_usual=only_usual
        )
        statistic = match.statistic if match else ""
        if _KNOWN.fullmatch(label):
            is_once = not self._is_label_repeated(row)  # "max" may be a load case
            is_sure = is_sum or (match is not None and (is_mean or is_once))
            return _Verdict(statistic, is_sure, is_mean and is_once and len(body) > 1)
        if match is None:
            is_heading = label and not any(is_number(c.text(row)) for c in self._columns)
            return _Verdict() if is_heading else None
        if self._stands_apart(row, body):
            is_retest = match.repeats_a_row and bool(label) and not gaps
            return _Verdict(statistic, not is_retest and bool(label or statistic in USUAL), True)
        if row < body[0] and not label:  # many a plan begins with its centre
            return None
        is_suspect = len(body) > 2 and statistic in USUAL and not match.repeats_a_row
        return _Verdict(statistic, match.is_beyond_chance, is_suspect)

    def _stands_apart(self, row: int, body: Integers) -> bool:
        """By a word among numbered trials, by a gap where all have a name, or by an empty line."""
        near, place = [*body[:3], *body[-3:]], self._place_of_label(row)
        for at, column in enumerate(self._columns):
            cells = [column.text(each) for each in near]
            if at == place and all(_TRIAL.fullmatch(c) or not (c or at) for c in cells):
                return True
            if not column.text(row) and all(cells) and not (at and self._is_amount[at]):
                return True
        lines = self._table.lines
        is_close = abs(lines[body[-1]] - lines[body[0]]) == abs(body[-1] - body[0])
        return bool(is_close and abs(lines[row] - lines[body[-1]]) > abs(row - body[-1]))

    def _place_of_label(self, row: int) -> int | None:
        """The first cell of the row that is no amount; or the second, beside a running number."""
        cells = enumerate(column.text(row) for column in self._columns)
        labels = [(at, c) for at, c in cells if c and (not self._is_amount[at] or is_text(c))]
        if len(labels) > 1 and labels[0][1].isdecimal() and _KNOWN.fullmatch(labels[1][1]):
            return labels[1][0] if labels[1][0] == 1 else labels[0][0]
        return labels[0][0] if labels else None

    def _is_label_repeated(self, row: int) -> bool:
        """A material or a load case stands in many rows, and the name of a summary in one."""
        if (place := self._place_of_label(row)) is None:
            return False
        return pc.sum(pc.equal(self._columns[place].texts, self.label(row))).as_py() > 1

    def _holds_amounts(self, column: Column) -> bool:
        """Going by its middle rows, as the last may be summaries. A running number is a label."""
        if column.header.name in self._table.amounts or column.header.unit:
            return True
        rows = range(len(self._table))
        cells = [column.text(row) for row in rows[max(len(rows) // 2 - 4, 0) :][:8]]
        numbers = [cell for cell in cells if is_number(cell)]
        steps = set(np.diff([float(cell) for cell in numbers if cell.isdecimal()]))
        is_index = column is self._columns[0] and steps == {1}
        return len(numbers) > sum(map(is_text, cells)) and not is_index

    @cached_property
    def _amounts(self) -> list[tuple[Column, Floats]]:
        columns = list(itertools.compress(self._columns, self._is_amount))
        has_commas = any("," in column.marks for column in columns)
        mark = self._table.decimal or ("," if has_commas else ".")
        return [(column, column.as_written(mark)) for column in columns]
