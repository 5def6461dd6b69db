"""The sucker-rod pumping unit as a model."""

from __future__ import annotations

from types import MappingProxyType

import numpy as np

from mechopt.mechanisms.rod_pump.declarations import INPUTS, OUTPUTS
from mechopt.mechanisms.rod_pump.minimax import balance_minimax
from mechopt.mechanisms.rod_pump.sweep import sweep
from mechopt.optimize.model import Designs, Model, Outcome, Rejection, empty_records

_FREE = {"rotary": 1, "phased": 2, "combined": 3}
_WEIGHTS = np.dtype([("in_line", float), ("across", float), ("beam", float)])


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
        records, weights = designs.records(), np.zeros(len(designs), _WEIGHTS)
        angles = -2 * np.pi * np.arange(designs.positions) / designs.positions
        turn = np.array([np.cos(angles), np.sin(angles), angles, angles])
        if designs.balance in _FREE:
            free = _FREE[designs.balance]
            balance_minimax(records, free, turn, np.empty(4), np.empty((4, 4)), weights)
        results = empty_records(len(designs), OUTPUTS, "assembly_margin")
        sweep(records, weights, designs.balance == "least-squares", turn, results)
        margin = results["assembly_margin"]
        return Outcome.of(
            {output.name: results[output.name] for output in OUTPUTS},
            [
                Rejection(
                    "does not assemble: a dead position is on the other branch",
                    ~(margin > 0),
                    margin,
                ),
                Rejection("the linkage locks", ~np.isfinite(results["rms_torque"]), 0.0),
            ],
        )
