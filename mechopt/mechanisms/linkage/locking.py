"""Each dyad's least closure over the whole sweep, between the sampled positions too.

Where the closure changes slowly beside its own size, a cubic through two samples finds its dip.
Elsewhere a dyad is near a dead point, the parts after it may whip round unseen, and the linkage
is solved again in steps that shrink until they are safe or the linkage locks.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from mechopt.mechanisms.common.tracing import (
    Array,
    Flag,
    Number,
    Variable,
    larger,
    loop,
    smaller,
    when,
)
from mechopt.mechanisms.linkage.bodies import Pose
from mechopt.mechanisms.linkage.dyads import Closure
from mechopt.mechanisms.linkage.extremes import turning_point
from mechopt.mechanisms.linkage.scheme import Mechanism

#: A dyad whose closure falls to this is at a dead point, where it could change its branch.
DEAD = 1e-9

_WIDEST_STEP = math.radians(5.001)
#: The most that a closure may change in one step, as a share of itself.
_MOST_CHANGE = 0.5
_MOST_PROBES = 1000


class Locking:
    """Give it each sample with `note`, and then ask for the `least_closures`."""

    def __init__(self, mechanism: Mechanism) -> None:
        self._mechanism = mechanism
        self._least = [Variable(math.inf) for _ in mechanism.scheme.lockable]
        #: How far the crank has turned at the deepest dip of each.
        self._dips = [Variable(0.0) for _ in self._least]
        self._samples = [(Array(1, per_step=1), Array(1, per_step=1)) for _ in self._least]

    def note(self, k: Number, pose: Pose) -> None:
        for closure, (values, rates) in zip(self._lower(pose), self._samples, strict=True):
            values[k], rates[k] = closure

    def least_closures(self, *, is_exact: bool) -> list[Number]:
        """They hold as far as the first dyad that locks."""
        pitch = self._mechanism.pitch
        for k in loop(self._mechanism.steps) if self._least else ():
            before, after = self._sample(k), self._sample(k + 1)
            with when(~self._take_step(before, after, k * pitch, pitch)):
                self._probe(k, before)
        # A cubic may dip a little less than the closure does.
        for number in loop(len(self._dips)) if is_exact and self._dips else ():
            turned = sum(np.where(number == n, dip.value, 0.0) for n, dip in enumerate(self._dips))
            self._lower(self._mechanism.pose(turned))
        return [least.value for least in self._least]

    def _sample(self, k: Number) -> list[Closure]:
        return [Closure(values[k], rates[k]) for values, rates in self._samples]

    def _lower(self, pose: Pose) -> list[Closure]:
        closures = self._mechanism.closures(pose)
        for least, closure in zip(self._least, closures, strict=True):
            least.value = smaller(least.value, closure.value)
        return closures

    def _probe(self, k: Number, sample: Sequence[Closure]) -> None:
        """Cross the step after sample `k` in smaller ones."""
        pitch = self._mechanism.pitch
        done, width, is_across = Variable(0.0), Variable(pitch / 2), Variable(False)
        reached = [(Variable(value), Variable(rate)) for value, rate in sample]
        for _ in loop(_MOST_PROBES, lambda _: ~is_across.value):
            step, rest = width.value, pitch - done.value
            before = [Closure(value.value, rate.value) for value, rate in reached]
            turned = k * pitch + done.value
            after = self._lower(self._mechanism.pose(turned + step))
            is_safe = self._take_step(before, after, turned, step)
            width.value = np.where(is_safe, smaller(2 * step, rest - step), step / 2)
            with when(is_safe):
                done.value += step
                is_across.value = step >= rest * (1 - 1e-9)
                for (value, rate), closure in zip(reached, after, strict=True):
                    value.value, rate.value = closure

    def _take_step(
        self, before: Sequence[Closure], after: Sequence[Closure], turned: Number, width: Number
    ) -> Flag:
        """Lower each least closure to its dip in a step, and say whether the step is safe."""
        is_safe, assembles = width <= _WIDEST_STEP, True
        for least, dip, start, end in zip(self._least, self._dips, before, after, strict=True):
            fall, rise = width * start.rate, width * end.rate
            change = larger(abs(fall), abs(rise))
            is_steep = change > _MOST_CHANGE * smaller(start.value, end.value)
            is_safe = is_safe & ~(assembles & is_steep & (least.value > DEAD))
            with when(is_safe & assembles & (fall < 0) & (rise > 0)):
                at, depth = turning_point(start.value, end.value, fall, rise)
                dip.value = np.where(depth < least.value, turned + at * width, dip.value)
                least.value = smaller(least.value, depth)
            assembles = assembles & (least.value > DEAD)
        return is_safe
