"""The drive in plan, with the cylinders cut open. Points are complex numbers.

The first rack runs to the right below the pinion, and the others are that one turned.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from mechopt.mechanisms.common.sketching import pair, pairs
from mechopt.mechanisms.filter_drive.cylinder import END_COILS
from mechopt.optimize.model import Designs, Floats
from mechopt.optimize.model.figures import Arrow, Circle, Drawing, Line, Measure, Polygon, Shape

_Outline = NDArray[np.complex128]

# One tooth, from the middle of a gap: places in pitches, and heights in modules.
_TOOTH_PLACES = np.array([0.105, 0.366, 0.634, 0.895])
_TOOTH_HEIGHTS = np.array([-1.25, 1.0, 1.0, -1.25])
_MOST_DRAWN = 200  # teeth or coils; more could not be told apart
_FRAMES = 16


class _Plan:
    """The drawn sizes. Those of walls, pistons and rods are only in proportion."""

    def __init__(self, design: Designs, found: Mapping[str, Floats]) -> None:
        self.design = design
        self.module, self.bore, self.stroke = design.module[0], design.bore[0], design.stroke[0]
        self.radius = found["pitch_diameter"][0] / 2
        self.spring_length = found["spring_installed_length"][0]
        count = int(design.piston_count[0])
        self.turns = np.exp(2j * np.pi * np.arange(count) / count)
        self.wall, self.piston = 0.07 * self.bore, 0.2 * self.bore
        self.axis = -1j * (self.radius + 2 * self.module)
        clear_of_neighbour = (abs(self.axis) + self.bore / 2 + self.wall) / np.tan(
            np.pi / max(count, 3)
        )
        self.seat = -max(clear_of_neighbour, abs(self.axis)) - 1.5 * self.wall
        self.home = self.seat - self.spring_length
        self.head = self.home - self.piston - self.wall

    def box(self, left: float, right: float, height: float) -> _Outline:
        """A rectangle on the axis of the first cylinder."""
        half = 0.5j * height
        return self.axis + np.array([left - half, right - half, right + half, left + half])


def plan_drawing(design: Designs, found: Mapping[str, Floats]) -> Drawing:
    """The pinion and its cylinders, moving through one step and back."""
    plan = _Plan(design, found)
    travels = plan.stroke * (1 - np.abs(np.linspace(-1, 1, _FRAMES, endpoint=False)))
    frames = [list(_moving_parts(plan, travel)) for travel in travels]
    return Drawing("Drive in plan", [*_cylinders(plan), *_dimensions(plan)], frames)


def _cylinders(plan: _Plan) -> Iterator[Shape]:
    inside = plan.box(plan.head, plan.seat, plan.bore)
    outside = plan.box(plan.head - plan.wall, plan.seat + plan.wall, plan.bore + 2 * plan.wall)
    for turn in plan.turns:
        for outline in (inside, outside):
            yield Line(pairs(turn * np.append(outline, outline[0])), "outline")


def _dimensions(plan: _Plan) -> Iterator[Shape]:
    lower, upper = plan.axis - 0.5j * plan.bore, plan.axis + 0.5j * plan.bore
    gap = plan.wall + 0.3 * plan.bore
    yield Measure(pair(plan.home + lower), pair(plan.seat + lower), "spring", -gap)
    yield Measure(pair(plan.home + upper), pair(plan.home + plan.stroke + upper), "stroke", gap)
    yield Measure(pair(plan.head + lower), pair(plan.head + upper), "bore", gap)
    # The pinion's dimension is led out between the first cylinder and its neighbour.
    across = 1j * plan.radius * np.exp(-0.8j * np.pi / max(len(plan.turns), 2))
    yield Measure(pair(-across), pair(across), "pitch diameter", -0.8 * plan.head)
    opposite, inlet = plan.turns[len(plan.turns) // 2], plan.axis + plan.head - plan.wall
    yield Arrow(pair(opposite * (inlet - 0.6 * plan.bore)), pair(opposite * inlet), "water")


def _moving_parts(plan: _Plan, travel: float) -> Iterator[Shape]:
    face = plan.home + travel
    water = plan.box(plan.head, face - plan.piston, plan.bore)
    piston = plan.box(face - plan.piston, face, plan.bore)
    for turn in plan.turns:
        yield Polygon(pairs(turn * water), "load")
        yield Polygon(pairs(turn * piston))
        yield Line(pairs(turn * _spring(plan, face)), "outline")
        yield Polygon(pairs(turn * _rack(plan, turn, travel)))
    places, heights = _teeth(plan.design.pinion_teeth[0])
    angles = 2 * np.pi * places / np.ceil(places[-1]) + travel / plan.radius
    yield Polygon(pairs(-1j * (plan.radius + plan.module * heights) * np.exp(1j * angles)))
    yield Circle((0, 0), min(plan.design.shaft_diameter[0] / 2, 0.7 * plan.radius))


def _spring(plan: _Plan, face: float) -> _Outline:
    design = plan.design
    half_coils = int(2 * min(design.active_coils[0] + END_COILS, _MOST_DRAWN))
    mean_radius = (design.spring_outer_diameter[0] - design.wire_diameter[0]) / 2
    sides = 1j * mean_radius * (-1) ** np.arange(half_coils + 1)
    return plan.axis + np.linspace(face, plan.seat, half_coils + 1) + sides


def _rack(plan: _Plan, turn: complex, travel: float) -> _Outline:
    """The rod and its teeth, which are shifted to meet the gaps of the pinion at `turn`."""
    pitch = np.pi * plan.module
    shift = (0.5 - np.angle(turn) * plan.radius / pitch) % 1
    places, heights = _teeth(np.ceil(plan.stroke / pitch) + 3)
    along = (places - np.ceil(places[-1]) + 1 + shift) * pitch
    teeth = along + 1j * (plan.module * heights - plan.radius)
    root, back = 1j * teeth[0].imag, 2 * plan.axis - 1j * teeth[0].imag
    return travel + np.array([plan.home + root, *teeth, along[-1] + back, plan.home + back])


def _teeth(count: float) -> tuple[Floats, Floats]:
    drawn = int(min(count, _MOST_DRAWN))
    return (np.arange(drawn)[:, None] + _TOOTH_PLACES).ravel(), np.tile(_TOOTH_HEIGHTS, drawn)
