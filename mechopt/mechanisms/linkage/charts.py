"""The curves of one design: torque, reactions, loads and the motion of the traced points."""

from __future__ import annotations

from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from mechopt.mechanisms.linkage.dimensions import DIRECTIONS
from mechopt.mechanisms.linkage.layout import (
    AX,
    AY,
    BALANCED_TORQUE,
    LOAD,
    LOAD_POSITION,
    REACTION_SQUARED,
    TORQUE,
    VX,
    VY,
    X,
    Y,
)
from mechopt.mechanisms.linkage.sweep import Sweep
from mechopt.optimize.model import Floats
from mechopt.optimize.model.figures import Axis, Chart, Curve, Level

_CRANK = Axis("Crank angle", "rad", "deg")
_WORDS = {angle: f"{word}ward" for word, angle in DIRECTIONS.items()}


def load_charts(sweep: Sweep) -> list[Chart]:
    forces, angle = sweep.forces, _crank_angles(sweep)
    torques = [Curve("torque", angle, sweep.crank[TORQUE])]
    if sweep.description.drive["has_counterweight"]:
        torques = [
            Curve("with the counterweight", angle, sweep.crank[BALANCED_TORQUE]),
            Curve("without it", angle, sweep.crank[TORQUE], "dashed"),
        ]
    mean = Level("mean", float(sweep.outputs["mean_torque"][0]))
    bearings = zip(sweep.description.structure.bearings, forces[REACTION_SQUARED], strict=False)
    reactions = [
        Curve(name, angle, np.sqrt(squared))
        for name, squared in sorted(bearings, key=itemgetter(0))
    ]
    return [
        Chart("Crank torque", _CRANK, Axis("Torque", "N*m"), torques, [mean]),
        Chart("Reactions", _CRANK, Axis("Force", "N"), reactions),
        *_loads(sweep, angle),
        *_motion(sweep, angle),
    ]


def _crank_angles(sweep: Sweep) -> Floats:
    """From the x axis. A clockwise turn runs down from 360°."""
    size, drive = sweep.sizes[0], sweep.description.drive
    start, end = (2 * np.pi, 0.0) if size[drive["speed"]] < 0 else (0.0, 2 * np.pi)
    if drive["is_partial"]:
        start, end = size[drive["start"]], size[drive["end"]]
    return np.linspace(start, end, len(sweep.crank[TORQUE]))


def _loads(sweep: Sweep, angle: Floats) -> Iterator[Chart]:
    """Each load as the linkage feels it, so after any gearing. A card is shown over its stroke."""
    for index, (name, load) in enumerate(sweep.description.loads.items()):
        stroke, amount = Axis("Working stroke", "m"), Axis("Force", "N")
        if "turning" in load:
            stroke, amount = Axis("Working stroke", "rad", "deg"), Axis("Torque", "N*m")
        position = sweep.forces[LOAD_POSITION, index]
        axis, x = (stroke, position - position.min()) if "card" in load else (_CRANK, angle)
        curve = Curve(name, x, sweep.forces[LOAD, index])
        yield Chart(f"Load on the linkage: {name}", axis, amount, [curve])


def _motion(sweep: Sweep, angle: Floats) -> Iterator[Chart]:
    """Along each trace's direction. Traces that differ only in their window share a curve."""
    size, motion, names = sweep.sizes[0], sweep.motion, sweep.description.structure.names
    speed = abs(size[sweep.description.drive["speed"]])
    lines = {
        (trace["point"], size[trace["angle"]]): None for trace in sweep.description.traces.values()
    }
    for title, unit, x, y, scale in (
        ("Position", "m", motion[X], motion[Y], 1.0),
        ("Velocity", "m/s", motion[VX], motion[VY], speed),
        ("Acceleration", "m/s^2", motion[AX], motion[AY], speed**2),
    ):
        curves = []
        for point, direction in lines:
            along = scale * (x[point] * np.cos(direction) + y[point] * np.sin(direction))
            along -= along.min() if title == "Position" else 0.0
            way = _WORDS.get(direction, f"along {np.degrees(direction):.4g}°")
            curves.append(Curve(f"{names[point]}, {way}", angle, along))
        if curves:
            yield Chart(f"{title} of the traced points", _CRANK, Axis(title, unit), curves)
