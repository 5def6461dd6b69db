"""Moments and drive forces over the six strokes of a heat.

The tilt is positive towards the spout. A moment is the one that the drive must supply, positive
towards the spout, and a force is positive when the drive pushes. The rail is at y = 0, and x = 0
is where the segments would touch it with the drive pin at its lowest.
"""

from __future__ import annotations

from math import cos, inf, pi, sin, sqrt
from typing import Any, NamedTuple

from mechopt.mechanisms.common.records import records_of, zero_records
from mechopt.mechanisms.furnace_tilt.declarations import INPUTS
from mechopt.optimize.model import Designs, Floats, empty_records
from mechopt.optimize.model.kernels import formula, kernel, step

STROKE_NAMES = ("to slag", "from slag", "to tap", "from tap", "back, empty", "upright, empty")
TO_SLAG, FROM_SLAG, TO_TAP, FROM_TAP, TO_BACK, FROM_BACK = range(len(STROKE_NAMES))

_POSITION = (
    "tilt", "melt_weight", "furnace_moment", "melt_moment", "rolling_moment", "moment",
    "drive_length", "lever_arm", "force",
)  # fmt: skip
SWEPT_OUTPUTS = (
    "peak_moment", "peak_push_force", "peak_pull_force", "min_lever_arm", "closed_length",
    "righting_moment", "rest_angle",
)  # fmt: skip
_SUMMARY = (*SWEPT_OUTPUTS, "upright_length", "open_length", "bath_volume")
_ALWAYS_GIVEN = [item.name for item in INPUTS if not (item.optional or item.setting)]

# Takes a step of the coarsest sweep down to 1e-10 rad.
_HALVINGS = 30

_Pair = tuple[float, float]


class Sweep(NamedTuple):
    """A summary for each design, and every position of the last one: a row for each stroke."""

    summary: Any
    strokes: Any


def pin_radius_of(designs: Designs) -> Floats:
    """As it is given, or else from its ratio to the segments' radius."""
    if "pin_radius" in designs:
        return designs.pin_radius
    return designs.pin_radius_ratio * designs.segment_radius


def sweep(designs: Designs) -> Sweep:
    """Take each design through its six strokes."""
    summary = empty_records(len(designs), (), *_SUMMARY)
    strokes = zero_records((len(STROKE_NAMES), designs.positions), *_POSITION)
    usual = {name: designs[name] for name in _ALWAYS_GIVEN}
    _sweep(records_of(usual | {"pin_radius": pin_radius_of(designs)}), strokes, summary)
    return Sweep(summary, strokes)


@kernel
def _sweep(designs: Any, strokes: Any, summaries: Any) -> None:
    for index in range(len(designs)):
        design, summary = designs[index], summaries[index]
        charge = design.melt_weight
        _swing(design, -design.slag_angle, charge, strokes[TO_SLAG], strokes[FROM_SLAG])
        _swing(design, design.tap_angle, charge, strokes[TO_TAP], strokes[FROM_TAP])
        _swing(design, -design.back_angle, 0.0, strokes[TO_BACK], strokes[FROM_BACK])
        _find_extremes(strokes, summary)
        upright, tapped = strokes[TO_TAP, 0], strokes[TO_TAP, -1]
        summary.upright_length, summary.open_length = upright.drive_length, tapped.drive_length
        summary.righting_moment = _righting_moment(tapped)
        summary.bath_volume = _cap_volume(design.bath_radius, design.lip_angle)
        summary.rest_angle = _rest_angle(design, strokes[TO_TAP], summary.bath_volume)


@step
def _swing(design: Any, end: float, charge: float, out: Any, back: Any) -> None:
    """Tilt from upright to `end`, and return with the melt that is left there."""
    direction = 1.0 if end > 0 else -1.0
    pin = design.pin_radius * sin(design.pin_angle), design.pin_radius * cos(design.pin_angle)
    full_bath = _cap_volume(design.bath_radius, design.lip_angle)
    left = _melt_left(design, end, charge, full_bath)
    last = len(out) - 1
    for index in range(last + 1):
        tilt = end * (index / last)
        sine, cosine = sin(tilt), cos(tilt)
        length, arm = _linkage(design, pin, tilt, sine, cosine)
        melt = _melt_left(design, tilt, charge, full_bath)
        _fill(out[index], tilt, melt, _moments(design, sine, cosine, melt), direction, length, arm)
        moments = _moments(design, sine, cosine, left)
        _fill(back[last - index], tilt, left, moments, -direction, length, arm)


@formula
def _fill(
    position: Any,
    tilt: float,
    melt: float,
    moments: tuple[float, float, float],
    direction: float,
    length: float,
    arm: float,
) -> None:
    furnace, bath, rolling = moments
    position.tilt, position.melt_weight = tilt, melt
    position.furnace_moment, position.melt_moment, position.rolling_moment = furnace, bath, rolling
    position.moment = furnace + bath + direction * rolling
    position.drive_length, position.lever_arm = length, arm
    position.force = position.moment / arm


@formula
def _cap_volume(radius: float, half_angle: float) -> float:
    depth = radius * (1 - cos(half_angle)) if half_angle > 0 else 0.0
    return pi * depth * depth * (radius - depth / 3)


@formula
def _melt_left(design: Any, tilt: float, charge: float, full_bath: float) -> float:
    """The weight that stays below the spout's lip. Nothing is lost on the door side."""
    if tilt <= 0:
        return charge
    return charge * _cap_volume(design.bath_radius, design.lip_angle - tilt) / full_bath


@formula
def _moments(design: Any, sine: float, cosine: float, melt: float) -> tuple[float, float, float]:
    """The moments of the furnace, the melt and the rolling resistance about the contact point."""
    radius = design.segment_radius
    furnace_arm = (radius - design.cg_height) * sine - design.cg_offset * cosine
    # Liquid in a sphere has its centroid straight below the sphere's centre.
    melt_arm = (radius - design.bath_centre_height) * sine
    load = design.furnace_weight + melt
    # A quarter of the width of the Hertz contact strip.
    rolling_arm = 0.54 * sqrt(2 * radius * load / (design.elastic_modulus * design.segment_width))
    return design.furnace_weight * furnace_arm, melt * melt_arm, load * rolling_arm


@formula
def _linkage(design: Any, pin: _Pair, tilt: float, sine: float, cosine: float) -> _Pair:
    """The drive's length, and its lever arm about the contact point.

    `pin` says how far behind and below the segments' centre the drive pin lies when upright.
    """
    radius, (behind, below) = design.segment_radius, pin
    pin_behind_contact = behind * cosine + below * sine
    pin_height = radius - (below * cosine - behind * sine)
    contact = radius * (design.pin_angle + tilt)
    run, rise = contact - pin_behind_contact - design.anchor_x, pin_height - design.anchor_y
    length = sqrt(run * run + rise * rise)
    return length, (run * pin_height + rise * pin_behind_contact) / length if length > 0 else 0.0


@step
def _find_extremes(strokes: Any, summary: Any) -> None:
    moment = push = pull = 0.0
    arm = length = inf
    for stroke in range(strokes.shape[0]):
        for index in range(strokes.shape[1]):
            position = strokes[stroke, index]
            moment = max(moment, abs(position.moment))
            push, pull = max(push, position.force), max(pull, -position.force)
            arm, length = min(arm, position.lever_arm), min(length, position.drive_length)
    summary.peak_moment, summary.peak_push_force, summary.peak_pull_force = moment, push, pull
    summary.min_lever_arm, summary.closed_length = arm, length


@formula
def _righting_moment(position: Any) -> float:
    """Where this is positive, a released furnace rolls back."""
    return position.furnace_moment + position.melt_moment - position.rolling_moment


@step
def _rest_angle(design: Any, tapping: Any, full_bath: float) -> float:
    """The largest tilt at which a released furnace does not roll back, or 0 if there is none."""
    index = last = len(tapping) - 1
    while index > 0 and _righting_moment(tapping[index]) > 0:
        index -= 1
    stays = tapping[index].tilt
    if index == last or _righting_moment(tapping[index]) > 0:
        return stays
    rolls = tapping[index + 1].tilt
    for _ in range(_HALVINGS):
        tilt = (stays + rolls) / 2
        melt = _melt_left(design, tilt, design.melt_weight, full_bath)
        furnace, bath, rolling = _moments(design, sin(tilt), cos(tilt), melt)
        if furnace + bath > rolling:
            rolls = tilt
        else:
            stays = tilt
    return stays
