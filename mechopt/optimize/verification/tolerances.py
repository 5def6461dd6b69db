"""The share of built machines that would be feasible, and the tolerances that decide it."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.search.lptau import lptau_points
from mechopt.optimize.study.problem import Bound
from mechopt.optimize.verification.as_built import AsBuilt, meeting, violations
from mechopt.optimize.verification.repeating import differences
from mechopt.optimize.verification.results import WANTED_SHARE, Effect, Row, Scatter

_FIRST_LOOKS = (64, 256)
_REPEATED = 4
_NEGLIGIBLE = 1e-12


def bands_of(built: AsBuilt, sizes: Row) -> dict[str, tuple[float, float]]:
    """From where to where each size and each value in service lies, as far as the model admits."""
    study = built.study
    spreads = {size.name: size.tolerance for size in study.build.sizes} | dict(study.build.scatter)
    bands = {}
    for name, spread in spreads.items():
        if spread and (valid := built.valid_range(name)) is not None:
            value, inset = sizes.get(name, study.constants.get(name)), 1e-6 * spread
            low = max(value - spread, valid.low + inset * valid.open_low)
            bands[name] = low, min(value + spread, valid.high - inset * valid.open_high)
    return bands


class Sample:
    """Machines built to `sizes`, each value independent and uniform within its band.

    `nominal` is the machine with no errors. Its adjustments are those of all the others.
    """

    def __init__(self, built: AsBuilt, sizes: Row, nominal: Trials, most: int) -> None:
        self._built, self._nominal, self._most = built, nominal, most
        self._sizes = {**sizes, **built.adjustments(sizes)}
        self._bands = bands = bands_of(built, sizes)
        self._centre = {n: sizes.get(n, built.study.constants.get(n)) for n in bands}
        # LPτ points err less than random ones. The same serve every design, for a fair choice.
        draws = lptau_points(np.arange(most), len(bands), shift=0).T
        self._values = {
            name: low + (high - low) * row
            for row, (name, (low, high)) in zip(draws, bands.items(), strict=True)
        }
        self._pieces: list[Trials] = []
        self.machines = nominal.take(slice(0))

    @property
    def share(self) -> float:
        return float(meeting(self.machines, self._built.problem.limits).mean())

    @property
    def errors(self) -> Mapping[str, Floats]:
        """By how much each machine is off, in each value that scatters."""
        count = len(self.machines)
        return {name: values[:count] - self._centre[name] for name, values in self._values.items()}

    @property
    def shifts(self) -> Floats:
        """How far each machine is from the nominal one, in the violation of each bound."""
        bounds = self._built.problem.bounds
        return violations(self.machines, bounds) - violations(self._nominal, bounds)

    def grow_while_it_may_hold(self) -> None:
        for count in (*_FIRST_LOOKS, self._most):
            self._grow_to(min(count, self._most))
            seen = len(self.machines)
            expected = (1 - WANTED_SHARE) * seen
            bearable = min(expected + 3 * math.sqrt(expected) + 1, (1 - WANTED_SHARE) * self._most)
            if (1 - self.share) * seen > bearable + 1e-6:
                return

    def complete(self) -> None:
        self._grow_to(self._most)

    def repeats(self) -> bool:
        """Whether some of the machines give the same when each is evaluated alone."""
        count = len(self.machines)
        for at in np.unique(np.linspace(count // 2, count - 1, _REPEATED).astype(int)).tolist():
            changes = {name: values[at : at + 1] for name, values in self._values.items()}
            alone = self._built.evaluate(self._sizes, changes).row()
            if differences(self._built.problem, self.machines.row(at), alone):
                return False
        return True

    def scatter(self, own_limits: tuple[Bound, ...]) -> Scatter:
        """`own_limits` are the study's, whichever are in force."""
        problem, machines = self._built.problem, self.machines
        working = machines.shortfall == 0
        broken = [
            (bound, int((working & ~bound.holds(machines.column(bound.name))).sum()))
            for bound in problem.bounds
        ]
        has_time = self._built.counter.has_time_for(2 * len(self._bands))
        return Scatter(
            len(machines),
            int(meeting(machines, problem.limits).sum()),
            int(meeting(machines, own_limits).sum()),
            [(bound, count) for bound, count in broken if count],
            int((~working).sum()),
            self._effects() if has_time else [],
        )

    def _grow_to(self, count: int) -> None:
        start = len(self.machines)
        if start < count and (not start or self._built.counter.has_time_for(1)):
            changes = {name: values[start:count] for name, values in self._values.items()}
            self._pieces.append(self._built.evaluate_in_time(self._sizes, changes))
            self.machines = Trials.join(self._pieces)

    def _effects(self) -> list[Effect]:
        """From machines that each have one value at an end of its band."""
        bounds, count = self._built.problem.bounds, len(self._bands)
        changes = {name: np.full(2 * count, value, float) for name, value in self._centre.items()}
        for at, (name, band) in enumerate(self._bands.items()):
            changes[name][2 * at : 2 * at + 2] = band
        ends = self._built.evaluate(self._sizes, changes)
        nominal = violations(self._nominal, bounds)[0]
        shifts = (violations(ends, bounds) - nominal).reshape(count, 2, len(bounds))
        stops = (ends.shortfall != 0).reshape(count, 2).any(axis=1)
        effects = []
        for name, both_ends, does_stop in zip(self._bands, shifts, stops, strict=True):
            both_ends = np.nan_to_num(both_ends)
            without = self._share_without(name, both_ends, does_stop) if self.share < 1 else None
            worst = both_ends.max(axis=0)
            used = np.where(worst > _NEGLIGIBLE, worst / np.fmax(np.abs(nominal), 1e-300), 0.0)
            if does_stop or not used.any():
                effects.append(Effect(name, None, 0.0, math.inf if does_stop else 0.0, without))
            else:
                bound = bounds[at := int(used.argmax())]
                shift = float(worst[at] * bound.sign * bound.size)
                effects.append(Effect(name, bound, shift, float(used[at]), without))
        return sorted(effects, key=lambda effect: (-(effect.without or 0), -effect.used))

    def _share_without(self, name: str, both_ends: Floats, stops: bool) -> float:
        """The same machines, less what the error in `name` does in proportion to its band."""
        errors, (low, high) = self.errors[name], self._bands[name]
        reach = np.where(errors < 0, low, high) - self._centre[name]
        part = errors / np.where(reach == 0, 1.0, reach)
        caused = part[:, None] * both_ends[(errors >= 0).astype(int)]
        left = violations(self.machines, self._built.problem.bounds) - caused
        working = self.machines.shortfall == 0
        return float(np.where(working, (left <= _NEGLIGIBLE).all(axis=1), stops).mean())
