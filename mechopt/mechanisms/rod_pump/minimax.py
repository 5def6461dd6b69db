"""The counterweights that give the least peak torque, found exactly by the dual simplex method.

The unknowns are the crank's two moments, the beam's counterweight and the peak t. The programme
is: least t, with -t ≤ torque ≤ t at every position, and the counterweights within their bounds.
The method stands on a vertex where four of these constraints hold with equality, and swaps the
worst broken constraint for one of the four until none is broken.
"""

from __future__ import annotations

import math

from mechopt.mechanisms.rod_pump.lanes import LANES, gather, store
from mechopt.mechanisms.rod_pump.mechanics import loads_at, pose_at, synthesise, triangle_at
from mechopt.mechanisms.rod_pump.sweep import Counterweights, Design, Rows
from mechopt.optimize.model import Floats, Integers
from mechopt.optimize.model.kernels import formula, kernel

IN_LINE, ACROSS, BEAM, PEAK = range(4)
UNKNOWNS = 4
# The tableau's row i is the edge that loosens the vertex's constraint i and keeps the other three.
# Its last row is the vertex.
VERTEX = 4

# Many balances can share the least peak. A tiny price on each unknown picks one of them,
# and keeps the method from cycling among them.
_PRICE = (1.1e-10, 0.3e-10, 1.7e-10, 1.0)
_TOLERANCE, _ROUNDING = 1e-12, 1e-15
_LEAST_PIVOT = 1e-10
_MOST_EXCHANGES = 200
_BEAM_ROW = Counterweights._fields.index("beam")

Normal = tuple[float, float, float, float]


@kernel
def balance_minimax(
    designs: Rows,
    heaviest: Floats,
    free: int,
    columns: Integers,
    cosine: Floats,
    sine: Floats,
    memory: Floats,
    tableau: Floats,
    counterweights: Floats,
) -> None:
    """Fill these columns of `counterweights`, where the first `free` unknowns may be used.

    A weight that they already hold for the beam stays on it.
    """
    for start in range(0, len(columns), LANES):
        given = gather(Counterweights, counterweights, columns, start)
        unit = synthesise(gather(Design, designs, columns, start), given.beam)
        for k in range(len(cosine)):
            pose = pose_at(unit, triangle_at(unit, cosine[k], sine[k]), cosine[k], sine[k])
            # Each newton on the beam's tail takes this much off the torque, by virtual work.
            relief = -pose.tail_y * pose.arm * pose.leverage
            store((loads_at(unit, pose).torque - unit.pin_moment * cosine[k], relief), memory, k)
        for lane in range(min(LANES, len(columns) - start)):
            column = columns[start + lane]
            torques, reliefs = memory[0, :, lane], memory[1, :, lane]
            in_line, across, beam = least_peak(
                torques, cosine, sine, reliefs, heaviest[column], free, tableau
            )
            beam += counterweights[_BEAM_ROW, column]
            weights = Counterweights(in_line, across, math.atan2(across, in_line), beam)
            for row in range(len(weights)):
                counterweights[row, column] = weights[row]


@formula
def least_peak(
    torque: Floats,
    cosine: Floats,
    sine: Floats,
    relief: Floats,
    heaviest: float,
    free: int,
    tableau: Floats,
) -> tuple[float, float, float]:
    """The least max |torque - in_line · cosine - across · sine - beam · relief|, or NaN."""
    gross = most_relief = 0.0
    for k in range(len(torque)):
        gross, most_relief = max(gross, abs(torque[k])), max(most_relief, abs(relief[k]))
    # No useful moment on the crank is larger than this.
    reach = 3 * gross + (2 * heaviest * most_relief if free > BEAM else 0.0)
    tolerance = _TOLERANCE * gross + _ROUNDING * reach
    for row in range(UNKNOWNS + 1):
        for column in range(UNKNOWNS):
            tableau[row, column] = row == column and (row < free or row == PEAK)
    tableau[VERTEX, ACROSS] = -reach if free > ACROSS else 0.0
    for _ in range(_MOST_EXCHANGES):
        in_line, across = tableau[VERTEX, IN_LINE], tableau[VERTEX, ACROSS]
        beam = tableau[VERTEX, BEAM]
        if in_line < -tolerance:
            normal, excess = (1.0, 0.0, 0.0, 0.0), -in_line
        elif beam * most_relief < -tolerance:
            normal, excess = (0.0, 0.0, 1.0, 0.0), -beam
        elif (beam - heaviest) * most_relief > tolerance:
            normal, excess = (0.0, 0.0, -1.0, 0.0), beam - heaviest
        else:
            worst, peak, sign = 0, 0.0, 1.0
            for k in range(len(torque)):
                net = torque[k] - in_line * cosine[k] - across * sine[k] - beam * relief[k]
                if abs(net) > peak:
                    worst, peak, sign = k, abs(net), 1.0 if net > 0 else -1.0
            normal = (sign * cosine[worst], sign * sine[worst], sign * relief[worst], 1.0)
            excess = peak - tableau[VERTEX, PEAK]
            if not excess > tolerance:
                return max(in_line, 0.0), across, min(max(beam, 0.0), heaviest)
        _exchange(normal, excess, tableau)
    return math.nan, math.nan, math.nan


@formula
def _exchange(normal: Normal, excess: float, tableau: Floats) -> None:
    """Meet a constraint that is broken by `excess`, along the edge on which that costs least."""
    leaving, least_cost = PEAK, math.inf
    for row in range(UNKNOWNS):
        gain = _along(normal, tableau, row)
        if gain > _LEAST_PIVOT and _along(_PRICE, tableau, row) < least_cost * gain:
            leaving, least_cost = row, _along(_PRICE, tableau, row) / gain
    shrink = 1 / _along(normal, tableau, leaving)
    for column in range(UNKNOWNS):
        tableau[leaving, column] *= shrink
        tableau[VERTEX, column] += excess * tableau[leaving, column]
    for row in range(UNKNOWNS):
        if row != leaving:
            gain = _along(normal, tableau, row)
            for column in range(UNKNOWNS):
                tableau[row, column] -= gain * tableau[leaving, column]


@formula
def _along(vector: Normal, tableau: Floats, row: int) -> float:
    total = 0.0
    for column in range(UNKNOWNS):
        total += vector[column] * tableau[row, column]
    return total
