"""A measured load over the stroke, such as a dynamometer card, split into its two strokes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechopt.optimize.model import Floats, InputError

#: How far a measured position may jitter backwards, as a share of the stroke.
_JITTER = 0.02


@dataclass(frozen=True)
class Card:
    """Each stroke is rows of (share of the `range`, load), from the position where it `begins`."""

    begins: float
    range: float
    working: tuple[tuple[float, ...], ...]
    returning: tuple[tuple[float, ...], ...]


def read_card(position: Floats, load: Floats) -> Card:
    working, returning = (tuple(map(tuple, rows.tolist())) for rows in _split(position, load))
    return Card(float(position.min()), float(np.ptp(position)), working, returning)


def _split(position: Floats, load: Floats) -> tuple[Floats, Floats]:
    """The working and the return stroke.

    The rows go once round the cycle and may start anywhere. Rows that only go one way hold for
    both strokes.
    """
    if len(position) < 2 or not np.ptp(position) > 0:
        raise InputError("the table covers no stroke. Give rows at two positions or more.")
    rows = np.column_stack([(position - position.min()) / np.ptp(position), load])
    for one_way in (rows, rows[::-1]):
        is_inside = (one_way[1:-1, 0] > 0) & (one_way[1:-1, 0] < 1)
        if one_way[0, 0] == 0 and is_inside.all() and _backtrack(one_way) <= _JITTER:
            return _stroke(one_way), _stroke(one_way)
    rows = np.roll(rows, -np.argmin(position), axis=0)
    top = np.argmax(rows[:, 0])
    return _stroke(rows[: top + 1]), _stroke(np.vstack([rows[top:], rows[:1]])[::-1])


def _backtrack(rows: Floats) -> float:
    return float(np.max(np.maximum.accumulate(rows[:, 0]) - rows[:, 0]))


def _stroke(rows: Floats) -> Floats:
    if _backtrack(rows) > _JITTER:
        raise InputError(
            "the position turns back in mid-stroke. Give one cycle, with the rows in time order."
        )
    share = np.maximum.accumulate(rows[:, 0])
    # A change of load at rest, at either end, belongs to neither stroke.
    first, last = np.flatnonzero(share == share[0])[-1], np.argmax(share)
    return np.column_stack([share, rows[:, 1]])[first : last + 1]
