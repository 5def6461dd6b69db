"""The torque with which the filter core resists being turned."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.model import Designs, Floats

# Shares of the core's weight in air.
_SUBMERGED_CORE, _DRIVE = 0.9, 0.25


def resisting_torque(designs: Designs) -> dict[str, Floats]:
    """The loads on the core, and their torques."""
    inner, outer = designs.bearing_inner_diameter, designs.bearing_outer_diameter
    bearing_radius = (inner + outer) / 4
    flange_radius = (designs.core_diameter + designs.core_flange_diameter) / 4
    friction, block_force = designs.bearing_friction, designs.block_spring_force
    weight = (_SUBMERGED_CORE + _DRIVE) * designs.core_weight

    def axial_force(pressure: Floats, drop: Floats) -> Floats:
        return np.pi / 4 * (drop * designs.core_diameter**2 - pressure * inner**2) + weight

    nominal = axial_force(designs.line_pressure, designs.pressure_drop)
    greatest = axial_force(designs.line_pressure_min, designs.pressure_drop_max)
    least = axial_force(designs.line_pressure_max, designs.pressure_drop_min)
    worst = np.maximum(np.abs(greatest), np.abs(least))

    debris = designs.debris_force * designs.disc_diameter / 2
    blocks = 2 * block_force * friction * (bearing_radius + flange_radius)
    thrust = worst * friction * bearing_radius
    wiper = designs.wiper_force * designs.wiper_friction * designs.wiper_radius
    return {
        "debris_torque": debris,
        "rotor_weight": weight,
        "block_torque": blocks,
        "axial_force_nominal": nominal,
        "axial_force_max": greatest,
        "axial_force_min": least,
        "bearing_torque": thrust + blocks,
        "bearing_torque_nominal": np.abs(nominal) * friction * bearing_radius + blocks,
        "published_bearing_torque": 2 * thrust + blocks,
        "bearing_pressure": 4 * (worst + block_force) / (np.pi * (outer**2 - inner**2)),
        "wiper_pressure": designs.wiper_force / designs.wiper_area,
        "wiper_torque": wiper,
        "resisting_torque": debris + thrust + blocks + wiper,
    }
