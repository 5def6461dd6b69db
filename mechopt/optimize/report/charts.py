"""A model's charts, drawn with matplotlib in the units that people read."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from mechopt.optimize.files.display import Display, display_for
from mechopt.optimize.model.figures import Axis, Chart, Curve, Level
from mechopt.optimize.report import colours
from mechopt.optimize.report.labels import (
    TEXT_HEIGHT,
    TEXT_SIZE,
    Ink,
    Label,
    half_size,
)
from mechopt.optimize.report.lettering import one_line, text_width
from mechopt.optimize.report.plotting import (
    PlainTicks,
    figure_of,
    page_transform,
)

_LOOKS: dict[str, dict[str, Any]] = {
    "line": {"linewidth": 1.4, "markersize": 3, "markevery": 0.15, "mfc": "white", "mew": 0.7},
    "dashed": {"linewidth": 1.1},
    "points": {"linestyle": "", "markersize": 5, "zorder": 3},
}
_MARKERS = ("o", "s", "^", "D", "v", "x", "+", "*")
_DASHES = ((4, 2), (1.2, 1.4), (7, 1.5), (4, 1.2, 1, 1.2))
_LEGEND_KEY = 26.0
_LETTER = 5.6


def chart_figure(
    charts: Sequence[Chart], columns: int, width: float, height: float, *, alike: bool = False
) -> Figure:
    """A grid of panels, each `width` by `height` points. Charts that are `alike` share scales."""
    rows = -(-len(charts) // columns)
    legends = max(-(-len(_named(chart)) // _legend_columns(chart, width)) for chart in charts)
    figure = figure_of(columns * width, rows * (height + 11 * legends), layout="constrained")
    panels: list[_Panel] = []
    for place, chart in enumerate(charts, 1):
        axes = figure.add_subplot(rows, columns, place)
        if alike and panels and _words(chart) == _words(charts[0]):
            axes.sharex(panels[0].axes)
            axes.sharey(panels[0].axes)
        panels.append(_Panel(axes, chart, charts if alike else [chart], width))
    figure.draw_without_rendering()
    figure.set_layout_engine("none")
    for panel in panels:
        panel.label_levels()
    return figure


class _Panel:
    """One chart. Bars over words lie on their side, so that the words can be read."""

    def __init__(self, axes: Axes, chart: Chart, peers: Sequence[Chart], width: float) -> None:
        self.axes, self._chart, self._words = axes, chart, _words(chart)
        self._shown = {"x": _display(peers, "x"), "y": _display(peers, "y")}
        handles = list(map(self._curve, chart.curves, cycle(colours.SERIES), _looks(chart.curves)))
        for level in chart.levels:
            self._level(level)
        self._frame(width)
        if named := _named(chart):
            axes.legend(
                [handles[at] for at in named],
                list(named.values()),
                loc="upper center",
                bbox_to_anchor=(0.5, 0),
                borderaxespad=3.6,
                ncols=_legend_columns(chart, width),
                fontsize=TEXT_SIZE,
                columnspacing=1.0,
                handletextpad=0.4,
                handlelength=1.9,
                labelspacing=0.3,
            )

    def label_levels(self) -> None:
        """Once the layout is final: each beside its line, where it hides the least."""
        to_display = page_transform(self.axes.figure)
        from_data = self.axes.transData - to_display
        box = self.axes.bbox.transformed(to_display.inverted())
        ink = Ink()
        artists: list[Any] = [*self.axes.lines, *self.axes.patches]
        for drawn in artists:
            points = (drawn.get_transform() - to_display).transform(drawn.get_path().vertices)
            ink.add_line(points @ np.array([1, 1j]))
        for level in self._chart.levels:
            middle = np.mean(self._ends(level))
            if (text := one_line(level.label, 40)) and np.isfinite(middle):
                at = complex(*from_data.transform((middle, middle)))
                options = _beside_level(text, at, self._is_upright(level), box)
                if level.to is not None and self._is_upright(level):
                    options.insert(0, Label(text, complex(at.real, box.y1 - 8), colours.MUTED))
                outside = [not option.lies_in(box) for option in options]
                costs = 1000 * np.array(outside) + np.arange(len(options)) / 8
                options[ink.place(options, costs.tolist())].draw(self.axes, to_display)

    def _curve(self, curve: Curve, colour: str, look: dict[str, Any]) -> Any:
        y = self._shown["y"](np.asarray(curve.y, float))
        y = np.where(np.isfinite(y), y, np.nan)
        if self._words:
            x = np.array([self._words.index(str(word)) for word in np.ravel(curve.x)], float)
        else:
            x = self._shown["x"](np.asarray(curve.x, float))
        if curve.style == "bars":
            bars = [each for each in self._chart.curves if each.style == "bars"]
            place = next(at for at, each in enumerate(bars) if each is curve)
            breadth = 0.7 * min(np.diff(np.unique(x)), default=1) / len(bars)
            x = x + breadth * (place - (len(bars) - 1) / 2)
            return (self.axes.barh if self._words else self.axes.bar)(x, y, breadth, color=colour)
        points = (y, x) if self._words else (x, y)
        return self.axes.plot(*points, color=colour, **look, **_LOOKS[curve.style])[0]

    def _level(self, level: Level) -> None:
        ends, upright, axes = self._ends(level), self._is_upright(level), self.axes
        if not np.isfinite(ends).all():
            return
        if level.to is None:
            line = axes.axvline if upright else axes.axhline
            line(ends[0], color=colours.MUTED, linewidth=0.8, dashes=(7, 2, 1.5, 2))
        else:
            band = axes.axvspan if upright else axes.axhspan
            band(*ends, color=colours.MUTED, alpha=0.13, linewidth=0, zorder=0)

    def _ends(self, level: Level) -> tuple[float, float]:
        shown = self._shown[level.axis]
        return shown(level.at), shown(level.at if level.to is None else level.to)

    def _is_upright(self, level: Level) -> bool:
        return (level.axis == "x") != bool(self._words)

    def _frame(self, width: float) -> None:
        axes, chart, letters = self.axes, self._chart, int(width / _LETTER)
        across, up = (axes.yaxis, axes.xaxis) if self._words else (axes.xaxis, axes.yaxis)
        axes.set_title(textwrap.fill(one_line(chart.title), letters - 10))
        axes.spines[["top", "right"]].set_visible(False)
        axes.margins(x=0.04 if self._words else 0.02, y=0.08)
        for drawn, name, values in ((across, "x", chart.x), (up, "y", chart.y)):
            shown = self._shown[name]
            heading = shown.heading(one_line(values.label))
            drawn.set_label_text(textwrap.fill(heading, letters if drawn is axes.xaxis else 32))
            steps = [1, 1.5, 3, 4.5, 6, 9, 10] if shown.label == "°" else [1, 2, 2.5, 5, 10]
            whole = all(np.asarray(getattr(c, name)).dtype.kind == "i" for c in chart.curves)
            drawn.set_major_locator(MaxNLocator(6, steps=steps, integer=whole))
            drawn.set_major_formatter(PlainTicks())
        if self._words:
            names = [textwrap.fill(one_line(word, 40), 22) for word in self._words]
            across.set_ticks(range(len(names)), names)
            across.set_inverted(True)
            across.grid(False)


def _looks(curves: Sequence[Curve]) -> list[dict[str, Any]]:
    """What tells curves of one style apart in grey print."""
    is_crowded = sum(curve.style == "line" for curve in curves) > 2
    turns: dict[str, Iterator[dict[str, Any]]] = {
        "line": cycle({"marker": each} for each in (["", *_MARKERS[1:]] if is_crowded else [""])),
        "dashed": cycle({"dashes": each} for each in _DASHES),
        "points": cycle({"marker": each} for each in _MARKERS),
        "bars": cycle([{}]),
    }
    return [next(turns[curve.style]) for curve in curves]


def _words(chart: Chart) -> list[str]:
    """The places along x, if they are words."""
    columns = [np.ravel(curve.x) for curve in chart.curves]
    if all(column.dtype.kind in "biuf" for column in columns):
        return []
    return list(dict.fromkeys(str(word) for column in columns for word in column))


def _display(charts: Sequence[Chart], name: str) -> Display:
    """The unit that suits the largest value along the axis `name`."""
    axis: Axis = getattr(charts[0], name)
    columns = [np.ravel(getattr(curve, name)) for chart in charts for curve in chart.curves]
    sizes = np.abs(np.concatenate([[], *(c for c in columns if c.dtype.kind in "iuf")]))
    return display_for(axis.unit, sizes[np.isfinite(sizes)].max(initial=0), shown=axis.shown)


def _named(chart: Chart) -> dict[int, str]:
    """The legend's entries, by their curves' places. A lone curve may be named by its axis."""
    names = {at: one_line(curve.label, 50) for at, curve in enumerate(chart.curves) if curve.label}
    said = f"{chart.title} {chart.y.label}".lower()
    return {} if len(chart.curves) == 1 and names.get(0, "").lower() in said else names


def _legend_columns(chart: Chart, width: float) -> int:
    """As many as fit. A legend fills column by column."""
    widths = np.array([text_width(name, TEXT_SIZE) for name in _named(chart).values()])
    for columns in range(len(widths), 1, -1):
        if sum(part.max() + _LEGEND_KEY for part in np.array_split(widths, columns)) < width - 45:
            return columns
    return 1


def _beside_level(text: str, at: complex, upright: bool, box: Any) -> list[Label]:
    """Places on both sides of the line through `at`, from its far end back."""
    half, shares = half_size(text), np.linspace(1, 0, 9)
    lifts = np.array([1, -1]) * (TEXT_HEIGHT / 2 + 1.5)
    if not upright:
        places = box.x0 + half.real + 3 + shares * (box.width - 2 * half.real - 6)
        return [
            Label(text, complex(x, at.imag + up), colours.MUTED) for x in places for up in lifts
        ]
    along, reach, gap = (
        (1, half.imag, half.real + 3) if len(text) < 4 else (1j, half.real, lifts[0])
    )
    places = box.y0 + reach + 3 + shares * (box.height - 2 * reach - 6)
    return [
        Label(text, complex(at.real + side, y), colours.MUTED, along)
        for y in places
        for side in (-gap, gap)
    ]
