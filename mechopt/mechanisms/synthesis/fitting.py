"""Fitting many four-bars to the targets at once, by Levenberg and Marquardt's method.

A coupler point is at P = O + a·e^(i·crank) + b·e^(i·coupler), which is linear in the complex O, a
and b. They give the place, the size and the tracing point, and are solved for at every step
(variable projection). So only the shape and the crank's angles are unknowns.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple, Self

import numpy as np

from mechopt.mechanisms.synthesis.shapes import Shapes, directions, shapes_of
from mechopt.mechanisms.synthesis.targets import Points, Targets
from mechopt.optimize.model import Flags, Floats

_STEP = 1e-7
_ORDER_STIFFNESS = 10.0
_SETTLED = 1e-9
# Of the wishes, against that for a good transmission angle.
_SIZE_WEIGHT, _PROPORTION_WEIGHT = 0.08, 0.3


@dataclass(frozen=True)
class Starts:
    """A row for each four-bar. `sense` is 1 where its crank turns anticlockwise, and else -1.

    `unknowns` are the three of its shape, and then how far its crank has turned from the ground
    line: at the first target if they are timed, and otherwise at each.
    """

    unknowns: Floats
    is_double_crank: Flags
    side: Floats
    sense: Floats

    def __len__(self) -> int:
        return len(self.side)

    def take(self, rows: Any) -> Self:
        return type(self)(*(getattr(self, each.name)[rows] for each in fields(self)))

    @classmethod
    def join(cls, *groups: Self) -> Self:
        return cls(
            *(np.concatenate([getattr(g, each.name) for g in groups]) for each in fields(cls))
        )


class Terms(NamedTuple):
    """`basis` times (O, a, b) should be the points, and `turns` the angles but for an offset.

    Two more rows of `basis`, and the `wishes`, should be zero.
    """

    basis: Points
    turns: Floats
    wishes: Floats


@dataclass(frozen=True)
class Fit:
    """With the weight `preference`, it also wishes for small, even links at good angles."""

    targets: Targets
    least_angle: float
    preference: float

    def shapes(self, starts: Starts) -> Shapes:
        return shapes_of(starts.unknowns, starts.is_double_crank, self.least_angle)

    def crank_angles(self, starts: Starts) -> Floats:
        crank, turned = self.targets.crank, starts.unknowns[:, 3:]
        return starts.sense[:, None] * (turned if crank is None else turned + np.abs(crank))

    def placing(self, starts: Starts) -> Points:
        """O, a and b for each."""
        return self._solved(self._terms(starts).basis, self._wanted[None, :, None])[:, :, 0]

    def costs(self, starts: Starts) -> Floats:
        """The mean square of all that is missed."""
        misses = self._misses(starts, self._terms(starts))[0]
        return np.nan_to_num((misses**2).sum(axis=1), nan=math.inf) / len(self.targets)

    def improved(self, starts: Starts, iterations: int) -> Starts:
        unknowns, costs = starts.unknowns.copy(), self.costs(starts)
        damping, moving = np.full(len(starts), 1e-2), np.flatnonzero(np.isfinite(costs))
        for _ in range(iterations):
            if not len(moving):
                break
            some = replace(starts.take(moving), unknowns=unknowns[moving])
            tried = replace(some, unknowns=some.unknowns + self._steps(some, damping[moving]))
            new, old = self.costs(tried), costs[moving]
            is_better = new < old
            unknowns[moving[is_better]], costs[moving] = (
                tried.unknowns[is_better],
                np.fmin(new, old),
            )
            damping[moving] = np.fmax(damping[moving] * np.where(is_better, 0.25, 5.0), 1e-12)
            has_settled = (is_better & (old - new < _SETTLED * old)) | (damping[moving] > 1e6)
            moving = moving[~has_settled]
        return replace(starts, unknowns=unknowns)

    @property
    def _wanted(self) -> Points:
        points = self.targets.points
        return np.zeros(0, complex) if points is None else np.append(points, [0, 0])

    def _terms(self, starts: Starts) -> Terms:
        targets, shapes, count = self.targets, self.shapes(starts), len(starts)
        along = directions(shapes, starts.side, self.crank_angles(starts))
        weight = self.preference * math.sqrt(len(targets))
        basis = np.zeros((count, len(self._wanted), 3), complex)
        if targets.points is not None:
            basis[:, :-2, 0], basis[:, :-2, 1], basis[:, :-2, 2] = 1, along.crank, along.coupler
            # a is the crank, so this row is the length of all the links.
            basis[:, -2, 1] = (
                weight * _SIZE_WEIGHT * shapes.lengths.sum(axis=1) / shapes.crank[:, 0]
            )
            basis[:, -1, 2] = weight * _SIZE_WEIGHT * 2
        turns = np.zeros((count, 0))
        if targets.angle is not None:
            link = along.rocker if targets.points is None else along.coupler
            twists = link * np.exp(-1j * targets.angle)
            turns = np.angle(twists / twists.sum(axis=1, keepdims=True)) / targets.angle_scale
        logs = np.log(shapes.lengths)
        uneven = _PROPORTION_WEIGHT * (logs - logs.mean(axis=1, keepdims=True))
        wishes = np.concatenate([np.cos(shapes.closed), np.cos(shapes.opened), uneven], axis=1)
        return Terms(basis, turns, weight * wishes)

    def _misses(self, starts: Starts, terms: Terms) -> tuple[Floats, Points]:
        """All that should be zero, side by side, and the placing."""
        placing = self._solved(terms.basis, self._wanted[None, :, None])
        offsets = (terms.basis @ placing)[:, :, 0] - self._wanted
        disorder = np.fmin(self._gaps(starts), 0) * _ORDER_STIFFNESS
        parts = [offsets.real, offsets.imag, _centred(terms.turns), terms.wishes, disorder]
        return np.concatenate(parts, axis=1), placing

    def _gaps(self, starts: Starts) -> Floats:
        """From each untimed target to the next, and from the last round to the first."""
        turned = starts.unknowns[:, 3:]
        if self.targets.crank is not None:
            return turned[:, :0]
        return np.diff(turned, append=turned[:, :1] + math.tau)

    def _steps(self, starts: Starts, damping: Floats) -> Floats:
        misses, slopes = self._linearised(starts)
        across = slopes.transpose(0, 2, 1)
        stiffness = across @ slopes + damping[:, None, None] * np.eye(slopes.shape[2])
        return np.asarray(np.linalg.solve(stiffness, -across @ misses[:, :, None])[:, :, 0], float)

    def _linearised(self, starts: Starts) -> tuple[Floats, Floats]:
        """The misses, and their slopes along each unknown, after Kaufman."""
        terms = self._terms(starts)
        misses, placing = self._misses(starts, terms)
        moved = []
        for columns in (0, 1, 2, slice(3, None)):
            unknowns = starts.unknowns.copy()
            unknowns[:, columns] += _STEP
            moved.append(self._terms(replace(starts, unknowns=unknowns)))
        places = np.concatenate([(each.basis - terms.basis) @ placing for each in moved], axis=2)
        turns = np.stack([each.turns - terms.turns for each in moved], axis=2)
        wishes = np.stack([each.wishes - terms.wishes for each in moved], axis=2)
        gaps = self._gaps(starts)
        disorder = np.zeros((*gaps.shape, starts.unknowns.shape[1]))
        if self.targets.crank is None:
            places, turns, wishes = self._by_row(starts, places, turns, wishes)
            shift = np.roll(np.eye(gaps.shape[1]), 1, axis=1) - np.eye(gaps.shape[1])
            disorder[:, :, 3:] = (gaps < 0)[:, :, None] * shift * _ORDER_STIFFNESS * _STEP
        places = places - terms.basis @ self._solved(terms.basis, places)
        parts = [places.real, places.imag, _centred(turns), wishes, disorder]
        return misses, np.concatenate(parts, axis=1) / _STEP

    def _by_row(
        self, starts: Starts, places: Points, turns: Floats, wishes: Floats
    ) -> tuple[Points, Floats, Floats]:
        """An untimed angle moves only its own row, so one step in all of them gives each slope."""
        count = len(self.targets)
        if turns.size:  # the common offset has moved too, which only a common step may do
            shapes, angles = self.shapes(starts), self.crank_angles(starts)
            steps = (0.0, _STEP * starts.sense[:, None])
            here, there = (directions(shapes, starts.side, angles + s).coupler for s in steps)
            turns[:, :, 3] = np.angle(there / here)

        def spread_out(slopes: Any, is_own: bool = True) -> Any:
            own = slopes[:, :, 3:] * np.eye(slopes.shape[1], count) * is_own
            return np.concatenate([slopes[:, :, :3], own], axis=2)

        return spread_out(places), spread_out(turns), spread_out(wishes, False)

    @staticmethod
    def _solved(basis: Points, wanted: Points) -> Points:
        """The least-squares multiples of the columns of `basis`."""
        across = basis.conj().transpose(0, 2, 1)
        return np.asarray(
            np.linalg.solve(across @ basis + 1e-13 * np.eye(3), across @ wanted), complex
        )


def _centred(turns: Floats) -> Floats:
    return turns - turns.mean(axis=1, keepdims=True) if turns.size else turns
