"""The nine phases of a tilting cycle, and the motor's load diagram over them."""

from __future__ import annotations

from math import sqrt
from typing import Any

from mechopt.mechanisms.common.drive_train import torque_at_motor
from mechopt.mechanisms.converter_tilt.pouring import OUTWARD, RETURN
from mechopt.optimize.model.kernels import step

PHASES = range(9)
START, RUN, SLOW_DOWN, CREEP, STOP, PAUSE, START_BACK, RUN_BACK, STOP_BACK = PHASES

#: `speed` is that at the start of a phase. It and `acceleration` count along the motion.
PHASE_FIELDS = ("duration", "speed", "acceleration", "cooling", "peak_torque")

#: `speed` is positive towards pouring, and `torque` when the motor drives the motion.
INSTANT_FIELDS = ("time", "tilt", "speed", "torque")

_torque_at_motor: Any = step(torque_at_motor)


@step
def plan_phases(design: Any, onset: float, phases: Any) -> None:
    """Tilt at full speed until the melt reaches the tap hole, creep, pause and return.

    A run at full speed gets a negative duration if the ramps alone need more than its angle.
    """
    full, ratio = design.motor_speed / design.gear_ratio, design.creep_ratio
    starting, braking, slow = design.accel_time, design.brake_time, design.cooling_slow
    creep, up, down = ratio * full, full / starting, -full / braking
    creep_until = design.max_angle - ratio * creep * braking / 2
    creep_from = min(onset, creep_until)
    run = creep_from / full - starting / 2 - braking * (1 - ratio * ratio) / 2
    run_back = design.max_angle / full - (starting + braking) / 2
    _plan(phases[START], starting, 0.0, up, slow)
    _plan(phases[RUN], run, full, 0.0, 1.0)
    _plan(phases[SLOW_DOWN], braking * (1 - ratio), full, down, slow)
    _plan(phases[CREEP], (creep_until - creep_from) / creep, creep, 0.0, slow)
    _plan(phases[STOP], braking * ratio, creep, down, slow)
    _plan(phases[PAUSE], design.pause_time, 0.0, 0.0, design.cooling_stop)
    _plan(phases[START_BACK], starting, 0.0, up, slow)
    _plan(phases[RUN_BACK], run_back, full, 0.0, 1.0)
    _plan(phases[STOP_BACK], braking, full, down, slow)


@step
def _plan(phase: Any, duration: float, speed: float, acceleration: float, cooling: float) -> None:
    phase.duration, phase.speed, phase.acceleration = duration, speed, acceleration
    phase.cooling = cooling


@step
def load_motor(design: Any, table: Any, phases: Any, diagram: Any, summary: Any) -> None:
    """Draw up the load diagram, and take the cycle's time, heat and peaks from it."""
    time = tilt = heat = cooled_time = 0.0
    for number in range(len(phases)):
        phase, instants = phases[number], diagram[number]
        outward = number < PAUSE
        _move(phase, time, tilt, 1.0 if outward else -1.0, instants)
        if number != PAUSE:  # there the brake holds the vessel, and the torque stays zero
            heat += _drive(design, phase, table[OUTWARD if outward else RETURN], instants)
        time, tilt = instants[-1].time, instants[-1].tilt
        cooled_time += phase.cooling * phase.duration
    summary.cycle_time, summary.equivalent_torque = time, sqrt(heat / cooled_time)
    summary.start_peak = max(phases[START].peak_torque, phases[START_BACK].peak_torque)
    summary.run_peak = _largest_peak(phases[RUN], phases[CREEP], phases[RUN_BACK])
    summary.brake_peak = _largest_peak(phases[SLOW_DOWN], phases[STOP], phases[STOP_BACK])


@step
def _largest_peak(first: Any, second: Any, third: Any) -> float:
    return max(first.peak_torque, second.peak_torque, third.peak_torque)


@step
def _move(phase: Any, time: float, tilt: float, direction: float, instants: Any) -> None:
    interval = phase.duration / (len(instants) - 1)
    for index in range(len(instants)):
        instant, elapsed = instants[index], index * interval
        speed = phase.speed + phase.acceleration * elapsed
        instant.time, instant.speed = time + elapsed, direction * speed
        instant.tilt = tilt + direction * (phase.speed + speed) / 2 * elapsed


@step
def _drive(design: Any, phase: Any, stroke: Any, instants: Any) -> float:
    """Fill in the motor's torque over one phase, and integrate its square by Simpson's rule."""
    vessel_inertial = design.vessel_inertia * phase.acceleration
    drive_inertial = design.drive_inertia * design.gear_ratio * phase.acceleration
    last = len(instants) - 1
    peak = squares = 0.0
    for index in range(last + 1):
        load = _resisting_torque(stroke, instants[index].tilt) + vessel_inertial
        torque = _torque_at_motor(load, design.gear_ratio, design.gear_efficiency) + drive_inertial
        instants[index].torque = torque
        peak = max(peak, abs(torque))
        squares += torque * torque * (1 if index == 0 or index == last else 2 + 2 * (index % 2))
    phase.peak_torque = peak
    return squares * phase.duration / (3 * last)


@step
def _resisting_torque(stroke: Any, tilt: float) -> float:
    """Interpolate in a row of the table, whose two halves each have equal steps."""
    steps = (len(stroke) - 2) // 2
    first = 0 if tilt <= stroke[steps].tilt else steps
    start, end = stroke[first].tilt, stroke[first + steps].tilt
    place = min(max((tilt - start) / (end - start), 0.0), 1.0) * steps
    index = min(int(place), steps - 1)
    before, after = stroke[first + index].resisting, stroke[first + index + 1].resisting
    return before + (after - before) * (place - index)
