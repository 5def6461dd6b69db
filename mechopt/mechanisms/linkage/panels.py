"""A design's curves with their true peaks.

The sweep is cut into panels of about two steps. A panel also ends wherever a load reverses or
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
from mechopt.mechanisms.linkage.extremes import Extremes, Parabola, turning_point
from mechopt.mechanisms.linkage.scheme import SAME_ANGLE, Curve
from mechopt.mechanisms.linkage.statics import TORQUE

#: With fewer steps a parabola would not do.
LEAST_STEPS = 72
#: A panel is solved again, narrower, if near its peak a squared force bends by more than this
#: share of the peak, or by less in a finer sweep. The parabola then errs by under 0.1%.
_MOST_BEND = 0.05
#: The next panel aims at this share of the width that bends so much, and grows by no more than so.
_AIM, _GROWTH = 0.7, 1.5
#: A panel may be so many times wider to reach a cut, which saves a sliver of a panel. Times
#: `_AIM` it must stay below 1, or a rough panel would be tried again as it was.
_TO_A_CUT = 1.25
#: A panel of this share of a step, or `_TO_A_CUT` times that, is kept whatever its bend.
_NARROWEST = 1 / 5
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
            parabola = Parabola(*(value(start + part) for part in range(3)))
            for sense, arch in _arches_near_peaks(found, parabola, width):
                found.reach(sense, arch.top(_ALLOWANCE))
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
            furthest = _TO_A_CUT * widest.value
            width = stretch.width(furthest)
            width = np.where(width < furthest, width, widest.value)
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
        narrowest = 1.01 * _TO_A_CUT * _NARROWEST * self.mechanism.pitch
        may_narrow = (width > narrowest) & (2 * panel < self._room)
        fineness = self.mechanism.steps * (1 / LEAST_STEPS)
        per_bend = np.where(may_narrow, fineness * fineness * (1 / _MOST_BEND), 0.0)
        roughness = Variable(0.0)
        # The sharp curves come first, since they tell whether the others' parabolas hold.
        for name in sorted(self.found, key=lambda name: not _sharp_senses(name)):
            found = self.found[name]
            parabola = Parabola(*(self.curves[name][2 * panel + part] for part in (-1, 0, 1)))
            for sense, arch in _arches_near_peaks(found, parabola, width):
                if sense in _sharp_senses(name):
                    bend = arch.bend / self._bend_scale(name, sense)
                    roughness.value = larger(roughness.value, per_bend * bend)
                top = arch.top(_allowance(name))
                found.reach(sense, np.where(roughness.value > 1, np.nan, top))
        is_undone = roughness.value > 1
        with when(is_undone):
            for curve in self.curves.values():
                curve[2 * panel] = curve[2 * panel + 1] = curve[2 * panel - 1]
        self._widths[panel] = np.where(is_undone, 0.0, width)
        return roughness.value

    def _bend_scale(self, name: Curve, sense: int) -> Number:
        """What a sharp curve's bend is measured against: its peak so far."""
        found = self.found[name]
        if name == TORQUE:  # it is no square, so it bends half as much, and may be small one way
            return 0.5 * larger(found.furthest(sense), 0.1 * found.peak)
        return found.furthest(sense)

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


def _arches_near_peaks(
    found: Extremes, parabola: Parabola, width: Number
) -> Iterator[tuple[int, Parabola]]:
    """Include a panel's values. The loop's body is for the few panels that may hide an extreme."""
    found.include(parabola.middle, parabola.end)
    for sense in (1, -1):
        arch = parabola.times(sense)
        with when((width > 0) & arch.comes_near(found.furthest(sense))):
            yield sense, arch


def _sharp_senses(curve: Curve) -> tuple[int, ...]:
    """Forces and accelerations can peak sharply, and the torque does so both ways."""
    if curve == TORQUE:
        return 1, -1
    return (1,) if curve[0].startswith(("reaction", "acceleration")) else ()


def _allowance(curve: Curve) -> float:
    """Places get none, since they bend too gently to need it."""
    if curve[0].startswith(_SQUARES):
        return 2 * _ALLOWANCE
    return _ALLOWANCE if curve[0] in ("torque", "force") else 0.0
