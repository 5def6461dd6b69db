"""Where the melt lies at each tilt, and how it leaves through the tap hole."""

from __future__ import annotations

from math import cos, inf, sin
from typing import Any

from mechopt.mechanisms.converter_tilt.slices import Melt, melt_below
from mechopt.optimize.model import Floats
from mechopt.optimize.model.kernels import step

#: The rows of a table. Each holds rising tilts, and then one more position at the righting angle.
OUTWARD, RETURN = 0, 1

#: `volume_x` and `volume_z` are first moments, and `outflow` is the volume poured per radian.
MELT_FIELDS = ("tilt", "sine", "cosine", "level", "volume", "volume_x", "volume_z", "outflow")

# Of a level in metres, or a tilt in radians. Bisection alone gets there within the iterations.
_TOLERANCE, _ITERATIONS = 1e-12, 100


@step
def tabulate_melt(design: Any, vessel: Any, pieces: Any, rule: Floats, table: Any) -> float:
    """Fill in the melt for both directions, and return the tilt at which pouring starts."""
    onset = _pour_onset(vessel, pieces, rule)
    for direction in range(len(table)):
        _lay_out_tilts(design, onset, table[direction])
    _fill_stroke(vessel, pieces, rule, vessel.melt_volume, onset, table[OUTWARD])
    _fill_stroke(vessel, pieces, rule, table[OUTWARD, -2].volume, inf, table[RETURN])
    return onset


@step
def _lay_out_tilts(design: Any, onset: float, stroke: Any) -> None:
    """Equal steps on each side of the onset of pouring, where the curves have a corner."""
    steps = (len(stroke) - 2) // 2
    corner = onset if onset < design.max_angle else design.max_angle / 2
    for index in range(steps):
        stroke[index].tilt = corner * index / steps
        stroke[steps + index].tilt = corner + (design.max_angle - corner) * index / steps
    stroke[-2].tilt, stroke[-1].tilt = design.max_angle, design.righting_angle


@step
def _fill_stroke(
    vessel: Any, pieces: Any, rule: Floats, volume: float, onset: float, stroke: Any
) -> None:
    """Carry `volume` until the tilt `onset`, and from there on what the tap hole leaves."""
    level = rise = 0.0
    for position in stroke:
        sine, cosine = sin(position.tilt), cos(position.tilt)
        position.sine, position.cosine, position.outflow = sine, cosine, 0.0
        melt = Melt(0.0, 0.0, 0.0, 0.0, 0.0)
        found = _tap_level(vessel, sine, cosine)
        if position.tilt < onset and volume > 0:
            found, melt = _settle(vessel, pieces, rule, sine, cosine, volume, level + rise)
        elif onset <= position.tilt < vessel.empty_angle:
            melt = melt_below(pieces, rule, sine, cosine, found)
            position.outflow = _outflow(vessel, melt, sine)
        level, rise = found, found - level
        position.level, position.volume = level, volume if position.tilt <= onset else melt.volume
        position.volume_x, position.volume_z = melt.volume_x, melt.volume_z


@step
def _tap_level(vessel: Any, sine: float, cosine: float) -> float:
    return vessel.tap_z * cosine - vessel.tap_x * sine


@step
def _outflow(vessel: Any, melt: Melt, sine: float) -> float:
    """The volume that the free surface sweeps per radian as it turns about the tap hole."""
    return (vessel.tap_z * melt.surface - melt.surface_z) / sine


@step
def _pour_onset(vessel: Any, pieces: Any, rule: Floats) -> float:
    """The tilt at which the cavity below the tap hole just holds the charge."""
    low, high = 0.0, vessel.empty_angle
    tilt = high / 2
    for _ in range(_ITERATIONS):
        sine, cosine = sin(tilt), cos(tilt)
        melt = melt_below(pieces, rule, sine, cosine, _tap_level(vessel, sine, cosine))
        excess = vessel.melt_volume - melt.volume
        better, low, high = _newton(tilt, excess, _outflow(vessel, melt, sine), low, high)
        if abs(better - tilt) <= _TOLERANCE:
            break
        tilt = better
    return tilt


@step
def _settle(
    vessel: Any, pieces: Any, rule: Floats, sine: float, cosine: float, volume: float, guess: float
) -> tuple[float, Melt]:
    """The level that `volume` reaches, and the melt below it."""
    low = min(vessel.height * cosine, 0.0) - vessel.widest * sine
    high = max(vessel.height * cosine, 0.0) + vessel.widest * sine
    level = min(max(guess, low), high)
    for _ in range(_ITERATIONS):
        melt = melt_below(pieces, rule, sine, cosine, level)
        better, low, high = _newton(level, melt.volume - volume, melt.surface, low, high)
        if abs(better - level) <= _TOLERANCE:
            break
        level = better
    return level, melt


@step
def _newton(
    guess: float, excess: float, slope: float, low: float, high: float
) -> tuple[float, float, float]:
    """Newton's step on a rising function, or bisection if it leaves the narrowed bracket."""
    if excess > 0:
        high = guess
    else:
        low = guess
    better = guess - excess / slope
    return better if low <= better <= high else (low + high) / 2, low, high
