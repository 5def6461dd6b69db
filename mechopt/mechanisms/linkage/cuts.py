"""Where a sweep must be cut: at a load's reversal, a corner of its table, or a window's edge."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import or_

import numpy as np

from mechopt.mechanisms.common.tracing import (
    Flag,
    Number,
    Variable,
    clamp,
    larger,
    loop,
    remainder,
    smaller,
)
from mechopt.mechanisms.linkage.bodies import Pose
from mechopt.mechanisms.linkage.cycle import STILL, Cycle
from mechopt.mechanisms.linkage.loads import Load, Piece, Tabled
from mechopt.mechanisms.linkage.scheme import SAME_ANGLE, TURN
from mechopt.mechanisms.linkage.vectors import Course

#: A load's piece is the one that it is on this share of a step ahead, beyond the error in a cut.
_AHEAD = 1 / 256
#: A load that changes by less than this share at a cut does not jump.
_SAME_AMOUNT = 1e-4
_MOST_CORRECTIONS = 6


class LoadStates:
    """Each load's course and amount where a stretch of the sweep has ended."""

    def __init__(self, cycle: Cycle) -> None:
        self._cycle = cycle
        first = cycle.courses(cycle.mechanism.first)
        self._variables = {load: [*map(Variable, (*it, 0.0))] for load, it in first.items()}

    def move_to(self, pose: Pose, pieces: Mapping[Load, Piece]) -> None:
        for load, course in self._cycle.courses(pose).items():
            self._set(load, [*course, pieces[load].amount(course.place)])

    def copy(self, other: LoadStates) -> None:
        for load, variables in other._variables.items():
            self._set(load, [variable.value for variable in variables])

    def read(self) -> Iterator[tuple[Load, Course, Number]]:
        for load, (*course, amount) in self._variables.items():
            yield load, Course(*(variable.value for variable in course)), amount.value

    def _set(self, load: Load, values: list[Number]) -> None:
        for variable, value in zip(self._variables[load], values, strict=True):
            variable.value = value


class Stretch:
    """From `start` on, each load is on one of `pieces`. Some load `jumps` to get there."""

    def __init__(self, cycle: Cycle, start: Number, before: LoadStates) -> None:
        self._cycle, self._start, self._pitch = cycle, start, cycle.mechanism.pitch
        states = list(before.read())
        self._ahead = {load: course.after(_AHEAD * self._pitch) for load, course, _ in states}
        self.pieces = cycle.pieces(self._ahead, self._is_working)
        self._changing = [load for load in self.pieces if load.corners]
        self.jumps: Flag = np.False_
        for load, course, last in states:
            if load.corners:
                amount = self.pieces[load].amount(course.place)
                self.jumps |= abs(amount - last) > _SAME_AMOUNT * larger(abs(amount), abs(last))

    def width(self, widest: Number) -> Number:
        """How far it is to the next cut, up to `widest`.

        That is foreseen from the rates at the start, and then corrected from those at the cut.
        At a table's many corners an estimate of those will do, unless it corrects much or the
        load is about to reverse.
        """
        cycle, limit = self._cycle, smaller(widest, *self._to_edges())
        if not self._changing:
            return limit
        least = smaller(limit, _AHEAD * self._pitch)
        foreseen = least + self._to_cut(self._ahead)
        # A slow point can reverse with little warning.
        is_slow = [
            STILL * abs(self._ahead[load].rate) < 0.5 * limit * cycle.still(load)
            for load in self._changing
        ]
        width = Variable(clamp(foreseen, least, limit))
        is_unsure = Variable(reduce(or_, is_slow, foreseen < 2 * limit))

        def correct(there: Mapping[Load, Course]) -> None:
            tried = width.value
            width.value = clamp(tried + self._to_cut(there), least, limit)
            is_unsure.value = abs(width.value - tried) > self._pitch / 8

        if all(isinstance(load.law, Tabled) for load in self._changing):
            end = self._start + width.value
            estimates = {load: cycle.travels[load].estimate(end) for load in self._changing}
            correct(estimates)
            for _, rate, acceleration in estimates.values():
                is_unsure.value |= abs(rate) < 0.5 * self._pitch * abs(acceleration)
        for _ in loop(_MOST_CORRECTIONS, lambda _: is_unsure.value):
            correct(cycle.courses(cycle.mechanism.pose(self._start + width.value)))
        return width.value

    def _is_working(self, load: Load, course: Course) -> Flag:
        return course.rate > self._cycle.still(load)

    def _to_edges(self) -> Iterator[Number]:
        mechanism = self._cycle.mechanism
        for trace in mechanism.scheme.traces:
            for edge in mechanism.edges(trace.window) if trace.window else ():
                yield remainder(edge - self._start - SAME_ANGLE / 2, TURN) + SAME_ANGLE / 2

    def _to_cut(self, courses: Mapping[Load, Course]) -> Number:
        ends = (end for load in self._changing for end in self._to_ends(load, courses[load]))
        return smaller(TURN, *ends)

    def _to_ends(self, load: Load, course: Course) -> Iterator[Number]:
        """How far the crank turns until a load reverses, and until it leaves its piece.

        Each is negative if that has happened, and NaN if it is not in sight.
        """
        piece, sense = self.pieces[load], np.where(self._is_working(load, self._ahead[load]), 1, -1)
        rate = sense * (course.rate - self._cycle.still(load))
        acceleration = sense * course.acceleration
        beyond = np.where(rate < 0, -0.5 * self._pitch, np.nan)
        yield np.where(acceleration < 0, -rate / acceleration, beyond)
        if isinstance(load.law, Tabled):
            gap = np.where(sense > 0, piece.upper - course.place, course.place - piece.lower)
            yield 2 * gap / (rate + np.sqrt(rate * rate + 2 * acceleration * gap))
