"""Hand formulas: quick estimates of the critical speed, and the published example's chain."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from mechopt.mechanisms.common.beams import round_diameter_for
from mechopt.mechanisms.common.constants import RPM
from mechopt.mechanisms.turbo_shaft.rotor import Rotor, peak_moment
from mechopt.optimize.model import Designs, Floats


def point_mass_speeds(rotor: Rotor) -> dict[str, Floats]:
    """Critical speeds with the wheels as point masses, so without the gyroscopic effect."""
    at_compressor, at_turbine, cross = rotor.flexibilities()
    compressor, turbine = at_compressor * rotor.compressor.mass, at_turbine * rotor.turbine.mass
    coupling = cross**2 * rotor.compressor.mass * rotor.turbine.mass
    # The roots of a quadratic in 1/ω², in the forms that do not cancel.
    slow = (compressor + turbine + np.sqrt((compressor - turbine) ** 2 + 4 * coupling)) / 2
    fast = (compressor * turbine - coupling) / slow
    bare_span = (np.pi / rotor.span) ** 2 * np.sqrt(rotor.rigidity / rotor.mass_per_length)
    return {
        "critical_speed_dunkerley": 1 / np.sqrt(compressor + turbine + 1 / bare_span**2),
        "two_mass_speed_1": 1 / np.sqrt(slow),
        "two_mass_speed_2": 1 / np.sqrt(fast),
    }


def whirl_amplitude(eccentricity: Floats, speed_ratio: Floats) -> Floats:
    """One undamped mode, at `speed_ratio` times its critical speed. Unbounded at resonance."""
    magnification = speed_ratio**2 / np.abs(1 - speed_ratio**2)
    return np.where(eccentricity > 0, eccentricity * magnification, 0.0)


def published_chain(designs: Designs, rotor: Rotor) -> dict[str, Floats]:
    """The published example's results, errors included, for comparison only."""
    halved = rotor.horizontal_bending(share=0.5)
    moment = peak_moment(rotor.vertical_bending(), halved)
    on_pins = replace(rotor, bearing_stiffness=np.full(len(designs), np.inf))
    at_compressor, at_turbine, _ = on_pins.flexibilities()
    per_modulus = rotor.rigidity / (0.05 * designs.shaft_diameter**4)
    turbine = rotor.turbine.load * at_turbine * per_modulus / designs.turbine_modulus
    compressor = rotor.compressor.load * at_compressor * per_modulus / designs.compressor_modulus
    bare_span_rpm = 1.39e5 * designs.shaft_diameter / rotor.span**2
    critical_rpm = 1 / np.sqrt(1 / bare_span_rpm**2 + (turbine + compressor) / 30**2)
    return {
        "published_reaction_horizontal": halved.reactions()[0],
        "published_max_bending_moment": moment,
        "published_min_diameter": round_diameter_for(
            np.hypot(moment, designs.torque), designs.allowable_stress
        ),
        "published_turbine_deflection": turbine,
        "published_compressor_deflection": compressor,
        "published_critical_speed": critical_rpm * RPM,
    }
