"""How nearly a design meets a table of targets.

The crank's angle at each row is first sought on a grid, and then found by Newton's method. Timed
rows keep their spacing, so one angle places them all. Untimed rows keep only their order.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mechopt.mechanisms.common.tracing import (
    Array,
    Design,
    Number,
    Table,
    Variable,
    clamp,
    larger,
    loop,
    remainder,
    when,
)
from mechopt.mechanisms.linkage.bodies import Pose
from mechopt.mechanisms.linkage.ordering import GRID, keep_order, match_in_order
from mechopt.mechanisms.linkage.scheme import TURN, Mechanism, Target
from mechopt.mechanisms.linkage.vectors import Course, Motion, Vector

_MOST_ROUNDS, _SETTLED = 40, 1e-10
#: A point that goes back the way it came passes a row twice, and the link's angle tells which is
#: meant. For that, a radian counts as this share of the spread of the points.
_ANGLE_WEIGHT = 0.1


class _Square(NamedTuple):
    """A squared miss, with half its slope and half its curvature by the crank's angle."""

    value: Number = 0.0
    slope: Number = 0.0
    curvature: Number = 0.0

    @classmethod
    def of(cls, *misses: Course) -> _Square:
        steady = sum(miss.rate * miss.rate for miss in misses)
        bend = sum(miss.place * miss.acceleration for miss in misses)
        value = sum(miss.place * miss.place for miss in misses)
        slope = sum(miss.place * miss.rate for miss in misses)
        return cls(value, slope, larger(1e-200, steady + bend, 0.1 * steady))

    def step(self, widest: Number) -> Number:
        """Newton's, towards the least."""
        return clamp(-self.slope / self.curvature, -widest, widest)


class _Rows:
    def __init__(self, mechanism: Mechanism, target: Target) -> None:
        self.mechanism, self.target = mechanism, target
        self.count = len(target.x or target.angle)
        self.pitch = mechanism.span / GRID
        self.angle_weight = 1.0
        if target.point:
            self._x, self._y = Table(target.x), Table(target.y)
            self.angle_weight = _ANGLE_WEIGHT * math.hypot(np.std(target.x), np.std(target.y))
        if target.link:
            self._cos, self._sin = Table(np.cos(target.angle)), Table(np.sin(target.angle))

    def place(self, row: Number) -> Vector:
        return Vector(self._x[row], self._y[row])

    def heading(self, row: Number, first: Vector) -> Vector:
        """How the link should lie at a row, if it lies along `first` at the first."""
        return first.blend(self._cos[row], self._sin[row])

    def offsets(self, row: Number, pose: Pose) -> list[Course]:
        """By how much the point misses a row, in x and in y."""
        if not self.target.point:
            return []
        offset = pose[self.target.point] - Motion(self.place(row))
        return [offset.along(Vector(1.0, 0.0)), offset.along(Vector(0.0, 1.0))]

    def twists(self, row: Number, pose: Pose, first: Pose) -> list[Course]:
        """By how much the link's turn since the `first` pose misses a row."""
        if not self.target.link:
            return []
        began = first.line(*self.target.link)
        twist = pose.line(*self.target.link).turning(self.heading(row, began.position))
        _, omega, alpha = began.turning()
        return [Course(twist.place, twist.rate - omega, twist.acceleration - alpha)]


def fit_target(design: Design, mechanism: Mechanism, target: Target) -> None:
    """Put down the target's errors, and the crank's angle at its first row."""
    rows, name = _Rows(mechanism, target), target.name
    turned = _time(design, rows) if target.crank else _order(rows)
    first = mechanism.pose(turned(0))
    kinds = ["", "_angle"] if target.point and target.link else [""]
    totals, worsts = ([Variable(0.0) for _ in kinds] for _ in range(2))
    for row in loop(rows.count):
        pose = mechanism.pose(turned(row))
        misses = filter(None, [rows.offsets(row, pose), rows.twists(row, pose, first)])
        for total, worst, miss in zip(totals, worsts, misses, strict=True):
            square = _Square.of(*miss).value
            total.value += square
            worst.value = larger(worst.value, square)
    for kind, total, worst in zip(kinds, totals, worsts, strict=True):
        design[f"{name}{kind}_error"] = np.sqrt(total.value / rows.count)
        design[f"{name}_worst{kind}_error"] = np.sqrt(worst.value)
    design[f"{name}_start"] = (
        remainder(first.angle, TURN) if mechanism.is_full_turn else first.angle
    )


def _time(design: Design, rows: _Rows) -> Callable[[Number], Number]:
    """How far the crank has turned at each timed row."""
    mechanism, target = rows.mechanism, rows.target
    # Angles that fall are clockwise. Those that rise are turned whichever way the crank goes.
    sense, column = mechanism.sense if target.crank[-1] < 0 else 1.0, Table(target.crank)
    earliest, latest = -TURN, 2 * TURN
    if not mechanism.is_full_turn:
        last = sense * target.crank[-1]
        earliest, latest = larger(0.0, -last), mechanism.span - larger(0.0, last)

    def total(start: Number, angle_weight: float) -> _Square:
        first, sums = mechanism.pose(start), [Variable(0.0) for _ in _Square._fields]
        for row in loop(rows.count):
            pose = mechanism.pose(start + sense * column[row])
            twists = [twist.times(angle_weight) for twist in rows.twists(row, pose, first)]
            for kept, term in zip(sums, _Square.of(*rows.offsets(row, pose), *twists), strict=True):
                kept.value += term
        return _Square(*(kept.value for kept in sums))

    if target.start is not None:
        start = mechanism.turned_to(mechanism.size[target.start])
    else:
        best, least = Variable(0.0), Variable(math.inf)
        for k in loop(GRID + 1):
            tried = clamp(k * rows.pitch, earliest, latest)
            square = total(tried, rows.angle_weight)
            step = clamp(square.step(rows.pitch / 2), earliest - tried, latest - tried)
            foreseen = square.value + step * (2 * square.slope + step * square.curvature)
            with when(foreseen < least.value):
                best.value, least.value = tried + step, foreseen
        step_taken = Variable(math.inf)
        for _ in loop(_MOST_ROUNDS, lambda _: step_taken.value > _SETTLED):
            tried = best.value
            step = total(tried, 0.0 if target.point else 1.0).step(rows.pitch / 2)
            best.value = clamp(tried + step, earliest, latest)
            step_taken.value = abs(best.value - tried)
        start = best.value
    design["target beyond sweep", target.name] = larger(earliest - start, start - latest)
    return lambda row: start + sense * column[row]


def _order(rows: _Rows) -> Callable[[Number], Number]:
    """How far the crank has turned at each untimed row."""
    mechanism = rows.mechanism
    tried = _match_on_grid(rows)
    best, wishes, weights = (Array(rows.count) for _ in range(3))
    least, moved, widest = Variable(math.inf), Variable(math.inf), Variable(rows.pitch)
    for row in loop(rows.count):
        best[row] = tried[row]
    for _ in loop(_MOST_ROUNDS, lambda _: moved.value > _SETTLED):
        total = Variable(0.0)
        for row in loop(rows.count):
            square = _Square.of(*rows.offsets(row, mechanism.pose(tried[row])))
            # A row whose step is cut short must still pull as hard on those that it meets.
            weights[row] = weight = larger(square.curvature, abs(square.slope) / widest.value)
            wishes[row] = tried[row] - square.slope / weight
            total.value += square.value
        widest.value = np.where(total.value > least.value, 0.5, 1.0) * widest.value
        with when(total.value <= least.value):
            least.value = total.value
            for row in loop(rows.count):
                best[row] = tried[row]
        ordered = keep_order(wishes, weights, None if mechanism.is_full_turn else mechanism.span)
        moved.value = 0.0
        for row in loop(rows.count):
            moved.value = larger(moved.value, abs(ordered[row] - tried[row]))
            tried[row] = ordered[row]
    return lambda row: best[row]


def _match_on_grid(rows: _Rows) -> Array:
    """The middle of the step in which each row is passed. Over a step the path is a chord."""
    mechanism, target = rows.mechanism, rows.target
    assert target.point
    x, y, cos, sin = (Array(2 * GRID + 1) for _ in range(4))
    for k in loop(GRID + 1):
        pose = mechanism.pose(k * rows.pitch)
        x[k], y[k] = pose[target.point].position.x, pose[target.point].position.y
        if target.link:
            line = pose.line(*target.link).position
            cos[k] = cos[k + GRID] = line.x / line.length
            sin[k] = sin[k + GRID] = line.y / line.length
    # Two laps for each row, so that the rows can be followed from any step on.
    squares = Array(2 * GRID * rows.count)
    for k in loop(GRID):
        start = Vector(x[k], y[k])
        chord = Vector(x[k + 1], y[k + 1]) - start
        for row in loop(rows.count):
            offset = rows.place(row) - start
            square = (
                offset - clamp(offset.dot(chord) * (1.0 / chord.squared), 0, 1) * chord
            ).squared
            squares[2 * GRID * row + k] = square
            squares[2 * GRID * row + k + GRID] = square if mechanism.is_full_turn else math.inf

    def cost(row: Number, first: Number, step: Number) -> Number:
        square = squares[2 * GRID * row + step]
        if not target.link:
            return square
        wanted = rows.heading(row, Vector(cos[first], sin[first]))
        return square + rows.angle_weight**2 * (Vector(cos[step], sin[step]) - wanted).squared

    turned = match_in_order(rows.count, cost)
    for row in loop(rows.count):
        turned[row] = (turned[row] + 0.5) * rows.pitch
    return turned
