"""The ends of a coordinate's travel, found from the samples before any force is."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from mechopt.mechanisms.common.tracing import (
    Array,
    Number,
    Variable,
    loop,
    remainder,
    smaller,
    when,
)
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

    def estimate(self, turned: Number) -> Course:
        """The course by a cubic through the samples on either side, without solving a pose."""
        pitch, per_pitch = self._mechanism.pitch, 1.0 / self._mechanism.pitch
        k = smaller(np.floor(turned * per_pitch), self._mechanism.steps - 1)
        start, rate, end_rate = self._places[k], self.rates[k], self.rates[k + 1]
        mean_rate = (self._places[k + 1] - start) * per_pitch
        quadratic = (3 * mean_rate - 2 * rate - end_rate) * per_pitch
        cubic = (rate + end_rate - 2 * mean_rate) * (per_pitch * per_pitch)
        at = turned - k * pitch
        return Course(
            start + at * (rate + at * (quadratic + at * cubic)),
            rate + at * (2 * quadratic + 3 * at * cubic),
            2 * quadratic + 6 * at * cubic,
        )

    def find_true_ends(self) -> None:
        """Add to the `ends` what lies between the samples: reversals, and the window's edges."""
        mechanism = self._mechanism
        for turned in self._each(*self._furthest_reversals(self._window, tied=0.0)):
            course = self.course(mechanism.pose(turned))
            further = self._to_reversal(course)
            self._include(turned + further, course.after(further).place)
        for edge in self._each(*mechanism.edges(self._window)) if self._window else ():
            turned = remainder(edge, TURN)
            with when(turned <= mechanism.span):
                self.ends.include(self.course(mechanism.pose(turned)).place)

    def time_ratio(self, *, is_exact: bool) -> Number:
        """The time from the rear end of the stroke to the front end, over the time back."""
        rear, front = self._furthest_reversals(None, _TIED * self.ends.range if is_exact else 0.0)
        if is_exact:
            between = Variable(0.0)
            for turned in self._each(rear, front):
                further = self._to_reversal(self.course(self._mechanism.pose(turned)))
                between.value = turned + further - between.value
            rear, front = 0.0, between.value
        forward = remainder(front - rear, TURN)
        return forward / (TURN - forward)

    def _include(self, turned: Number, place: Number) -> None:
        self.ends.include(self._mechanism.within(self._window, turned, place))

    def _furthest_reversals(self, window: tuple[int, int] | None, tied: Number) -> list[Number]:
        """The crank's turn to the rearmost and the foremost, by cubics. NaN if there is none."""
        pitch = self._mechanism.pitch
        furthest = [(sense, Variable(-math.inf), Variable(math.nan)) for sense in (-1, 1)]
        for k in loop(self._mechanism.steps):
            before, after = self.rates[k], self.rates[k + 1]
            with when((before > 0) ^ (after > 0)):
                start, end = self._places[k], self._places[k + 1]
                at, place = turning_point(start, end, pitch * before, pitch * after)
                place = self._mechanism.within(window, (k + at) * pitch, place)
                for sense, reach, turned in furthest:
                    is_further = sense * place > reach.value + tied
                    reach.value = np.where(is_further, sense * place, reach.value)
                    turned.value = np.where(is_further, (k + at) * pitch, turned.value)
        return [turned.value for _, _, turned in furthest]

    def _to_reversal(self, course: Course) -> Number:
        """Newton's step from where a cubic turns. It is left out where the point dwells."""
        further = -course.rate / course.acceleration
        return np.where(abs(further) < self._mechanism.pitch / 16, further, 0.0)

    @staticmethod
    def _each(first: Number, second: Number) -> Iterator[Number]:
        """One after the other, with the code written once."""
        for which in loop(2):
            yield np.where(which == 0, first, second)


def _nearest_turn(angle: Number, near: Number) -> Number:
    return angle + TURN * np.floor((near - angle) / TURN + 0.5)
