"""The share of built machines that would be feasible, and the tolerances that decide it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.stats import binomtest, qmc

from mechopt.optimize.arrays import Floats
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.model.declarations import Range
from mechopt.optimize.study.problem import Bound
from mechopt.optimize.verification.variants import Row, Variants

MOST_MACHINES = 2048
#: Of fewer machines, a share would say next to nothing.
FEWEST_MACHINES = 10
CONFIDENCE = 0.95

Band: TypeAlias = tuple[float, float]

# With time for fewer machines than this in the fine sweep, the run's resolution is used.
_FEWEST_FINE = 300


@dataclass(frozen=True)
class Effect:
    """What one tolerance does alone: at the worse end of its band, it moves the quantity of
    `bound` by `shift`, which is the share `used` of its margin. Without a `bound`, an infinite
    `used` means that the machine stops working there.

    `without` is the share of feasible machines if this size were exact, where that was sampled.
    """

    name: str
    bound: Bound | None
    shift: float
    used: float
    without: float | None


@dataclass(frozen=True)
class Scatter:
    """Of `machines` built within the `bands`, `good` were feasible.

    `broken` counts those that break each bound, and `stopped` those that do not work at all.
    `effects` has the tolerance that matters most first.
    """

    bands: Mapping[str, Band]
    machines: int
    good: int
    broken: Mapping[Bound, int]
    stopped: int
    effects: Sequence[Effect]
    is_fine: bool

    @property
    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's, which also holds where none fail or all do."""
        low, high = binomtest(self.good, self.machines).proportion_ci(CONFIDENCE)
        return float(low), float(high)


def scatter(sweeps: Sequence[Variants], row: Row, seconds: float) -> Scatter | None:
    """Build machines whose sizes are independent, and uniform within their tolerances.

    The last of `sweeps` is used if it is quick enough. None if no variable can scatter.
    """
    if not (bands := _bands(sweeps[0], row)):
        return None
    # One design alone is mostly overhead, and would make the model seem slow.
    if len(sweeps) > 1 and 4 * sweeps[-1].pace < seconds / 10:
        sweeps[-1].around(row, {name: np.linspace(*band, 4) for name, band in bands.items()})
    sweep = sweeps[-1 if _FEWEST_FINE * sweeps[-1].pace < seconds / 2 else 0]
    # Scrambled Sobol points err less than random ones, so the interval is on the safe side.
    draws = qmc.Sobol(len(bands), rng=0).random(MOST_MACHINES)
    sizes = {
        name: low + (high - low) * draws[:, at]
        for at, (name, (low, high)) in enumerate(bands.items())
    }
    ends = (
        _at_the_ends(sweep, row, bands) if (2 * len(bands) + 1) * sweep.pace < seconds / 3 else {}
    )
    built = Trials.join(
        [
            sweep.around(row, {name: values[batch] for name, values in sizes.items()})
            for batch in sweep.batches(MOST_MACHINES, seconds / 2)
        ]
    )
    sizes = {name: values[: len(built)] for name, values in sizes.items()}
    good, working = int(sweep.feasible(built).sum()), built.shortfall == 0
    is_worth_it = good < len(built) and len(bands) * len(built) * sweep.pace < seconds / 2
    effects = [
        Effect(name, *ends[name], _share_without(name, sweep, row, sizes) if is_worth_it else None)
        for name in ends
    ]
    effects.sort(key=lambda effect: (-(effect.without or 0), -effect.used))
    broken = {
        bound: int((working & ~bound.holds(built.column(bound.name))).sum())
        for bound in sweep.problem.bounds
    }
    stopped = int((~working).sum())
    return Scatter(bands, len(built), good, broken, stopped, effects, bool(sweep.overrides))


def _bands(sweep: Variants, row: Row) -> dict[str, Band]:
    """Cut to what the model takes. An input that takes only set values cannot scatter."""
    inputs = {item.name: item for item in sweep.evaluator.model.inputs}
    bands = {}
    for variable in sweep.problem.variables:
        declared = inputs.get(variable.name)
        valid = declared.valid if declared else Range()
        if variable.tolerance and isinstance(valid, Range) and not valid.integer:
            value, inset = row[variable.name], 1e-6 * variable.tolerance
            low = max(value - variable.tolerance, valid.low + inset * valid.open_low)
            high = min(value + variable.tolerance, valid.high - inset * valid.open_high)
            bands[variable.name] = low, high
    return bands


def _at_the_ends(
    sweep: Variants, row: Row, bands: Mapping[str, Band]
) -> dict[str, tuple[Bound | None, float, float]]:
    """For each tolerance: the bound whose margin it uses most of, the shift, and that share."""
    changes = {name: np.full(2 * len(bands) + 1, row[name], float) for name in bands}
    for at, (name, band) in enumerate(bands.items()):
        changes[name][2 * at : 2 * at + 2] = band
    trials = sweep.around(row, changes)
    found: dict[str, tuple[Bound | None, float, float]] = {}
    for at, name in enumerate(bands):
        ends = slice(2 * at, 2 * at + 2)
        found[name] = None, 0.0, math.inf if (trials.shortfall[ends] != 0).any() else 0.0
        for bound in sweep.problem.bounds:
            values = trials.column(bound.name)
            with np.errstate(all="ignore"):
                shift = np.max(bound.sign * (values[ends] - values[-1]))
                used = shift / abs(bound.value - values[-1])
            if used > found[name][2] and shift > 1e-12 * abs(values[-1]):
                found[name] = bound, float(bound.sign * shift), float(used)
    return found


def _share_without(name: str, sweep: Variants, row: Row, sizes: Mapping[str, Floats]) -> float:
    """The same machines again, so that the difference is not lost in the sampling error."""
    others = {other: values for other, values in sizes.items() if other != name}
    return float(sweep.feasible(sweep.around(row, others)).mean())
