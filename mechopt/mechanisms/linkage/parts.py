"""The parts that need no equation solved: ground points, the crank, points on links, and masses.

Each part places the point `name`. A field that is a whole number is the place of a dimension in
the design's row of sizes, so one part serves every design.
"""

from __future__ import annotations

from dataclasses import dataclass

from mechopt.mechanisms.common.tracing import Number
from mechopt.mechanisms.linkage.bodies import FreeBodies, Pose
from mechopt.mechanisms.linkage.vectors import Motion, Vector


@dataclass(frozen=True)
class Ground:
    name: str
    x: int
    y: int

    def move(self, pose: Pose) -> Motion:
        return Motion(Vector(pose.size[self.x], pose.size[self.y]))


@dataclass(frozen=True)
class Crank:
    name: str
    pivot: str
    length: int

    def move(self, pose: Pose) -> Motion:
        arm = pose.size[self.length] * Vector.at(pose.angle)
        return pose[self.pivot] + Motion(arm, pose.sense * arm.left, -arm)

    def hold(self, bodies: FreeBodies) -> Number:
        """Find the pivot's force, and return the torque, which is positive while it drives."""
        link = f"{self.pivot}-{self.name}"
        bodies.pin(self.pivot, -bodies.force[link])
        return -bodies.pose.sense * bodies.moment[link]


@dataclass(frozen=True)
class LinkPoint:
    """On the link from `start` to `end`, whose length is `base`."""

    name: str
    start: str
    end: str
    base: int
    along: int
    across: int

    def move(self, pose: Pose) -> Motion:
        along, across = (pose.size[at] / pose.size[self.base] for at in (self.along, self.across))
        return pose[self.start] + pose.line(self.start, self.end).blend(along, across)


@dataclass(frozen=True)
class SliderPoint:
    """On a `slider`, whose guide has the direction `angle`."""

    name: str
    slider: str
    angle: int
    along: int
    across: int

    def move(self, pose: Pose) -> Motion:
        guide = Vector.at(pose.size[self.angle])
        return pose[self.slider] + Motion(
            guide.blend(pose.size[self.along], pose.size[self.across])
        )


@dataclass(frozen=True)
class Mass:
    """A body on `link`, placed by the line from `start` to `end`, which may be one point.

    `amount` is its mass, or its mass per metre if it `is_spread`. A `centre` or an `inertia` that
    is left out is the uniform bar's. `frame` are the link's ends, or a point if it cannot turn.
    """

    link: str
    frame: tuple[str, ...]
    start: str
    end: str
    amount: int
    is_spread: bool = False
    centre: tuple[int, int] | None = None
    inertia: int | None = None

    def mass(self, first: Pose) -> Number:
        length = first.line(self.start, self.end).position.length
        return first.size[self.amount] * (length if self.is_spread else 1.0)

    def apply(self, bodies: FreeBodies, first: Pose, speed: Number, gravity: Number) -> None:
        """Add its weight and its d'Alembert force and moment. Its shape is taken from `first`."""
        mass, pivot = self.mass(first), bodies.pose[self.frame[0]]
        fall = -(speed * speed) * pivot.acceleration - Vector(0.0, gravity)
        bodies.force[self.link] += mass * fall
        if len(self.frame) == 2:
            along, across, inertia = self._about_pivot(first)
            arm = bodies.pose.line(*self.frame)
            bodies.force[self.link] -= arm.acceleration.blend(
                speed * speed * along, speed * speed * across
            )
            bodies.moment[self.link] += arm.position.blend(along, across).cross(fall)
            bodies.moment[self.link] -= (
                speed * speed * inertia * arm.position.cross(arm.acceleration)
            )

    def _about_pivot(self, first: Pose) -> tuple[Number, Number, Number]:
        """Its moments along and across the link, and its moment of inertia, in link lengths."""
        mass, size = self.mass(first), first.size
        line, link = first.line(self.start, self.end).position, first.line(*self.frame).position
        place = [size[at] / line.length for at in self.centre] if self.centre else [0.5, 0.0]
        centre = first.line(self.frame[0], self.start).position + line.blend(*place)
        own = mass * line.squared / 12 if self.inertia is None else size[self.inertia]
        is_on_axis = {self.start, self.end} <= {*self.frame} and not self.centre
        across = 0.0 if is_on_axis else mass * link.cross(centre) / link.squared
        inertia = own + mass * centre.squared
        return mass * link.dot(centre) / link.squared, across, inertia / link.squared
