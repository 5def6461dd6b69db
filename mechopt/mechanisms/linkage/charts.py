"""The curves of one design: its drive, reactions and loads, its traced points and its functions."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from mechopt.mechanisms.linkage.cycle import ANGLE
from mechopt.mechanisms.linkage.dimensions import DIRECTIONS
from mechopt.mechanisms.linkage.drive import counterweight_torque
from mechopt.mechanisms.linkage.loads import Spring, Tabled, Torque
from mechopt.mechanisms.linkage.scheme import TURN
from mechopt.mechanisms.linkage.statics import CYLINDER_FORCE, CYLINDER_LENGTH, TORQUE
from mechopt.mechanisms.linkage.sweep import Sweep
from mechopt.mechanisms.linkage.vectors import Vector
from mechopt.optimize.model import Floats
from mechopt.optimize.model.figures import Axis, Chart, Curve, Level

_CRANK, _FORCE = Axis("Crank angle", "rad", "deg"), Axis("Force", "N")
_WORDS = {angle: f"{word}ward" for word, angle in DIRECTIONS.items()}


def load_charts(sweep: Sweep) -> list[Chart]:
    angle = _as_shown(sweep, sweep.curve(ANGLE))
    reactions = [Curve(name, angle, sweep.reaction(name)) for name in sorted(sweep.scheme.bearings)]
    return [
        *(_cylinder(sweep, angle) if sweep.scheme.cylinder else [_torque(sweep, angle)]),
        Chart("Reactions", _CRANK, _FORCE, reactions),
        *_loads(sweep, angle),
        *_motion(sweep),
        *_functions(sweep),
    ]


def _as_shown(sweep: Sweep, angle: Floats) -> Floats:
    """A clockwise turn runs down from 360°."""
    return angle + TURN * (sweep.mechanism.is_full_turn and sweep.mechanism.sense < 0)


def _torque(sweep: Sweep, angle: Floats) -> Chart:
    results, torque = sweep.results, sweep.curve(TORQUE)
    curves = [Curve("torque", angle, torque)]
    if sweep.scheme.drive.counterweight:
        weight = results["counterweight_moment"] * Vector.at(results["counterweight_angle"])
        lift = counterweight_torque(weight, Vector.at(angle), sweep.mechanism.sense)
        curves = [
            Curve("with the counterweight", angle, torque + lift),
            Curve("without it", angle, torque, "dashed"),
        ]
    mean = Level("mean", float(results["mean_torque"][0]))
    return Chart("Crank torque", _CRANK, Axis("Torque", "N*m"), curves, [mean])


def _cylinder(sweep: Sweep, angle: Floats) -> Iterator[Chart]:
    force = Curve("pushing", angle, sweep.curve(CYLINDER_FORCE))
    yield Chart("Cylinder force", _CRANK, _FORCE, [force])
    length = Curve("between its pins", angle, sweep.curve(CYLINDER_LENGTH))
    yield Chart("Cylinder length", _CRANK, Axis("Length", "m"), [length])


def _loads(sweep: Sweep, angle: Floats) -> Iterator[Chart]:
    """Each load as the linkage feels it, so after any gearing. A card is shown over its stroke."""
    for load in sweep.scheme.loads:
        is_torque = isinstance(load.action, Torque)
        title, axis, x = f"Load on the linkage: {load.name}", _CRANK, angle
        if isinstance(load.action, Spring):
            title, axis = f"Push of the spring: {load.name}", Axis("Length", "m")
            x = -sweep.curve(("place", load.name))
        elif isinstance(load.law, Tabled):
            axis = (
                Axis("Working stroke", "rad", "deg") if is_torque else Axis("Working stroke", "m")
            )
            place = sweep.curve(("place", load.name))
            x = place - place.min()
        curve = Curve(load.name, x, sweep.curve(("load", load.name)))
        yield Chart(title, axis, Axis("Torque", "N*m") if is_torque else _FORCE, [curve])


def _motion(sweep: Sweep) -> Iterator[Chart]:
    """Along each trace's direction. Traces that differ only in their window share a curve."""
    samples, size = sweep.samples, sweep.mechanism.size
    angle = _as_shown(sweep, sweep.crank_angles)
    speed = abs(size[sweep.scheme.drive.speed])
    lines = {
        (it.point, 0.0 if it.angle is None else size[it.angle]): None for it in sweep.scheme.traces
    }
    figures = [("Position", "m"), ("Velocity", "m/s"), ("Acceleration", "m/s^2")]
    for order, (title, unit) in enumerate(figures if speed else figures[:1]):
        curves = []
        for point, direction in lines:
            along = speed**order * samples[point].along(Vector.at(direction))[order]
            along = along - (along.min() if order == 0 else 0.0)
            way = _WORDS.get(direction, f"along {np.degrees(direction):.4g}°")
            curves.append(Curve(f"{point}, {way}", angle, along))
        if curves:
            yield Chart(f"{title} of the traced points", _CRANK, Axis(title, unit), curves)


def _functions(sweep: Sweep) -> Iterator[Chart]:
    """A link's turn over the crank's, beside its timed targets."""
    mechanism = sweep.mechanism
    for target in sweep.scheme.targets:
        if target.link and target.crank:
            start = mechanism.turned_to(sweep.results[f"{target.name}_start"][0])
            crank = np.linspace(0, target.crank[-1], sweep.positions + 1)
            pose = mechanism.pose(start + crank * (mechanism.sense if crank[-1] < 0 else 1))
            turn = np.unwrap(pose.line(*target.link).turning().place + 0 * crank)
            curves = [
                Curve("-".join(target.link), crank, turn - turn[0]),
                Curve("targets", target.crank, target.angle, "points"),
            ]
            axes = (
                Axis(f"{what} since the first target", "rad", "deg") for what in ("Crank", "Link")
            )
            yield Chart(f"Turn of the link: {target.name}", next(axes), next(axes), curves)
