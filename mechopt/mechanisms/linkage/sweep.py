"""Running the kernel on a batch, and saying which designs cannot work."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from mechopt.mechanisms.linkage.analysis import analyse, place_all
from mechopt.mechanisms.linkage.description import Description
from mechopt.mechanisms.linkage.layout import Work
from mechopt.mechanisms.linkage.locking import DEAD
from mechopt.mechanisms.linkage.outputs import empty_results, named_results
from mechopt.optimize.model import Designs, Floats, Rejection

#: A travel below this share of the linkage's size is rounding error.
_STILL = 1e-9


class Sweep:
    """The analysis of a batch. `crank`, `motion` and `forces` are its last design's curves."""

    def __init__(self, description: Description, designs: Designs) -> None:
        self.description = description
        self.sizes = description.dimensions.of(designs)
        self._bad_sizes = list(description.dimensions.rejections(self.sizes))
        skip = np.zeros(len(designs), bool)
        for rejection in self._bad_sizes:
            skip |= rejection.where
        self.results = empty_results(description, len(designs))
        work = Work.empty(description.scheme, designs.positions + 1)
        analyse(
            description.scheme, self.sizes, skip, _circle(designs.positions), work, self.results
        )
        self.crank, self.motion, self.forces = work.crank, work.motion, work.forces
        self.outputs = {
            output.name: values for output, values in named_results(description, self.results)
        }

    def rejections(self) -> Iterator[Rejection]:
        description, results = self.description, self.results
        yield from self._bad_sizes
        for name, point in description.dyads.items():
            closure = results.closure[:, point]
            yield Rejection(f"the linkage locks at {name}", closure <= DEAD, closure)
        still = _STILL * (results.totals["width"] + results.totals["height"])
        for name in description.traces:
            yield Rejection(f"trace {name} has no travel", self.outputs[f"{name}_travel"] <= still)
        for index, name in enumerate(description.loads):
            has_no_travel = results.load_ratio[:, index] > 1 / _STILL
            yield Rejection(f"load {name} has no travel", has_no_travel)
        yield Rejection("the dimensions are out of scale", ~np.isfinite(sum(self.outputs.values())))


def paths(description: Description, designs: Designs) -> Floats:
    """Positions alone, as ``[design, X or Y, point, sample]``. They are NaN where a dyad locks."""
    scheme = description.scheme
    found = np.empty((len(designs), 2, len(scheme.parts), designs.positions + 1))
    sizes, circle = description.dimensions.of(designs), _circle(designs.positions)
    place_all(scheme, sizes, circle, np.empty_like(circle), found)
    return found


@lru_cache(maxsize=8)
def _circle(steps: int) -> Floats:
    """Cosines and sines round a turn, with the last sample exactly the first."""
    angles = 2 * np.pi / steps * (np.arange(steps + 1) % steps)
    return np.array([np.cos(angles), np.sin(angles)])
