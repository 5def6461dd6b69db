"""The counterweights that give the least peak torque, found exactly by the dual simplex method.

The unknowns are the crank's two moments, the beam's counterweight and the peak t. The programme
is: least t, with -t ≤ torque ≤ t at every position, and the counterweights within their bounds.
The method stands on a vertex where four of these constraints hold with equality, and swaps the
worst broken constraint for one of the four until none is broken.
"""

from __future__ import annotations

import math
from typing import Any

from mechopt.mechanisms.rod_pump.mechanics import loads_at, pose_at, synthesise
from mechopt.optimize.model import Floats
from mechopt.optimize.model.kernels import formula, kernel

IN_LINE, ACROSS, BEAM, PEAK = range(4)
UNKNOWNS = 4

# Many balances can share the least peak. A tiny price on each counterweight picks a light one,
# and keeps the method from cycling among them.
_PRICE = (1.1e-10, 0.3e-10, 1.7e-10, 1.0)
_TOLERANCE = 1e-12
_LEAST_PIVOT = 1e-10
_MOST_EXCHANGES = 200

Normal = tuple[float, float, float, float]


@kernel
def balance_minimax(
    designs: Any, free: int, turn: Floats, vertex: Floats, edges: Floats, weights: Any
) -> None:
    """Set the first `free` counterweights of each design that assembles, or NaN on failure."""
    cosine, sine, torque, relief = turn[0], turn[1], turn[2], turn[3]
    for index in range(len(designs)):
        design, weight = designs[index], weights[index]
        unit = synthesise(design, 0.0)
        if not unit.assembly_margin > 0:
            continue
        for k in range(len(cosine)):
            pose = pose_at(unit, cosine[k], sine[k])
            torque[k] = loads_at(unit, pose, cosine[k]).torque
            # In moments of the weight at the crank's radius, all unknowns are of one size.
            relief[k] = -pose.tail_y * pose.beam_rate / unit.crank
        heaviest = design.max_beam_counterweight * unit.crank
        solved = least_peak(torque, cosine, sine, relief, heaviest, free, vertex, edges)
        weight.in_line = max(vertex[IN_LINE], 0.0) if solved else math.nan
        weight.across = vertex[ACROSS]
        weight.beam = min(max(vertex[BEAM] / unit.crank, 0.0), design.max_beam_counterweight)


@formula
def least_peak(
    torque: Floats,
    cosine: Floats,
    sine: Floats,
    relief: Floats,
    heaviest: float,
    free: int,
    vertex: Floats,
    edges: Floats,
) -> bool:
    """Leave in `vertex` the least max |torque - in_line · cosine - across · sine - beam · relief|.

    Row i of `edges` is the direction that loosens the vertex's constraint i and keeps the others.
    """
    scale = 0.0
    for k in range(len(torque)):
        scale = max(scale, abs(torque[k]))
    for row in range(UNKNOWNS):
        vertex[row] = 0.0
        for column in range(UNKNOWNS):
            edges[row, column] = row == column and (row < free or row == PEAK)
    if free > ACROSS:
        vertex[ACROSS] = -1e3 * scale
    tolerance = _TOLERANCE * scale
    for _ in range(_MOST_EXCHANGES):
        in_line, across, beam = vertex[IN_LINE], vertex[ACROSS], vertex[BEAM]
        if in_line < -tolerance:
            normal, excess = (1.0, 0.0, 0.0, 0.0), -in_line
        elif beam < -tolerance:
            normal, excess = (0.0, 0.0, 1.0, 0.0), -beam
        elif beam > heaviest + tolerance:
            normal, excess = (0.0, 0.0, -1.0, 0.0), beam - heaviest
        else:
            worst, peak, sign = 0, 0.0, 1.0
            for k in range(len(torque)):
                net = torque[k] - in_line * cosine[k] - across * sine[k] - beam * relief[k]
                if abs(net) > peak:
                    worst, peak, sign = k, abs(net), 1.0 if net > 0 else -1.0
            normal = (sign * cosine[worst], sign * sine[worst], sign * relief[worst], 1.0)
            excess = peak - vertex[PEAK]
            if not excess > tolerance:
                return True
        _exchange(normal, excess, vertex, edges)
    return False


@formula
def _exchange(normal: Normal, excess: float, vertex: Floats, edges: Floats) -> None:
    """Meet a constraint that is broken by `excess`, along the edge on which that costs least."""
    leaving, least_cost = PEAK, math.inf
    for row in range(UNKNOWNS):
        gain = _along(normal, edges, row)
        if gain > _LEAST_PIVOT and _along(_PRICE, edges, row) < least_cost * gain:
            leaving, least_cost = row, _along(_PRICE, edges, row) / gain
    shrink = 1 / _along(normal, edges, leaving)
    for column in range(UNKNOWNS):
        edges[leaving, column] *= shrink
        vertex[column] += excess * edges[leaving, column]
    for row in range(UNKNOWNS):
        if row != leaving:
            gain = _along(normal, edges, row)
            for column in range(UNKNOWNS):
                edges[row, column] -= gain * edges[leaving, column]


@formula
def _along(vector: Normal, edges: Floats, row: int) -> float:
    total = 0.0
    for column in range(UNKNOWNS):
        total += vector[column] * edges[row, column]
    return total
