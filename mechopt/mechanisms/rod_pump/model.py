"""The sucker-rod pumping unit as a model."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from operator import attrgetter
from types import MappingProxyType

import numpy as np

from mechopt.mechanisms.common.solved import Solved
from mechopt.mechanisms.rod_pump.curves import charts_of
from mechopt.mechanisms.rod_pump.cycle import Cycle
from mechopt.mechanisms.rod_pump.declarations import INPUTS, OUTPUTS
from mechopt.mechanisms.rod_pump.lanes import blank_table, scratch
from mechopt.mechanisms.rod_pump.minimax import UNKNOWNS, balance_minimax
from mechopt.mechanisms.rod_pump.sweep import (
    Counterweights,
    Design,
    Forces,
    Result,
    assemble,
    sweep,
)
from mechopt.mechanisms.rod_pump.views import end_view, side_view
from mechopt.optimize.model import Designs, Floats, Integers, Model, Outcome, Rejection
from mechopt.optimize.model.figures import Chart, Drawing

#: How many counterweights each minimax balance may use.
_FREE = {"rotary": 1, "phased": 2, "combined": 3}
_numbers_of = attrgetter(*Design._fields)
_LEAST_SHORTFALL = 1e-12


class RodPump(Model):
    """A crank drives a walking beam through a ball-jointed pitman, and the beam lifts the rods."""

    title = "Sucker-rod pumping unit"
    inputs = INPUTS
    outputs = OUTPUTS
    fine = MappingProxyType({"positions": 3600})
    assumptions = (
        "The unit runs slowly: inertia and friction are left out.",
        "The rod load is vertical and constant over each stroke, and jumps at the dead positions.",
        "The links are rigid, and the pitman has a ball joint at each end.",
        "The crank turns clockwise, seen with the well on the left.",
        "Weights do not change with the lengths of the links.",
    )

    def compute(self, designs: Designs) -> Outcome:
        count = len(designs)
        margins = np.empty((1, count))
        assemble(_numbers_of(designs), np.arange(count), margins)
        assembles = margins[0] > 0
        columns = assembles.nonzero()[0]
        results = _sweep_balanced(designs, columns)
        # `Outcome.of` would copy every output, which shows beside so short a sweep.
        outcome = Outcome(
            outputs={name: results[row] for row, name in enumerate(Result._fields)},
            cause=(~assembles).astype(np.int64),
            shortfall=np.fmax(-margins[0], _LEAST_SHORTFALL) * ~assembles,
            reasons=["", "does not assemble: a dead position is on the other branch"],
        )
        # On the very edge of assembling, rounding can put the pitman in line with the beam.
        finite = np.isfinite(outcome.outputs["rms_torque"])
        if np.count_nonzero(finite) < len(columns):
            results[:, ~finite] = np.nan
            outcome.reject(Rejection("the linkage locks", ~finite, _LEAST_SHORTFALL))
        return outcome

    def charts(self, design: Designs) -> Sequence[Chart]:
        return charts_of(Cycle(Solved(self, design)))

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        cycle = Cycle(Solved(self, design))
        return side_view(cycle), end_view(cycle)


def _sweep_balanced(designs: Designs, columns: Integers) -> Floats:
    """A row for each output, with NaN outside the chosen columns."""
    count, numbers = len(designs), _numbers_of(designs)
    turn = (*_circle(designs.positions), scratch(len(Forces._fields), designs.positions))
    counterweights = np.zeros((len(Counterweights._fields), count))
    if designs.balance in _FREE:
        limits = designs.max_beam_counterweight, _FREE[designs.balance]
        tableau = np.empty((UNKNOWNS + 1, UNKNOWNS))
        balance_minimax(numbers, *limits, columns, *turn, tableau, counterweights)
    results = blank_table(Result, count)
    sweep(numbers, counterweights, designs.balance == "least-squares", columns, *turn, results)
    return results[:, :count]


@lru_cache(maxsize=4)
def _circle(positions: int) -> tuple[Floats, Floats]:
    """The cosines and sines of the crank's angles over one clockwise turn."""
    angles = -2 * np.pi / positions * np.arange(positions)
    return np.cos(angles), np.sin(angles)
