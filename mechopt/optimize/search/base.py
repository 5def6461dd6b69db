"""What every search sees, and the protocol that it follows."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from mechopt.optimize.arrays import Floats, Integers


@dataclass(frozen=True)
class Space:
    """The unit cube of a study, and the shape of its scores.

    `levels` holds 0 for a continuous coordinate, and otherwise its number of values: coordinate
    u then means value number ``min(floor(u * levels), levels - 1)``. `ordered` is false where the
    values are words, whose order means nothing.
    """

    levels: tuple[int, ...]
    ordered: tuple[bool, ...]
    criteria: int
    restrictions: int


@dataclass(frozen=True)
class Proposal:
    """Points to evaluate, one per row, and their rising trial numbers."""

    numbers: Integers
    points: Floats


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
    """Ask and tell, in turn.

    A search does not know the budget, and its seed and the scores decide all that it does. So a
    short run is the start of a long one, and a run resumes by telling the stored scores again.
    """

    #: Whether the points are a uniform sample. Such a search is never told scores.
    uniform: ClassVar[bool] = False

    def __init__(self, space: Space, seed: int) -> None:
        self.space = space
        self.seed = seed

    @abstractmethod
    def ask(self, most: int) -> Proposal:
        """Up to `most` designs never proposed before; none once the space is used up.

        `most` only cuts a proposal short. An adaptive search that was cut is not told or asked
        again.
        """

    @abstractmethod
    def tell(self, scores: Scores) -> None:
        """Learn the scores of the last proposal."""
