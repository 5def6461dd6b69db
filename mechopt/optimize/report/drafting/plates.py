"""Laying a drawing out to scale, in the room that it is given."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from mechopt.optimize.files.display import display_for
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
from mechopt.optimize.report import colours
from mechopt.optimize.report.drafting.annotations import annotation
from mechopt.optimize.report.drafting.geometry import drawable, extent, outline
from mechopt.optimize.report.drafting.strokes import (
    BODY_PENS,
    LINE_PENS,
    SOLID,
    Pen,
    Stroke,
    fringe,
    hatching,
)
from mechopt.optimize.report.labels import Ink, Label, Places, evenly_along, half_size

Mark: TypeAlias = Stroke | Label

_MARGIN = 4.0
_ROOM_FOR_LABELS = 36.0
_SCALE_BAR = 16.0
_FITTING_ROUNDS = 4
_ALIKE = 1.4


@dataclass(frozen=True)
class Plate:
    """Marks in points, with y up. One of the `frames` goes between `under` and `over`."""

    under: list[Mark]
    frames: list[list[Mark]]
    over: list[Mark]
    corner: complex
    width: float
    height: float

    @property
    def still(self) -> list[Mark]:
        return [*self.under, *self.frames[0], *self.over]


def fitting_scales(drawings: Sequence[Drawing], width: float, height: float) -> list[float]:
    """Views share a scale where that costs them little size, so that they can be compared."""
    scales = [_fitting_scale(drawing, width, height) for drawing in drawings]
    return [min(other for other in scales if other * _ALIKE >= scale) for scale in scales]


def draft_to_fit(drawing: Drawing, width: float, height: float, unit: str | None = None) -> Plate:
    """`drawing` in its first position, at about the scale that fills the room, in one pass."""
    still = Drawing(drawing.title, drawing.shapes, drawing.frames[:1])
    return draft(still, _first_scale(still, width, height), unit)


def _first_scale(drawing: Drawing, width: float, height: float) -> float:
    shapes = [*drawing.shapes, *(shape for frame in drawing.frames for shape in frame)]
    size = extent(outline(shape) for shape in drawable(shapes))[1]
    room = complex(width, height - _SCALE_BAR) - _ROOM_FOR_LABELS * (1 + 1j)
    return 1 / (max(size.real / room.real, size.imag / room.imag) or 1 / room.real)


def _fitting_scale(drawing: Drawing, width: float, height: float) -> float:
    """The points to the metre at which `drawing` and its labels fit."""
    scale = _first_scale(drawing, width, height)
    still = Drawing(drawing.title, drawing.shapes, drawing.frames[:1])
    for _ in range(_FITTING_ROUNDS):
        plate = draft(still, scale)
        excess = max(plate.width / width, plate.height / height)
        if excess <= 1:
            break
        scale /= min(1.03 * excess, 1.25)
    return scale


def draft(drawing: Drawing, scale: float, unit: str | None = None) -> Plate:
    """The plate is as large as its marks need. Its lengths are in `unit`, or in one that suits."""
    table = _Table(drawing, scale, unit)
    under = table.bodies(drawing.shapes)
    over = table.annotations(drawing.shapes, table.fixed_choices)
    frames = [
        table.bodies(frame) + table.annotations(frame, table.moving_choices)
        for frame in drawing.frames or [()]
    ]
    moving = [mark for frame in frames for mark in frame]
    corner, size = extent(map(_places, [*under, *moving, *over]))
    over += _scale_bar(corner - 1j * (_SCALE_BAR - _MARGIN), size.real, scale)
    corner, size = extent(map(_places, [*under, *moving, *over]))
    margin = _MARGIN * (1 + 1j)
    size += 2 * margin
    return Plate(under, frames, over, corner - margin, size.real, size.imag)


class _Table:
    """A drawing board. Labels are placed for the first frame, and keep their side as they move."""

    def __init__(self, drawing: Drawing, scale: float, unit: str | None) -> None:
        self._scale = scale
        shapes = [*drawing.shapes, *(drawing.frames[0] if drawing.frames else ())]
        measures = [shape for shape in drawable(shapes) if isinstance(shape, Measure)]
        self._lengths = display_for(
            "m", [math.dist(each.start, each.end) for each in measures], shown=unit
        )
        self._solid = Ink()
        for shape in drawable(shapes):
            if isinstance(shape, Line | Polygon | Circle):
                self._solid.add_line(outline(shape) * scale)
        choices = self._choose_spots(shapes)
        fixed = len(drawing.shapes)
        self.fixed_choices = choices
        self.moving_choices = {at - fixed: spot for at, spot in choices.items() if at >= fixed}

    def bodies(self, shapes: Sequence[Shape]) -> list[Mark]:
        return [stroke for shape in drawable(shapes) for stroke in self._body(shape)]

    def annotations(self, shapes: Sequence[Shape], choices: dict[int, int]) -> list[Mark]:
        strokes: list[Mark] = []
        labels: list[Mark] = []
        for at, shape in enumerate(shapes):
            if isinstance(shape, Marker | Arrow | Measure) and drawable([shape]):
                note = annotation(shape, self._scale, self._lengths)
                strokes += note.strokes
                for spot in note.spots[choices.get(at, 0) :][:1]:
                    strokes += spot.strokes
                    labels.append(spot.label)
        return strokes + labels

    def _choose_spots(self, shapes: Sequence[Shape]) -> dict[int, int]:
        notes = {
            at: annotation(shape, self._scale, self._lengths)
            for at, shape in enumerate(shapes)
            if isinstance(shape, Marker | Arrow | Measure) and drawable([shape])
        }
        ink = Ink()
        bodies = [stroke for shape in drawable(shapes) for stroke in self._body(shape)]
        for stroke in bodies + [stroke for note in notes.values() for stroke in note.strokes]:
            for line in stroke.lines:
                ink.add_line(line, _weight(stroke.pen))
        choices = {}
        # A joint's name must stand next to it, while a dimension's can slide along its line.
        for at in sorted(notes, key=lambda at: isinstance(shapes[at], Measure)):
            if spots := notes[at].spots:
                choices[at] = ink.place([s.label for s in spots], [s.cost for s in spots])
                for stroke in spots[choices[at]].strokes:
                    ink.add_line(stroke.lines[0])
        return choices

    def _body(self, shape: Shape) -> list[Stroke]:
        if not isinstance(shape, Line | Polygon | Circle):
            return []
        line, pen = outline(shape) * self._scale, LINE_PENS[shape.style]
        whole = line[np.isfinite(line)]
        if isinstance(shape, Line):
            pieces = np.split(line, np.flatnonzero(~np.isfinite(line)))
            stroke = Stroke([piece[np.isfinite(piece)] for piece in pieces], pen)
            is_ground = shape.style == "ground"
            return [fringe(whole, self._bare_side(whole)), stroke] if is_ground else [stroke]
        whole = np.append(whole, whole[0])
        stroke = Stroke([whole], BODY_PENS.get(shape.style, pen))
        return [hatching(whole), stroke] if shape.style == "ground" else [stroke]

    def _bare_side(self, line: Places) -> int:
        """The side of a ground line that faces away from the machine: 1 is left, -1 right."""
        along = evenly_along(line, 10)
        middles, left = (along[1:] + along[:-1]) / 2, 4j * np.exp(1j * np.angle(np.diff(along)))
        return (
            1 if self._solid.pull(middles + left) < 0.999 * self._solid.pull(middles - left) else -1
        )


def _places(mark: Mark) -> Places:
    return mark.corners if isinstance(mark, Label) else np.concatenate([[], *mark.lines])


def _weight(pen: Pen) -> float:
    """How much it matters if a label covers a line of this pen."""
    return 0.4 if pen.dashes else max(pen.width, 0.8)


def _scale_bar(start: complex, width: float, scale: float) -> list[Mark]:
    """A round length of up to a quarter of the width, in alternate black and white blocks."""
    longest = max(width / 4, 50) / scale
    decade = 10.0 ** math.floor(math.log10(longest))
    figure = max(each for each in (1, 2, 5) if each * decade <= longest * (1 + 1e-9))
    length, blocks = figure * decade, 4 if figure == 2 else 5
    block = length * scale / blocks
    box = np.array([0, block, block + 2.5j, 2.5j, 0]) + start
    text = display_for("m", length).chosen(length)
    centre = start + blocks * block + 4 + half_size(text).real + 1.25j
    return [
        Stroke([box + at * block for at in range(0, blocks, 2)], SOLID),
        Stroke([box + at * block for at in range(1, blocks, 2)], Pen(colours.INK, SOLID.width)),
        Label(text, centre, colours.INK),
    ]
