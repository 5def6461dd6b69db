"""The dyads, each in closed form, and the cylinder.

A dyad places its point from earlier ones (`move`), which gives NaN where it cannot close. Once
the forces on its links are known, it finds those in its pins (`hold`). Its `closure` is positive
while it assembles, and zero at a dead point. Whole numbers are places in the row of sizes, but
for `side`, which is +1 or -1 and picks the branch.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mechopt.mechanisms.common.tracing import Number, angle_of, larger
from mechopt.mechanisms.linkage.bodies import FreeBodies, Pose
from mechopt.mechanisms.linkage.vectors import Course, Motion, Vector


class Closure(NamedTuple):
    value: Number
    rate: Number


class _SquaredSine:
    """For a closure that is the squared sine of the transmission angle."""

    def transmission_angle(self, pose: Pose, closure: Number) -> Number:
        return angle_of(np.sqrt(larger(0.0, 1 - closure)), np.sqrt(closure))


@dataclass(frozen=True)
class Joint(_SquaredSine):
    """Two links, from the points `first` and `second`, which meet where two circles do."""

    name: str
    first: str
    second: str
    first_length: int
    second_length: int
    side: int

    def move(self, pose: Pose) -> Motion:
        span, a, b = self._triangle(pose)
        per_square = 1.0 / span.position.squared
        along = 0.5 + 0.5 * (a * a - b * b) * per_square
        across = self.side * np.sqrt(a * a * per_square - along * along)
        r = span.position.blend(along, across)
        s = r - span.position
        per_cross = 1.0 / r.cross(s)
        omega, second_omega = span.velocity.dot(s) * per_cross, span.velocity.dot(r) * per_cross
        centripetal = omega * omega * r.dot(s) - second_omega * second_omega * (b * b)
        alpha = (span.acceleration.dot(s) + centripetal) * per_cross
        return pose[self.first] + Motion.of_arm(r, omega, alpha)

    def closure(self, pose: Pose, first: Pose) -> Closure:
        span, a, b = self._triangle(pose)
        per_product = 1.0 / (a * b)
        cosine = 0.5 * per_product * (a * a + b * b - span.position.squared)
        rate = 2 * per_product * cosine * span.position.dot(span.velocity)
        return Closure(1 - cosine * cosine, rate)

    def hold(self, bodies: FreeBodies) -> None:
        r, s = (bodies.pose.line(end, self.name).position for end in (self.first, self.second))
        first, second = f"{self.first}-{self.name}", f"{self.second}-{self.name}"
        # Each link's moments about its own pivot fix the joint's force across that link.
        across_r, across_s = bodies.moment[first], -bodies.moment[second]
        on_second = (1.0 / r.cross(s)) * (across_r * s - across_s * r)
        bodies.bearings[self.name].append(on_second)
        bodies.pin(self.first, on_second - bodies.force[first])
        bodies.pin(self.second, -on_second - bodies.force[second])

    def _triangle(self, pose: Pose) -> tuple[Motion, Number, Number]:
        lengths = pose.size[self.first_length], pose.size[self.second_length]
        return pose.line(self.first, self.second), *lengths


@dataclass(frozen=True)
class Slider(_SquaredSine):
    """A rod from `anchor` to a block, whose guide passes `offset` to the left of (`x`, `y`)."""

    name: str
    anchor: str
    length: int
    x: int
    y: int
    offset: int | None
    angle: int
    side: int

    def move(self, pose: Pose) -> Motion:
        anchor, guide = pose[self.anchor], self._direction(pose)
        rod, beside = pose.size[self.length], self._beside_guide(pose).place
        reach = self.side * np.sqrt(rod * rod - beside * beside)
        r = guide.blend(reach, -beside)
        speed = r.dot(anchor.velocity) * (1.0 / reach)
        swing = speed * guide - anchor.velocity
        acceleration = (r.dot(anchor.acceleration) - swing.squared) * (1.0 / reach)
        return Motion(anchor.position + r, speed * guide, acceleration * guide)

    def closure(self, pose: Pose, first: Pose) -> Closure:
        cosine = self._beside_guide(pose).times(1.0 / pose.size[self.length])
        return Closure(1 - cosine.place * cosine.place, -2 * cosine.place * cosine.rate)

    def hold(self, bodies: FreeBodies) -> None:
        rod, block = f"{self.anchor}-{self.name}", self.name
        r, guide = bodies.pose.line(self.anchor, self.name).position, self._direction(bodies.pose)
        # The guide has no friction, so it adds to the block's own force only across itself.
        moment = bodies.moment[rod] + r.cross(bodies.force[block])
        from_guide = (-moment / r.dot(guide)) * guide.left
        on_rod = bodies.force[block] + from_guide
        bodies.bearings[f"{self.name}_guide"].append(from_guide)
        bodies.bearings[self.name].append(on_rod)
        bodies.pin(self.anchor, -on_rod - bodies.force[rod])

    def _direction(self, pose: Pose) -> Vector:
        return Vector.at(pose.size[self.angle])

    def _beside_guide(self, pose: Pose) -> Course:
        """How far the anchor lies to the left of the guide."""
        left, offset = (
            self._direction(pose).left,
            0.0 if self.offset is None else pose.size[self.offset],
        )
        on_guide = Vector(pose.size[self.x], pose.size[self.y]) + offset * left
        return (pose[self.anchor] - Motion(on_guide)).along(left)


@dataclass(frozen=True)
class Slot:
    """A lever about `pivot`, with a slot `offset` to its left. A block on `pin` slides in it."""

    name: str
    pivot: str
    pin: str
    length: int
    offset: int

    @property
    def block(self) -> str:
        return f"block in {self.name}"

    def move(self, pose: Pose) -> Motion:
        span, offset = pose.line(self.pivot, self.pin), pose.size[self.offset]
        reach = np.sqrt(span.position.squared - offset * offset)
        slot = (1.0 / span.position.squared) * span.position.blend(reach, -offset)
        omega = slot.cross(span.velocity) * (1.0 / reach)
        coriolis = 2 * omega * slot.dot(span.velocity)
        alpha = (slot.cross(span.acceleration) - coriolis - omega * omega * offset) * (1.0 / reach)
        return pose[self.pivot] + Motion.of_arm(pose.size[self.length] * slot, omega, alpha)

    def closure(self, pose: Pose, first: Pose) -> Closure:
        """The square of the pin's distance along the slot, in lever lengths."""
        span, offset = pose.line(self.pivot, self.pin), pose.size[self.offset]
        per_square = 1.0 / np.square(pose.size[self.length])
        value = per_square * (span.position.squared - offset * offset)
        return Closure(value, 2 * per_square * span.position.dot(span.velocity))

    def transmission_angle(self, pose: Pose, closure: Number) -> Number:
        return angle_of(abs(pose.size[self.offset]), np.sqrt(closure) * pose.size[self.length])

    def hold(self, bodies: FreeBodies) -> None:
        lever = f"{self.pivot}-{self.name}"
        arm, span = (bodies.pose.line(self.pivot, end).position for end in (self.name, self.pin))
        on_lever = (-bodies.moment[lever] / arm.dot(span)) * arm.left
        bodies.bearings[f"{self.name}_slot"].append(on_lever)
        bodies.pin(self.pin, on_lever - bodies.force[self.block])
        bodies.pin(self.pivot, -on_lever - bodies.force[lever])


@dataclass(frozen=True)
class Cylinder(_SquaredSine):
    """It stands on the first of its `ends`. `base` are the ends of that link, if it can turn."""

    ends: tuple[str, str]
    base: tuple[str, str] | None
    name = "cylinder"

    def closure(self, pose: Pose, first: Pose) -> Closure:
        """It is negative where the travel has reversed since the `first` pose."""
        sine, rate = self._alignment(pose)
        travel = np.where(self._alignment(first)[0] < 0, -1.0, 1.0)
        is_still = np.isnan(sine)
        value = np.where(is_still, 0.0, travel * sine * abs(sine))
        return Closure(value, np.where(is_still, 0.0, 2 * travel * abs(sine) * rate))

    def _alignment(self, pose: Pose) -> tuple[Number, Number]:
        """The share of its far end's motion, seen from its base, that runs along it; its rate."""
        line = pose.line(*self.ends)
        axis = line.position
        _, omega, alpha = pose.line(*self.base).turning() if self.base else (0.0, 0.0, 0.0)
        motion = line.velocity - omega * axis.left
        change = line.acceleration - omega * line.velocity.left - alpha * axis.left
        per_lengths = 1.0 / np.sqrt(axis.squared * motion.squared)
        parting = motion.cross(change) / motion.squared - axis.cross(line.velocity) / axis.squared
        return axis.dot(motion) * per_lengths, -axis.cross(motion) * per_lengths * parting
