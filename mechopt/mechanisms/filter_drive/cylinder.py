"""One cylinder with its spring, on the working stroke and on the return.

`found` holds the outputs of the steps before: the pinion's, and then the spring's.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mechopt.mechanisms.common import springs
from mechopt.mechanisms.common.beams import round_area
from mechopt.mechanisms.common.constants import GRAVITY
from mechopt.optimize.model import Designs, Floats

END_COILS = 2
_WATER_DENSITY = 1000.0
_DISCHARGE_COEFFICIENT = 0.62


def spring(designs: Designs) -> dict[str, Floats]:
    """The forces, lengths and stress of the return spring."""
    wire, preload = designs.wire_diameter, designs.spring_preload
    index = designs.spring_outer_diameter / wire - 1
    rigidity = springs.shear_modulus(designs.spring_modulus, designs.spring_poisson)
    coil_rate = springs.coil_rate(wire, index, rigidity)
    rate = coil_rate / designs.active_coils
    target_rate = (designs.spring_force_ratio - 1) * preload / designs.stroke
    end_force = preload + rate * designs.stroke
    solid_force = end_force / (1 - designs.spring_clearance)
    solid_length = (designs.active_coils + END_COILS) * wire
    stress = springs.coil_stress(solid_force, wire, index)
    stress_reserve = stress * designs.spring_clearance
    clash_speed = springs.clash_speed(stress_reserve, rigidity, designs.spring_density)
    free_length = solid_length + solid_force / rate
    slenderness = free_length / (index * wire)
    buckles_at = springs.buckling_slenderness(
        end_force / rate / free_length, designs.spring_poisson
    )
    return {
        "spring_slenderness": slenderness,
        "buckling_margin": buckles_at / slenderness,
        "spring_index": index,
        "coil_rate": coil_rate,
        "spring_rate": rate,
        "target_spring_rate": target_rate,
        "coils_required": coil_rate / target_rate,
        "spring_force_end": end_force,
        "spring_force_solid": solid_force,
        "spring_stress": stress,
        "spring_solid_length": solid_length,
        "spring_free_length": free_length,
        "spring_installed_length": solid_length + (solid_force - preload) / rate,
        "spring_critical_speed": clash_speed,
        "clash_ratio": _peak_speed(designs) / clash_speed,
    }


def forces(designs: Designs, found: Mapping[str, Floats]) -> dict[str, Floats]:
    """The balance of one piston at the end of the working stroke, where its spring is strongest."""
    pressure, load, bore = designs.supply_pressure, found["piston_load"], designs.bore
    seal, guide, inertia = _seal_force(designs, bore), _guide_force(designs), _inertia(designs)
    required = load + _lost_force(designs, found, bore, designs.stroke)
    torque = available_torque(designs, found, bore, designs.stroke)
    # The seal's force grows with the bore, which makes the balance a quadratic in it.
    half_sum = 2 * designs.seal_width * designs.seal_friction_stress / pressure
    bore_required = half_sum + np.sqrt(half_sum**2 + 4 * (required - seal) / (np.pi * pressure))
    return {
        "bore_ideal": np.sqrt(4 * load / (np.pi * pressure)),
        "wall_thickness_min": pressure * bore / (2 * designs.allowable_wall_stress),
        "seal_force": seal,
        "inertia_force": inertia,
        "piston_force_required": required,
        "pressure_required": required / round_area(bore),
        "bore_required": bore_required,
        "available_torque": torque,
        "torque_margin": torque / designs.design_torque,
        "return_margin": designs.spring_preload / (seal + guide),
        "start_efficiency": load / (load + seal + guide + inertia),
        "overall_efficiency": load / (pressure * round_area(bore)),
    }


def cycle(designs: Designs, found: Mapping[str, Floats]) -> dict[str, Floats]:
    """The water, power and time that one step takes."""
    speed = designs.stroke / designs.stroke_time
    flow = round_area(designs.bore) * speed
    return_time = time_to_return(designs, found, 0.0)
    cycle_time = designs.stroke_time + return_time
    return {
        "piston_speed": speed,
        "cylinder_flow": flow,
        "total_flow": designs.piston_count * flow,
        "water_per_step": designs.piston_count * round_area(designs.bore) * designs.stroke,
        "output_power": designs.design_torque * found["step_angle"] / designs.stroke_time,
        "hydraulic_power": designs.supply_pressure * designs.piston_count * flow,
        "return_time": return_time,
        "cycle_time": cycle_time,
        "mean_shaft_speed": found["step_angle"] / cycle_time,
    }


def available_torque(
    designs: Designs, found: Mapping[str, Floats], bore: Floats, travel: Floats
) -> Floats:
    """The torque of all pistons, were they of `bore`, at `travel` from home."""
    rack_force = designs.supply_pressure * round_area(bore) - _lost_force(
        designs, found, bore, travel
    )
    return designs.piston_count * rack_force * found["pitch_diameter"] / 2


def time_to_return(designs: Designs, found: Mapping[str, Floats], travel: Floats | float) -> Floats:
    """The time from the end of the stroke back to `travel`; infinite if friction wins before."""
    area = round_area(designs.bore)
    orifice = _DISCHARGE_COEFFICIENT * round_area(designs.throttle_diameter)
    friction = _seal_force(designs, designs.bore) + designs.sliding_friction * designs.moving_weight
    first_push = found["spring_force_end"] - friction
    last_push = designs.spring_preload + found["spring_rate"] * travel - friction
    # The speed goes with the root of a push that is linear in travel, so it is linear in time.
    mean_root = (np.sqrt(np.maximum(first_push, 0)) + np.sqrt(np.maximum(last_push, 0))) / 2
    jet_speed = mean_root * np.sqrt(2 / (_WATER_DENSITY * area))
    water = designs.piston_count * area * (designs.stroke - travel)
    never = np.full_like(last_push, np.inf)
    return np.divide(water, orifice * jet_speed, out=never, where=last_push > 0)


def _lost_force(
    designs: Designs, found: Mapping[str, Floats], bore: Floats, travel: Floats
) -> Floats:
    spring_force = designs.spring_preload + found["spring_rate"] * travel
    return _seal_force(designs, bore) + _guide_force(designs) + _inertia(designs) + spring_force


def _seal_force(designs: Designs, bore: Floats) -> Floats:
    return np.pi * bore * designs.seal_width * designs.seal_friction_stress


def _guide_force(designs: Designs) -> Floats:
    return designs.static_friction * designs.moving_weight


def _peak_speed(designs: Designs) -> Floats:
    return designs.time_loss_factor * designs.stroke / designs.stroke_time


def _inertia(designs: Designs) -> Floats:
    return designs.moving_weight / GRAVITY * _peak_speed(designs) ** 2 / (2 * designs.stroke)
