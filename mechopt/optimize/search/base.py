"""What every search sees, and the protocol that it follows."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from mechopt.optimize.arrays import Flags, Floats, Integers

# Scaling a stored value back to the cube rounds it by far less than this.
_ROUNDING = 1e-9


def no_violations(points: Floats) -> Floats:
    return points[:, :0]


@dataclass(frozen=True)
class Space:
    """The unit cube of a study, and the shape of its scores.

    `levels` holds 0 for a continuous coordinate, and otherwise its number of values: coordinate
    u then means value number ``min(floor(u * levels), levels - 1)``. `ordered` is false where the
    values are words, whose order means nothing. `catalogues` has, for a coordinate that chooses a
    part, a row of numbers for each value; parts with similar numbers are neighbours.

    `equalities` are pairs of restrictions, low and high, with a narrow band between them. `known`
    are the restrictions on the variables alone, and `known_violations` gives their columns for any
    points, at no cost.
    """

    levels: tuple[int, ...]
    ordered: tuple[bool, ...]
    criteria: int
    restrictions: int
    catalogues: Mapping[int, Floats] = field(default_factory=dict, compare=False)
    equalities: tuple[tuple[int, int], ...] = ()
    known: tuple[int, ...] = ()
    known_violations: Callable[[Floats], Floats] = field(default=no_violations, compare=False)

    def contains(self, points: Floats) -> Flags:
        """Which of the points that `Search.learn` takes are designs of this space."""
        levels = np.array(self.levels)
        inside = np.abs(points - 0.5) <= 0.5 + _ROUNDING
        centred = np.abs(points * levels % 1 - 0.5) <= _ROUNDING * levels
        return (inside & (centred | (levels == 0))).all(axis=1)


@dataclass(frozen=True)
class Proposal:
    """Points to evaluate, one per row, and their rising trial numbers."""

    numbers: Integers
    points: Floats

    @classmethod
    def ending_at(cls, last: int, points: Floats) -> Proposal:
        """The points under consecutive numbers, up to `last`."""
        return cls(np.arange(last - len(points), last, dtype=np.int64) + 1, points)


@dataclass(frozen=True)
class Scores:
    """What the points of a proposal turned out to be worth, row by row.

    `objectives` are to be minimised. `violations` has a column for each constraint and limit,
    relative to its bound and positive where it is broken. Both may be NaN or infinite, though the
    objectives of a feasible trial never are.

    `infeasibility` ranks every trial: 0 if feasible, below 1 if it breaks constraints or limits,
    between 1 and 2 if it cannot work at all, and infinite if the model failed. Less is nearer.
    """

    objectives: Floats
    violations: Floats
    infeasibility: Floats


class Search(ABC):
    """Learn what is known already, and then ask and tell.

    A search does not know the budget, and its seed and what it is told decide all that it does. So
    a short run is the start of a long one, and a run resumes by telling the stored scores again.
    """

    #: Whether the points are a uniform sample. Such a search is never told scores.
    uniform: ClassVar[bool] = False
    #: How many proposals are asked for before the oldest is told. Each `tell` frees one `ask`.
    under_way: int = 1

    def __init__(self, space: Space, seed: int) -> None:
        self.space = space
        self.seed = seed

    @property
    def first_sample(self) -> int:
        """How many of its own trials come before any score steers it; 0 if it is uniform."""
        return 0

    @abstractmethod
    def learn(self, points: Floats, scores: Scores) -> None:
        """Take in trials that it did not propose, in any number of calls before the first `ask`.

        It will propose none of them. A discrete coordinate stands at the middle of its value's
        share. Points off those middles or outside the cube inform it, but are never taken for the
        best. A coordinate is NaN where the value has no place at all, as for an unknown word.
        """

    @abstractmethod
    def ask(self, most: int) -> Proposal:
        """Up to `most` new designs, numbered on from 1; none once the space is used up.

        `most` only cuts a proposal short. An adaptive search that was cut is not told or asked
        again.
        """

    @abstractmethod
    def tell(self, scores: Scores) -> None:
        """Take the scores of the oldest proposal that is under way."""
