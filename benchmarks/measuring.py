"""What every benchmark shares: the result record, and a fair clock."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    """One figure, beside its peer's from the same run.

    `ratio` is ours to the peer's unless given. It should be `at_least` or `at_most` its target.
    """

    work: str
    ours: float
    unit: str
    peer: str = ""
    theirs: float | None = None
    ratio: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    note: str = ""

    @property
    def figure(self) -> float:
        """What the target applies to: the ratio, or our own figure where there is no peer."""
        if self.ratio is not None:
            return self.ratio
        return self.ours if self.theirs is None else self.ours / self.theirs

    @property
    def met(self) -> bool:
        high_enough = self.at_least is None or self.figure >= self.at_least
        return high_enough and (self.at_most is None or self.figure <= self.at_most)


def best_seconds(
    *works: Callable[[], object], repeats: int = 7, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """The least time of each work, after a warm-up. They take turns, so drift hits all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(repeats + 1):
        for work, taken in zip(works, times, strict=True):
            start = clock()
            work()
            taken.append(clock() - start)
    return [min(taken[1:]) for taken in times]
