"""Sizing the cylinders, or the racks that may take their place."""

from __future__ import annotations

from typing import Any

import numpy as np

from mechopt.mechanisms.common.beams import buckling_load, round_area
from mechopt.mechanisms.common.catalogues import CYLINDER_BORES, next_size
from mechopt.mechanisms.common.drive_train import torque_at_motor
from mechopt.optimize.model import Designs, Floats


def force_factor(designs: Designs) -> Floats:
    """The design force over the computed one."""
    return designs.load_share_factor * designs.force_reserve_factor


def force_limits(designs: Designs) -> tuple[Floats, Floats]:
    """The largest push and pull that the cylinders may be asked for, with the reserves kept."""
    thrust = round_area(designs.bore) * designs.pressure * designs.cylinder_efficiency
    push = designs.drive_count * thrust / force_factor(designs)
    return push, push * (1 - designs.rod_ratio * designs.rod_ratio)


def size_cylinders(designs: Designs, summary: Any) -> dict[str, Floats]:
    """The bore, the pump and the safety of the rods."""
    push, pull = summary["peak_push_force"], summary["peak_pull_force"]
    push_limit, pull_limit = force_limits(designs)
    utilisation = np.maximum(push / push_limit, pull / pull_limit)
    required_bore = designs.bore * np.sqrt(utilisation)
    oil_volume = designs.drive_count * round_area(designs.bore) * _tapping_travel(summary)
    rod = designs.rod_ratio * designs.bore
    euler_load = buckling_load(designs.elastic_modulus, rod, summary["open_length"])
    return {
        "required_bore": required_bore,
        "selected_bore": next_size(CYLINDER_BORES, required_bore),
        "cylinder_utilisation": utilisation,
        "oil_volume": oil_volume,
        "pump_power": designs.pressure * oil_volume / (designs.tilt_time * designs.pump_efficiency),
        "buckling_safety": designs.drive_count * euler_load / (force_factor(designs) * push),
    }


def size_racks(designs: Designs, summary: Any, peak_force: Floats) -> dict[str, Floats]:
    """The motors. A rack swings about its pinion, so the cylinder's linkage serves it too."""
    pinion_torque = peak_force * designs.pinion_radius / designs.drive_count
    torque = torque_at_motor(pinion_torque, designs.gear_ratio, designs.gear_efficiency)
    rack_speed = designs.pinion_radius * designs.motor_speed / designs.gear_ratio
    return {
        "rack_motor_torque": torque,
        "rack_motor_power": torque * designs.motor_speed,
        "rack_tilt_time": _tapping_travel(summary) / rack_speed,
    }


def _tapping_travel(summary: Any) -> Floats:
    return summary["open_length"] - summary["upright_length"]
