"""What all designs of a linkage share, and the positions of one of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from mechopt.mechanisms.common.tracing import Number, remainder, smaller
from mechopt.mechanisms.linkage.bodies import Pose
from mechopt.mechanisms.linkage.dyads import Closure, Cylinder, Joint, Slider, Slot
from mechopt.mechanisms.linkage.loads import Load
from mechopt.mechanisms.linkage.parts import Crank, Ground, LinkPoint, Mass, SliderPoint
from mechopt.mechanisms.linkage.vectors import X_AXIS, Vector

Dyad: TypeAlias = Joint | Slider | Slot
Part: TypeAlias = Ground | Crank | LinkPoint | SliderPoint | Dyad
#: What a curve over the sweep shows, and of what: ("torque", ""), ("x", "P") or ("load", "rod").
Curve: TypeAlias = tuple[str, str]

TURN = 2 * math.pi
#: Crank angles that differ by less are the same, such as a sample and the edge of a window.
SAME_ANGLE = 1e-7


@dataclass(frozen=True)
class Drive:
    """Places in the row of sizes. A `counterweight` is its moment and its angle."""

    speed: int
    gravity: int
    between: tuple[int, int] | None
    counterweight: tuple[int, int] | None


@dataclass(frozen=True)
class Trace:
    """The motion of `point` along the direction `angle`, or level, perhaps only in a `window`."""

    name: str
    point: str
    angle: int | None
    window: tuple[int, int] | None

    def direction(self, size: Sequence[Number]) -> Vector:
        return X_AXIS if self.angle is None else Vector.at(size[self.angle])


@dataclass(frozen=True)
class Reading:
    """The value of a `curve`, which the study calls `of`, where the crank stands at `angle`."""

    name: str
    of: str
    curve: Curve
    unit: str
    angle: int


@dataclass(frozen=True)
class Target:
    """Rows that `point` should pass, or that `link` should turn through, or both.

    `crank` and `angle` count from the first row. A column that the table lacks is empty. `start`
    is the place of the crank's angle at the first row, unless each design takes its best.
    """

    name: str
    point: str | None
    link: tuple[str, str] | None
    x: tuple[float, ...]
    y: tuple[float, ...]
    crank: tuple[float, ...]
    angle: tuple[float, ...]
    start: int | None


@dataclass(frozen=True)
class Scheme:
    """`parts` are in the order that solves them, and `carriers` name the link of each point."""

    places: int
    drive: Drive
    parts: tuple[Part, ...]
    carriers: tuple[tuple[str, str], ...]
    bearings: tuple[str, ...]
    cylinder: Cylinder | None
    masses: tuple[Mass, ...]
    loads: tuple[Load, ...]
    traces: tuple[Trace, ...]
    readings: tuple[Reading, ...]
    targets: tuple[Target, ...]

    @property
    def crank(self) -> Crank:
        return next(part for part in self.parts if isinstance(part, Crank))

    @property
    def dyads(self) -> list[Dyad]:
        return [part for part in self.parts if isinstance(part, Dyad)]

    @property
    def lockable(self) -> list[Dyad | Cylinder]:
        """All that has a transmission angle."""
        return [*self.dyads, *([self.cylinder] if self.cylinder else [])]


class Mechanism:
    """One design, whose crank turns through `span` from `start`, in `steps` of `pitch`."""

    def __init__(self, scheme: Scheme, size: Sequence[Number], steps: Number) -> None:
        self.scheme, self.size, self.steps = scheme, size, steps
        self.is_full_turn = scheme.drive.between is None
        self.start: Number = 0.0
        self.span: Number = TURN
        forward = size[scheme.drive.speed]
        if scheme.drive.between:
            self.start, end = (size[place] for place in scheme.drive.between)
            forward = end - self.start
            self.span = smaller(TURN + 1e-6, abs(forward))  # a longer one is rejected anyway
        self.sense = np.where(forward < 0, -1.0, 1.0)
        self.pitch = self.span / steps
        self.first = self.pose(0.0)

    def pose(self, turned: Number, angle: Number = None) -> Pose:
        angle = self.start + self.sense * turned if angle is None else angle
        pose = Pose(self.size, turned, angle, self.sense)
        for part in self.scheme.parts:
            pose.points[part.name] = part.move(pose)
        return pose

    def sample(self, k: Number) -> Pose:
        """After `k` steps. A full turn ends exactly as it began."""
        turned = k * self.pitch
        if not self.is_full_turn:
            return self.pose(turned)
        return self.pose(turned, np.where(k < self.steps, self.sense * turned, 0.0))

    def closures(self, pose: Pose) -> list[Closure]:
        return [part.closure(pose, self.first) for part in self.scheme.lockable]

    def turned_to(self, angle: Number) -> Number:
        """How far the crank turns until it stands at `angle`."""
        return remainder(self.sense * (angle - self.start) + SAME_ANGLE, TURN) - SAME_ANGLE

    def edges(self, window: tuple[int, int]) -> tuple[Number, Number]:
        """How far the crank has turned as it enters a range of its angles, and as it leaves it."""
        first, second = (self.sense * (self.size[place] - self.start) for place in window)
        opens = smaller(first, second)
        return opens, opens + abs(second - first)

    def within(self, window: tuple[int, int] | None, turned: Number, value: Number) -> Number:
        """`value`, or NaN if the crank is outside a `window`."""
        if window is None:
            return value
        opens, closes = self.edges(window)
        since = remainder(turned - opens + SAME_ANGLE, TURN)
        return np.where(since <= closes - opens + 2 * SAME_ANGLE, value, np.nan)
