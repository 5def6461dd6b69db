"""The sucker-rod pumping unit as a model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import lru_cache
from operator import attrgetter
from types import MappingProxyType
from typing import Any

import numpy as np

from mechopt.mechanisms.common.solved import Solved
from mechopt.mechanisms.rod_pump.curves import charts_of
from mechopt.mechanisms.rod_pump.cycle import Cycle
from mechopt.mechanisms.rod_pump.declarations import INPUTS, OUTPUTS
from mechopt.mechanisms.rod_pump.lanes import blank_table, scratch
from mechopt.mechanisms.rod_pump.mechanics import as_clockwise
from mechopt.mechanisms.rod_pump.minimax import balance_at_positions, balance_over_strokes
from mechopt.mechanisms.rod_pump.simplex import TABLEAU_ROWS
from mechopt.mechanisms.rod_pump.sizes import OTHER_BRANCH, SIZES, WORKED_OUT, as_built
from mechopt.mechanisms.rod_pump.strokes import stroke_memory, sweep_strokes
from mechopt.mechanisms.rod_pump.sweep import assemble, sweep_positions
from mechopt.mechanisms.rod_pump.tables import Counterweights, Design, Result, Rows
from mechopt.mechanisms.rod_pump.views import end_view, side_view
from mechopt.optimize.model import Designs, Floats, InputError, Integers, Model, Outcome, Rejection
from mechopt.optimize.model.figures import Chart, Drawing

#: How many counterweights each minimax balance may use.
_FREE = {"rotary": 1, "phased": 2, "combined": 3}
_SENSES = {"clockwise": 1.0, "anticlockwise": -1.0}
_DEFAULTS = {item.name: item.default for item in INPUTS if not item.optional}
_numbers_of = attrgetter(*Design._fields)
_LEAST_SHORTFALL = 1e-12


class RodPump(Model):
    """A crank drives a walking beam through a ball-jointed pitman, and the beam lifts the rods."""

    title = "Sucker-rod pumping unit"
    inputs = INPUTS
    outputs = OUTPUTS
    sizes = SIZES
    adjustments = ("counterweight_moment", "counterweight_phase", "beam_counterweight")
    fine = MappingProxyType({"positions": 3600})
    former_defaults = MappingProxyType({"peaks": "sampled"})
    assumptions = (
        "The unit runs slowly: inertia and friction are left out.",
        "The rod load is vertical and constant over each stroke, and jumps at the dead positions.",
        "The links are rigid, and the pitman has a ball joint at each end.",
        "The crank turns the way that the side view shows, for which alone it is balanced.",
        "Weights do not change with the lengths of the links.",
    )

    def designs(self, parameters: Mapping[str, Any], count: int = 1) -> Designs:
        """A number that all designs share stays a row of one, which saves a tenth of the time."""
        given = {**_DEFAULTS, **parameters}
        numbers = {name: np.array(given[name], np.float64, ndmin=1) for name in Design._fields}
        for name in (*WORKED_OUT, *self.adjustments):
            if name in given:
                numbers[name] = np.full(count, given[name], np.float64)
        words = {item.name: given[item.name] for item in INPUTS if item.is_word}
        return Designs(count, numbers, {**words, "positions": int(given["positions"])})

    def compute(self, designs: Designs) -> Outcome:
        count, design = len(designs), Design(*_numbers_of(designs))
        given = [name for name in WORKED_OUT if name in designs]
        misfits: list[Rejection] = []
        if given:
            design, misfits = as_built(designs, design)
        numbers = tuple(as_clockwise(design, _SENSES[designs.rotation]))
        margins = np.empty((1, count))
        assemble(numbers, np.arange(count), margins)
        works = margins[0] > 0
        # `Outcome.of` and `reject` would copy and mask, which shows beside so short a sweep.
        shortfall = np.fmax(-margins[0], _LEAST_SHORTFALL) * ~works
        outcome = Outcome({}, (~works).astype(np.int64), shortfall, ["", OTHER_BRANCH])
        if misfits:
            outcome = Outcome.of(
                {"margin": margins[0]}, [*misfits, Rejection(OTHER_BRANCH, ~works, margins[0])]
            )
            works = outcome.cause == 0
        columns = works.nonzero()[0]
        results = _sweep_balanced(designs, numbers, columns)
        outcome.outputs = dict(zip(Result._fields, results, strict=True))
        for name in (*given, *(name for name in self.adjustments if name in designs)):
            outcome.outputs[name][columns] = designs[name][columns]
        # On the very edge of assembling, rounding can put the pitman in line with the beam.
        finite = np.isfinite(outcome.outputs["rms_torque"])
        if np.count_nonzero(finite) < len(columns):
            results[:, ~finite] = np.nan
            outcome.reject(Rejection("the linkage locks", ~finite, _LEAST_SHORTFALL))
        return outcome

    def charts(self, design: Designs) -> Sequence[Chart]:
        return charts_of(Cycle(Solved(self, design), _SENSES[design.rotation]))

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        cycle = Cycle(Solved(self, design), _SENSES[design.rotation])
        return side_view(cycle), end_view(cycle)


def _sweep_balanced(designs: Designs, numbers: Rows, columns: Integers) -> Floats:
    """A row for each output, with NaN outside the chosen columns."""
    counterweights, balance = _given_counterweights(designs)
    results, exact = blank_table(Result, len(designs)), designs.peaks == "exact"
    positions = designs.positions
    turn: Any = stroke_memory(positions) if exact else (*_circle(positions), scratch(positions))
    if balance in _FREE:
        minimax: Any = balance_over_strokes if exact else balance_at_positions
        limits = np.full(len(designs), designs.max_beam_counterweight), _FREE[balance]
        minimax(numbers, *limits, columns, *turn, scratch(TABLEAU_ROWS), counterweights)
    how = numbers, counterweights, balance == "least-squares", _SENSES[designs.rotation], columns
    if exact:
        cranks, memory = turn
        sweep_strokes(*how, designs.balance in _FREE, cranks, memory, results)
    else:
        cosine, sine, memory = turn
        sweep_positions(*how, cosine, sine, memory, results)
    return results[:, : len(designs)]


def _given_counterweights(designs: Designs) -> tuple[Floats, str]:
    """The `Counterweights` as far as they are given, and the balance that sets the rest."""
    balance = designs.balance
    alike = balance not in _FREE and not any(name in designs for name in RodPump.adjustments)
    table = np.zeros((len(Counterweights._fields), 1 if alike else len(designs)))
    rows = Counterweights(*table)
    if "beam_counterweight" in designs:
        rows.beam[:] = designs.beam_counterweight
        balance = "phased" if balance == "combined" else balance
    if "counterweight_moment" in designs:
        if "counterweight_phase" in designs:
            rows.phase[:] = _SENSES[designs.rotation] * designs.counterweight_phase
        rows.in_line[:] = designs.counterweight_moment * np.cos(rows.phase)
        rows.across[:] = designs.counterweight_moment * np.sin(rows.phase)
        balance = "none"
    elif "counterweight_phase" in designs:
        raise InputError(
            "counterweight_phase is given without counterweight_moment. Give both, or leave the "
            'phase out and let balance = "phased" find it.'
        )
    return table, balance


@lru_cache(maxsize=4)
def _circle(positions: int) -> tuple[Floats, Floats]:
    """The cosines and sines of the crank's angles over one clockwise turn."""
    angles = -2 * np.pi / positions * np.arange(positions)
    return np.cos(angles), np.sin(angles)
