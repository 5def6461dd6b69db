"""The kernel: one turn of the crank for each design, reduced to its peaks and means."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from mechopt.mechanisms.rod_pump.mechanics import loads_at, pose_at, squared_reactions, synthesise
from mechopt.optimize.model import Floats
from mechopt.optimize.model.kernels import formula, kernel

_MAGNITUDE = 2**63 - 1


@formula
def rank(value: float) -> Any:
    bits = np.float64(value).view(np.int64)
    return bits ^ ((bits >> 63) & _MAGNITUDE)


@formula
def ranked(rank: int) -> Any:
    return np.int64(rank ^ ((rank >> 63) & _MAGNITUDE)).view(np.float64)


@kernel(reassociate=True)
def sweep(designs: Any, weights: Any, fit: bool, turn: Floats, results: Any) -> None:
    cosine, sine, torque = turn[0], turn[1], turn[2]
    positions = len(cosine)
    for index in range(len(designs)):
        design, weight, result = designs[index], weights[index], results[index]
        unit = synthesise(design, weight.beam)
        result.assembly_margin = unit.assembly_margin
        if not unit.assembly_margin > 0:
            continue
        pivot = tail = crank_pin = crankshaft = leverage = 0
        first_harmonic = 0.0
        for k in range(positions):
            pose = pose_at(unit, cosine[k], sine[k])
            loads = loads_at(unit, pose, cosine[k])
            squared = squared_reactions(unit, pose, loads)
            pivot = max(pivot, rank(abs(squared.pivot)))
            tail = max(tail, rank(abs(squared.tail)))
            crank_pin = max(crank_pin, rank(abs(squared.crank_pin)))
            crankshaft = max(crankshaft, rank(abs(squared.crankshaft)))
            leverage = max(leverage, rank(abs(pose.leverage)))
            torque[k] = loads.torque
            first_harmonic += loads.torque * cosine[k]
        in_line = max(2 * first_harmonic / positions, 0.0) if fit else weight.in_line
        across = weight.across
        highest, lowest = -_MAGNITUDE, _MAGNITUDE
        total = total_squared = 0.0
        for k in range(positions):
            net = torque[k] - in_line * cosine[k] - across * sine[k]
            highest, lowest = max(highest, rank(net)), min(lowest, rank(net))
            total += net
            total_squared += net * net
        sine_transmission = min(1 / (ranked(leverage) * unit.rocker * unit.projected_pitman), 1.0)
        result.crank_radius = unit.crank
        result.pitman_length = unit.pitman
        result.peak_torque = max(ranked(highest), -ranked(lowest))
        result.mean_torque = total / positions
        result.rms_torque = math.sqrt(total_squared / positions)
        result.min_torque = ranked(lowest)
        result.pivot_reaction = math.sqrt(ranked(pivot))
        result.tail_reaction = math.sqrt(ranked(tail))
        result.crank_pin_reaction = math.sqrt(ranked(crank_pin))
        result.crankshaft_reaction = math.sqrt(ranked(crankshaft))
        result.max_cos_transmission = (
            math.sqrt(1 - sine_transmission**2) * unit.projected_pitman / unit.pitman
        )
        result.min_transmission_angle = math.asin(sine_transmission)
        result.counterweight_moment = math.sqrt(in_line**2 + across**2)
        result.counterweight_phase = math.atan2(across, in_line)
        result.counterweight_radius = result.counterweight_moment / unit.crank_weight
        result.beam_counterweight = weight.beam
        result.frame_height = -unit.shaft_z
