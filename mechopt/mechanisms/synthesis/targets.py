"""The targets of a synthesis, scaled so that the search is alike for every size of machine."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mechopt.optimize.model import Floats, InputError

Points: TypeAlias = NDArray[np.complex128]

FEWEST_ROWS = 3

_SAME = 1e-9


@dataclass(frozen=True)
class Targets:
    """The `points` lie about 0 at a root-mean-square distance of 1: `centre` and `spread` in m.

    `crank` and `angle` are turned since the first row. Any of the three may be missing.
    """

    points: Points | None
    crank: Floats | None
    angle: Floats | None
    centre: complex = 0j
    spread: float = 1.0

    @classmethod
    def of(cls, columns: Mapping[str, Floats]) -> Self:
        crank, angle = columns.get("crank"), columns.get("angle")
        count = len(next(iter(columns.values())))
        if count < FEWEST_ROWS:
            raise InputError(
                f"it has {count} targets, which are too few to tell a linkage by. "
                f"Give at least {FEWEST_ROWS}, and better 5 or more."
            )
        if "x" not in columns:
            if angle is None or np.ptp(angle) < _SAME:
                raise InputError("the angle never changes, and a rocker does. Give its swing.")
            return cls(None, crank, angle)
        points = columns["x"] + 1j * columns["y"]
        centre, spread = complex(points.mean()), float(points.std())
        if spread <= _SAME * abs(centre):
            raise InputError("every target repeats the same point. Give points along the path.")
        targets = cls((points - centre) / spread, crank, angle, centre, spread)
        targets._refuse_repeats()
        return targets

    def __len__(self) -> int:
        return next(len(each) for each in (self.points, self.angle) if each is not None)

    @property
    def angle_scale(self) -> float:
        """The angle whose miss counts as much as a point's miss by the spread."""
        return 1.0 if self.points is not None or self.angle is None else float(self.angle.std())

    @property
    def are_too_few(self) -> bool:
        """Whether they leave some of a four-bar's dimensions free."""
        rows, is_timed = len(self), self.crank is not None
        conditions = 2 * rows * (self.points is not None) + (rows - 1) * (self.angle is not None)
        return conditions < (3 if self.points is None else 9) + (1 if is_timed else rows)

    def rows(self, most: int) -> NDArray[np.int64]:
        """At most so many, evenly spread from the first to the last."""
        return np.linspace(0, len(self) - 1, min(most, len(self))).round().astype(np.int64)

    def thinned(self, most: int) -> Self:
        rows = self.rows(most)
        return replace(
            self,
            points=None if self.points is None else self.points[rows],
            crank=None if self.crank is None else self.crank[rows],
            angle=None if self.angle is None else self.angle[rows],
        )

    def _refuse_repeats(self) -> None:
        """Timed, a repeated point asks for a dwell. A path may also close, or cross itself."""
        if self.crank is None and self.points is not None:
            moves = np.abs(np.diff(self.points)) + (
                0 if self.angle is None else np.abs(np.diff(self.angle))
            )
            for row in np.flatnonzero(moves < _SAME)[:1].tolist():
                raise InputError(
                    f"target {row + 2} repeats target {row + 1}. Remove it, or add the column "
                    "crank to ask for a dwell."
                )
