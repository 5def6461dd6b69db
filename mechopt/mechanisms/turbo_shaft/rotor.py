"""The rotor as a beam on two springs, with a wheel overhung at each end."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from mechopt.mechanisms.common.beams import round_area, round_second_moment
from mechopt.optimize.model import Designs, Floats


@dataclass(frozen=True)
class Wheel:
    """A thin disc, and its loads while the vehicle passes the bottom of the dip."""

    overhang: Floats
    mass: Floats
    polar_inertia: Floats
    weight: Floats
    inertia_force: Floats
    gyro_moment: Floats

    @classmethod
    def of(cls, designs: Designs, name: str) -> Self:
        diameter = designs[f"{name}_diameter"]
        mass = designs[f"{name}_density"] * round_area(diameter) * designs[f"{name}_thickness"]
        polar_inertia = mass * diameter**2 / 8
        pitch_rate = designs.vehicle_speed / designs.path_radius
        return cls(
            designs[f"{name}_overhang"],
            mass,
            polar_inertia,
            weight=mass * designs.gravity,
            inertia_force=mass * designs.vehicle_speed * pitch_rate,
            gyro_moment=polar_inertia * designs.rotor_speed * pitch_rate,
        )

    @property
    def load(self) -> Floats:
        return self.weight + self.inertia_force


@dataclass(frozen=True)
class Rotor:
    """From left to right: compressor, bearing A, bearing B, turbine."""

    compressor: Wheel
    turbine: Wheel
    span: Floats
    rigidity: Floats
    mass_per_length: Floats
    #: Infinite for rigid bearings.
    bearing_stiffness: Floats

    @classmethod
    def of(cls, designs: Designs) -> Self:
        rigid = np.full(len(designs), np.inf)
        return cls(
            Wheel.of(designs, "compressor"),
            Wheel.of(designs, "turbine"),
            designs.bearing_span,
            rigidity=designs.shaft_modulus * round_second_moment(designs.shaft_diameter),
            mass_per_length=designs.shaft_density * round_area(designs.shaft_diameter),
            bearing_stiffness=designs.bearing_stiffness
            if "bearing_stiffness" in designs
            else rigid,
        )

    @property
    def length(self) -> Floats:
        return self.compressor.overhang + self.span + self.turbine.overhang

    def under_forces(self, on_compressor: Floats | float, on_turbine: Floats | float) -> Bending:
        at_a, at_b = on_compressor * self.compressor.overhang, on_turbine * self.turbine.overhang
        return Bending(self, np.zeros_like(at_a), at_a, at_b, np.zeros_like(at_b))

    def vertical_bending(self) -> Bending:
        """Under weight and centrifugal force. Deflections are positive downward."""
        return self.under_forces(self.compressor.load, self.turbine.load)

    def horizontal_bending(self, share: float = 1.0) -> Bending:
        """Under a share of the gyroscopic couples, which both push the compressor end to +y."""
        left, right = share * self.compressor.gyro_moment, -share * self.turbine.gyro_moment
        return Bending(self, left, left, right, right)

    def flexibilities(self) -> tuple[Floats, Floats, Floats]:
        """Deflection per unit force: at the compressor, at the turbine, and from one to other."""
        compressor, cross = self.under_forces(1.0, 0.0).wheel_deflections()
        _, turbine = self.under_forces(0.0, 1.0).wheel_deflections()
        return compressor, turbine, cross


@dataclass(frozen=True)
class Bending:
    """The shaft bent in one plane, by moments that are linear between wheels and bearings."""

    rotor: Rotor
    at_compressor: Floats
    at_a: Floats
    at_b: Floats
    at_turbine: Floats

    def reactions(self) -> tuple[Floats, Floats]:
        """At A and B, against the deflection's positive sense: the jumps of the shear force."""
        rotor = self.rotor
        left = (self.at_a - self.at_compressor) / rotor.compressor.overhang
        middle = (self.at_b - self.at_a) / rotor.span
        right = (self.at_turbine - self.at_b) / rotor.turbine.overhang
        return left - middle, middle - right

    def wheel_deflections(self) -> tuple[Floats, Floats]:
        """At the compressor and at the turbine."""
        return self.overhang_deflections(1.0)

    def overhang_deflections(self, share: Floats | float) -> tuple[Floats, Floats]:
        """On both overhangs, a `share` of the way from the bearing to the wheel."""

        def overhang(wheel: Wheel, tip: Floats, near: Floats, far: Floats) -> Floats:
            distance = share * wheel.overhang
            span_slope = self.rotor.span * (2 * near + far) / 6
            own_slope = distance * (near / 2 + (tip - near) * share / 6)
            return distance * (span_slope + own_slope) / self.rotor.rigidity

        compressor, turbine, span = self.rotor.compressor, self.rotor.turbine, self.rotor.span
        return (
            overhang(compressor, self.at_compressor, self.at_a, self.at_b)
            + self._bearings_give(-share * compressor.overhang / span),
            overhang(turbine, self.at_turbine, self.at_b, self.at_a)
            + self._bearings_give(1 + share * turbine.overhang / span),
        )

    def span_deflection(self, share: Floats) -> Floats:
        """A `share` of the way from A to B."""
        moments = self.at_a * (2 - share) + self.at_b * (1 + share)
        bent = share * (share - 1) * moments * self.rotor.span**2 / (6 * self.rotor.rigidity)
        return bent + self._bearings_give(share)

    def _bearings_give(self, share: Floats | float) -> Floats:
        """How far the bearings let a straight shaft move, a `share` of the way from A to B."""
        at_a, at_b = self.reactions()
        return (at_a + share * (at_b - at_a)) / self.rotor.bearing_stiffness


def peak_moment(vertical: Bending, horizontal: Bending) -> Floats:
    """The resultant is convex along each segment and grows from a wheel inward."""
    return np.maximum(
        np.hypot(vertical.at_a, horizontal.at_a), np.hypot(vertical.at_b, horizontal.at_b)
    )
