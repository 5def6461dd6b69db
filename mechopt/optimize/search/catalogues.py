"""Letting a search see the parts of a catalogue in an order in which neighbours are similar."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.search.base import Proposal, Scores, Search, Space
from mechopt.optimize.search.features import rows_at, scaled_numbers


class InSimilarOrder(Search):
    """The search that `start` makes, in a space whose catalogues are sorted by their numbers."""

    def __init__(self, space: Space, seed: int, start: Callable[[Space], Search]) -> None:
        super().__init__(space, seed)
        catalogues = space.catalogues.items()
        self._rows = {at: similar_order(scaled_numbers(numbers)) for at, numbers in catalogues}
        self._places = {at: np.argsort(rows) for at, rows in self._rows.items()}
        self._search = start(
            replace(
                space,
                ordered=tuple(each or at in self._rows for at, each in enumerate(space.ordered)),
                catalogues={at: numbers[self._rows[at]] for at, numbers in catalogues},
                known_violations=lambda points: space.known_violations(_moved(points, self._rows)),
            )
        )
        self.under_way = self._search.under_way

    @property
    def first_sample(self) -> int:
        return self._search.first_sample

    def learn(self, points: Floats, scores: Scores) -> None:
        self._search.learn(_moved(points, self._places), scores)

    def ask(self, most: int) -> Proposal:
        proposal = self._search.ask(most)
        return Proposal(proposal.numbers, _moved(proposal.points, self._rows))

    def tell(self, scores: Scores) -> None:
        self._search.tell(scores)


def similar_order(numbers: Floats) -> Integers:
    """The rows along a short path: halved by the widest column, and joined by the nearest ends."""
    spans = np.ptp(numbers, axis=0)
    if not spans.any():
        return np.arange(len(numbers))
    halves = np.array_split(np.argsort(numbers[:, spans.argmax()], kind="stable"), 2)
    one, other = (rows[similar_order(numbers[rows])] for rows in halves)
    ways = [(first, second) for first in (one, one[::-1]) for second in (other, other[::-1])]
    gaps = [np.abs(numbers[first[-1]] - numbers[second[0]]).sum() for first, second in ways]
    return np.concatenate(ways[np.argmin(gaps)])


def _moved(points: Floats, orders: dict[int, Integers]) -> Floats:
    """Value number k of each catalogue becomes number ``order[k]``. NaN stays."""
    points = points.copy()
    for at, order in orders.items():
        placed = np.isfinite(points[:, at])
        points[placed, at] = (order[rows_at(points[placed, at], len(order))] + 0.5) / len(order)
    return points
