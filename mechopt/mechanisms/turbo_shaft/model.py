"""The turbocharger shaft as a model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from mechopt.mechanisms.common.beams import (
    round_bending_stress,
    round_diameter_for,
    round_second_moment,
)
from mechopt.mechanisms.common.constants import RPM
from mechopt.mechanisms.common.overflow import overflow
from mechopt.mechanisms.common.solved import Solved
from mechopt.mechanisms.turbo_shaft import charts, drawings
from mechopt.mechanisms.turbo_shaft.declarations import INPUTS, OUTPUTS
from mechopt.mechanisms.turbo_shaft.estimates import (
    point_mass_speeds,
    published_chain,
    whirl_amplitude,
)
from mechopt.mechanisms.turbo_shaft.rotor import Rotor, peak_moment
from mechopt.mechanisms.turbo_shaft.whirl import STANDSTILL, SYNCHRONOUS, whirl_frequencies
from mechopt.optimize.model import Check, Designs, Floats, Model, Outcome, Rejection
from mechopt.optimize.model.figures import Chart, Drawing


class TurboShaft(Model):
    """A shaft in two bearings with two overhung wheels, on a vehicle that passes a dip."""

    title = "Turbocharger shaft: strength, deflection and critical speeds"
    inputs = INPUTS
    outputs = OUTPUTS
    assumptions = (
        "The bearings are equal, undamped radial springs, and rigid unless a stiffness is given.",
        "The wheels are thin rigid discs on a solid Euler-Bernoulli shaft of one diameter.",
        "The load case is the bottom of a dip: weight, centrifugal force and gyroscopic couples.",
        "Static results leave out the shaft's weight, unbalance and axial gas forces.",
        "Critical speeds are those of forward synchronous whirl, which unbalance excites.",
        "The whirl amplitude is an undamped estimate that sees the first resonance only.",
    )
    fine = MappingProxyType({"elements": 32})

    def compute(self, designs: Designs) -> Outcome:
        rotor = Rotor.of(designs)
        outputs = {
            **_strength(designs, rotor),
            **_deflections(rotor),
            **point_mass_speeds(rotor),
            **_critical_speeds(designs, rotor),
            **published_chain(designs, rotor),
        }
        speed_ratio = designs.rotor_speed / outputs["critical_speed_1"]
        outputs["whirl_amplitude"] = whirl_amplitude(designs.eccentricity, speed_ratio)
        wheel = np.minimum(designs.turbine_diameter, designs.compressor_diameter)
        excess = designs.shaft_diameter / wheel - 1
        rejections = [
            Rejection("a wheel is smaller than the shaft", excess > 0, excess),
            *_reversed_range(designs),
            overflow(outputs, unbounded=["whirl_amplitude"]),
        ]
        return Outcome.of(outputs, rejections)

    def charts(self, design: Designs) -> Sequence[Chart]:
        rotor, shaft = Rotor.of(design), Solved(self, design)
        return (
            charts.moments(rotor, shaft),
            charts.deflected_shape(rotor, shaft),
            charts.campbell_diagram(design, shaft),
            charts.whirl_response(shaft),
        )

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        shaft = Solved(self, design)
        return drawings.side_view(shaft), drawings.top_view(shaft)

    def checks(self, design: Designs) -> Sequence[Check]:
        shaft = Solved(self, design)
        return (
            Check("Equivalent stress", shaft.equivalent_stress, "<=", shaft.allowable_stress, "Pa"),
            Check("Wheel deflection", shaft.max_deflection, "<=", shaft.allowable_deflection, "m"),
            Check("Separation from the critical speeds", shaft.separation_margin, ">=", 0.0),
        )

    def notes(self, design: Designs) -> Sequence[str]:
        shaft = Solved(self, design)
        first, top = shaft.critical_speed_1 / RPM, shaft.rotor_speed / RPM
        notes = []
        if shaft.is_flexible:
            notes.append(
                f"The shaft is flexible: it passes its first critical speed, {first:.0f} rpm, on "
                f"the way to {top:.0f} rpm. It needs fine balancing, and enough turbine power to "
                "pass the resonance quickly."
            )
        if "bearing_stiffness" not in design and "min_bearing_stiffness" not in design:
            notes.append(
                "The bearings are taken as rigid. Real ones lower the critical speeds, perhaps "
                "into the working range: give bearing_stiffness, or a range of it."
            )
        on_softest = _critical_on(design, Rotor.of(design), "min_bearing_stiffness", np.inf)
        if min(shaft.critical_speed_3, np.max(on_softest)) < shaft.rotor_speed:
            notes.append(
                "The rotor runs above its third critical speed. A higher one may lie in the "
                "working range: the separation margin covers the first three only."
            )
        return notes


def _strength(designs: Designs, rotor: Rotor) -> dict[str, Floats]:
    vertical, horizontal = rotor.vertical_bending(), rotor.horizontal_bending()
    reaction_a, reaction_b = vertical.reactions()
    sideways, _ = horizontal.reactions()
    moment = peak_moment(vertical, horizontal)
    equivalent_moment = np.hypot(moment, designs.torque)
    return {
        "turbine_weight": rotor.turbine.weight,
        "compressor_weight": rotor.compressor.weight,
        "turbine_inertia_force": rotor.turbine.inertia_force,
        "compressor_inertia_force": rotor.compressor.inertia_force,
        "turbine_gyro_moment": rotor.turbine.gyro_moment,
        "compressor_gyro_moment": rotor.compressor.gyro_moment,
        "max_vertical_moment": np.maximum(vertical.at_a, vertical.at_b),
        "max_bending_moment": moment,
        "reaction_a_vertical": reaction_a,
        "reaction_b_vertical": reaction_b,
        "reaction_horizontal": sideways,
        "max_bearing_load": np.hypot(np.maximum(abs(reaction_a), abs(reaction_b)), sideways),
        "equivalent_stress": round_bending_stress(equivalent_moment, designs.shaft_diameter),
        "min_diameter": round_diameter_for(equivalent_moment, designs.allowable_stress),
        "second_moment": round_second_moment(designs.shaft_diameter),
        "shaft_mass": rotor.mass_per_length * rotor.length,
    }


def _deflections(rotor: Rotor) -> dict[str, Floats]:
    compressor_down, turbine_down = rotor.vertical_bending().wheel_deflections()
    compressor_aside, turbine_aside = rotor.horizontal_bending().wheel_deflections()
    return {
        "turbine_deflection_vertical": turbine_down,
        "compressor_deflection_vertical": compressor_down,
        "turbine_deflection_horizontal": turbine_aside,
        "compressor_deflection_horizontal": compressor_aside,
        "max_deflection": np.maximum(
            np.hypot(turbine_down, turbine_aside), np.hypot(compressor_down, compressor_aside)
        ),
    }


def _critical_speeds(designs: Designs, rotor: Rotor) -> dict[str, Floats]:
    (standstill,) = whirl_frequencies(rotor, STANDSTILL, modes=1, elements=designs.elements)
    critical = whirl_frequencies(rotor, SYNCHRONOUS, modes=3, elements=designs.elements)
    # Every critical speed rises with the stiffness, so the range's ends bound it.
    lowest = np.minimum(critical, _critical_on(designs, rotor, "min_bearing_stiffness", critical))
    highest = np.maximum(critical, _critical_on(designs, rotor, "max_bearing_stiffness", critical))
    top = designs.rotor_speed
    bottom = designs.min_speed_fraction * top
    return {
        "standstill_frequency_1": standstill,
        **{f"critical_speed_{mode}": speeds for mode, speeds in enumerate(critical, 1)},
        "separation_margin": np.maximum(1 - highest / bottom, lowest / top - 1).min(axis=0),
        "is_flexible": (top > critical[0]).astype(float),
    }


def _critical_on(designs: Designs, rotor: Rotor, stiffness: str, otherwise: Any) -> Floats:
    """The critical speeds on bearings of the input `stiffness`, if that is given."""
    if stiffness not in designs:
        return otherwise
    other = replace(rotor, bearing_stiffness=designs[stiffness])
    return whirl_frequencies(other, SYNCHRONOUS, modes=3, elements=designs.elements)


def _reversed_range(designs: Designs) -> list[Rejection]:
    if "min_bearing_stiffness" not in designs or "max_bearing_stiffness" not in designs:
        return []
    excess = designs.min_bearing_stiffness / designs.max_bearing_stiffness - 1
    return [
        Rejection("min_bearing_stiffness is more than max_bearing_stiffness", excess > 0, excess)
    ]
