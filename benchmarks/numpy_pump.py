"""The pumping unit with the least-squares balance, as a careful NumPy user would write it.

It is the peer of the compiled kernel, and shares no code with it. Blocks of designs stay in the
processor's cache, no position needs trigonometry, designs that do not assemble are not swept,
and roots are taken after the peaks are found.
"""

from __future__ import annotations

import numpy as np

from mechopt.optimize.arrays import Floats

PIVOT_HEIGHT, SWING, STROKE = 2.5, 1.311139, 2.5
LOAD_UP, LOAD_DOWN = 58800.0, 39200.0
HEAD_WEIGHT, HEAD_ALONG, HEAD_ACROSS = 4408.0, 1.696, 0.203
TAIL_WEIGHT, HALF_PITMAN_WEIGHT, CRANK_WEIGHT = 3102.0, 1426.0, 28010.0

#: The ranges of the shipped study, in its order and directions.
BOX = {
    "crank_offset": (0.6, 1.5),
    "crank_distance": (1.0, 2.5),
    "crank_height": (0.0, 1.2),
    "rocker_length": (1.4, 2.0),
    "lowest_angle": (np.radians(-15), np.radians(-50)),
}


def designs_at(points: Floats) -> dict[str, Floats]:
    """The study's variables at points of the unit cube, one per row."""
    ranges = zip(BOX.items(), points.T, strict=True)
    return {name: start + share * (end - start) for (name, (start, end)), share in ranges}


def numpy_pump(
    crank_offset: Floats,
    crank_distance: Floats,
    crank_height: Floats,
    rocker_length: Floats,
    lowest_angle: Floats,
    *,
    positions: int = 72,
    block: int = 512,
) -> dict[str, Floats]:
    """All outputs of `rod-pump`, with NaN for the designs that do not assemble."""
    shaft_y, shaft_z = crank_distance, crank_height - PIVOT_HEIGHT
    dead = np.array([lowest_angle, lowest_angle + SWING])
    dead_y, dead_z = rocker_length * np.cos(dead), rocker_length * np.sin(dead)
    folded, stretched = np.sqrt((dead_y - shaft_y) ** 2 + (dead_z - shaft_z) ** 2)
    assembles = (stretched > folded) & (shaft_y * dead_z > shaft_z * dead_y).all(axis=0)
    crank, projected = (stretched - folded) / 2, (stretched + folded) / 2
    pitman = np.sqrt(projected**2 + crank_offset**2)
    links = np.array([shaft_y, shaft_z, crank, rocker_length, projected, pitman, lowest_angle])
    angles = -2 * np.pi / positions * np.arange(positions)
    circle = np.column_stack([np.cos(angles), np.sin(angles), np.ones(positions)])
    outputs: dict[str, Floats] = {}
    rows = np.flatnonzero(assembles)
    for start in range(0, max(len(rows), 1), block):
        chosen = rows[start : start + block]
        for name, values in _sweep(circle, *links[:, chosen]).items():
            if name not in outputs:
                outputs[name] = np.full(len(crank), np.nan)
            outputs[name][chosen] = values
    return outputs


def _sweep(circle, shaft_y, shaft_z, crank, rocker, projected, pitman, lowest_angle):
    """Rows are positions and columns designs, so that peaks are taken along whole rows."""
    cosine, zero = circle[:, 0], np.zeros_like(crank)
    # What is linear in (cos, sin, 1) comes fastest from a matrix product.
    pin_y, pin_z = circle @ [crank, zero, shaft_y], circle @ [zero, crank, shaft_z]
    mean_square = shaft_y**2 + shaft_z**2 + crank**2
    squared = circle @ [2 * crank * shaft_y, 2 * crank * shaft_z, mean_square]
    reach = np.array([squared.min(axis=0), squared.max(axis=0)])
    cos_transmission = abs(rocker**2 + projected**2 - reach).max(axis=0) / (2 * rocker * projected)

    # C = along · B + aside · (B turned by 90°). Arrays are reused where that saves a pass.
    inverse = 1 / squared
    along = inverse * ((rocker**2 - projected**2) / 2)
    along += 0.5
    inverse *= rocker**2
    inverse -= along * along
    aside = np.sqrt(inverse, out=inverse)
    tail_y, tail_z = along * pin_y, along * pin_z
    tail_y -= aside * pin_z
    tail_z += aside * pin_y
    pin_y -= tail_y
    pin_z -= tail_z
    pitman_y, pitman_z = pin_y, pin_z
    lever = pitman_z * circle[:, :1]
    pitman_y *= circle[:, 1:2]
    lever -= pitman_y

    rod_load = np.where(lever < 0, LOAD_UP, LOAD_DOWN)
    tail_weight = TAIL_WEIGHT + HALF_PITMAN_WEIGHT
    pull = rod_load * (STROKE / SWING)
    tail_y *= HEAD_WEIGHT * HEAD_ALONG / rocker - tail_weight
    tail_z *= HEAD_WEIGHT * HEAD_ACROSS / rocker
    pull += tail_y
    pull -= tail_z
    squared *= aside
    pull /= squared

    lever *= pull
    torque = np.multiply(lever, -crank, out=lever)
    moment = np.maximum(2 / len(circle) * (cosine @ torque) - HALF_PITMAN_WEIGHT * crank, 0)
    torque -= circle @ [moment + HALF_PITMAN_WEIGHT * crank, zero, zero]
    least = torque.min(axis=0)

    pitman_z *= pull
    pull *= pitman
    pull *= pull
    rod_load += HEAD_WEIGHT + tail_weight
    pivot = rod_load - pitman_z
    pivot -= pitman_z
    pivot *= rod_load
    pivot += pull

    def peak_reaction(weight):
        work = np.multiply(pitman_z, 2 * weight, out=along)
        work += pull
        return np.sqrt(work.max(axis=0) + weight**2)

    return {
        "crank_radius": crank,
        "pitman_length": pitman,
        "peak_torque": np.maximum(torque.max(axis=0), -least),
        "mean_torque": circle[:, 2] @ torque / len(circle),
        "rms_torque": np.sqrt(np.einsum("kd,kd->d", torque, torque) / len(circle)),
        "min_torque": least,
        "pivot_reaction": np.sqrt(pivot.max(axis=0)),
        "tail_reaction": peak_reaction(-HALF_PITMAN_WEIGHT),
        "crank_pin_reaction": peak_reaction(HALF_PITMAN_WEIGHT),
        "crankshaft_reaction": peak_reaction(HALF_PITMAN_WEIGHT + CRANK_WEIGHT),
        "max_cos_transmission": cos_transmission * projected / pitman,
        "min_transmission_angle": np.arccos(cos_transmission),
        "counterweight_moment": moment,
        "counterweight_phase": zero,
        "counterweight_radius": moment / CRANK_WEIGHT,
        "beam_counterweight": zero,
        "frame_height": -shaft_z,
        "front_arm": zero + STROKE / SWING,
        "stroke": zero + STROKE,
        "swing": zero + SWING,
        "lowest_angle": lowest_angle,
    }
