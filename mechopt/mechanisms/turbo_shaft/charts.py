"""The shaft's diagrams."""

from __future__ import annotations

import numpy as np

from mechopt.mechanisms.common.constants import RPM
from mechopt.mechanisms.common.solved import Solved
from mechopt.mechanisms.turbo_shaft.estimates import whirl_amplitude
from mechopt.mechanisms.turbo_shaft.rotor import Bending, Rotor
from mechopt.mechanisms.turbo_shaft.whirl import whirl_frequencies
from mechopt.optimize.model import Designs, Floats
from mechopt.optimize.model.figures import Axis, Chart, Curve, Level

_ALONG = Axis("Distance from the compressor wheel", "m")
# Of each of the three segments, from left to right.
_SHARES = np.linspace(0, 1, 25)
# The whirl curve leaves the chart at this many times the eccentricity.
_MOST_MAGNIFICATION = 6


def moments(rotor: Rotor, shaft: Solved) -> Chart:
    """Bending moments and torque along the shaft."""
    places = _places(shaft)
    vertical, horizontal = _moments(rotor.vertical_bending()), _moments(rotor.horizontal_bending())
    curves = (
        Curve("vertical", places, vertical),
        Curve("horizontal", places, horizontal),
        Curve("resultant", places, np.hypot(vertical, horizontal)),
        Curve("torque", places, np.full_like(places, shaft.torque), "dashed"),
    )
    return Chart("Moments", _ALONG, Axis("Moment", "N*m"), curves, _bearings(shaft))


def deflected_shape(rotor: Rotor, shaft: Solved) -> Chart:
    """The elastic line in both planes."""
    places = _places(shaft)
    down, aside = _deflections(rotor.vertical_bending()), _deflections(rotor.horizontal_bending())
    curves = (
        Curve("vertical (positive down)", places, down),
        Curve("horizontal", places, aside),
        Curve("resultant", places, np.hypot(down, aside)),
    )
    levels = (*_bearings(shaft), Level("allowed at the wheels", shaft.allowable_deflection))
    return Chart("Deflected shape", _ALONG, Axis("Deflection", "m"), curves, levels)


def campbell_diagram(design: Designs, shaft: Solved) -> Chart:
    """Forward whirl against spin. A critical speed is where the two are equal."""
    critical = np.array([shaft.critical_speed_1, shaft.critical_speed_2, shaft.critical_speed_3])
    # A far-off third mode would squeeze the two that matter into a corner.
    critical = critical[: 3 if critical[2] < 2 * shaft.rotor_speed else 2]
    top = 1.15 * max(shaft.rotor_speed, critical[-1])
    ratios = np.append(0, np.geomspace(0.01, top / critical[0], 160))
    whirls = whirl_frequencies(
        Rotor.of(design), ratios, modes=len(critical), elements=design.elements
    )
    spins = np.linspace(0, top, 121)
    curves = [
        Curve(f"mode {mode}", spins, np.interp(spins, ratios * whirl, whirl))
        for mode, whirl in enumerate(whirls, 1)
    ]
    curves.append(Curve("unbalance", spins, spins, "dashed"))
    curves.append(Curve("critical speeds", critical, critical, "points"))
    slowest = shaft.min_speed_fraction * shaft.rotor_speed
    return Chart(
        f"Critical speeds (the third is {shaft.critical_speed_3 / RPM:,.0f} rpm)",
        Axis("Rotor speed", "rad/s", "rpm"),
        Axis("Forward whirl frequency", "rad/s", "rpm"),
        curves,
        [Level("working range", slowest, to=shaft.rotor_speed, axis="x")],
    )


def whirl_response(shaft: Solved) -> Chart:
    """The one-mode whirl amplitude on both sides of the first resonance."""
    running = shaft.rotor_speed / shaft.critical_speed_1
    top = max(3.0, 1.1 * running)
    rigid = np.linspace(0, np.sqrt(_MOST_MAGNIFICATION / (_MOST_MAGNIFICATION + 1)), 80)
    flexible = 1 + np.geomspace(1 / np.sqrt(1 - 1 / _MOST_MAGNIFICATION) - 1, top - 1, 80)
    curves = [
        Curve("rigid shaft", rigid, whirl_amplitude(shaft.eccentricity, rigid)),
        Curve("flexible shaft", flexible, whirl_amplitude(shaft.eccentricity, flexible)),
    ]
    if np.isfinite(shaft.whirl_amplitude):
        curves.append(Curve("this design", [running], [shaft.whirl_amplitude], "points"))
    return Chart(
        "Whirl amplitude",
        Axis("Rotor speed / first critical speed"),
        Axis("Amplitude", "m"),
        curves,
        [Level("resonance", 1.0, axis="x"), Level("eccentricity", shaft.eccentricity)],
    )


def _bearings(shaft: Solved) -> tuple[Level, Level]:
    at_a = shaft.compressor_overhang
    return Level("A", at_a, axis="x"), Level("B", at_a + shaft.bearing_span, axis="x")


def _places(shaft: Solved) -> Floats:
    lengths = 0, shaft.compressor_overhang, shaft.bearing_span, shaft.turbine_overhang
    return _linear_between(np.cumsum(lengths))


def _moments(bending: Bending) -> Floats:
    corners = bending.at_compressor, bending.at_a, bending.at_b, bending.at_turbine
    return _linear_between(np.concatenate(corners))


def _linear_between(corners: Floats) -> Floats:
    return (corners[:-1, None] + np.outer(np.diff(corners), _SHARES)).ravel()


def _deflections(bending: Bending) -> Floats:
    compressor, turbine = bending.overhang_deflections(_SHARES)
    return np.concatenate([compressor[::-1], bending.span_deflection(_SHARES), turbine])
