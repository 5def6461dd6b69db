"""The scale drawing of any linkage: its frame and point paths, and its links as they move."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from mechopt.mechanisms.common.sketching import pair, pairs
from mechopt.mechanisms.linkage import layout
from mechopt.mechanisms.linkage.structure import Link
from mechopt.mechanisms.linkage.sweep import Sweep
from mechopt.optimize.model.figures import Arrow, Drawing, Line, Marker, Measure, Polygon, Shape

_FRAMES = 36
_BLOCK = np.array([1 + 0.6j, -1 + 0.6j, -1 - 0.6j, 1 - 0.6j])


class View:
    """The shapes of one design. Points are complex numbers here, so a product turns a shape."""

    def __init__(self, sweep: Sweep) -> None:
        self._sweep, self._size = sweep, sweep.sizes[0]
        self._description, self._names = sweep.description, sweep.description.structure.names
        self._parts = sweep.description.scheme.parts
        self._path = path = sweep.motion[layout.X] + 1j * sweep.motion[layout.Y]
        self._middle = path.mean()
        self._printed = dict(zip(self._names, path[:, self.samples()[0]], strict=True))
        #: The size of symbols such as a slider's block.
        self._unit = 0.03 * max(np.ptp(path.real), np.ptp(path.imag))

    def drawing(self, title: str) -> Drawing:
        return Drawing(title, list(self._fixed()), [list(self._moving(k)) for k in self.samples()])

    def samples(self) -> list[int]:
        """The positions to play. A partial turn plays there and back."""
        steps = self._path.shape[1] - 1
        count = min(steps, _FRAMES)
        if self._description.drive["is_partial"]:
            there = [round(k) for k in np.linspace(0, steps, count // 2 + 1)]
            return there + there[-2:0:-1]
        # The first one is printed. At a third of a turn the crank hides no level or upright link.
        return [(frame + count // 3) * steps // count % steps for frame in range(count)]

    def _fixed(self) -> Iterator[Shape]:
        for name, part, path in zip(self._names, self._parts, self._path, strict=True):
            if part["kind"] == layout.GROUND:
                yield Marker(pair(path[0]), name, "pivot")
            else:
                yield Line(pairs(path), "path")
            if part["kind"] == layout.SLIDER:
                direction = self._direction(part["angle"])
                rear, front = _ends(path, direction)
                beyond = 1.3 * self._unit * direction
                for side in np.array([0.6j, -0.6j]) * self._unit * direction:
                    yield Line(pairs([rear - beyond + side, front + beyond + side]), "ground")
        for name, trace in self._description.traces.items():
            if "has_window" not in trace:
                yield self._travel(
                    name, self._path[trace["point"]], self._direction(trace["angle"])
                )

    def _travel(self, name: str, path: Any, direction: complex) -> Measure:
        rear, front = _ends(path, direction)
        clear = np.ptp((path / direction).imag) / 2 + 4 * self._unit
        offset = _away_from(self._middle, rear, front) * clear
        return Measure(pair(rear), pair(front), f"{name} travel", float(offset))

    def _moving(self, k: int) -> Iterator[Shape]:
        at = dict(zip(self._names, self._path[:, k], strict=True))
        for number, link in enumerate(self._description.structure.links[1:], 1):
            yield from self._link(number, link, at)
        for name, part in zip(self._names, self._parts, strict=True):
            yield from self._symbols(name, part, self._path[:, k])
        for name, load in self._description.loads.items():
            if "turning" not in load:
                yield self._force(
                    name, self._path[load["first"]], k, self._direction(load["angle"])
                )

    def _force(self, name: str, path: Any, k: int, direction: complex) -> Arrow:
        """It pushes or pulls, whichever keeps it outside the linkage."""
        arrow = 4 * self._unit * direction
        pushes = ((self._middle - path.mean()) / direction).real > 0
        tail = path[k] - arrow if pushes else path[k]
        return Arrow(pair(tail), pair(tail + arrow), name)

    def _link(self, number: int, link: Link, at: dict[str, complex]) -> Iterator[Shape]:
        """Its own line and the bars that have mass. Any other point gets a plate."""
        masses = self._description.scheme.masses
        bars = {
            (self._names[body["first"]], self._names[body["second"]]): None
            for body in masses[(masses["link"] == number) & (masses["first"] != masses["second"])]
        }
        ends = [at[name] for name in link.ends]
        for name in link.points:
            if name not in link.ends and not any(name in bar for bar in bars):
                yield Polygon(pairs([*ends, at[name], ends[0]]), "outline")
        for bar in {link.ends: None, **bars}:
            if len(bar) == 2:
                yield Line(pairs([at[name] for name in bar]))
        if len(ends) == 2:
            # One side serves all frames: the one that is outside the linkage in print.
            start, end = (self._printed[name] for name in link.ends)
            side = _away_from(np.mean([*self._printed.values()]), start, end)
            yield Measure(pair(ends[0]), pair(ends[1]), offset=side * 1.5 * self._unit)

    def _symbols(self, name: str, part: Any, at: Any) -> Iterator[Shape]:
        here, first, second = at[part["point"]], at[part["first"]], at[part["second"]]
        if part["kind"] == layout.SLIDER:
            yield Polygon(pairs(here + self._unit * self._direction(part["angle"]) * _BLOCK))
        elif part["kind"] == layout.SLOT:
            direction = (here - first) / abs(here - first)
            beside = 1j * direction * self._size[part["across"]]
            reach = np.abs(self._path[part["second"]] - self._path[part["first"]]).max()
            slot = first + beside + direction * (reach + self._unit) * np.array([0, 1])
            yield Line(pairs([first, *slot]), "outline")
            yield Polygon(pairs(second + self._unit * direction * _BLOCK))
        elif part["kind"] == layout.CRANK and self._description.drive["has_counterweight"]:
            turn = np.exp(1j * self._sweep.outputs["counterweight_angle"][0])
            weight = first + 0.7 * (here - first) * turn
            yield Line(pairs([first, weight]), "outline")
            yield Marker(pair(weight), "", "mass")
        if part["kind"] != layout.GROUND:
            is_pin = name in self._description.structure.bearings
            yield Marker(pair(here), name, "pin" if is_pin else "point")

    def _direction(self, place: int) -> complex:
        return complex(np.exp(1j * self._size[place]))


def _away_from(middle: complex, start: complex, end: complex) -> float:
    """+1 if the left of a line faces away from `middle`, or else -1."""
    return 1.0 if ((middle - start) * np.conj(end - start)).imag <= 0 else -1.0


def _ends(path: Any, direction: complex) -> tuple[complex, complex]:
    """The two ends of a path's travel, on a line through its middle."""
    turned = path / direction
    across = 1j * (turned.imag.min() + turned.imag.max()) / 2
    return (turned.real.min() + across) * direction, (turned.real.max() + across) * direction
