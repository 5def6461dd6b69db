"""Where the shapes of a drawing lie."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from mechopt.optimize.model.figures import (
    Arrow,
    Circle,
    Line,
    Marker,
    Polygon,
    Shape,
)
from mechopt.optimize.report.drafting.annotations import direction
from mechopt.optimize.report.drafting.strokes import (
    ring,
)
from mechopt.optimize.report.labels import Places


def outline(shape: Shape) -> Places:
    """The places that a shape reaches, in metres."""
    if isinstance(shape, Line | Polygon):
        points = np.asarray(shape.points, float).reshape(-1, 2)
        points = np.where(np.isfinite(points), points, np.nan)
        return points[:, 0] + 1j * points[:, 1]
    if isinstance(shape, Circle):
        return ring(complex(*shape.centre), shape.radius, 72)
    if isinstance(shape, Marker):
        return np.array([complex(*shape.at)])
    if isinstance(shape, Arrow):
        return np.array([complex(*shape.tail), complex(*shape.head)])
    ends = np.array([complex(*shape.start), complex(*shape.end)])
    return np.append(ends, ends + 1j * direction(ends[1] - ends[0]) * shape.offset)


def drawable(shapes: Iterable[Shape]) -> list[Shape]:
    """Those that have a place. A line may have gaps."""
    with np.errstate(invalid="ignore"):
        found = [(shape, np.isfinite(outline(shape))) for shape in shapes]
    return [
        shape
        for shape, finite in found
        if (finite.sum() > 1 if isinstance(shape, Line | Polygon) else finite.all())
    ]


def extent(groups: Iterable[Places]) -> tuple[complex, complex]:
    """The lower left corner and the size of the box around all the places."""
    places = np.concatenate([np.zeros(0, complex), *groups])
    places = places[np.isfinite(places)] if len(places) else np.zeros(1, complex)
    corner = complex(places.real.min(), places.imag.min())
    return corner, complex(np.ptp(places.real), np.ptp(places.imag))
