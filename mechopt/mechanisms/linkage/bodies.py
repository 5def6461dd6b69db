"""A linkage at one position: where its points are, and the forces on its links."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mechopt.mechanisms.common.tracing import Number
from mechopt.mechanisms.linkage.vectors import Motion, Vector

#: The link that never moves. The others are named by their ends, as "B-C", or as "S" for a slider.
FRAME = ""


def pivot_of(link: str) -> str:
    return link.partition("-")[0]


@dataclass
class Pose:
    """The crank has `turned` to its `angle`, in the `sense` +1 if that is anticlockwise.

    `size` is the design's row of dimensions, in which each part knows its places.
    """

    size: Sequence[Number]
    turned: Number
    angle: Number
    sense: Number
    points: dict[str, Motion] = field(default_factory=dict)

    def __getitem__(self, point: str) -> Motion:
        return self.points[point]

    def line(self, start: str, end: str) -> Motion:
        return self.points[end] - self.points[start]


class FreeBodies:
    """The forces found so far on each link. `carriers` name the link that holds each point.

    Moments are taken about the link's pivot, which is the first point in its name.
    """

    def __init__(self, pose: Pose, carriers: Mapping[str, str]) -> None:
        self.pose, self._carriers = pose, carriers
        self.force: dict[str, Vector] = defaultdict(Vector)
        self.moment: dict[str, Number] = defaultdict(float)
        #: In each bearing, the force on each body that meets there, but for the one that holds it.
        self.bearings: dict[str, list[Vector]] = defaultdict(list)

    def apply_at(self, point: str, force: Vector) -> None:
        if (link := self._carriers[point]) != FRAME:
            self.force[link] += force
            self.moment[link] += self.pose.line(pivot_of(link), point).position.cross(force)

    def pin(self, point: str, force: Vector) -> None:
        """The pin at `point` puts `force` on a body, and so the opposite on its own link."""
        self.bearings[point].append(force)
        self.apply_at(point, -force)

    def push_apart(self, ends: tuple[str, str], force: Number) -> None:
        """A cylinder or a spring, which is pinned at both ends."""
        line = self.pose.line(*ends).position
        push = force * (1.0 / line.length) * line
        self.pin(ends[0], push)
        self.pin(ends[1], -push)

    def reactions(self, bearing: str) -> list[Vector]:
        """The forces in a bearing that can differ in size. Two bodies share one."""
        forces = self.bearings[bearing]
        return [*forces, sum(forces, Vector())] if len(forces) > 1 else forces
