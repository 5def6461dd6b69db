"""The pumping unit from the side and from the rear, with both dead positions.

In the side view a point is the complex number y + iz, so that turning it is a product.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mechopt.mechanisms.common.sketching import pair, pairs
from mechopt.mechanisms.rod_pump.cycle import STEPS, Cycle
from mechopt.optimize.model.figures import (
    Arrow,
    Circle,
    Drawing,
    Line,
    Marker,
    Measure,
    Point,
    Polygon,
    Shape,
)

_FRAMES = 36
# The first frame, which print shows, is this many steps after the bottom of the stroke.
_FIRST_FRAME = STEPS // 6


class _Joints(NamedTuple):
    """A, B, C and D."""

    shaft: complex
    pin: complex
    tail: complex
    pivot: complex


def side_view(cycle: Cycle) -> Drawing:
    """The well is on the left. The frame's and the counterweights' outlines are a sketch."""
    design, size = cycle.design, _size(cycle)
    top, bottom = _dead_positions(cycle)
    shaft, pivot, floor = top.shaft, top.pivot, _floor(cycle)
    well = -cycle.unit.head_radius
    right = max(shaft.real + _crank_reach(cycle), design.rocker_length) + 2 * size
    path = _arc(pivot, design.rocker_length, design.lowest_angle, design.swing)
    rods_top = pivot.imag - 2 * size
    shapes: list[Shape] = [
        Line([(well - 4 * size, floor), (right, floor)], "ground"),
        Line([(0, 0), (right + 4 * size, 0)], "centre"),
        _stand(pivot, floor, 3 * size),
        _stand(shaft, floor, 3 * size),
        Circle(pair(shaft), float(cycle.unit.crank), "path"),
        Line(pairs(path), "path"),
        Line(pairs(top), "ghost"),
        Line(pairs(bottom), "ghost"),
        Marker((0, 0), "base", "point"),
        Marker(pair(pivot), "D", "pivot"),
        Marker(pair(shaft), "A", "pivot"),
        Measure((0, floor), (shaft.real, floor), "crank distance", -3 * size),
        Measure(
            (shaft.real, 0),
            pair(shaft),
            "crank height",
            -np.copysign(right - shaft.real, shaft.imag),
        ),
        Measure((0, 0), pair(pivot), "pivot height", -np.copysign(right + 4 * size, pivot.imag)),
        Measure((well, rods_top - design.stroke), (well, rods_top), "stroke", 4 * size),
        Measure(pair(pivot), pair(bottom.tail), "rocker", 2 * size),
        Measure(pair(shaft - cycle.unit.crank), pair(shaft), "crank"),
        Measure(pair(bottom.tail), pair(bottom.pin), "pitman, projected", 2 * size),
        *_rotation_arrow(cycle, shaft),
        Measure(pair(pivot + well), pair(pivot), "front arm", 0),
    ]
    frames = [_side_frame(cycle, step) for step in _frame_steps(cycle)]
    return Drawing("Side view", shapes, frames)


def end_view(cycle: Cycle) -> Drawing:
    """Seen from behind the crank, where the pitman's lean between the two planes shows."""
    offset, size, floor = cycle.design.crank_offset, _size(cycle), _floor(cycle)
    top, bottom = _dead_positions(cycle)
    shaft, pivot = top.shaft.imag, top.pivot.imag
    gearbox = offset + 3 * size
    shapes: list[Shape] = [
        Line([(-6 * size, floor), (gearbox + 5 * size, floor)], "ground"),
        Line([(0, floor), (0, max(pivot, bottom.tail.imag) + 2 * size)], "centre"),
        _stand(1j * pivot, floor, 3 * size),
        _stand(gearbox + 1j * shaft, floor, 2 * size),
        Line([(offset, shaft), (gearbox, shaft)]),
        Line(_from_behind(top, offset), "ghost"),
        Line(_from_behind(bottom, offset), "ghost"),
        Marker((0, pivot), "D", "pivot"),
        Marker((gearbox, shaft), "A", "pivot"),
        Measure((0, floor), (offset, floor), "crank offset", -3 * size),
        Measure((0, shaft), (0, pivot), "frame height", -gearbox - 4 * size),
    ]
    frames: list[list[Shape]] = []
    for step in _frame_steps(cycle):
        _, pin, tail, _ = links = _from_behind(_joints(cycle, step), offset)
        frames.append([Line(links), Marker(pin, "B"), Marker(tail, "C")])
    return Drawing("End view", shapes, frames)


def _side_frame(cycle: Cycle, step: int) -> list[Shape]:
    design, size, radius = cycle.design, _size(cycle), cycle.unit.head_radius
    shaft, pin, tail, pivot = _joints(cycle, step)
    along = (tail - pivot) / design.rocker_length
    # The horsehead's arc is what the rods' cable touches during the swing, and a little more.
    arc = _arc(0, radius, np.pi - design.lowest_angle + 0.03, -design.swing - 0.06)
    neck = 0.62 * arc[len(arc) // 2]
    hanger = pivot - radius + 1j * (cycle.rod_position[step] - design.stroke - 2 * size)
    shapes: list[Shape] = [
        *_crank_counterweight(cycle, shaft, pin),
        Polygon(pairs(pivot + along * np.append(arc, neck))),
        _bar(pivot + along * neck, pivot, size / 2),
        _bar(pivot, tail, size / 2),
        Line(pairs([shaft, pin, tail])),
        Line(pairs([pivot - radius, hanger]), "outline"),
        Line(pairs([hanger - size, hanger + size])),
        Arrow(pair(hanger), pair(hanger - 3j * size), "rod load"),
        Marker(pair(pin), "B"),
        Marker(pair(tail), "C"),
    ]
    if cycle.design.beam_counterweight > 0:
        shapes.insert(0, Circle(pair(tail), 1.5 * size, "load"))
    return shapes


def _rotation_arrow(cycle: Cycle, shaft: complex) -> list[Shape]:
    """An arc outside the crank's path, to the rear and below."""
    radius = _crank_reach(cycle) + _size(cycle)
    arc = _arc(shaft, radius, -0.75 + 0.45 * cycle.sense, -0.9 * cycle.sense)
    label = "clockwise" if cycle.sense > 0 else "anticlockwise"
    return [Line(pairs(arc[:-6]), "outline"), Arrow(pair(arc[-7]), pair(arc[-1]), label)]


def _crank_counterweight(cycle: Cycle, shaft: complex, pin: complex) -> list[Shape]:
    """A weight about its centre of gravity, on an arm from the shaft."""
    radius, size = cycle.design.counterweight_radius, _size(cycle)
    if radius == 0:
        return []
    angle = float(np.angle(pin - shaft)) - cycle.sense * cycle.design.counterweight_phase
    outer = _arc(shaft, radius + size, angle - 0.2, 0.4)
    inner = _arc(shaft, max(radius - size, 0), angle + 0.2, -0.4)
    arm = [shaft, shaft + radius * np.exp(1j * angle)]
    return [Polygon(pairs([*outer, *inner]), "load"), Line(pairs(arm), "outline")]


def _joints(cycle: Cycle, step: int) -> _Joints:
    shaft, pivot = _fixed_joints(cycle)
    pin = shaft + cycle.unit.crank * complex(cycle.cosine[step], cycle.sine[step])
    tail = pivot + complex(cycle.pose.tail_y[step], cycle.pose.tail_z[step])
    return _Joints(shaft, pin, tail, pivot)


def _dead_positions(cycle: Cycle) -> list[_Joints]:
    """With the rods at the top, where the crank points away from C, and then at the bottom."""
    design, (shaft, pivot) = cycle.design, _fixed_joints(cycle)
    positions = []
    for angle, sign in ((design.lowest_angle, -1), (design.lowest_angle + design.swing, 1)):
        tail = pivot + design.rocker_length * np.exp(1j * angle)
        pin = shaft + sign * cycle.unit.crank * (tail - shaft) / abs(tail - shaft)
        positions.append(_Joints(shaft, pin, tail, pivot))
    return positions


def _fixed_joints(cycle: Cycle) -> tuple[complex, complex]:
    design = cycle.design
    return complex(design.crank_distance, design.crank_height), complex(0, design.pivot_height)


def _frame_steps(cycle: Cycle) -> list[int]:
    first = int(np.argmin(cycle.rod_position)) + _FIRST_FRAME
    return [(first + step) % STEPS for step in range(0, STEPS, STEPS // _FRAMES)]


def _size(cycle: Cycle) -> float:
    """The scale of the details that the model does not size."""
    return float(max(cycle.design.rocker_length, cycle.unit.head_radius)) / 14


def _crank_reach(cycle: Cycle) -> float:
    return float(max(cycle.unit.crank, cycle.design.counterweight_radius + _size(cycle)))


def _floor(cycle: Cycle) -> float:
    """A level that the crank and the rods' hanger clear."""
    design, size = cycle.design, _size(cycle)
    lowest_hanger = design.pivot_height - design.stroke - 5 * size
    return min(0, design.crank_height - _crank_reach(cycle), lowest_hanger) - size


def _from_behind(joints: _Joints, offset: float) -> list[Point]:
    return [(x, joint.imag) for x, joint in zip((offset, offset, 0, 0), joints, strict=True)]


def _stand(top: complex, floor: float, half_width: float) -> Polygon:
    foot = complex(top.real, floor)
    return Polygon(pairs([top, foot - half_width, foot + half_width]), "outline")


def _bar(start: complex, end: complex, half_width: float) -> Polygon:
    side = 1j * half_width * (end - start) / abs(end - start)
    return Polygon(pairs([start + side, end + side, end - side, start - side]))


def _arc(centre: complex, radius: float, start: float, sweep: float) -> np.ndarray:
    return centre + radius * np.exp(1j * np.linspace(start, start + sweep, 25))
