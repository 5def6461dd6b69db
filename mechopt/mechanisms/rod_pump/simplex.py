"""The counterweights that give the least peak torque, found exactly by the dual simplex method.

The unknowns are the crank's two moments, the beam's counterweight and the peak t. The programme
is: least t, with -t ≤ torque ≤ t at every position, and the counterweights within their bounds.
The method stands on a vertex where four of these constraints hold with equality, and swaps the
worst broken constraint for one of the four until none is broken.
"""

from __future__ import annotations

import math

from mechopt.optimize.model import Floats
from mechopt.optimize.model.kernels import formula

IN_LINE, ACROSS, BEAM, PEAK = range(4)
UNKNOWNS = 4
# The tableau's row i is the edge that loosens the vertex's constraint i and keeps the other three.
# Then comes the vertex, and last the programme's own figures.
VERTEX, _FIGURES, TABLEAU_ROWS = 4, 5, 6
_TOLERANCE, _MOST_RELIEF, _HEAVIEST, _SOLVED = range(4)
MOST_EXCHANGES = 200

# Many balances can share the least peak. A tiny price on each unknown picks one of them,
# and keeps the method from cycling among them.
_PRICE = (1.1e-10, 0.3e-10, 1.7e-10, 1.0)
_ROUNDING = 1e-15
_LEAST_PIVOT = 1e-10

Normal = tuple[float, float, float, float]


@formula
def begin(
    tableau: Floats, gross: float, most_relief: float, heaviest: float, free: int, precision: float
) -> None:
    """Set up the programme in which the first `free` unknowns may be used.

    `gross` is the peak torque without counterweights, and the least peak is found to the share
    `precision` of it. A newton on the beam takes no more than `most_relief` off the torque.
    """
    # No useful moment on the crank is larger than this.
    reach = 3 * gross + (2 * heaviest * most_relief if free > BEAM else 0.0)
    for row in range(TABLEAU_ROWS):
        for column in range(UNKNOWNS):
            tableau[row, column] = row == column and (row < free or row == PEAK)
    tableau[VERTEX, ACROSS] = -reach if free > ACROSS else 0.0
    tableau[_FIGURES, _TOLERANCE] = precision * gross + _ROUNDING * reach
    tableau[_FIGURES, _MOST_RELIEF], tableau[_FIGURES, _HEAVIEST] = most_relief, heaviest


@formula
def mark_solved(tableau: Floats) -> None:
    tableau[_FIGURES, _SOLVED] = 1


@formula
def is_solved(tableau: Floats) -> bool:
    return tableau[_FIGURES, _SOLVED] > 0


@formula
def cover(tableau: Floats, torque: float, cosine: float, sine: float, relief: float) -> bool:
    """Move to a vertex that covers the position where the balanced torque is now worst.

    Returns False if it is covered already.
    """
    in_line, across, beam = (
        tableau[VERTEX, IN_LINE],
        tableau[VERTEX, ACROSS],
        tableau[VERTEX, BEAM],
    )
    net = torque - in_line * cosine - across * sine - beam * relief
    sign = 1.0 if net > 0 else -1.0
    normal = (sign * cosine, sign * sine, sign * relief, 1.0)
    excess = abs(net) - tableau[VERTEX, PEAK]
    if not excess > tableau[_FIGURES, _TOLERANCE]:
        return False
    for _ in range(MOST_EXCHANGES):
        _exchange(normal, excess, tableau)
        normal, excess = _broken_bound(tableau)
        if excess == 0:
            break
    return True


@formula
def solution(tableau: Floats) -> tuple[float, float, float]:
    """The crank's moment in line with the pin and across it, and the beam's weight, or NaN."""
    if not is_solved(tableau):
        return math.nan, math.nan, math.nan
    beam = min(max(tableau[VERTEX, BEAM], 0.0), tableau[_FIGURES, _HEAVIEST])
    return max(tableau[VERTEX, IN_LINE], 0.0), tableau[VERTEX, ACROSS], beam


@formula
def _broken_bound(tableau: Floats) -> tuple[Normal, float]:
    """A counterweight's bound that the vertex breaks, and by how much: zero if there is none."""
    in_line, beam = tableau[VERTEX, IN_LINE], tableau[VERTEX, BEAM]
    tolerance, most_relief = tableau[_FIGURES, _TOLERANCE], tableau[_FIGURES, _MOST_RELIEF]
    too_heavy = beam - tableau[_FIGURES, _HEAVIEST]
    if in_line < -tolerance:
        return (1.0, 0.0, 0.0, 0.0), -in_line
    if beam * most_relief < -tolerance:
        return (0.0, 0.0, 1.0, 0.0), -beam
    return (0.0, 0.0, -1.0, 0.0), too_heavy if too_heavy * most_relief > tolerance else 0.0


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
