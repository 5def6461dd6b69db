"""Running the kernel on a batch, and saying which designs cannot work."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from mechopt.mechanisms.linkage.analysis import analysis_kernel, path_kernel
from mechopt.mechanisms.linkage.bodies import Pose
from mechopt.mechanisms.linkage.cycle import STILL
from mechopt.mechanisms.linkage.description import Description
from mechopt.mechanisms.linkage.loads import Spring
from mechopt.mechanisms.linkage.locking import DEAD
from mechopt.mechanisms.linkage.panels import LEAST_STEPS
from mechopt.mechanisms.linkage.scheme import SAME_ANGLE, Curve, Mechanism
from mechopt.mechanisms.linkage.statics import is_reaction
from mechopt.optimize.model import Designs, Floats, Rejection

#: A travel may run beyond an absolute table by this share of it, which is the error of its ends.
_SLACK = 1e-6
#: Threads that start together wait for one kernel, and do not each compile their own.
_COMPILING = threading.Lock()


class Sweep:
    """The analysis of a batch. The curves and poses are for a batch of one design that works."""

    def __init__(self, description: Description, designs: Designs, *, is_exact: bool) -> None:
        self.description, self.scheme = description, description.scheme
        self.positions: int = designs.positions
        self.sizes = description.dimensions.of(designs)
        # Parabolas gain far more from a finer step than samples do.
        steps = max(self.positions // 2, LEAST_STEPS) if is_exact else self.positions
        with _COMPILING:
            kernel = analysis_kernel(self.scheme, is_exact)
        run = kernel(self.sizes, steps, show=len(designs) == 1)
        self.results, self._curves = run.results, run.shown

    def rejections(self) -> Iterator[Rejection]:
        """A design's later results mean nothing once one of these holds for it."""
        scheme, results = self.scheme, self.results
        yield from self.description.dimensions.rejections(self.sizes)
        for part in scheme.lockable:
            reason = f"the linkage locks at {part.name}"
            if part is scheme.cylinder:
                reason = "the cylinder reaches a dead point or reverses"
            yield Rejection(
                reason, results["closure", part.name] <= DEAD, results["closure", part.name]
            )
        still = STILL * (results["width"] + results["height"])
        for name in (trace.name for trace in scheme.traces):
            yield Rejection(f"trace {name} has no travel", results[f"{name}_travel"] <= still)
        for load in scheme.loads:
            name = f"{'spring' if isinstance(load.action, Spring) else 'load'} {load.name}"
            if load.gear:
                yield Rejection(f"{name} has no travel", results[f"{load.name}_ratio"] > 1 / STILL)
            if (travel := results.get(("travel", load.name))) is not None:
                yield Rejection(f"{name} has no travel", travel <= still)
            if isinstance(load.action, Spring):
                yield Rejection(f"{name} has no length", results[f"{load.name}_closed"] <= still)
            if (overrun := results.get(("beyond table", load.name))) is not None:
                yield Rejection(f"{name} runs beyond its table", overrun > _SLACK, overrun)
        for kind, wanted in (("reading", scheme.readings), ("target", scheme.targets)):
            for name in (each.name for each in wanted):
                if (overrun := results.get((f"{kind} beyond sweep", name))) is not None:
                    reason = f"{kind} {name} lies beyond the crank's angles"
                    yield Rejection(reason, overrun > SAME_ANGLE, overrun)
        yield Rejection(
            "the loads change too often for the positions", np.isnan(results["count", ""])
        )

    def curve(self, name: Curve) -> Floats:
        """At the positions that were solved, which with exact peaks are not evenly spaced."""
        return self._curves[name][: int(self.results["count", ""][0]), 0]

    def reaction(self, bearing: str) -> Floats:
        squares = [self.curve(name) for name in self._curves if is_reaction(name, bearing)]
        return np.sqrt(np.max(squares, axis=0))

    @cached_property
    def mechanism(self) -> Mechanism:
        return Mechanism(self.scheme, list(self.sizes[:, 0]), self.positions)

    @property
    def crank_angles(self) -> Floats:
        """At the samples."""
        return self.mechanism.start + self.mechanism.sense * self.samples.turned

    @cached_property
    def samples(self) -> Pose:
        """The poses at all samples at once. What does not move is a single number."""
        return self.mechanism.sample(np.arange(self.positions + 1))


def paths(description: Description, designs: Designs) -> dict[str, Floats]:
    """Each point as ``[design, sample, x or y]``, which is NaN where a dyad locks."""
    kernel = path_kernel(description.scheme)
    shown = kernel(description.dimensions.of(designs), designs.positions, show=True).shown
    samples = designs.positions + 1
    return {name: shown[name].reshape(2, samples, -1).T for name in description.structure.parts}
