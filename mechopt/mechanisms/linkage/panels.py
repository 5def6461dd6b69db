"""A design's curves with their true peaks.

The sweep is cut into panels of at most two steps. A panel also ends wherever a load reverses or
reaches a corner of its table, and at the edge of a trace's window. Every curve is then smooth
inside a panel, so the parabola through its start, middle and end gives both its peak and its mean.
A load jumps in a panel of no width. Panel p has the positions 2p - 1, 2p and 2p + 1.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import reduce
from operator import or_

import numpy as np

from mechopt.mechanisms.common.tracing import (
    Array,
    Number,
    Variable,
    clamp,
    larger,
    loop,
    smaller,
    when,
)
from mechopt.mechanisms.linkage.cuts import LoadStates, Stretch
from mechopt.mechanisms.linkage.cycle import Cycle
from mechopt.mechanisms.linkage.extremes import Extremes, turning_point
from mechopt.mechanisms.linkage.scheme import SAME_ANGLE, Curve
from mechopt.mechanisms.linkage.statics import TORQUE

#: With fewer steps a parabola would not do.
LEAST_STEPS = 72
#: A panel is solved again, narrower, if near its peak a squared force bends by more than this
#: share of the peak, or by less in a finer sweep. The parabola then errs by under 0.1%.
_MOST_BEND, _NEAR_PEAK = 0.05, 0.9
#: The next panel aims at this share of the width that bends so much, and grows by no more than so.
_AIM, _GROWTH = 0.8, 1.5
#: A panel of this share of a step is kept whatever its bend.
_NARROWEST = 1 / 4
#: A peak inside a panel is raised by up to this share, so that a finer sweep finds no more.
_ALLOWANCE = 6e-4
_SQUARES = ("reaction", "speed", "acceleration")
#: There is room for so many panels a step, beside those that the loads ask for.
_ROOM_PER_STEP = 3


class Panels(Cycle):
    """Extremes are those of the parabolas, and means follow Simpson's rule."""

    def extremes(self, value: Callable[[Number], Number]) -> Extremes:
        found = Extremes()
        found.include(value(1))
        for start, width in self._panels():
            first, middle, last = (value(start + part) for part in range(3))
            found.include_parabola(first, middle, last, width > 0, _ALLOWANCE)
        return found

    def swing(self, rate: Callable[[Number], Number]) -> Number:
        total, found = Variable(0.0), Extremes()
        found.include(0.0)
        for start, width in self._panels():
            first, middle, last = (width * rate(start + part) for part in range(3))
            before = total.value
            total.value = after = before + (first + 4 * middle + last) * (1 / 6)
            found.include(after)
            with when((first > 0) ^ (last > 0)):
                found.include(turning_point(before, after, first, last)[1])
        return found.range

    def _weights(self) -> Iterator[tuple[Number, Number]]:
        for start, width in self._panels():
            for part, weight in enumerate((1 / 6, 4 / 6, 1 / 6)):
                yield start + part, weight * width

    def _panels(self) -> Iterator[tuple[Number, Number]]:
        """The first position and the width of each panel. Panel 0 only solves the first pose."""
        for before in loop(self._room, lambda before: 2 * before + 2 < self.count):
            yield 2 * before + 1, self._widths[before + 1]

    @property
    def _spare_panels(self) -> int:
        return 32 + 8 * sum(load.corners for load in self.travels)

    @property
    def _room(self) -> Number:
        return self._spare_panels + _ROOM_PER_STEP * self.mechanism.steps

    def _new_curve(self) -> Array:
        return Array(2 * self._spare_panels, per_step=2 * _ROOM_PER_STEP)

    def _fill(self) -> Number:
        mechanism, pitch = self.mechanism, self.mechanism.pitch
        self._widths = self._new_curve()
        turned, count, widest = Variable(0.0), Variable(0.0), Variable(2 * pitch)
        reached, has_jumped = LoadStates(self), Variable(False)
        for panel in loop(self._room, lambda _: turned.value < mechanism.span):
            start, arrived = turned.value, LoadStates(self)
            stretch, rest = Stretch(self, start, reached), mechanism.span - start
            width = stretch.width(widest.value)
            is_last = width > rest - SAME_ANGLE
            jumps = (panel == 0) | (stretch.jumps & ~has_jumped.value)
            width = np.where(jumps, 0.0, np.where(is_last, rest, width))
            for half in loop(2):
                pose = mechanism.pose(start + (0.5 + 0.5 * half) * width)
                for name, value in self.solve(pose, stretch.pieces).items():
                    self.curves[name][2 * panel + half] = value
                arrived.move_to(pose, stretch.pieces)
            roughness = self._take_in(panel, width)
            with when(roughness <= 1):
                reached.copy(arrived)
                has_jumped.value = jumps
                turned.value = np.where(is_last & ~jumps, mechanism.span, start + width)
            wanted = smaller(_GROWTH * widest.value, _AIM * width / np.sqrt(roughness))
            widest.value = clamp(wanted, _NARROWEST * pitch, 2 * pitch)
            count.value += 2
        self._take_in_standstills()
        return np.where(turned.value < mechanism.span, np.nan, count.value)

    def _take_in(self, panel: Number, width: Number) -> Number:
        """Add a panel to the extremes, and return its roughness. Over 1, it is undone."""
        # A curve that is all rounding error must not use up the room.
        may_narrow = (width > 1.01 * _NARROWEST * self.mechanism.pitch) & (2 * panel < self._room)
        roughness = np.where(may_narrow, self._roughness(panel), 0.0)
        with when(roughness > 1):
            for curve in self.curves.values():
                curve[2 * panel] = curve[2 * panel + 1] = curve[2 * panel - 1]
        self._widths[panel] = kept = np.where(roughness > 1, 0.0, width)
        for name, found in self.found.items():
            start, middle, end = self._values(name, panel)
            found.include_parabola(start, middle, end, kept > 0, _allowance(name))
        return roughness

    def _values(self, name: Curve, panel: Number) -> list[Number]:
        return [self.curves[name][2 * panel + part] for part in (-1, 0, 1)]

    def _roughness(self, panel: Number) -> Number:
        """The greatest bend of a sharp curve near its peak, as a share of what is allowed."""
        worst: Number = 0.0
        worst_peak: Number = 1.0
        for (start, middle, end), most, squares in self._sharp_curves(panel):
            highest = larger(start, middle, end)
            bend, peak = (2 * middle - start - end) * (1 if squares else 2), larger(most, highest)
            is_worse = (highest > _NEAR_PEAK * peak) & (bend * worst_peak > worst * peak)
            worst = np.where(is_worse, bend, worst)
            worst_peak = np.where(is_worse, peak, worst_peak)
        fineness = LEAST_STEPS / self.mechanism.steps
        return worst / (_MOST_BEND * fineness * fineness * worst_peak)

    def _sharp_curves(self, panel: Number) -> Iterator[tuple[list[Number], Number, bool]]:
        """Forces and accelerations: a panel's values, the peak so far, and if they are squares."""
        for name, found in self.found.items():
            if name[0].startswith(("reaction", "acceleration")):
                yield self._values(name, panel), found.most, True
            elif name == TORQUE:
                values, small = self._values(name, panel), 0.1 * found.peak
                yield values, larger(found.most, small), False
                yield [-value for value in values], larger(-found.least, small), False

    def _take_in_standstills(self) -> None:
        """Where a load's point stands still at a sample, both of its strokes count."""
        two_way = [load for load in self.travels if load.has_strokes]
        for k in loop(self.mechanism.steps + 1) if two_way else ():
            is_still = [abs(self.travels[it].rates[k]) <= self.still(it) for it in two_way]
            with when(reduce(or_, is_still)):
                pose = self.mechanism.sample(k)
                for side in loop(2):
                    curves = self.solve(pose, self.pieces_beside(pose, 2.0 * side - 1))
                    for name, value in curves.items():
                        if name[0].startswith(("reaction", "load")):
                            self.found[name].include(value)


def _allowance(curve: Curve) -> float:
    """Places get none, since they bend too gently to need it."""
    if curve[0].startswith(_SQUARES):
        return 2 * _ALLOWANCE
    return _ALLOWANCE if curve[0] in ("torque", "force") else 0.0
