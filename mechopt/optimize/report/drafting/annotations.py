"""Markers, arrows and dimensions: their strokes, and the places that their labels could take."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from mechopt.optimize.files.display import Display
from mechopt.optimize.model.figures import Arrow, Marker, Measure
from mechopt.optimize.report import colours
from mechopt.optimize.report.drafting.strokes import (
    DIMENSION,
    FORCE,
    THIN,
    Stroke,
    arrowhead,
    symbol,
)
from mechopt.optimize.report.labels import TEXT_HEIGHT, Label, half_size
from mechopt.optimize.report.lettering import one_line

_COMPASS = np.exp(0.25j * np.pi * np.array([1, 3, 2, 0, 4, 7, 5, 6]))
_HEAD = 6.0
_LONGEST_LABEL = 60


@dataclass(frozen=True)
class Spot:
    """A place for a label. `strokes` tie it to what it names; `cost` is in dots of ink covered."""

    label: Label
    cost: float
    strokes: list[Stroke] = field(default_factory=list)


@dataclass(frozen=True)
class Annotation:
    """A shape gives as many `spots` wherever it is, so a moving label can keep its choice."""

    strokes: list[Stroke]
    spots: list[Spot]


def annotation(shape: Marker | Arrow | Measure, scale: float, lengths: Display) -> Annotation:
    """`scale` is in points to the metre."""
    text = one_line(shape.label, _LONGEST_LABEL)
    if isinstance(shape, Marker):
        return _marker(shape.kind, complex(*shape.at) * scale, text)
    if isinstance(shape, Arrow):
        return _arrow(complex(*shape.tail) * scale, complex(*shape.head) * scale, text)
    start, end = complex(*shape.start), complex(*shape.end)
    text += " =" if text.isalpha() and len(text) < 3 else ""
    digits = 5 if lengths.unit in ("mm", "in") else 4
    text = f"{text} {lengths.chosen(abs(end - start), digits)}".strip()
    return _dimension(start * scale, end * scale, shape.offset * scale, text)


def direction(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1


def _marker(kind: str, at: complex, text: str) -> Annotation:
    spots = list(_around(at, text, colours.INK, 5.5 if kind == "mass" else 4))
    if kind == "none" and text:
        spots.insert(0, Spot(Label(text, at, colours.INK), -3))
    return Annotation(symbol(kind, at), spots)


def _arrow(tail: complex, head: complex, text: str) -> Annotation:
    along = direction(head - tail)
    shaft = np.array([tail, head - along * min(_HEAD, abs(head - tail))])
    strokes = [Stroke([shaft], FORCE), arrowhead(head, along, FORCE, 1.25 * _HEAD)]
    middle = (tail + head) / 2
    near = [(tail, -along), (middle, 1j * along), (middle, -1j * along), (head, along)]
    spots = [
        Spot(_beside(at, way, 3.5, text, FORCE.colour), rank / 2 - 2)
        for rank, (at, way) in enumerate(near if text else ())
    ]
    return Annotation(strokes, [*spots, *_around(tail, text, FORCE.colour, 4)])


def _dimension(start: complex, end: complex, offset: float, text: str) -> Annotation:
    along = direction(end - start)
    outward = 1j * along * (-1 if offset < 0 else 1)
    first, last = start + 1j * along * offset, end + 1j * along * offset
    # Arrowheads that have no room between the extension lines point in from outside.
    inward = along if abs(end - start) > 3 * _HEAD else -along
    beyond = 0 if inward == along else 1.6 * _HEAD * along
    gap = min(abs(offset), 2) if offset else -3
    lines = [np.array([first - beyond, last + beyond])]
    for point, foot in ((start, first), (end, last)):
        lines.append(np.array([point + gap * outward, foot + 3 * outward]))
    heads = [arrowhead(first, -inward, DIMENSION, _HEAD), arrowhead(last, inward, DIMENSION, _HEAD)]
    middle = (first + last) / 2
    spots = [*_on_line(first, last, outward, text), *_around(middle, text, DIMENSION.colour, 4, 12)]
    return Annotation([Stroke(lines, DIMENSION), *heads], spots)


def _on_line(first: complex, last: complex, outward: complex, text: str) -> Iterator[Spot]:
    """Along a dimension line, or on its continuation; read from below or from the right."""
    along, reach = direction(last - first), half_size(text).real
    reading = along if along.real + 0.2 * along.imag > 0 else -along
    spare = abs(last - first) / 2 - reach
    overhang = 0 if spare > 1 else 4
    for side, cost in ((outward, 0), (-outward, 1.5)):
        lift = side * (TEXT_HEIGHT / 2 + 1.5)
        for shift in (0, 0.45, -0.45, 0.9, -0.9):
            centre = (first + last) / 2 + along * shift * max(spare - 2, 0) + lift
            yield Spot(Label(text, centre, DIMENSION.colour, reading), cost + overhang + abs(shift))
        for end, way in ((last, along), (first, -along)):
            label = Label(text, end + way * (reach + 5) + lift, DIMENSION.colour, reading)
            shelf = Stroke([np.array([end, end + way * (2 * reach + 5)])], DIMENSION)
            yield Spot(label, cost + 9, [shelf])


def _around(at: complex, text: str, colour: str, gap: float, cost: float = 0) -> Iterator[Spot]:
    """Next to `at`, and then further off at the end of a leader."""
    for further, toll in ((0, 0), (4, 2), (14, 8), (28, 13), (44, 20)) if text else ():
        for rank, way in enumerate(_COMPASS):
            leader = Stroke([at + way * np.array([gap - 2, gap + further - 1])], THIN)
            label = _beside(at, way, gap + further, text, colour)
            yield Spot(label, cost + toll + rank / 8, [leader] if further > 10 else [])


def _beside(at: complex, way: complex, gap: float, text: str, colour: str) -> Label:
    """A level label whose nearest edge is `gap` from `at`."""
    half = half_size(text)
    across, up = np.clip([1.5 * way.real, 1.5 * way.imag], -1, 1)
    return Label(text, at + gap * way + complex(across * half.real, up * half.imag), colour)
