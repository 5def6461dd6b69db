"""A fitted four-bar in metres, and how nearly it meets each target."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mechopt.mechanisms.synthesis.fitting import Fit, Starts
from mechopt.mechanisms.synthesis.shapes import Shapes, directions
from mechopt.mechanisms.synthesis.targets import Points, Targets
from mechopt.optimize.model import Floats

#: A function has no size of its own, and gets this longest link, in m.
LONGEST_LINK = 0.2

_ROUNDS, _STEP = 8, 1e-6


@dataclass(frozen=True, eq=False)
class FourBar:
    """`tracing_point` is along and across the coupler, from B. `side` and `sense` are 1 or -1.

    `misses` are the distances from the points, and `twists` the errors in the angles.
    """

    crank_pivot: complex
    rocker_pivot: complex
    crank: float
    coupler: float
    rocker: float
    tracing_point: complex
    side: int
    sense: int
    transmission_angle: float
    misses: Floats
    twists: Floats

    @property
    def lengths(self) -> Floats:
        ground = abs(self.rocker_pivot - self.crank_pivot)
        return np.array([ground, self.crank, self.coupler, self.rocker])

    @property
    def size(self) -> float:
        """The length of all its links, with the way to the tracing point."""
        return float(self.lengths.sum() + abs(self.tracing_point))

    def error(self, targets: Targets) -> float:
        """The root mean square of all that it misses, as a share of the targets' spread."""
        misses, twists = self.misses / targets.spread, self.twists / targets.angle_scale
        return math.sqrt((misses @ misses + twists @ twists) / len(targets))

    def differs_from(self, other: FourBar, share: float) -> bool:
        """Whether a pivot or a length is off by more than `share` of the longest link."""
        mine, theirs = (
            np.array([each.crank_pivot, each.rocker_pivot, each.tracing_point, *each.lengths])
            for each in (self, other)
        )
        longest = min(self.lengths.max(), other.lengths.max())
        return bool(np.abs(mine - theirs).max() > share * longest)


def four_bars_of(fit: Fit, starts: Starts, targets: Targets) -> Iterator[FourBar]:
    """`fit` may have had only some of the `targets`."""
    shapes = fit.shapes(starts)
    placing = fit.placing(starts)
    if targets.points is None:
        placing[:, 1] = LONGEST_LINK * shapes.crank[:, 0] / shapes.lengths.max(axis=1)
    if targets.crank is None:
        known = targets.rows(len(fit.targets))
        angles = np.array(
            [np.interp(range(len(targets)), known, row) for row in starts.unknowns[:, 3:]]
        )
        angles = starts.sense[:, None] * _nearest_in_order(shapes, starts, placing, angles, targets)
    else:
        angles = starts.sense[:, None] * (starts.unknowns[:, 3:] + np.abs(targets.crank))
    along = directions(shapes, starts.side, angles)
    misses = twists = np.zeros((len(starts), 0))
    if targets.points is not None:
        misses = np.abs(_traced(shapes, starts, placing, angles) - targets.points) * targets.spread
    if targets.angle is not None:
        link = along.rocker if targets.points is None else along.coupler
        twists = np.abs(np.angle(link / link[:, :1] * np.exp(-1j * targets.angle)))
    for at, (origin, crank, to_point) in enumerate((placing * targets.spread).tolist()):
        scale = crank / shapes.crank[at, 0]  # complex: it turns the shape too
        ground, _, coupler, rocker = shapes.lengths[at].tolist()
        pivot = origin + targets.centre
        yield FourBar(
            pivot,
            pivot + scale * ground,
            crank=abs(crank),
            coupler=abs(scale) * coupler,
            rocker=abs(scale) * rocker,
            tracing_point=to_point / scale * abs(scale) if scale else 0j,
            side=int(starts.side[at]),
            sense=int(starts.sense[at]),
            transmission_angle=float(shapes.transmission_angle[at, 0]),
            misses=misses[at],
            twists=twists[at],
        )


def _traced(shapes: Shapes, starts: Starts, placing: Points, angles: Floats) -> Points:
    along = directions(shapes, starts.side, angles)
    return placing[:, :1] + placing[:, 1:2] * along.crank + placing[:, 2:] * along.coupler


def _nearest_in_order(
    shapes: Shapes, starts: Starts, placing: Points, turned: Floats, targets: Targets
) -> Floats:
    """Move the crank at each untimed target to where the point comes nearest, keeping the order."""

    points = targets.points
    assert points is not None

    def offsets(turned: Floats) -> Points:
        return _traced(shapes, starts, placing, starts.sense[:, None] * turned) - points

    for _ in range(_ROUNDS):
        here = offsets(turned)
        speed = (offsets(turned + _STEP) - here) / _STEP
        step = np.clip(-(here / np.where(speed == 0, 1, speed)).real, -0.1, 0.1)
        turned = np.where(np.abs(offsets(turned + step)) < np.abs(here), turned + step, turned)
        turned = np.fmin(np.maximum.accumulate(turned, axis=1), turned[:, :1] + math.tau)
    return turned
