"""Designs as points between which distance means something, for words and parts too."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.search.base import Space
from mechopt.optimize.search.geometry import squared_distances

_RATIO_FOR_LOGARITHMS = 5


class Features:
    """A range gives one feature, a part one for each of its numbers, and a word one for each word.

    `groups` numbers the features, and gives those of one word variable the same number. Where
    there are to be `few`, only a part with several numbers gives more than its coordinate.
    """

    def __init__(self, space: Space, *, few: bool = False) -> None:
        self._tables: dict[int, Floats] = {}
        self._ranges: list[int] = []
        groups: list[int] = []
        for place, (levels, ordered) in enumerate(zip(space.levels, space.ordered, strict=True)):
            group = max(groups, default=-1) + 1
            if levels == 1:
                continue
            if place in space.catalogues and (space.catalogues[place].shape[1] > 1 or not few):
                self._tables[place] = table = scaled_numbers(space.catalogues[place])
                groups += range(group, group + table.shape[1])
            elif not (ordered or few):
                self._tables[place] = np.eye(levels) * np.sqrt(0.5)
                groups += [group] * levels
            else:
                self._ranges.append(place)
        own = np.arange(len(self._ranges))
        self.groups: Integers = np.concatenate([own, len(own) + np.array(groups, dtype=np.int64)])

    def __call__(self, points: Floats) -> Floats:
        parts = [
            table[rows_at(points[:, place], len(table))] for place, table in self._tables.items()
        ]
        return np.hstack([points[:, self._ranges], *parts])


def rows_at(coordinates: Floats, levels: int) -> Integers:
    return np.clip((coordinates * levels).astype(np.int64), 0, levels - 1)


def scaled_numbers(numbers: Floats) -> Floats:
    """Each column of a catalogue from 0 to 1. Sizes that grow by a ratio get equal distances."""
    columns = []
    for column in numbers.T:
        given = np.isfinite(column)
        if given.any() and np.ptp(column[given]) > 0:
            column = np.where(given, column, np.median(column[given]))
            if 0 < column.min() < column.max() / _RATIO_FOR_LOGARITHMS:
                column = np.log(column)
            columns.append((column - column.min()) / np.ptp(column))
    # Parts whose numbers are all the same still differ in something that the table does not say.
    if not columns or len(np.unique(columns, axis=1).T) < len(numbers):
        columns.append(np.linspace(0, 1, len(numbers)))
    return np.column_stack(columns)


class SimilarParts:
    """Exchanges parts for similar ones. No one order of a table keeps all of those side by side."""

    def __init__(self, space: Space, generator: np.random.Generator) -> None:
        self._generator = generator
        tables = {at: scaled_numbers(numbers) for at, numbers in space.catalogues.items()}
        self._tables = {at: table for at, table in tables.items() if table.shape[1] > 1}

    def instead(self, points: Floats, moved: Floats) -> Floats:
        """`moved`, where half of the parts that differ from those of `points` are now near them."""
        for at, table in self._tables.items():
            chosen = (moved[:, at] != points[:, at]) & (self._generator.random(len(points)) < 0.5)
            own = table[rows_at(points[chosen, at], len(table))]
            nearest = squared_distances(own, table).round(9).argsort(axis=1, kind="stable")
            ranks = self._generator.geometric(0.5 / table.shape[1], len(own)) % len(table)
            moved[chosen, at] = (nearest[np.arange(len(own)), ranks] + 0.5) / len(table)
        return moved
