"""The pens of a technical drawing, and the symbols made with them. Sizes are in points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mechopt.optimize.report import colours
from mechopt.optimize.report.labels import Places, evenly_along


@dataclass(frozen=True)
class Pen:
    colour: str
    width: float
    dashes: tuple[float, ...] = ()
    fill: str | None = None


@dataclass(frozen=True)
class Stroke:
    """Polylines drawn with one pen. Those of a pen that fills are closed."""

    lines: Sequence[Places]
    pen: Pen


_GHOST, _LOAD = "#98a2ad", "#b5651d"

LINE_PENS = {
    "part": Pen(colours.INK, 2.0),
    "outline": Pen(colours.INK, 0.7),
    "ghost": Pen(_GHOST, 0.8, (5, 2.5)),
    "path": Pen("#2a9670", 0.7, (2, 2)),
    "centre": Pen(colours.MUTED, 0.45, (10, 2.5, 1.5, 2.5)),
    "load": Pen(_LOAD, 1.6),
    "ground": Pen(colours.INK, 0.9),
}
#: A closed shape in any other style is not filled.
BODY_PENS = {
    "part": Pen(colours.INK, 1.1, fill="#d9e0e8"),
    "load": Pen(_LOAD, 0.8, fill="#f6cf9a"),
}
DIMENSION = Pen(colours.ACCENT, 0.45)
FORCE = Pen(colours.BAD, 1.1)
THIN = Pen(colours.MUTED, 0.45)
HOLLOW = Pen(colours.INK, 0.9, fill="white")
SOLID = Pen(colours.INK, 0.5, fill=colours.INK)

_HATCH_GAP = 4.0
_DIAGONAL = np.exp(0.25j * np.pi)


def ring(centre: complex, radius: float, corners: int = 20) -> Places:
    return centre + radius * np.exp(2j * np.pi * np.linspace(0, 1, corners + 1))


def arrowhead(tip: complex, direction: complex, pen: Pen, length: float) -> Stroke:
    corners = tip + direction * length * np.array([0, -1 + 0.22j, -1 - 0.22j, 0])
    return Stroke([corners], replace(pen, width=0.3, fill=pen.colour))


def symbol(kind: str, at: complex) -> list[Stroke]:
    """A marker of one of the kinds that `figures.Marker` names."""
    if kind == "pivot":
        foot = at + np.array([-7.5 - 9j, 7.5 - 9j])
        stand = at + np.array([0, -5 - 9j, 5 - 9j, 0])
        ground = [Stroke([foot], LINE_PENS["ground"]), fringe(foot, -1, 3)]
        return [Stroke([stand], HOLLOW), *ground, *symbol("pin", at)]
    if kind == "mass":
        rim = ring(at, 4.2)
        quarters = [np.array([at, *rim[first : first + 6], at]) for first in (0, 10)]
        return [Stroke([rim], HOLLOW), Stroke(quarters, SOLID)]
    if kind == "pin":
        return [Stroke([ring(at, 2.6)], HOLLOW)]
    return [Stroke([ring(at, 1.5)], SOLID)] if kind == "point" else []


def fringe(line: Places, side: int, gap: float = _HATCH_GAP) -> Stroke:
    """The hatching along a ground line: on its left if `side` is 1, and on its right if -1."""
    roots = evenly_along(line, gap)
    steps = np.diff(roots)
    slant = np.exp(1j * np.angle(steps)) * side * _DIAGONAL * 1.4 * gap
    middles = roots[:-1] + steps / 2
    return Stroke(list(np.column_stack([middles, middles + slant])), THIN)


def hatching(outline: Places) -> Stroke:
    """Diagonal lines across the inside of a closed outline."""
    turned = outline / _DIAGONAL
    first, second = turned[:-1], turned[1:]
    lines: list[Places] = []
    for level in np.arange(turned.imag.min() + _HATCH_GAP / 2, turned.imag.max(), 0.7 * _HATCH_GAP):
        cut = (first.imag < level) != (second.imag < level)
        start, edge = first[cut], (second - first)[cut]
        crossings = np.sort(start.real + edge.real * (level - start.imag) / edge.imag)
        lines += list(((crossings + 1j * level) * _DIAGONAL).reshape(-1, 2))
    return Stroke(lines, THIN)
