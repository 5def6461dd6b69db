"""A design's curves over its sweep, stored at a row of positions. Here those are the samples."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from mechopt.mechanisms.common.tracing import Array, Flag, Number, Variable, loop
from mechopt.mechanisms.linkage.bodies import Pose
from mechopt.mechanisms.linkage.extremes import Extremes
from mechopt.mechanisms.linkage.loads import FittedLoad, Load, Piece, Spring, Tabled, Torque
from mechopt.mechanisms.linkage.scheme import Curve, Mechanism
from mechopt.mechanisms.linkage.statics import force_curves, motion_curves
from mechopt.mechanisms.linkage.travel import Travel
from mechopt.mechanisms.linkage.vectors import Course, Vector

#: The crank's angle, and its cosine and sine.
ANGLE, COS, SIN = ("angle", ""), ("cos", ""), ("sin", "")
#: A rate or a travel below this share of the linkage's size is rounding error.
STILL = 1e-9


class Cycle:
    """The curves at the samples: extremes are theirs, and means follow the trapezoid rule.

    Functions that are passed in take the number of a position, at which they read `curves`.
    """

    def __init__(
        self, mechanism: Mechanism, loads: Sequence[FittedLoad], travels: Mapping[Load, Travel]
    ) -> None:
        self.mechanism, self.loads, self.travels = mechanism, loads, travels
        stand_ins = {each.load: Piece(0.0) for each in loads}
        names = self.solve(mechanism.first, stand_ins)
        self.curves = {name: self._new_curve() for name in names}
        self.found = {name: Extremes() for name in names}
        #: How many positions there are, or NaN if there was no room for them.
        self.count: Number = self._fill()

    def courses(self, pose: Pose) -> dict[Load, Course]:
        return {load: travel.course(pose) for load, travel in self.travels.items()}

    def pieces(
        self, courses: Mapping[Load, Course], is_working: Callable[[Load, Course], Flag]
    ) -> dict[Load, Piece]:
        return {
            it.load: it.piece(courses[it.load].place, is_working(it.load, courses[it.load]))
            for it in self.loads
        }

    def pieces_beside(self, pose: Pose, side: Number) -> dict[Load, Piece]:
        """Those of the loads just before a pose (-1), or just after it (+1)."""

        def is_working(load: Load, course: Course) -> Flag:
            still = self.still(load)
            return (
                course.rate + 2 * side * np.where(course.acceleration < -still, -still, still) > 0
            )

        return self.pieces(self.courses(pose), is_working)

    def still(self, load: Load) -> Number:
        """The rate below which a load stands still."""
        crank = self.mechanism.size[self.mechanism.scheme.crank.length]
        return STILL * (1.0 if isinstance(load.action, Torque) else crank)

    def solve(self, pose: Pose, pieces: Mapping[Load, Piece]) -> dict[Curve, Number]:
        """Every curve's value at a pose, with each load on the given piece."""
        places = {load: course.place for load, course in self.courses(pose).items()}
        amounts = {load: piece.amount(places[load]) for load, piece in pieces.items()}
        crank = Vector.at(pose.angle)
        curves = {
            ANGLE: self.mechanism.start + pose.sense * pose.turned,
            COS: crank.x,
            SIN: crank.y,
        }
        for load, place in places.items():
            if isinstance(load.law, Tabled) or isinstance(load.action, Spring):
                curves["place", load.name] = place
        forces = force_curves(self.mechanism, pose, amounts)
        return curves | motion_curves(self.mechanism, pose) | forces

    def extremes(self, value: Callable[[Number], Number]) -> Extremes:
        found = Extremes()
        for k in loop(self.mechanism.steps + 1):
            found.include(value(k))
        return found

    def means(self, values: Callable[[Number], Sequence[Number]]) -> list[Number]:
        totals = [Variable(0.0) for _ in values(0)]
        for position, weight in self._weights():
            for total, value in zip(totals, values(position), strict=True):
                total.value += weight * value
        return [total.value / self.mechanism.span for total in totals]

    def swing(self, rate: Callable[[Number], Number]) -> Number:
        """The range of the integral of `rate`."""
        total, found = Variable(0.0), Extremes()
        found.include(0.0)
        for k in loop(self.mechanism.steps):
            total.value += 0.5 * self.mechanism.pitch * (rate(k) + rate(k + 1))
            found.include(total.value)
        return found.range

    def _new_curve(self) -> Array:
        return Array(1, per_step=1)

    def _fill(self) -> Number:
        for k in loop(self.mechanism.steps + 1):
            pose = self.mechanism.sample(k)
            pieces = self.pieces(self.courses(pose), lambda _, course: course.rate > 0)
            for name, value in self.solve(pose, pieces).items():
                self.curves[name][k] = value
                self.found[name].include(value)
        return self.mechanism.steps + 1

    def _weights(self) -> Iterator[tuple[Number, Number]]:
        steps, pitch = self.mechanism.steps, self.mechanism.pitch
        for k in loop(steps + 1):
            yield k, np.where((k > 0) & (k < steps), pitch, 0.5 * pitch)
