"""The sheet's drawings and charts, ready for the page."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

from mechopt.optimize.model.figures import Chart, Drawing
from mechopt.optimize.report.charts import chart_figure
from mechopt.optimize.report.drafting.plates import Plate, draft, fitting_scales
from mechopt.optimize.report.drafting.view import View
from mechopt.optimize.report.lettering import one_line
from mechopt.optimize.report.plotting import house_style
from mechopt.optimize.verification.results import VerifiedDesign

Figure = TypeVar("Figure", Chart, Drawing)

_MOST_FRAMES = 72
# Figures are laid out this much larger than they print, which makes their lettering smaller.
_REDUCTION = 1.15
# In points: A4 within its margins, and the gap between two views.
_ROOM, _GUTTER = 515 * _REDUCTION, 20
_MOST_SHRINKING = 1.45


def views(designs: Sequence[VerifiedDesign]) -> Iterator[list[View]]:
    """Groups of views. Where there are several designs, a group is one view at one scale."""
    unit = designs[0].length_unit
    for group in _groups(designs, [design.drawings for design in designs]):
        stride = -(-max(len(each.frames) for each in group) // _MOST_FRAMES) or 1
        drawings = [replace(each, frames=each.frames[::stride]) for each in group]
        with house_style():
            plates = (_of_one_design if len(designs) == 1 else _at_one_scale)(drawings, unit)
        yield [
            View(each.title, plate, plate.width / _REDUCTION)
            for each, plate in zip(drawings, plates, strict=True)
        ]


def _of_one_design(drawings: Sequence[Drawing], unit: str) -> list[Plate]:
    """Two views shrink a little, if they then fit side by side."""
    scales = fitting_scales(drawings, _ROOM, 380 if len(drawings) < 3 else 300)
    plates = [draft(each, scale, unit) for each, scale in zip(drawings, scales, strict=True)]
    excess = sum(plate.width for plate in plates) / (_ROOM - _GUTTER)
    if len(plates) != 2 or not 1 < excess < _MOST_SHRINKING:
        return plates
    # Labels keep their size, so the scale has to give more than the width does.
    return [
        draft(each, scale / excess**1.3, unit) for each, scale in zip(drawings, scales, strict=True)
    ]


def _at_one_scale(drawings: Sequence[Drawing], unit: str) -> list[Plate]:
    scale = min(fitting_scales(drawings, (_ROOM - _GUTTER) / 2, 300))
    return [draft(each, scale, unit) for each in drawings]


def chart_images(designs: Sequence[VerifiedDesign]) -> Iterator[tuple[str, str]]:
    """Rows of charts, each as its description and a data address."""
    groups = list(_groups(designs, [each.charts for each in designs]))
    if len(designs) == 1:
        groups = [group[at : at + 2] for group in groups for at in range(0, len(group), 2)]
    for group in groups:
        columns = 3 if len(group) == 3 else 2
        width = _ROOM * (1.1 if columns == 3 else 1) / columns
        with house_style():
            figure = chart_figure(group, columns, width, 170, alike=len(designs) > 1)
            figure.savefig(image := io.BytesIO(), format="svg", metadata={"Date": None})
        encoded = base64.b64encode(image.getvalue()).decode("ascii")
        yield "; ".join(chart.title for chart in group), f"data:image/svg+xml;base64,{encoded}"


def _groups(
    designs: Sequence[VerifiedDesign], figures: Sequence[Sequence[Figure]]
) -> Iterator[list[Figure]]:
    """All the figures of a lone design, or else the first of each design, the second, …"""
    if len(designs) == 1:
        yield from [list(figures[0])] * bool(figures[0])
        return
    groups: dict[object, list[Figure]] = {}
    for design, own in zip(designs, figures, strict=True):
        for place, figure in enumerate(own):
            # A title may hold a number of its design, so it cannot tell which belong together.
            kind = (figure.x, figure.y) if isinstance(figure, Chart) else None
            title = f"{design.number}: {one_line(figure.title)}"
            groups.setdefault((place, kind), []).append(replace(figure, title=title))
    yield from groups.values()
