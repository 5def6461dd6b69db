"""Forces, torques and springs, which depend on the direction of travel and on the place.

Each acts along a coordinate that grows on its working stroke, which is the one against it. Over
that coordinate its amount is made of straight pieces.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from mechopt.mechanisms.common.tracing import Flag, Number, Table, Variable, clamp, loop
from mechopt.mechanisms.linkage.bodies import FreeBodies, Pose
from mechopt.mechanisms.linkage.cards import Card
from mechopt.mechanisms.linkage.vectors import Course, Vector

#: Stands for no end at all. Unlike infinity, it can be calculated with.
_FAR = 1e100
#: A table's row is sought from the start of one of so many equal parts of its range.
_BUCKETS = 1024


@dataclass(frozen=True)
class Force:
    """At `point`, in the direction `angle`."""

    point: str
    angle: int

    def course(self, pose: Pose) -> Course:
        return pose[self.point].along(-Vector.at(pose.size[self.angle]))

    def apply(self, bodies: FreeBodies, amount: Number) -> None:
        bodies.apply_at(self.point, amount * Vector.at(bodies.pose.size[self.angle]))


@dataclass(frozen=True)
class Torque:
    """On `link`, which has these `ends`. Its `sense` is +1 if that is anticlockwise."""

    link: str
    ends: tuple[str, str]
    sense: int

    def course(self, pose: Pose) -> Course:
        return pose.line(*self.ends).turning().times(-self.sense)

    def apply(self, bodies: FreeBodies, amount: Number) -> None:
        bodies.moment[self.link] += self.sense * amount


@dataclass(frozen=True)
class Spring:
    """It pushes its `ends` apart."""

    ends: tuple[str, str]

    def course(self, pose: Pose) -> Course:
        return pose.line(*self.ends).stretching().times(-1)

    def apply(self, bodies: FreeBodies, amount: Number) -> None:
        bodies.push_apart(self.ends, amount)


@dataclass(frozen=True)
class Strokes:
    """One amount for each stroke. Both may be the same place."""

    working: int
    returning: int


@dataclass(frozen=True)
class Rate:
    rate: int
    free_length: int


@dataclass(frozen=True)
class Tabled:
    """A `card`, times `scale`.

    Its positions are "stretched" over the travel, or they count from `zero`: a place in the row of
    sizes, the "origin" of the coordinate, or the "start" or the "end" of the travel.
    """

    card: Card
    scale: int
    zero: int | Literal["stretched", "origin", "start", "end"]


@dataclass(frozen=True)
class Load:
    """`gear` holds the places of the load's own stroke, and of the ratio if that is given."""

    name: str
    action: Force | Torque | Spring
    law: Strokes | Rate | Tabled
    gear: tuple[int, int] | None = None

    @property
    def needs_travel(self) -> bool:
        return self.gear is not None or isinstance(self.law, Tabled)

    @property
    def has_strokes(self) -> bool:
        """Whether it can jump where the travel reverses."""
        if isinstance(self.law, Tabled):
            return self.law.card.working != self.law.card.returning
        return isinstance(self.law, Strokes) and self.law.working != self.law.returning

    @property
    def corners(self) -> int:
        """How often in a cycle it passes from one piece to the next, roughly."""
        if isinstance(self.law, Tabled):
            return len(self.law.card.working) + len(self.law.card.returning)
        return 2 * self.has_strokes


class Piece(NamedTuple):
    """From `lower` to `upper`, the amount is `value` at `origin` and has the `slope`."""

    value: Number
    slope: Number = 0.0
    origin: Number = 0.0
    lower: Number = -_FAR
    upper: Number = _FAR

    def amount(self, place: Number) -> Number:
        return self.value + self.slope * (clamp(place, self.lower, self.upper) - self.origin)


class FittedLoad:
    """A load on one design, on which its coordinate travels from `least` to `most`."""

    def __init__(self, load: Load, pose: Pose, least: Number, most: Number) -> None:
        self.load, self._size = load, pose.size
        self.ratio: Number = 1.0
        #: How far the travel runs beyond an absolute table, as a share of the table's range.
        self.overrun: Number = None
        if load.gear:
            stroke, given = (pose.size[place] for place in load.gear)
            self.ratio = np.where(np.isnan(given), stroke / (most - least), given)
        if isinstance(load.law, Tabled):
            self._lay_table(load.law, least, most)
            self._table = _PieceTable(load.law.card)

    def piece(self, place: Number, is_working: Flag) -> Piece:
        law, size = self.load.law, self._size
        if isinstance(law, Rate):
            return Piece(0.0, size[law.rate], origin=-size[law.free_length])
        if isinstance(law, Strokes):
            working, returning = self.ratio * size[law.working], self.ratio * size[law.returning]
            return Piece(
                np.where(is_working, working, returning) if self.load.has_strokes else working
            )
        per_range = np.where(self._range > 0, 1.0 / self._range, 0.0)
        found = self._table.piece((place - self._begins) * per_range, is_working)
        scale = self.ratio * size[law.scale]
        lower, upper = (self._begins + self._range * end for end in (found.lower, found.upper))
        return Piece(
            scale * found.value, scale * per_range * found.slope, self._begins, lower, upper
        )

    def _lay_table(self, law: Tabled, least: Number, most: Number) -> None:
        """Find where along the coordinate the table begins, and its range."""
        if law.zero == "stretched":
            self._begins, self._range = least, most - least
            return
        named = {"origin": 0.0, "start": least, "end": most}
        zero = self._size[law.zero] if isinstance(law.zero, int) else named[law.zero]
        begins, self._range = zero + law.card.begins, law.card.range
        if isinstance(self.load.action, Torque) and law.zero not in ("start", "end"):
            apart = 0.5 * (least + most - self._range) - begins
            begins += 2 * math.pi * np.floor(apart / (2 * math.pi) + 0.5)
        self._begins = begins
        before, beyond = begins - least, most - begins - self._range
        self.overrun = np.where(before > beyond, before, beyond) / self._range


class _PieceTable:
    """The pieces of a card over the share of its range: the working stroke's, then the return's."""

    def __init__(self, card: Card) -> None:
        pieces: list[np.ndarray] = []
        firsts = []
        for stroke in (card.working, card.returning):
            share, amount = np.array(stroke).T
            starts = np.flatnonzero(np.diff(share) > 0)
            slope = np.diff(amount)[starts] / np.diff(share)[starts]
            corners = share[starts[1:]]
            edges = np.arange(_BUCKETS + 1) / _BUCKETS
            firsts.append(sum(map(len, pieces)) + np.searchsorted(corners, edges, side="right"))
            value = amount[starts] - slope * share[starts]
            pieces.append(np.c_[value, slope, np.r_[-_FAR, corners], np.r_[corners, _FAR]])
        self._first = Table(np.concatenate(firsts))
        self._value, self._slope, self._lower, self._upper = map(Table, np.vstack(pieces).T)

    def piece(self, share: Number, is_working: Flag) -> Piece:
        share = clamp(share, 0.0, 1.0)
        row = Variable(self._first[share * _BUCKETS + np.where(is_working, 0.0, _BUCKETS + 1.0)])
        for _ in loop(len(self._upper.numbers), lambda _: share >= self._upper[row.value]):
            row.value += 1
        at = row.value
        return Piece(self._value[at], self._slope[at], 0.0, self._lower[at], self._upper[at])
