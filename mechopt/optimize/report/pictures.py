"""A model's drawings and charts as picture files: .png, .svg or .pdf, by the suffix."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D, Transform

from mechopt.optimize.model.figures import Chart, Drawing
from mechopt.optimize.report.charts import chart_figure
from mechopt.optimize.report.drafting.plates import draft, fitting_scales
from mechopt.optimize.report.drafting.strokes import Stroke
from mechopt.optimize.report.labels import Label
from mechopt.optimize.report.lettering import one_line
from mechopt.optimize.report.plotting import figure_of, house_style, save_figure

# In points.
_VIEW = 480, 380
_CHART = 330, 210
_NARROWEST, _HEADING, _GAP = 160, 26, 14


def save_drawings(drawings: Sequence[Drawing], path: Path) -> None:
    save_figure(drawings_figure(drawings), path)


def save_charts(charts: Sequence[Chart], path: Path) -> None:
    save_figure(charts_figure(charts), path)


def drawings_figure(drawings: Sequence[Drawing], unit: str | None = None) -> Figure:
    """Two views to a row, each with its own scale bar. What moves is in its first position."""
    with house_style():
        stills = [Drawing(each.title, each.shapes, each.frames[:1]) for each in drawings]
        scales = fitting_scales(stills, *_VIEW)
        plates = [draft(each, scale, unit) for each, scale in zip(stills, scales, strict=True)]
        widths = [max(plate.width, _NARROWEST) + _GAP for plate in plates]
        rows = [range(first, min(first + 2, len(plates))) for first in range(0, len(plates), 2)]
        heights = [max(plates[at].height for at in row) + _HEADING + _GAP for row in rows]
        width, top = max(sum(widths[at] for at in row) for row in rows) + _GAP, sum(heights) + _GAP
        figure = figure_of(width, top)
        axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, top))
        axes.set_axis_off()
        for row, height in zip(rows, heights, strict=True):
            left: float = _GAP
            for at in row:
                title = textwrap.fill(one_line(drawings[at].title), int(widths[at] / 6.5))
                axes.text(left, top - _GAP, title, size=9, weight="bold", va="top")
                shift = complex(left, top - height) - plates[at].corner
                onto_page = Affine2D().translate(shift.real, shift.imag) + axes.transData
                for mark in plates[at].still:
                    _draw(axes, mark, onto_page)
                left += widths[at]
            top -= height
    return figure


def charts_figure(charts: Sequence[Chart]) -> Figure:
    """Two charts to a row."""
    with house_style():
        return chart_figure(charts, min(len(charts), 2), *_CHART)


def _draw(axes: Axes, mark: Stroke | Label, transform: Transform) -> None:
    if isinstance(mark, Label):
        mark.draw(axes, transform)
        return
    pen = mark.pen
    pieces = [
        Outline(np.column_stack([line.real, line.imag]), closed=pen.fill is not None)
        for line in mark.lines
    ]
    dashes = (0, [length / pen.width for length in pen.dashes]) if pen.dashes else "solid"
    patch = PathPatch(Outline.make_compound_path(*pieces), transform=transform, snap=False)
    patch.set(edgecolor=pen.colour, facecolor=pen.fill or "none", linewidth=pen.width)
    patch.set(linestyle=dashes, joinstyle="round", capstyle="butt" if pen.dashes else "round")
    axes.add_artist(patch)
