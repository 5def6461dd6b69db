"""The route in side view. Points are complex numbers here, so that i turns one to the left."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from mechopt.mechanisms.common.sketching import pair, pairs
from mechopt.mechanisms.conveyor.route import corners, directions, signed_turns
from mechopt.mechanisms.conveyor.solution import Solution, extra_drives, travel_order
from mechopt.optimize.model import Designs
from mechopt.optimize.model.figures import (
    Arrow,
    Circle,
    Drawing,
    Line,
    Marker,
    Measure,
    Polygon,
    Shape,
)


class _Layout:
    """The corners of the route, and a belt that runs one pulley radius outside them."""

    def __init__(self, design: Designs) -> None:
        self.corners = corners(design) @ [1, 1j]
        self.along = directions(design) @ [1, 1j]
        self.radius = design.pulley_diameter[0] / 2
        self.size = max(np.ptp(self.corners.real), np.ptp(self.corners.imag))
        self.sense = self._sense(design)
        self.outward = -1j * self.sense * self.along
        self.starts = self.corners[:-1] + self.radius * self.outward
        self.ends = self.corners[1:] + self.radius * self.outward
        turns = signed_turns(design)
        self.turns = np.where(np.abs(turns) > 0.99 * np.pi, self.sense * np.abs(turns), turns)
        self.bisectors = self.outward * np.exp(0.5j * self.turns)

    def _sense(self, design: Designs) -> float:
        """1 if the belt goes round counter-clockwise, and -1 if clockwise."""
        area = np.sum(self.corners[:-1].conj() * self.corners[1:]).imag / 2
        if abs(area) > self.radius * self.size:
            return np.sign(area)
        # The two runs lie on one line, and the loaded one is on top.
        return -design.headings[np.argmax(design.loaded)]


def route_drawing(design: Designs, solution: Solution) -> Drawing:
    """The belt with its pulleys, load, take-up and drives."""
    layout = _Layout(design)
    shapes = [*_sections(design, layout), *_pulleys(design, layout)]
    stations, _ = extra_drives(design, solution)
    for number, station in enumerate(stations, start=2):
        section = travel_order(design)[int(station["place"])]
        travelled = station["share"] * design.lengths[section] * layout.along[section]
        shapes.append(Marker(pair(layout.starts[section] + travelled), f"drive {number}", "point"))
    # Shows the gap of an open route.
    shapes.append(Line(pairs(layout.corners[[-1, 0]]), "ghost"))
    return Drawing("Route", shapes)


def _sections(design: Designs, layout: _Layout) -> Iterator[Shape]:
    for index, (start, end) in enumerate(zip(layout.starts, layout.ends, strict=True)):
        along, outward = layout.along[index], layout.outward[index]
        if design.loaded[index]:
            upward = 1j * design.headings[index] * along
            heap, inset = 0.015 * layout.size * upward, 0.04 * (end - start)
            outline = [start + inset, start + 2 * inset + heap, end - 2 * inset + heap, end - inset]
            yield Polygon(pairs(outline), "load")
        yield Line(pairs([start, end]))
        arrow = (start + end) / 2 + 0.035 * layout.size * outward
        reach = min(0.04 * layout.size, design.lengths[index] / 3) * along
        yield Arrow(pair(arrow - reach), pair(arrow + reach))
        offset = -layout.sense * 0.08 * layout.size
        yield Measure(pair(start), pair(end), f"L{index + 1} =", offset)


def _pulleys(design: Designs, layout: _Layout) -> Iterator[Shape]:
    roles: dict[Any, str] = {design.drive_pulley[0]: " drive", design.takeup_pulley[0]: " take-up"}
    for index, centre in enumerate(layout.corners[1:]):
        turn, bisector = layout.turns[index], layout.bisectors[index]
        if turn * layout.sense >= 0:
            spokes = layout.outward[index] * np.exp(1j * np.linspace(0, turn, 13))
            yield Line(pairs(centre + layout.radius * spokes))
        else:  # a reverse bend has its pulley outside the loop
            centre += 2 * layout.radius * bisector
            bisector = -bisector
        yield Circle(pair(centre), layout.radius)
        role = roles.get(index + 1, "")
        yield Marker(pair(centre), f"P{index + 1}{role}", "none")
        if index + 1 == design.takeup_pulley[0]:
            yield Arrow(pair(centre), pair(centre + 0.1 * layout.size * bisector), "weight")
