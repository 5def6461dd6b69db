"""The scale drawing of any linkage: its frame, paths and targets, and its links as they move."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mechopt.mechanisms.common.sketching import pair, pairs
from mechopt.mechanisms.linkage.dyads import Slider, Slot
from mechopt.mechanisms.linkage.loads import Force, Spring
from mechopt.mechanisms.linkage.parts import Crank, Ground
from mechopt.mechanisms.linkage.scheme import Part, Target
from mechopt.mechanisms.linkage.structure import Link
from mechopt.mechanisms.linkage.sweep import Sweep
from mechopt.mechanisms.linkage.vectors import Vector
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

_FRAMES = 36
_BLOCK = np.array([1 + 0.6j, -1 + 0.6j, -1 - 0.6j, 1 - 0.6j])
#: Along a spring from 0 to 1, and to the sides of it.
_COILS = np.r_[0, 0.15, np.linspace(0.18, 0.82, 12), 0.85, 1], np.r_[0, 0, [1, -1] * 6, 0, 0]


class View:
    """The shapes of one design. Points are complex numbers here, so a product turns a shape."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep, self._scheme, self._size = sweep, sweep.scheme, sweep.mechanism.size
        self.paths = {
            name: _complex(motion.position) + np.zeros(sweep.positions + 1)
            for name, motion in sweep.samples.points.items()
        }
        everywhere = np.array(list(self.paths.values()))
        self._middle = everywhere.mean()
        self._printed = self._at(self.samples()[0])
        #: The size of symbols such as a slider's block.
        self._unit = 0.03 * max(np.ptp(everywhere.real), np.ptp(everywhere.imag))

    def drawing(self, title: str) -> Drawing:
        way = "clockwise" if self._sweep.mechanism.sense < 0 else "anticlockwise"
        frames = [list(self._moving(k)) for k in self.samples()]
        return Drawing(f"{title}, whose crank turns {way}", list(self._fixed()), frames)

    def samples(self) -> list[int]:
        """The positions to play. A partial turn plays there and back."""
        steps = self._sweep.positions
        count = min(steps, _FRAMES)
        if self._scheme.drive.between:
            there = [round(k) for k in np.linspace(0, steps, count // 2 + 1)]
            # The first one is printed. At its start a lid or a lift is folded flat.
            return np.roll(there + there[-2:0:-1], -2 * len(there) // 3).tolist()
        # At a third of a turn the crank hides no level or upright link.
        return [(frame + count // 3) * steps // count % steps for frame in range(count)]

    def _at(self, k: int) -> dict[str, complex]:
        return {name: path[k] for name, path in self.paths.items()}

    def _fixed(self) -> Iterator[Shape]:
        for part in self._scheme.parts:
            path = self.paths[part.name]
            if isinstance(part, Ground):
                yield Marker(pair(path[0]), part.name, "pivot")
            else:
                yield Line(pairs(path), "path")
            if isinstance(part, Slider):
                direction = self._direction(part.angle)
                rear, front = _ends(path, direction)
                beyond = 1.3 * self._unit * direction
                for side in np.array([0.6j, -0.6j]) * self._unit * direction:
                    yield Line(pairs([rear - beyond + side, front + beyond + side]), "ground")
        for trace in self._scheme.traces:
            if not trace.window:
                direction = _complex(trace.direction(self._size))
                yield self._travel(trace.name, self.paths[trace.point], direction)
        for target in self._scheme.targets:
            yield from self._targets(target)

    def _travel(self, name: str, path: Any, direction: complex) -> Measure:
        rear, front = _ends(path, direction)
        clear = np.ptp((path / direction).imag) / 2 + 4 * self._unit
        offset = _away_from(self._middle, rear, front) * clear
        return Measure(pair(rear), pair(front), f"{name} travel", float(offset))

    def _targets(self, target: Target) -> Iterator[Shape]:
        """A ring for each place, and a line for each way that the link should lie."""
        places = np.array(target.x) + 1j * np.array(target.y)
        if target.link:
            mechanism = self._sweep.mechanism
            first = mechanism.pose(
                mechanism.turned_to(self._sweep.results[f"{target.name}_start"][0])
            )
            line = _complex(first.line(*target.link).position)
            arms = line * np.exp(1j * np.array(target.angle))
            if target.point:
                ends = places + 2 * self._unit * arms / abs(line)
                yield from (Line(pairs(both), "ghost") for both in zip(places, ends, strict=True))
            else:
                pivot = _complex(first[target.link[0]].position)
                places = pivot + arms
                yield from (Line(pairs([pivot, place]), "ghost") for place in places)
        yield from (Circle(pair(place), 0.3 * self._unit, "ghost") for place in places)
        for number, place in enumerate(places, 1):
            # In a dense table the first two numbers tell the way round, and more would crowd.
            yield Marker(
                pair(place), str(number) if number < 3 or len(places) < 13 else "", "point"
            )

    def _moving(self, k: int) -> Iterator[Shape]:
        at = self._at(k)
        for link in list(self._sweep.description.structure.links.values())[1:]:
            yield from self._link(link, at)
        if self._scheme.cylinder:
            yield from self._cylinder(*(at[end] for end in self._scheme.cylinder.ends))
        for action in (load.action for load in self._scheme.loads):
            if isinstance(action, Spring):
                start, end = (at[name] for name in action.ends)
                aside = 0.4j * self._unit * (end - start) / abs(end - start)
                yield Line(pairs(start + _COILS[0] * (end - start) + _COILS[1] * aside), "outline")
        for part in self._scheme.parts:
            yield from self._symbols(part, at)
        for load in self._scheme.loads:
            if isinstance(load.action, Force):
                path = self.paths[load.action.point]
                yield self._force(load.name, path, k, self._direction(load.action.angle))

    def _cylinder(self, foot: complex, eye: complex) -> Iterator[Shape]:
        axis = (eye - foot) / abs(eye - foot)
        half = 0.38 * self._sweep.results["cylinder_closed"][0]
        barrel = half * (1.25 + _BLOCK.real) + 0.7j * min(self._unit, 0.3 * half) * _BLOCK.imag
        yield Line(pairs([foot, eye]), "outline")
        yield Polygon(pairs(foot + axis * barrel))

    def _force(self, name: str, path: Any, k: int, direction: complex) -> Arrow:
        """It pushes or pulls, whichever keeps it outside the linkage."""
        arrow = 4 * self._unit * direction
        pushes = ((self._middle - path.mean()) / direction).real > 0
        tail = path[k] - arrow if pushes else path[k]
        return Arrow(pair(tail), pair(tail + arrow), name)

    def _link(self, link: Link, at: Mapping[str, complex]) -> Iterator[Shape]:
        """Its own line and the bars that have mass. Any other point gets a plate."""
        masses = [mass for mass in self._scheme.masses if mass.link == link.name]
        bars = {(mass.start, mass.end): None for mass in masses if mass.start != mass.end}
        ends = [at[name] for name in link.ends]
        for name in link.points:
            if name not in link.ends and not any(name in bar for bar in bars):
                yield Polygon(pairs([*ends, at[name], ends[0]]), "outline")
        for bar in dict.fromkeys([link.ends, *bars]):
            if len(bar) == 2:
                yield Line(pairs([at[name] for name in bar]))
        if len(ends) == 2:
            # One side serves all frames: the one that is outside the linkage in print.
            start, end = (self._printed[name] for name in link.ends)
            side = _away_from(complex(np.mean([*self._printed.values()])), start, end)
            yield Measure(pair(ends[0]), pair(ends[1]), offset=side * 1.5 * self._unit)

    def _symbols(self, part: Part, at: Mapping[str, complex]) -> Iterator[Shape]:
        here = at[part.name]
        if isinstance(part, Slider):
            yield Polygon(pairs(here + self._unit * self._direction(part.angle) * _BLOCK))
        elif isinstance(part, Slot):
            pivot = at[part.pivot]
            direction = (here - pivot) / abs(here - pivot)
            beside = 1j * direction * self._size[part.offset]
            reach = np.abs(self.paths[part.pin] - self.paths[part.pivot]).max()
            slot = pivot + beside + direction * (reach + self._unit) * np.array([0, 1])
            yield Line(pairs([pivot, *slot]), "outline")
            yield Polygon(pairs(at[part.pin] + self._unit * direction * _BLOCK))
        elif isinstance(part, Crank) and self._scheme.drive.counterweight:
            turn = np.exp(1j * self._sweep.results["counterweight_angle"][0])
            weight = at[part.pivot] + 0.7 * (here - at[part.pivot]) * turn
            yield Line(pairs([at[part.pivot], weight]), "outline")
            yield Marker(pair(weight), "", "mass")
        if not isinstance(part, Ground):
            is_pin = part.name in self._scheme.bearings
            yield Marker(pair(here), part.name, "pin" if is_pin else "point")

    def _direction(self, place: int) -> complex:
        return complex(np.exp(1j * self._size[place]))


def _complex(vector: Vector) -> Any:
    return vector.x + 1j * vector.y


def _away_from(middle: complex, start: complex, end: complex) -> float:
    """+1 if the left of a line faces away from `middle`, or else -1."""
    return 1.0 if ((middle - start) * np.conj(end - start)).imag <= 0 else -1.0


def _ends(path: Any, direction: complex) -> tuple[complex, complex]:
    """The two ends of a path's travel, on a line through its middle."""
    turned = path / direction
    across = 1j * (turned.imag.min() + turned.imag.max()) / 2
    return (turned.real.min() + across) * direction, (turned.real.max() + across) * direction
