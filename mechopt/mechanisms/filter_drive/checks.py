"""What cannot be built, what fails a check, and what deserves a warning."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mechopt.optimize.model import Check, Designs, Floats, Rejection, between

_SPRING_INDICES = between(3, 16)
_WIPER_PRESSURE = 0.1e6  # the wiper's friction is known up to here
_TOOTH_STRESS = 150e6
_CLUTCH_CONTACT_STRESS = 1.5e9
_SLOWEST, _FASTEST = 3 * np.pi / 30, 6 * np.pi / 30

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


def strength_and_function(design: Designs, found: Mapping[str, Floats]) -> list[Check]:
    """Every check of one design, from the core to the clutch."""

    def number(term: str | float) -> float:
        if not isinstance(term, str):
            return term
        return float((found[term] if term in found else design[term])[0])

    def at_most(title: str, name: str, limit: str | float, unit: str = "") -> Check:
        return Check(title, number(name), "<=", number(limit), unit)

    def at_least(title: str, name: str, limit: str | float, unit: str = "") -> Check:
        return Check(title, number(name), ">=", number(limit), unit)

    return [
        at_least("Design torque", "design_torque", "resisting_torque", "N*m"),
        at_most("Bearing pressure", "bearing_pressure", "allowable_bearing_pressure", "Pa"),
        at_most("Wiper pressure", "wiper_pressure", _WIPER_PRESSURE, "Pa"),
        at_most("Key, crushing", "key_crush_stress", "allowable_crush_stress", "Pa"),
        at_most("Key, shear", "key_shear_stress", "allowable_shear_stress", "Pa"),
        at_least("Bolt diameter", "bolt_diameter", "bolt_min_diameter", "m"),
        at_least("Bolt, crushing", "bolt_crush_capacity", "bolt_load", "N"),
        at_least("Bolt, shear", "bolt_shear_capacity", "bolt_load", "N"),
        at_most("Tooth bending", "tooth_stress", _TOOTH_STRESS, "Pa"),
        at_most("Spring stress", "spring_stress", "allowable_spring_stress", "Pa"),
        at_most("Spring within the bore", "spring_outer_diameter", "bore", "m"),
        at_most("Coil clash", "clash_ratio", 1),
        at_least("Torque margin", "torque_margin", 1),
        at_least("Return margin", "return_margin", 1),
        at_least("Mean speed, at least 3 rpm", "mean_shaft_speed", _SLOWEST, "rad/s"),
        at_most("Mean speed, at most 6 rpm", "mean_shaft_speed", _FASTEST, "rad/s"),
        at_least("Clutch rating", "clutch_margin", 1),
        at_most("Clutch contact", "clutch_contact_stress", _CLUTCH_CONTACT_STRESS, "Pa"),
    ]


def warnings(found: Mapping[str, Floats]) -> list[str]:
    """What the numbers of one design mean, where that is easy to miss."""
    result = {name: float(values[0]) for name, values in found.items()}
    notes = []
    if result["torque_margin"] < 1:
        bore, pressure = 1e3 * result["bore_required"], 1e-6 * result["pressure_required"]
        notes.append(
            "Against the design torque the drive stalls before the end of its stroke, so its "
            "speeds, powers and efficiency are not reached. "
            f"It needs a bore of {bore:.4g} mm, or a supply of {pressure:.3g} MPa."
        )
    if np.isinf(result["return_time"]):
        notes.append("The springs cannot push the pistons home. Raise spring_preload.")
    step = np.degrees(result["step_angle"])
    if abs(step - 90) > 1:
        notes.append(
            f"A step is {step:.4g}°. A quarter turn takes a stroke of "
            f"{1e3 * result['quarter_turn_stroke']:.4g} mm."
        )
    return notes
