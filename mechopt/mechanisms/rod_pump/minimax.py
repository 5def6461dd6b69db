"""The kernels that set the counterweights for the least peak torque.

Each fills columns of `counterweights`, and may use the first `free` of the unknowns. A weight
that the table already holds for the beam stays on it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from mechopt.mechanisms.rod_pump.angles import small_direction
from mechopt.mechanisms.rod_pump.lanes import (
    LANES,
    Number,
    gather,
    if_less,
    in_every_lane,
    in_lane,
    larger,
    load,
    load_each,
    store,
)
from mechopt.mechanisms.rod_pump.mechanics import (
    Unit,
    loads_at,
    loads_under,
    pose_at,
    relief_at,
    strokes_of,
    synthesise,
    triangle_at,
)
from mechopt.mechanisms.rod_pump.simplex import (
    ACROSS,
    BEAM,
    IN_LINE,
    MOST_EXCHANGES,
    VERTEX,
    begin,
    cover,
    is_solved,
    mark_solved,
    solution,
)
from mechopt.mechanisms.rod_pump.strokes import Crank, steps_in, turned
from mechopt.mechanisms.rod_pump.summits import largest_inside, quartic_extreme, quartic_shares
from mechopt.mechanisms.rod_pump.tables import Counterweights, Design, Rows
from mechopt.optimize.model import Floats, Integers
from mechopt.optimize.model.kernels import formula, kernel

# The share of the unbalanced torque by which a peak may exceed the least.
_AT_POSITIONS, _BETWEEN_POSITIONS = 1e-12, 5e-8
# The first exchanges are far from the solution, and need only the positions themselves.
_ROUGH_EXCHANGES = 10
_BEAM_ROW = Counterweights._fields.index("beam")


class Demand(NamedTuple):
    """The torque without counterweights, and what each newton on the beam's tail takes off it."""

    torque: Number
    relief: Number


class Trial(NamedTuple):
    """The counterweights at the programme's vertex."""

    in_line: Number
    across: Number
    beam: Number


@kernel
def balance_at_positions(
    designs: Rows,
    heaviest: Floats,
    free: int,
    columns: Integers,
    cosine: Floats,
    sine: Floats,
    memory: Floats,
    tableaus: Floats,
    counterweights: Floats,
) -> None:
    """For the peak among equally spaced positions."""
    for start in range(0, len(columns), LANES):
        given = gather(Counterweights, counterweights, columns, start)
        unit = synthesise(gather(Design, designs, columns, start), given.beam)
        for k in range(len(cosine)):
            pose = pose_at(unit, triangle_at(unit, cosine[k], sine[k]), cosine[k], sine[k])
            torque = loads_at(unit, pose).torque - unit.pin_moment * cosine[k]
            store(Demand(torque, relief_at(pose)), memory, k)
        for lane in range(min(LANES, len(columns) - start)):
            column, tableau = columns[start + lane], tableaus[:, :, lane]
            torques, reliefs = memory[:, 0, lane], memory[:, 1, lane]
            gross = most_relief = 0.0
            for k in range(len(cosine)):
                gross, most_relief = max(gross, abs(torques[k])), max(most_relief, abs(reliefs[k]))
            begin(tableau, gross, most_relief, heaviest[column], free, _AT_POSITIONS)
            for _ in range(MOST_EXCHANGES):
                in_line, across = tableau[VERTEX, IN_LINE], tableau[VERTEX, ACROSS]
                beam, worst, peak = tableau[VERTEX, BEAM], 0, 0.0
                for k in range(len(cosine)):
                    net = torques[k] - in_line * cosine[k] - across * sine[k] - beam * reliefs[k]
                    if abs(net) > peak:
                        worst, peak = k, abs(net)
                if not cover(tableau, torques[worst], cosine[worst], sine[worst], reliefs[worst]):
                    mark_solved(tableau)
                    break
            _keep_solution(tableau, counterweights, column)


@kernel
def balance_over_strokes(
    designs: Rows,
    heaviest: Floats,
    free: int,
    columns: Integers,
    cranks: Floats,
    memory: Floats,
    tableaus: Floats,
    counterweights: Floats,
) -> None:
    """For the exact peak, on the same quartics as `sweep_strokes` finds it."""
    for start in range(0, len(columns), LANES):
        given = gather(Counterweights, counterweights, columns, start)
        unit = synthesise(gather(Design, designs, columns, start), given.beam)
        gross, most_relief = _find_demands(unit, cranks, memory)
        unsolved = lanes = min(LANES, len(columns) - start)
        for lane in range(lanes):
            scales = in_lane(gross, lane), in_lane(most_relief, lane)
            bounds = heaviest[columns[start + lane]], free
            begin(tableaus[:, :, lane], *scales, *bounds, _BETWEEN_POSITIONS)
        for exchange in range(MOST_EXCHANGES):
            trial, rough = load(Trial, tableaus, VERTEX), exchange < _ROUGH_EXCHANGES
            if rough:
                place = _worst_position(trial, cranks, memory)
                cosine, sine = load_each(Crank, cranks, place, 0)
                torque, relief = load_each(Demand, memory, place, 0)
            else:
                middle, offset = _worst_between_positions(trial, cranks, memory)
                cosine, sine = _interpolated(cranks, middle, offset)
                torque, relief = _interpolated(memory, middle, offset)
            for lane in range(lanes):
                tableau = tableaus[:, :, lane]
                if not is_solved(tableau):
                    effects = in_lane(cosine, lane), in_lane(sine, lane), in_lane(relief, lane)
                    if not cover(tableau, in_lane(torque, lane), *effects) and not rough:
                        mark_solved(tableau)
                        unsolved -= 1
            if unsolved == 0:
                break
        for lane in range(lanes):
            _keep_solution(tableaus[:, :, lane], counterweights, columns[start + lane])


@formula
def _find_demands(unit: Unit, cranks: Floats, memory: Floats) -> Demand:
    """Keep the `Crank` and the `Demand` at each position. Returns the greatest of both parts."""
    steps, strokes = steps_in(cranks), strokes_of(unit)
    gross = most_relief = in_every_lane(0)
    for half in range(2):
        stroke, first = strokes[half], half * (steps + 1)
        crank, step = Crank(stroke.cosine, stroke.sine), small_direction(stroke.angle / steps)
        for k in range(first, first + steps + 1):
            store(crank, cranks, k)
            (cosine, sine), crank = crank, turned(crank, step)
            pose = pose_at(unit, triangle_at(unit, cosine, sine), cosine, sine)
            torque = loads_under(unit, pose, stroke.rod_load).torque
            demand = Demand(torque - unit.pin_moment * cosine, relief_at(pose))
            store(demand, memory, k)
            gross = larger(abs(demand.torque), gross)
            most_relief = larger(abs(demand.relief), most_relief)
    return Demand(gross, most_relief)


@formula
def _worst_position(trial: Trial, cranks: Floats, memory: Floats) -> Number:
    peak = worst = in_every_lane(0)
    for k in range(len(cranks)):
        here = abs(_balanced(trial, cranks, memory, k))
        peak, worst = larger(here, peak), if_less(peak, here, k, worst)
    return worst


@formula
def _worst_between_positions(trial: Trial, cranks: Floats, memory: Floats) -> tuple[Number, Number]:
    """Where the balanced torque peaks: the middle of four steps, and the steps from there."""
    steps = steps_in(cranks)
    peak, worst_middle, worst_offset = in_every_lane(0), in_every_lane(2), in_every_lane(0)
    for first in (0, steps + 1):
        last = _balanced(trial, cranks, memory, first)
        worst_middle = if_less(peak, abs(last), first + 2, worst_middle)
        worst_offset = if_less(peak, abs(last), -2, worst_offset)
        peak = larger(abs(last), peak)
        for k in range(first + 2, first + steps, 4):
            values = (
                last,
                _balanced(trial, cranks, memory, k - 1),
                _balanced(trial, cranks, memory, k),
                _balanced(trial, cranks, memory, k + 1),
                _balanced(trial, cranks, memory, k + 2),
            )
            offset, here = largest_inside(values)
            at, between = quartic_extreme(values, offset, 2)
            offset, here = if_less(here, abs(between), at, offset), larger(abs(between), here)
            last = values[4]
            offset, here = if_less(here, abs(last), 2, offset), larger(here, abs(last))
            worst_middle = if_less(peak, here, k, worst_middle)
            worst_offset = if_less(peak, here, offset, worst_offset)
            peak = larger(here, peak)
    return worst_middle, worst_offset


@formula
def _balanced(trial: Trial, cranks: Floats, memory: Floats, place: int) -> Number:
    (cosine, sine), (torque, relief) = load(Crank, cranks, place), load(Demand, memory, place)
    return torque - trial.in_line * cosine - trial.across * sine - trial.beam * relief


@formula
def _interpolated(memory: Floats, middle: Number, offset: Number) -> tuple[Number, Number]:
    """The first two fields of `memory`, on the quartics about the places `middle`."""
    first = second = in_every_lane(0)
    shares = quartic_shares(offset)
    for k in range(5):
        one, other = load_each(Demand, memory, middle, k - 2)
        first += shares[k] * one
        second += shares[k] * other
    return first, second


@formula
def _keep_solution(tableau: Floats, counterweights: Floats, column: int) -> None:
    in_line, across, beam = solution(tableau)
    beam += counterweights[_BEAM_ROW, column]
    weights = Counterweights(in_line, across, math.atan2(across, in_line), beam)
    for row in range(len(weights)):
        counterweights[row, column] = weights[row]
