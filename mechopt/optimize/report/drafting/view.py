"""A drafted drawing as the template `view.html` takes it, to be shown as SVG in a page."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechopt.optimize.report.drafting.plates import Plate
from mechopt.optimize.report.drafting.strokes import Stroke
from mechopt.optimize.report.labels import BASELINE, TEXT_SIZE


@dataclass(frozen=True)
class View:
    """`width` is on the page, in points."""

    title: str
    plate: Plate
    width: float
    text_size: float = TEXT_SIZE
    baseline: float = BASELINE

    @staticmethod
    def path_data(stroke: Stroke) -> str:
        """In SVG, where y points down."""
        pieces = []
        for line in stroke.lines:
            rounded = np.round(line, 1)
            moved = rounded[np.append(True, np.diff(rounded) != 0)] if len(line) else rounded
            points = " ".join(f"{point.real:g},{0 - point.imag:g}" for point in moved.tolist())
            pieces.append(f"M{points}{'Z' if stroke.pen.fill else ''}" if points else "")
        return "".join(pieces)
