"""The loop over designs: the melt, the torques at the trunnions, and the motor's load.

A torque is the one that the drive must supply, positive towards pouring. So a positive static
torque rights a released vessel.
"""

from __future__ import annotations

from math import inf
from typing import Any, NamedTuple

import numpy as np

from mechopt.mechanisms.common.records import zero_records
from mechopt.mechanisms.converter_tilt.cavity import cavity_pieces, misfits, vessels
from mechopt.mechanisms.converter_tilt.cycle import (
    INSTANT_FIELDS,
    PHASE_FIELDS,
    PHASES,
    RUN,
    load_motor,
    plan_phases,
)
from mechopt.mechanisms.converter_tilt.declarations import MELT_INPUTS
from mechopt.mechanisms.converter_tilt.pouring import MELT_FIELDS, OUTWARD, tabulate_melt
from mechopt.mechanisms.converter_tilt.slices import gauss_rule
from mechopt.optimize.model import Designs, Flags, Floats, Integers, Rejection, empty_records
from mechopt.optimize.model.kernels import kernel, step

# `resisting` is what the drive works against along its motion, at a steady speed.
_TORQUE_FIELDS = ("shell_torque", "melt_torque", "friction_torque", "resisting")
_SUMMARY = (
    "bath_depth", "pour_onset_angle", "residual_volume", "peak_outflow", "peak_trunnion_torque",
    "righting_margin", "run_time", "cycle_time", "equivalent_torque", "start_peak", "run_peak",
    "brake_peak",
)  # fmt: skip


class Curves(NamedTuple):
    """One design's positions in both directions, its phases, and the instants of each phase."""

    table: Any
    phases: Any
    diagram: Any


class Tilting(NamedTuple):
    """A vessel and a summary for each design, those that cannot work, and the last one's curves."""

    vessel: Any
    summary: Any
    rejections: list[Rejection]
    curves: Curves


def tilt(designs: Designs) -> Tilting:
    """Take each design through one cycle."""
    pieces = cavity_pieces(designs)
    vessel = vessels(designs, pieces)
    rejections = misfits(designs, vessel)
    sound = np.flatnonzero(~np.any([rejection.where for rejection in rejections], axis=0))
    summary = empty_records(len(designs), (), *_SUMMARY)
    instants = designs.phase_steps + designs.phase_steps % 2 + 1
    curves = Curves(
        zero_records((2, 2 * designs.positions), *MELT_FIELDS, *_TORQUE_FIELDS),
        zero_records((len(PHASES),), *PHASE_FIELDS),
        zero_records((len(PHASES), instants), *INSTANT_FIELDS),
    )
    rule, new_melt = gauss_rule(designs.gauss_nodes), _melt_differs(designs, sound)
    _tilt(designs.records(), vessel, pieces, sound, new_melt, rule, *curves, summary)
    # The return is never the shorter run, since it has the whole angle for the same two ramps.
    missing = -summary["run_time"] / (designs.accel_time + designs.brake_time)
    rejections.append(Rejection("the ramps leave no time at full speed", missing > 0, missing))
    return Tilting(vessel, summary, rejections, curves)


def _melt_differs(designs: Designs, rows: Integers) -> Flags:
    """Which of `rows` cannot take over the melt of the one before, by far the dearest part."""
    differs = np.arange(len(rows)) == 0
    for item in MELT_INPUTS:
        values = designs[item.name][rows]
        differs[1:] |= values[1:] != values[:-1]
    return differs


@kernel
def _tilt(
    designs: Any,
    vessel: Any,
    pieces: Any,
    rows: Integers,
    new_melt: Flags,
    rule: Floats,
    table: Any,
    phases: Any,
    diagram: Any,
    summaries: Any,
) -> None:
    onset = 0.0
    for index in range(len(rows)):
        row = rows[index]
        design, summary = designs[row], summaries[row]
        if new_melt[index]:
            onset = tabulate_melt(design, vessel[row], pieces[row], rule, table)
        summary.pour_onset_angle = onset
        summary.bath_depth = table[OUTWARD, 0].level
        summary.residual_volume = table[OUTWARD, -2].volume
        _load_trunnions(design, table, summary)
        plan_phases(design, onset, phases)
        summary.run_time = phases[RUN].duration
        if summary.run_time >= 0:
            load_motor(design, table, phases, diagram, summary)


@step
def _load_trunnions(design: Any, table: Any, summary: Any) -> None:
    """Fill in the table's torques, and find its extremes."""
    peak, margin, outflow = 0.0, inf, 0.0
    for direction in range(len(table)):
        for position in table[direction]:
            _fill_torques(design, position)
            static = position.shell_torque + position.melt_torque
            friction = position.friction_torque
            position.resisting = friction + (static if direction == OUTWARD else -static)
            peak, outflow = max(peak, abs(position.resisting)), max(outflow, position.outflow)
            if position.tilt >= design.righting_angle:
                margin = min(margin, static / friction)
    summary.peak_trunnion_torque, summary.righting_margin = peak, margin
    summary.peak_outflow = outflow


@step
def _fill_torques(design: Any, position: Any) -> None:
    axis, sine, cosine = design.trunnion_height, position.sine, position.cosine
    shell_arm = (axis - design.shell_cg_height) * sine - design.shell_cg_offset * cosine
    melt_moment = (axis * position.volume - position.volume_z) * sine - position.volume_x * cosine
    weight = design.shell_weight + design.melt_specific_weight * position.volume
    position.shell_torque = design.shell_weight * shell_arm
    position.melt_torque = design.melt_specific_weight * melt_moment
    position.friction_torque = weight * design.journal_friction * design.journal_radius
