"""The kernel: one design's figures, from its row of sizes.

They are put down under the names of the outputs. What only rejects a design, or only serves its
charts, has a pair of words for a key.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import lru_cache, partial
from itertools import chain

import numpy as np

from mechopt.mechanisms.common.tracing import (
    Array,
    Design,
    Kernel,
    Number,
    larger,
    loop,
    smaller,
    when,
)
from mechopt.mechanisms.linkage.bodies import Pose
from mechopt.mechanisms.linkage.cycle import COS, SIN, Cycle
from mechopt.mechanisms.linkage.drive import counterweight_torque, rate_drive
from mechopt.mechanisms.linkage.extremes import Extremes
from mechopt.mechanisms.linkage.loads import FittedLoad, Load, Spring, Torque
from mechopt.mechanisms.linkage.locking import DEAD, Locking
from mechopt.mechanisms.linkage.panels import Panels
from mechopt.mechanisms.linkage.parts import Ground
from mechopt.mechanisms.linkage.scheme import Curve, Mechanism, Reading, Scheme, Trace
from mechopt.mechanisms.linkage.statics import CYLINDER_FORCE, CYLINDER_LENGTH, TORQUE, is_reaction
from mechopt.mechanisms.linkage.targets import fit_target
from mechopt.mechanisms.linkage.travel import Travel
from mechopt.mechanisms.linkage.vectors import Course, Vector


@lru_cache(maxsize=64)
def analysis_kernel(scheme: Scheme, is_exact: bool) -> Kernel:
    return Kernel(partial(_analyse, scheme, is_exact), scheme.places)


@lru_cache(maxsize=16)
def path_kernel(scheme: Scheme) -> Kernel:
    """Positions alone. Each point shows its x at all samples, and then its y."""

    def follow(design: Design) -> None:
        mechanism, samples = Mechanism(scheme, design.given, design.steps), design.steps + 1
        design.shown = {point: Array(2, per_step=2, kept=True) for point in mechanism.first.points}
        for k in loop(samples):
            for point, motion in mechanism.sample(k).points.items():
                path = design.shown[point]
                path[k], path[samples + k] = motion.position.x, motion.position.y

    return Kernel(follow, scheme.places)


def _analyse(scheme: Scheme, is_exact: bool, design: Design) -> None:
    mechanism = Mechanism(scheme, design.given, design.steps)
    locking = Locking(mechanism)
    travels = {load: _load_travel(mechanism, load) for load in scheme.loads}
    traces = {trace: _trace_travels(mechanism, trace) for trace in scheme.traces}
    followed = [travels[load] for load in travels if load.needs_travel or load.has_strokes]
    for k in loop(design.steps + 1):
        pose = mechanism.sample(k)
        locking.note(k, pose)
        for travel in chain(followed, *traces.values()):
            travel.note(k, pose)
    margin = _rate_transmission(design, mechanism, locking.least_closures(is_exact=is_exact))

    with when(margin > DEAD):
        for trace, (along, across) in traces.items():
            _rate_trace(design, trace.name, along, across, is_exact)
            if mechanism.is_full_turn:
                design[f"{trace.name}_time_ratio"] = along.time_ratio(is_exact=is_exact)
        loads = [_fit_load(design, mechanism, *each, is_exact) for each in travels.items()]
        cycle = (Panels if is_exact else Cycle)(mechanism, loads, travels)
        design["count", ""] = cycle.count
        design.shown.update(cycle.curves.items())
        extremes, weight = cycle.found, Vector()
        figures = _sizes_and_motion(mechanism, extremes) | _forces(scheme, extremes)
        if not scheme.cylinder:
            torques, weight = rate_drive(cycle, extremes[TORQUE])
            figures |= torques
        for name, value in figures.items():
            design[name] = value
        for reading in scheme.readings:
            _read(design, cycle, reading, weight)
        for target in scheme.targets:
            fit_target(design, mechanism, target)


def _trace_travels(mechanism: Mechanism, trace: Trace) -> list[Travel]:
    """Along its direction, and across it."""

    def along(direction: Vector, pose: Pose) -> Course:
        return pose[trace.point].along(direction)

    direction = trace.direction(mechanism.size)
    ways = direction, direction.left
    return [Travel(mechanism, partial(along, way), window=trace.window) for way in ways]


def _rate_trace(design: Design, name: str, along: Travel, across: Travel, is_exact: bool) -> None:
    if is_exact:
        along.find_true_ends()
        across.find_true_ends()
    design[f"{name}_travel"] = along.ends.range
    design[f"{name}_straightness"] = across.ends.range / along.ends.range


def _load_travel(mechanism: Mechanism, load: Load) -> Travel:
    is_angle = isinstance(load.action, Torque) and load.needs_travel
    return Travel(mechanism, load.action.course, is_angle=is_angle)


def _rate_transmission(design: Design, mechanism: Mechanism, closures: list[Number]) -> Number:
    """Put down the transmission angles, and return the assembly margin."""
    angles = []
    for part, closure in zip(mechanism.scheme.lockable, closures, strict=True):
        angles.append(part.transmission_angle(mechanism.first, closure))
        design["closure", part.name] = closure
        design[f"{part.name}_transmission_angle"] = angles[-1]
    design["min_transmission_angle"] = smaller(math.pi / 2, *angles)
    design["assembly_margin"] = margin = smaller(1.0, *closures)
    return margin


def _fit_load(
    design: Design, mechanism: Mechanism, load: Load, travel: Travel, is_exact: bool
) -> FittedLoad:
    if is_exact and load.needs_travel:
        travel.find_true_ends()
    fitted = FittedLoad(load, mechanism.first, travel.ends.least, travel.ends.most)
    if load.gear:
        design[f"{load.name}_ratio"] = fitted.ratio
    if fitted.overrun is not None:
        design["beyond table", load.name] = fitted.overrun
    elif is_exact and load.needs_travel:
        design["travel", load.name] = travel.ends.range
    return fitted


def _sizes_and_motion(mechanism: Mechanism, found: Mapping[Curve, Extremes]) -> dict[str, Number]:
    scheme, first = mechanism.scheme, mechanism.first
    figures = {"total_mass": sum(mass.mass(first) for mass in scheme.masses)}
    for name, axis in (("width", "x"), ("height", "y")):
        fixed = [
            getattr(first[it.name].position, axis) for it in scheme.parts if isinstance(it, Ground)
        ]
        figures[name] = larger(found["most", axis].most, *fixed) - smaller(
            found["least", axis].least, *fixed
        )
    speed = abs(mechanism.size[scheme.drive.speed])
    for name in (trace.name for trace in scheme.traces):
        figures |= {
            f"{name}_peak_speed": speed * np.sqrt(found["speed", name].most),
            f"{name}_peak_acceleration": speed * speed * np.sqrt(found["acceleration", name].most),
        }
    return figures


def _forces(scheme: Scheme, found: Mapping[Curve, Extremes]) -> dict[str, Number]:
    """The figures of the bearings, the springs and the cylinder."""
    figures = {}
    for bearing in scheme.bearings:
        squares = [extremes.most for name, extremes in found.items() if is_reaction(name, bearing)]
        figures[f"{bearing}_reaction"] = np.sqrt(larger(*squares))
    for name in (load.name for load in scheme.loads if isinstance(load.action, Spring)):
        figures[f"{name}_force"] = found["load", name].peak
        figures[f"{name}_closed"] = -found["place", name].most
        figures[f"{name}_stroke"] = found["place", name].range
    if scheme.cylinder:
        force, length = found[CYLINDER_FORCE], found[CYLINDER_LENGTH]
        figures |= {
            "cylinder_force": force.peak,
            "cylinder_push": larger(0.0, force.most),
            "cylinder_pull": larger(0.0, -force.least),
            "cylinder_closed": length.least,
            "cylinder_stroke": length.range,
        }
    return figures


def _read(design: Design, cycle: Cycle, reading: Reading, weight: Vector) -> None:
    """A load that reverses just there is on the stroke that it begins."""
    mechanism, (kind, subject) = cycle.mechanism, reading.curve
    turned = mechanism.turned_to(mechanism.size[reading.angle])
    design["reading beyond sweep", reading.name] = turned - mechanism.span
    pose = mechanism.pose(turned)
    curves = cycle.solve(pose, cycle.pieces_beside(pose, 1.0))
    if kind == "reaction":
        value = np.sqrt(larger(*(curves[name] for name in curves if is_reaction(name, subject))))
    elif kind == "balanced torque":
        crank = Vector(curves[COS], curves[SIN])
        value = curves[TORQUE] + counterweight_torque(weight, crank, pose.sense)
    elif kind == "spring length":
        value = -curves["place", subject]
    elif kind == "transmission angle":
        part = next(part for part in mechanism.scheme.lockable if part.name == subject)
        value = part.transmission_angle(pose, part.closure(pose, mechanism.first).value)
    elif kind in ("x", "y"):
        value = getattr(pose[subject].position, kind)
    elif kind == "link angle":
        value = pose.line(*subject.split("-")).turning().place
    else:
        value = curves[reading.curve]
    design[reading.name] = value
