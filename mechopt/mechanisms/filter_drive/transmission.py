"""The parts between the racks and the core, each under the design torque."""

from __future__ import annotations

import numpy as np

from mechopt.mechanisms.common.beams import round_area
from mechopt.mechanisms.common.contact import line_contact_pressure
from mechopt.optimize.model import Designs, Floats

_ROLLER_MODULUS = 2.1e11


def key(designs: Designs) -> dict[str, Floats]:
    """A parallel key, whose round ends carry nothing."""
    force = 2 * designs.design_torque / designs.shaft_diameter
    working_length = designs.key_length - designs.key_width
    height_in_hub = designs.key_height - designs.key_slot_depth
    return {
        "key_crush_stress": force / (height_in_hub * working_length),
        "key_shear_stress": force / (designs.key_width * working_length),
    }


def bolt(designs: Designs) -> dict[str, Floats]:
    """A fitted bolt in single shear."""
    diameter = designs.bolt_diameter
    least_area = designs.bolt_load / designs.allowable_bolt_stress
    bearing_area = diameter * designs.bolt_bearing_length
    return {
        "bolt_min_diameter": np.sqrt(4 * least_area / np.pi),
        "bolt_crush_capacity": bearing_area * designs.allowable_crush_stress,
        "bolt_shear_capacity": round_area(diameter) * designs.allowable_shear_stress,
    }


def pinion(designs: Designs) -> dict[str, Floats]:
    """A spur pinion with 20° full-depth teeth, which the racks load equally."""
    radius = designs.module * designs.pinion_teeth / 2
    rack_force = designs.design_torque / (designs.piston_count * radius)
    lewis_factor = 0.484 - 2.87 / designs.pinion_teeth
    return {
        "pitch_diameter": 2 * radius,
        "total_rack_force": designs.design_torque / radius,
        "piston_load": rack_force,
        "step_angle": designs.stroke / radius,
        "quarter_turn_stroke": np.pi / 2 * radius,
        "tooth_stress": rack_force / (designs.face_width * designs.module * lewis_factor),
    }


def clutch(designs: Designs) -> dict[str, Floats]:
    """A roller clutch. The contact with the flat of the star is the worse of a roller's two."""
    tangential = 2 * designs.design_torque / (designs.roller_count * designs.clutch_race_diameter)
    roller_load = tangential / np.tan(designs.wedge_angle / 2)
    return {
        "clutch_margin": designs.clutch_rating / designs.design_torque,
        "clutch_contact_stress": line_contact_pressure(
            roller_load, designs.roller_diameter / 2, designs.roller_length, _ROLLER_MODULUS
        ),
    }
