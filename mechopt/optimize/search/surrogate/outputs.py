"""The quantities behind a study's scores, each with the process that guesses it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechopt.optimize.arrays import Flags, Floats, Integers
from mechopt.optimize.search.surrogate.process import Kernel, Process
from mechopt.optimize.search.surrogate.warps import Warp, warps_for

_GROWTH = 1.2
_LARGEST_MISFIT = 2.0


class Guesser:
    """Guesses one quantity. Its kernel and its scale are fitted only now and then."""

    def __init__(self, groups: Integers) -> None:
        self._kernel = Kernel(groups)
        self._fitted_at = self._fits = 0
        self.warp = Warp("", 0.0, 1.0)
        self.process: Process

    def condition(self, features: Floats, values: Floats, under_way: Floats) -> None:
        if not self._fitted_at:
            self.warp = warps_for(values)[0]
        self.process = Process(self._kernel, features, self.warp(values), under_way)

    def staleness(self, trials: int) -> float:
        """From 1 on, it is time to fit again: the trials have grown, or have surprised it."""
        grown = trials / (_GROWTH * self._fitted_at + 1e-3)
        return max(grown, self.process.misfit / _LARGEST_MISFIT)

    def fit(self, features: Floats, values: Floats, trials: int) -> None:
        """Fit the kernel anew, from where it is and from a rival start, and keep the better."""
        warps = warps_for(values)
        self._fitted_at = trials
        if len(warps) == 1 or len(values) < 4:
            self.warp = warps[0]
            return

        def first_cost(warp: Warp) -> float:
            process = Process(self._kernel, features, warp(values), features[:0])
            return process.cost + warp.cost(values)

        warps.sort(key=lambda warp: (warp.kind != self.warp.kind, first_cost(warp)))
        # From a kernel without noise no slope leads to one with it, so that is a start of its own.
        rivals = [(self._kernel, warps[1]), (self._kernel.noisy_start(), warps[0])]
        starts = [(self._kernel, warps[0]), *([rivals[self._fits % 2]] if self._fits else rivals)]
        fits = [(*kernel.fitted(features, warp(values)), warp) for kernel, warp in starts]
        self._fits += 1
        self._kernel, _, self.warp = min(fits, key=lambda fit: fit[1] + fit[2].cost(values))


@dataclass
class Output:
    """A quantity, with the band that its restrictions leave it.

    `column` counts through the criteria and then the restrictions.
    """

    column: int
    values: Floats
    low: float = -np.inf
    high: float = np.inf
    is_equality: bool = False

    @property
    def is_restricted(self) -> bool:
        return self.low > -np.inf or self.high < np.inf

    @property
    def met(self) -> Flags:
        return (self.values >= self.low) & (self.values <= self.high)

    def widen_for_steps(self) -> None:
        """A flag or a count meets its bound by lying on it, where a guess is as often beyond.

        So the bound moves halfway to the nearest value that breaks it.
        """
        met = self.values[self.met]
        to_bound = np.minimum(met - self.low, self.high - met)
        if len(met) > 1 and (to_bound <= 1e-9 * np.ptp(self.values)).all():
            below, above = self.values[self.values < self.low], self.values[self.values > self.high]
            self.low = (self.low + below.max(initial=-np.inf)) / 2
            self.high = (self.high + above.min(initial=np.inf)) / 2
            self.is_equality = False


def outputs_in(
    objectives: Floats, violations: Floats, columns: list[int], equal: set[int]
) -> list[Output]:
    """The criteria and those `columns` of the violations, joined where they are one quantity.

    A limit on a criterion is one such, and so are the two sides of a band. Taking them apart would
    cost a process each, and treat what must happen together as independent.
    """
    outputs = [Output(at, values) for at, values in enumerate(objectives.T)]
    for column in columns:
        values = violations[:, column]
        if values.min() == values.max() <= 0:
            continue
        for output in outputs:
            if line := _line_through(output.values, values):
                break
        else:
            output, line = Output(objectives.shape[1] + column, values), (1.0, 0.0)
            outputs.append(output)
        slope, bound = line
        if slope > 0:
            output.high = min(output.high, bound)
        else:
            output.low = max(output.low, bound)
        output.is_equality |= column in equal and output.high - output.low < np.inf
    for output in outputs:
        output.widen_for_steps()
    return outputs


def _line_through(values: Floats, violations: Floats) -> tuple[float, float] | None:
    """The slope of the violations over the values and where they pass 0, if they lie on a line."""
    one, other = np.argsort(np.abs(violations), kind="stable")[[0, len(values) * 3 // 4]]
    if values[one] == values[other] or violations[one] == violations[other]:
        return None
    slope = (violations[other] - violations[one]) / (values[other] - values[one])
    bound = values[one] - violations[one] / slope
    errors = np.abs(slope * (values - bound) - violations)
    sizes = np.abs(violations) + np.abs(violations[other])
    return (slope, bound) if len(values) > 2 and (errors <= 1e-8 * sizes).all() else None
