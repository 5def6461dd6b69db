"""What cannot be built, what fails a check, and what deserves a warning."""

from __future__ import annotations

import numpy as np

from mechopt.mechanisms.common.constants import RPM
from mechopt.mechanisms.common.solved import Solved
from mechopt.optimize.model import Check, Designs, Floats, Rejection, between

_SPRING_INDICES = between(3, 16)
_WIPER_PRESSURE = 0.1e6  # the wiper's friction is known up to here
_TOOTH_STRESS = 150e6
_CLUTCH_CONTACT_STRESS = 1.5e9
_SLOWEST, _FASTEST = 3 * RPM, 6 * RPM

_SMALLER_THAN = (
    ("bearing_inner_diameter", "bearing_outer_diameter"),
    ("bearing_inner_diameter", "core_diameter"),
    ("key_slot_depth", "key_height"),
    ("key_width", "key_length"),
    ("throttle_diameter", "bore"),
)
_AT_MOST = (
    ("core_diameter", "core_flange_diameter"),
    ("line_pressure_min", "line_pressure_max"),
    ("pressure_drop_min", "pressure_drop_max"),
    ("sliding_friction", "static_friction"),
)


def contradictions(designs: Designs, spring_index: Floats) -> list[Rejection]:
    """The inputs that do not fit together."""
    rejections = []
    for small, large in _SMALLER_THAN:
        excess = designs[small] / designs[large] - 1
        rejections.append(Rejection(f"{small} is not less than {large}", excess >= 0, excess))
    for small, large in _AT_MOST:
        excess = designs[small] / designs[large] - 1
        rejections.append(Rejection(f"{small} is more than {large}", excess > 0, excess))
    low, high = _SPRING_INDICES.low, _SPRING_INDICES.high
    outside = np.maximum(1 - spring_index / low, spring_index / high - 1)
    unwindable = ~_SPRING_INDICES.admits(spring_index)
    crowding = 2 * designs.roller_diameter / designs.clutch_race_diameter - 1
    return [
        *rejections,
        Rejection(f"the spring index is outside {_SPRING_INDICES}", unwindable, outside),
        Rejection("the clutch's rollers leave no room for its star", crowding >= 0, crowding),
    ]


def strength_and_function(drive: Solved) -> list[Check]:
    """Every check of one design, from the core to the clutch."""
    crush_limit, shear_limit = drive.allowable_crush_stress, drive.allowable_shear_stress
    bearing_limit = drive.allowable_bearing_pressure
    return [
        Check("Design torque", drive.design_torque, ">=", drive.resisting_torque, "N*m"),
        Check("Bearing pressure", drive.bearing_pressure, "<=", bearing_limit, "Pa"),
        Check("Wiper pressure", drive.wiper_pressure, "<=", _WIPER_PRESSURE, "Pa"),
        Check("Key, crushing", drive.key_crush_stress, "<=", crush_limit, "Pa"),
        Check("Key, shear", drive.key_shear_stress, "<=", shear_limit, "Pa"),
        Check("Bolt diameter", drive.bolt_diameter, ">=", drive.bolt_min_diameter, "m"),
        Check("Bolt, crushing", drive.bolt_crush_capacity, ">=", drive.bolt_load, "N"),
        Check("Bolt, shear", drive.bolt_shear_capacity, ">=", drive.bolt_load, "N"),
        Check("Tooth bending", drive.tooth_stress, "<=", _TOOTH_STRESS, "Pa"),
        Check("Spring stress", drive.spring_stress, "<=", drive.allowable_spring_stress, "Pa"),
        Check("Spring within the bore", drive.spring_outer_diameter, "<=", drive.bore, "m"),
        Check("Spring buckling", drive.buckling_margin, ">=", 1),
        Check("Coil clash", drive.clash_ratio, "<=", 1),
        Check("Torque margin", drive.torque_margin, ">=", 1),
        Check("Return margin", drive.return_margin, ">=", 1),
        Check("Mean speed, at least 3 rpm", drive.mean_shaft_speed, ">=", _SLOWEST, "rad/s"),
        Check("Mean speed, at most 6 rpm", drive.mean_shaft_speed, "<=", _FASTEST, "rad/s"),
        Check("Clutch rating", drive.clutch_margin, ">=", 1),
        Check("Clutch contact", drive.clutch_contact_stress, "<=", _CLUTCH_CONTACT_STRESS, "Pa"),
    ]


def warnings(drive: Solved) -> list[str]:
    """What the numbers of one design mean, where that is easy to miss."""
    notes = []
    if drive.torque_margin < 1:
        bore, pressure = 1e3 * drive.bore_required, 1e-6 * drive.pressure_required
        notes.append(
            "Against the design torque the drive stalls before the end of its stroke, so its "
            "speeds, powers and efficiency are not reached. "
            f"It needs a bore of {bore:.4g} mm, or a supply of {pressure:.3g} MPa."
        )
    if np.isinf(drive.return_time):
        notes.append("The springs cannot push the pistons home. Raise spring_preload.")
    step = np.degrees(drive.step_angle)
    if abs(step - 90) > 1:
        notes.append(
            f"A step is {step:.4g}°. A quarter turn takes a stroke of "
            f"{1e3 * drive.quarter_turn_stroke:.4g} mm."
        )
    return notes
