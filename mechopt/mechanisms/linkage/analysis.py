"""The kernel: it reads a linkage as arrays, and sweeps each design through its cycle."""

from __future__ import annotations

import math

from mechopt.mechanisms.linkage.forces import apply_mass, find_reactions, solve_pins
from mechopt.mechanisms.linkage.kinematics import differentiate, place
from mechopt.mechanisms.linkage.layout import (
    BALANCED_TORQUE,
    COS,
    FRAME,
    FX,
    FY,
    GROUND,
    JOINT,
    MOMENT,
    SIN,
    TORQUE,
    Record,
    Records,
    Results,
    Scheme,
    Work,
    X,
    Y,
)
from mechopt.mechanisms.linkage.loads import apply_load
from mechopt.mechanisms.linkage.locking import find_least_closures, transmission_angle
from mechopt.mechanisms.linkage.measures import balance, energy_swing, extent, follow, summarise
from mechopt.optimize.model import Flags, Floats
from mechopt.optimize.model.kernels import fused_step, kernel


@kernel
def analyse(
    scheme: Scheme, sizes: Floats, skip: Flags, circle: Floats, work: Work, results: Results
) -> None:
    """Fill `results` for each row of `sizes`. `work` keeps the last design's curves."""
    drives, parts, pins, masses, loads, traces, card_position, card_load = scheme
    crank, motion, forces, probe_crank, probe = work
    drive = drives[0]
    for design in range(len(sizes)):
        if skip[design]:
            continue
        size, totals, closure = sizes[design], results.totals[design], results.closure[design]
        start, pitch = _turn_crank(drive, size, circle, crank)
        sense, speed = math.copysign(1.0, pitch), abs(size[drive.speed])
        place(parts, size, crank, motion)
        differentiate(parts, size, sense, motion)
        if not find_least_closures(parts, size, start, pitch, motion, probe_crank, probe, closure):
            continue
        for part in parts:
            if part.kind >= JOINT:
                angle = transmission_angle(part, size, closure[part.point])
                results.transmission_angle[design, part.point] = angle
        for index in range(len(traces)):
            follow(traces[index], size, speed, start, pitch, motion, results.traces[design, index])
        totals.width, totals.height = _span(parts, motion[X]), _span(parts, motion[Y])

        _clear_links(drive.links, forces)
        totals.total_mass = 0.0
        for body in masses:
            totals.total_mass += apply_mass(body, size, speed, size[drive.gravity], motion, forces)
        for index in range(len(loads)):
            ratio = apply_load(loads, index, size, card_position, card_load, motion, forces)
            results.load_ratio[design, index] = ratio
        solve_pins(parts, pins, size, sense, motion, forces, crank[TORQUE])
        find_reactions(pins, forces, results.reaction[design])
        _rate_drive(drive, size, pitch, crank, totals)


@kernel
def place_all(scheme: Scheme, sizes: Floats, circle: Floats, crank: Floats, paths: Floats) -> None:
    """Positions alone, into ``paths[design, X or Y, point, sample]``."""
    for design in range(len(sizes)):
        _turn_crank(scheme.drive[0], sizes[design], circle, crank)
        place(scheme.parts, sizes[design], crank, paths[design])


@fused_step
def _turn_crank(drive: Record, size: Floats, circle: Floats, crank: Floats) -> tuple[float, float]:
    """Fill the crank's directions, and return its first angle and the step to the next."""
    cos, sin = crank[COS], crank[SIN]
    steps = len(cos) - 1
    if drive.is_partial:
        start, pitch = size[drive.start], (size[drive.end] - size[drive.start]) / steps
        for k in range(steps + 1):
            cos[k], sin[k] = math.cos(start + k * pitch), math.sin(start + k * pitch)
        return start, pitch
    sense = -1.0 if size[drive.speed] < 0 else 1.0
    for k in range(steps + 1):
        cos[k], sin[k] = circle[COS, k], sense * circle[SIN, k]
    return 0.0, sense * 2 * math.pi / steps


@fused_step
def _clear_links(links: int, forces: Floats) -> None:
    for layer in (FX, FY, MOMENT):
        for link in range(FRAME + 1, links):
            for k in range(forces.shape[2]):
                forces[layer, link, k] = 0.0


@fused_step
def _span(parts: Records, coordinates: Floats) -> float:
    low, high = math.inf, -math.inf
    for part in parts:
        path = coordinates[part.point]
        lowest, highest = (path[0], path[0]) if part.kind == GROUND else extent(path)
        low, high = min(low, lowest), max(high, highest)
    return high - low


@fused_step
def _rate_drive(drive: Record, size: Floats, pitch: float, crank: Floats, totals: Record) -> None:
    """The torque's figures, before and after the counterweight if there is one."""
    torque, balanced = crank[TORQUE], crank[BALANCED_TORQUE]
    peak, rms, mean = summarise(torque)
    if drive.has_counterweight:
        totals.unbalanced_peak_torque = peak
        totals.unbalanced_rms_torque = rms
        totals.unbalanced_mean_torque = mean
        a, b = balance(torque, crank[COS], crank[SIN])
        # A weight's moment W at δ from the crank takes sense · W · cos(φ + δ) to lift.
        sense = math.copysign(1.0, pitch)
        moment, angle = size[drive.weight_moment], size[drive.weight_angle]
        if math.isnan(moment):
            moment = math.hypot(a, b)
        if math.isnan(angle):
            angle = math.atan2(sense * b, -sense * a) % (2 * math.pi)
        totals.counterweight_moment, totals.counterweight_angle = moment, angle
        a, b = -sense * moment * math.cos(angle), sense * moment * math.sin(angle)
        for k in range(len(torque)):
            balanced[k] = torque[k] - a * crank[COS, k] - b * crank[SIN, k]
        peak, rms, mean = summarise(balanced)
    totals.peak_torque, totals.rms_torque, totals.mean_torque = peak, rms, mean
    totals.energy_swing = energy_swing(
        balanced if drive.has_counterweight else torque, mean, abs(pitch)
    )
