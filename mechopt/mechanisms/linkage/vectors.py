"""Vectors in the plane, and how a point or a coordinate moves.

Rates are derivatives by the angle that the crank has turned through, so they hold at any speed,
and at rest.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mechopt.mechanisms.common.tracing import Number, angle_of, cos_and_sin


@dataclass(frozen=True, slots=True)
class Vector:
    x: Number = 0.0
    y: Number = 0.0

    #: Makes ``number * vector`` come here, also where the number is an array.
    __array_ufunc__ = None

    @classmethod
    def at(cls, angle: Number) -> Vector:
        """The unit vector at an angle from the x axis."""
        return cls(*cos_and_sin(angle))

    def __add__(self, other: Vector) -> Vector:
        return Vector(self.x + other.x, self.y + other.y)

    def __sub__(self, other: Vector) -> Vector:
        return Vector(self.x - other.x, self.y - other.y)

    def __neg__(self) -> Vector:
        return Vector(-self.x, -self.y)

    def __rmul__(self, factor: Number) -> Vector:
        return Vector(factor * self.x, factor * self.y)

    def dot(self, other: Vector) -> Number:
        return self.x * other.x + self.y * other.y

    def cross(self, other: Vector) -> Number:
        return self.x * other.y - self.y * other.x

    def blend(self, along: Number, across: Number) -> Vector:
        """So many times itself, and so many times itself turned to the left."""
        return along * self + across * self.left

    def angle_from(self, other: Vector) -> Number:
        """Anticlockwise, from -π to π."""
        return angle_of(other.dot(self), other.cross(self))

    @property
    def left(self) -> Vector:
        """Turned by a right angle."""
        return Vector(-self.y, self.x)

    @property
    def squared(self) -> Number:
        return self.dot(self)

    @property
    def length(self) -> Number:
        return np.sqrt(self.squared)


X_AXIS = Vector(1.0, 0.0)


class Course(NamedTuple):
    """A coordinate, such as a length or an angle, with its first two rates."""

    place: Number
    rate: Number
    acceleration: Number

    def after(self, angle: Number) -> Course:
        """When the crank has turned a little further."""
        rate = self.rate + angle * self.acceleration
        return Course(self.place + 0.5 * angle * (self.rate + rate), rate, self.acceleration)

    def times(self, factor: Number) -> Course:
        return Course(*(factor * each for each in self))


@dataclass(frozen=True, slots=True)
class Motion:
    """Of a point, or of the line from one point to another."""

    position: Vector
    velocity: Vector = Vector()
    acceleration: Vector = Vector()

    @classmethod
    def of_arm(cls, arm: Vector, omega: Number, alpha: Number) -> Motion:
        """Of a rigid arm that turns."""
        return cls(arm, omega * arm.left, arm.blend(-omega * omega, alpha))

    def __add__(self, other: Motion) -> Motion:
        return Motion(*(a + b for a, b in zip(self._vectors, other._vectors, strict=True)))

    def __sub__(self, other: Motion) -> Motion:
        return Motion(*(a - b for a, b in zip(self._vectors, other._vectors, strict=True)))

    def blend(self, along: Number, across: Number) -> Motion:
        """Of an arm that is fixed to this rigid line."""
        return Motion(*(vector.blend(along, across) for vector in self._vectors))

    def along(self, direction: Vector) -> Course:
        return Course(*(direction.dot(vector) for vector in self._vectors))

    def turning(self, reference: Vector = X_AXIS) -> Course:
        """The angle of a rigid line from the `reference`."""
        arm, per_square = self.position, 1.0 / self.position.squared
        omega, alpha = arm.cross(self.velocity), arm.cross(self.acceleration)
        return Course(arm.angle_from(reference), omega * per_square, alpha * per_square)

    def stretching(self) -> Course:
        """The length of a line."""
        length = self.position.length
        rate = self.position.dot(self.velocity) * (1.0 / length)
        bend = self.velocity.squared + self.position.dot(self.acceleration) - rate * rate
        return Course(length, rate, bend * (1.0 / length))

    @property
    def _vectors(self) -> tuple[Vector, Vector, Vector]:
        return self.position, self.velocity, self.acceleration
