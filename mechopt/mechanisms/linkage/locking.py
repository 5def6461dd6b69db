"""Each dyad's least closure over the whole sweep, between the sampled positions too.

Where the closure changes slowly beside its own size, a cubic through two samples finds its dip.
Elsewhere a dyad is near a dead point, the parts after it may whip round unseen, and the linkage
is solved again in steps that shrink until they are safe or the linkage locks.
"""

from __future__ import annotations

import math

from numba import int64

from mechopt.mechanisms.linkage.kinematics import differentiate, place
from mechopt.mechanisms.linkage.layout import (
    CLOSURE,
    CLOSURE_RATE,
    COS,
    JOINT,
    SIN,
    SLOT,
    Record,
    Records,
)
from mechopt.mechanisms.linkage.measures import extent, turning_point
from mechopt.optimize.model import Floats
from mechopt.optimize.model.kernels import fused_step

#: A dyad whose closure falls to this is at a dead point, where it could change its branch.
DEAD = 1e-9

_WIDEST_STEP = math.radians(5.001)
#: The most that a closure may change in one step, as a share of itself.
_MOST_CHANGE = 0.5
_MOST_PROBES = 1000


@fused_step
def find_least_closures(
    parts: Records,
    size: Floats,
    start: float,
    pitch: float,
    motion: Floats,
    probe_crank: Floats,
    probe: Floats,
    least: Floats,
) -> bool:
    """Fill `least` as far as the first dyad that locks, and say whether none does.

    The crank's angle at sample k is ``start + k * pitch``.
    """
    sense, span, steps = math.copysign(1.0, pitch), abs(pitch), motion.shape[2] - 1
    first = int64(0)  # a literal would compile the step once more
    k = _take_steps(parts, motion, first, span, least)
    while k < steps:
        done, width = 0.0, span / 2
        for _ in range(_MOST_PROBES):
            for end in range(2):
                angle = start + k * pitch + sense * (done + end * width)
                probe_crank[COS, end], probe_crank[SIN, end] = math.cos(angle), math.sin(angle)
            place(parts, size, probe_crank, probe)
            differentiate(parts, size, sense, probe)
            if _take_steps(parts, probe, first, width, least) == 0:
                width /= 2
            elif width < span - done:
                done += width
                width = min(2 * width, span - done)
            else:
                break
        k = _take_steps(parts, motion, k + 1, span, least)
    return extent(least)[0] > DEAD


@fused_step
def _take_steps(parts: Records, motion: Floats, first: int, width: float, least: Floats) -> int:
    """Lower `least` to the samples from `first` on and to the dips between them.

    Return the sample where a step is too wide to trust, or else the last one.
    """
    stop = first if width > _WIDEST_STEP else motion.shape[2] - 1
    for index in range(len(parts)):
        if parts[index].kind < JOINT:
            continue
        values, slopes = motion[CLOSURE, index], motion[CLOSURE_RATE, index]
        least[index] = min(least[index], extent(values)[0])
        for k in range(max(first, 0), stop):
            fall, rise = width * slopes[k], width * slopes[k + 1]
            is_steep = max(abs(fall), abs(rise)) > _MOST_CHANGE * min(values[k], values[k + 1])
            if is_steep and least[index] > DEAD:
                stop = k
                break
            if fall < 0 < rise:
                dip = turning_point(values[k], values[k + 1], fall, rise)[1]
                least[index] = min(least[index], dip)
        if least[index] <= DEAD:
            break
    return stop


@fused_step
def transmission_angle(part: Record, size: Floats, closure: float) -> float:
    """The angle from a dead point at a given closure: 90° is best."""
    if part.kind == SLOT:
        return math.atan2(math.sqrt(closure) * size[part.length], abs(size[part.across]))
    return math.asin(math.sqrt(min(closure, 1.0)))
