"""A verified design as a DXF drawing, full size and in mm, for CAD."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import ezdxf
import numpy as np
from ezdxf import units, zoom
from ezdxf.enums import TextEntityAlignment

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.saving import replacing
from mechopt.optimize.model.figures import Arrow, Circle, Line, Marker, Measure, Polygon, Shape
from mechopt.optimize.report.drafting.geometry import drawable, extent, outline
from mechopt.optimize.report.labels import Places
from mechopt.optimize.report.lettering import one_line
from mechopt.optimize.report.sheet.cells import size_cell
from mechopt.optimize.verification.results import VerifiedDesign

_MM = 1000.0
# For each layer: its colour number and its line type.
_LAYERS = {
    "parts": (7, "Continuous"),
    "ground": (8, "Continuous"),
    "paths": (5, "DASHED"),
    "dimensions": (150, "Continuous"),
    "centres": (1, "CENTER"),
    "other positions": (9, "PHANTOM"),
    "loads": (30, "Continuous"),
    "notes": (7, "Continuous"),
}
_LAYER_OF = {
    "part": "parts",
    "outline": "parts",
    "ground": "ground",
    "path": "paths",
    "centre": "centres",
    "ghost": "other positions",
    "load": "loads",
}
# An outline with more corners than this stands for a curve, and stays in one piece.
_MOST_CORNERS = 12
_TEXT_HEIGHTS_ACROSS = 70


def write_dxf(title: str, design: VerifiedDesign, path: Path) -> None:
    """The first view has the model's own origin. The others, and the sizes, stand to its right."""
    views = [
        (each.title, drawable([*each.shapes, *itertools.chain(*each.frames[:1])]))
        for each in design.drawings
    ]
    boxes = [extent(outline(shape) * _MM for shape in shapes) for _, shapes in views]
    if not any(shapes for _, shapes in views):
        raise InputError(f"{path}: the model has no drawing. End the name in .csv for the sizes.")
    height = max(max(size.real, size.imag) for _, size in boxes) / _TEXT_HEIGHTS_ACROSS or 1.0
    drawing = _Drawing(height)
    left, top = boxes[0][0].real, max((corner + size).imag for corner, size in boxes) + 5 * height
    for (name, shapes), (corner, size) in zip(views, boxes, strict=True):
        drawing.text(name, complex(left, top))
        for shape in shapes:
            drawing.add(shape, left - corner.real)
        left += max(size.real, 0.7 * height * len(name)) + 8 * height
    cells = ((size.name, size_cell(size)) for size in [*design.sizes, *design.adjustments])
    lines = [title, design.name, "", *(f"{name} = {c.text} {c.aside}" for name, c in cells)]
    for row, line in enumerate(lines):
        drawing.text(line, complex(left, top - 1.8 * height * row))
    zoom.extents(drawing.space, 1.1)
    with replacing(path) as scratch:
        drawing.document.saveas(scratch)


class _Drawing:
    """`height` is that of the lettering, which sets the size of every symbol."""

    def __init__(self, height: float) -> None:
        self._height = height
        self.document = document = ezdxf.new("R2010", setup=["linetypes"], units=units.MM)
        document.header["$LASTSAVEDBY"] = "mechopt sheet"
        document.header["$LTSCALE"] = height
        for name, (colour, line_type) in _LAYERS.items():
            document.layers.add(name, color=colour, linetype=line_type)
        sizes = {"dimtxt": 1, "dimasz": 1, "dimgap": 0.3, "dimexe": 0.4, "dimexo": 0.3}
        style = {
            "dimdec": 2,
            "dimdsep": ord("."),
            "dimzin": 8,
            "dimtad": 1,
            "dimtih": 0,
            "dimtoh": 0,
        }
        document.dimstyles.new(
            "mechopt", dxfattribs=style | {k: v * height for k, v in sizes.items()}
        )
        self.space: Any = document.modelspace()

    def add(self, shape: Shape, shift: float) -> None:
        places = outline(shape) * _MM + shift
        if isinstance(shape, Line | Polygon):
            for piece in _unbroken(places):
                self._lines(piece, _LAYER_OF[shape.style], closed=isinstance(shape, Polygon))
        elif isinstance(shape, Circle):
            centre = complex(*shape.centre) * _MM + shift
            self.space.add_circle(
                _xy(centre), shape.radius * _MM, {"layer": _LAYER_OF[shape.style]}
            )
        elif isinstance(shape, Marker):
            self._marker(shape, places[0])
        elif isinstance(shape, Arrow):
            self._arrow(shape.label, *places)
        elif places[0] != places[1]:
            self._dimension(shape, *places[:2])

    def text(self, text: str, at: complex) -> None:
        if text.strip():
            # In a line of text, ^ and %% start control codes.
            plain = one_line(text).replace("^", "^ ").replace("%%", "%%%%%%")
            entity = self.space.add_text(plain, height=self._height, dxfattribs={"layer": "notes"})
            entity.set_placement(_xy(at), align=TextEntityAlignment.LEFT)

    def _lines(self, places: Places, layer: str, *, closed: bool = False) -> None:
        corners = [_xy(place) for place in places.tolist()]
        if len(corners) > _MOST_CORNERS or layer == "paths":
            self.space.add_lwpolyline(corners, close=closed, dxfattribs={"layer": layer})
            return
        for start, end in itertools.pairwise(corners + corners[:1] * closed):
            if start != end:
                self.space.add_line(start, end, {"layer": layer})

    def _marker(self, marker: Marker, at: complex) -> None:
        layer = {"pivot": "ground", "pin": "parts"}.get(marker.kind, "notes")
        if marker.kind != "none":
            self.space.add_point(_xy(at), {"layer": layer})
            self.space.add_circle(_xy(at), self._height * 0.35, {"layer": layer})
        self.text(marker.label, at + self._height * (0.6 + 0.6j))

    def _arrow(self, label: str, tail: complex, head: complex) -> None:
        back = (tail - head) / (abs(tail - head) or 1) * self._height
        self._lines(np.array([tail, head]), "loads")
        self._lines(head + back * np.array([1 + 0.3j, 0, 1 - 0.3j]), "loads")
        self.text(label, (tail + head) / 2 + self._height * (0.6 + 0.6j))

    def _dimension(self, measure: Measure, start: complex, end: complex) -> None:
        """CAD puts the length in place of <>, so it follows the geometry."""
        offset = measure.offset * _MM
        if (end - start).real < -1e-9:  # its text would stand on its head
            start, end, offset = end, start, -offset
        label = one_line(measure.label).replace("<>", "< >").replace("%%", "% %")
        for sign in "\\{}":
            label = label.replace(sign, f"\\{sign}")
        self.space.add_aligned_dim(
            _xy(start),
            _xy(end),
            offset,
            text=f"{label} <>".strip(),
            dimstyle="mechopt",
            dxfattribs={"layer": "dimensions"},
        ).render()


def _unbroken(places: Places) -> Iterator[Places]:
    for piece in np.split(places, np.flatnonzero(~np.isfinite(places))):
        if len(piece := piece[np.isfinite(piece)]) > 1:
            yield piece


def _xy(place: complex) -> Sequence[float]:
    return float(place.real), float(place.imag)
