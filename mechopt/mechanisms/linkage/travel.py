"""The ends of a coordinate's travel, found from the samples before any force is."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from mechopt.mechanisms.common.tracing import Array, Number, Variable, loop, remainder, when
from mechopt.mechanisms.linkage.bodies import Pose
from mechopt.mechanisms.linkage.extremes import Extremes, turning_point
from mechopt.mechanisms.linkage.scheme import TURN, Mechanism
from mechopt.mechanisms.linkage.vectors import Course

#: Ends of a stroke that differ by less than this share of it are equally far, and the first counts.
_TIED = 1e-4


class Travel:
    """Follows the `coordinate` through the samples that it is given with `note`.

    One that `is_angle` runs on through whole turns. Its `ends` are those inside the `window`.
    """

    def __init__(
        self,
        mechanism: Mechanism,
        coordinate: Callable[[Pose], Course],
        *,
        is_angle: bool = False,
        window: tuple[int, int] | None = None,
    ) -> None:
        self._mechanism, self._coordinate = mechanism, coordinate
        self._is_angle, self._window = is_angle, window
        self._places, self.rates = Array(1, per_step=1), Array(1, per_step=1)
        self._last = Variable(0.0)
        self.ends = Extremes()

    def note(self, k: Number, pose: Pose) -> None:
        place, self.rates[k], _ = self._coordinate(pose)
        if self._is_angle:
            self._last.value = place = _nearest_turn(place, self._last.value)
        self._places[k] = place
        self._include(pose.turned, place)

    def course(self, pose: Pose) -> Course:
        """At any pose, once all samples are noted."""
        course = self._coordinate(pose)
        if not self._is_angle:
            return course
        sampled = self._places[pose.turned / self._mechanism.pitch + 0.5]
        return course._replace(place=_nearest_turn(course.place, sampled))

    def find_true_ends(self) -> None:
        """Add to the `ends` what lies between the samples: reversals, and the window's edges."""
        mechanism = self._mechanism
        for steps, place in self._reversals():
            self._include(steps * mechanism.pitch, place)
        for edge in mechanism.edges(self._window) if self._window else ():
            turned = remainder(edge, TURN)
            with when(turned <= mechanism.span):
                self.ends.include(self.course(mechanism.pose(turned)).place)

    def time_ratio(self, *, is_exact: bool) -> Number:
        """The time from the rear end of the stroke to the front end, over the time back."""
        rear, front = Variable(math.inf), Variable(-math.inf)
        rear_time, front_time = Variable(math.nan), Variable(math.nan)
        tied = _TIED * self.ends.range if is_exact else 0.0
        for steps, place in self._reversals():
            for end, time, sense in ((rear, rear_time, -1), (front, front_time, 1)):
                is_further = sense * (place - end.value) > tied
                end.value = np.where(is_further, place, end.value)
                time.value = np.where(is_further, steps, time.value)
        forward = remainder(front_time.value - rear_time.value, self._mechanism.steps)
        return forward / (self._mechanism.steps - forward)

    def _include(self, turned: Number, place: Number) -> None:
        self.ends.include(self._mechanism.within(self._window, turned, place))

    def _reversals(self) -> Iterator[tuple[Number, Number]]:
        """After how many steps it turns back, and where."""
        pitch = self._mechanism.pitch
        for k in loop(self._mechanism.steps):
            before, after = self.rates[k], self.rates[k + 1]
            with when((before > 0) ^ (after > 0)):
                start, end = self._places[k], self._places[k + 1]
                at, place = turning_point(start, end, pitch * before, pitch * after)
                yield k + at, place


def _nearest_turn(angle: Number, near: Number) -> Number:
    return angle + TURN * np.floor((near - angle) / TURN + 0.5)
