"""`pareto.png`: every pair of criteria. It is drawn on each run, so its layout is plain sums."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import Locator, LogLocator, MaxNLocator, NullLocator

from mechopt.optimize.files.display import Display
from mechopt.optimize.report import colours
from mechopt.optimize.report.lettering import one_line, text_width
from mechopt.optimize.report.pareto_labels import draw_numbers
from mechopt.optimize.report.pareto_view import Span, clouds, log_span_of, span_of
from mechopt.optimize.report.plotting import (
    PlainTicks,
    figure_of,
    house_style,
    page_transform,
    save_figure,
)
from mechopt.optimize.selection.prototype import prototype_of
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.study.problem import Bound, Criterion

# For each kind of trial: its name, marker, size, fill and edge. Shapes tell them apart in grey.
_KINDS = {
    "constraint": ("Breaks a constraint", "x", 2.6, "none", colours.REJECTED),
    "limit": ("Outside the limits", "o", 2.4, colours.REJECTED, "none"),
    "feasible": ("Feasible", "o", 3.6, colours.FEASIBLE, "none"),
    "pareto": ("Pareto set", "D", 4.8, colours.PARETO, "white"),
    "prototype": ("Prototype", "*", 12.0, colours.PROTOTYPE, colours.INK),
}
_LIMIT: dict[str, Any] = {"color": colours.INK, "linewidth": 0.7, "dashes": (5, 3), "zorder": 1.9}
# For rejected trials where they are few, or are all that there is to see.
_DARK_GREY = "#a3acb6"
_MOST_CRITERIA = 12
_MOST_NUMBERED, _MOST_NUMBERED_CRITERIA = 12, 4
# In points.
_GAP, _EDGE, _BOTTOM, _LEGEND, _LINE = 9, 14, 54, 175, 11


@dataclass(frozen=True)
class _Scale:
    """One axis. `span` and `limits` are in the unit that people see."""

    name: str
    display: Display
    span: Span
    limits: list[float]
    goal: str = ""

    def of(self, table: pd.DataFrame) -> np.ndarray:
        return self.display(table[self.name].to_numpy(float))


def save_pareto_plot(selection: Selection, path: Path) -> None:
    """Plot each pair of criteria, or a lone criterion against the trials' numbers."""
    with house_style():
        figure = pareto_figure(selection)
        save_figure(figure, path, dpi=min(170, 2400 / figure.get_figwidth()))


def pareto_figure(selection: Selection) -> Figure:
    return _Plot(selection).figure()


class _Plot:
    def __init__(self, selection: Selection) -> None:
        self._selection, self._problem = selection, selection.problem
        self._clouds = clouds(selection)
        self._tables = {kind: cloud.table for kind, cloud in self._clouds.items() if cloud.count}
        if prototype := prototype_of(selection):
            self._tables["prototype"] = pd.DataFrame([prototype])
        self._is_sparse = "feasible" not in self._tables or selection.working < 500
        self._criteria = self._problem.objectives[:_MOST_CRITERIA]
        self._scales = [self._scale(criterion) for criterion in self._criteria]
        if len(self._scales) == 1:
            last = max([1, *(table["trial"].max() for table in self._tables.values())])
            numbers = Span(-0.03 * last, 1.03 * last)
            self._scales.insert(0, _Scale("trial", Display(whole=True), numbers, []))
        self._ringed = self._ringed_designs()

    def figure(self) -> Figure:
        """The panels make a triangle, and the legend takes the empty corner."""
        side = len(self._scales) - 1
        across, up = (400, 300) if side == 1 else (max(480 / side, 112), max(400 / side, 100))
        left = _EDGE + 34 + max(map(_tick_width, self._scales[1:]))
        width = left + side * (across + _GAP) + _EDGE + (_LEGEND if side == 1 else 0)
        title = textwrap.wrap(one_line(self._problem.title, 200), int(width / 8.5))
        notes = textwrap.wrap(" ".join(self._notes()), int(width / 4.3))
        bottom = _BOTTOM + _LINE * len(notes) + (_LINE if side > 2 else 0)
        top = bottom + side * (up + _GAP) - _GAP
        height = top + 38 + 15 * len(title)
        figure = figure_of(width, height)
        write = partial(figure.text, _EDGE, transform=page_transform(figure))
        write(height - _EDGE, "\n".join(title), size=12, weight="bold", va="top")
        write(top + 11, self._subtitle(), size=8.5, color=colours.MUTED)
        write(8, "\n".join(notes), size=7.5, color=colours.MUTED, va="bottom")
        for row, column in zip(*np.tril_indices(side), strict=True):
            x, y = left + column * (across + _GAP), top - up - row * (up + _GAP)
            axes = figure.add_axes((x / width, y / height, across / width, up / height))
            self._panel(axes, self._scales[column], self._scales[row + 1])
            _mark_axis(axes.xaxis, self._scales[column], across, labelled=row == side - 1)
            _mark_axis(axes.yaxis, self._scales[row + 1], up, labelled=column == 0)
        vacant = left + (side + 1) // 2 * (across + _GAP)
        self._legend(figure, (vacant / width, top / height), side)
        return figure

    def _scale(self, criterion: Criterion) -> _Scale:
        name, display = criterion.name, self._problem.display(criterion.name)

        def shown(*kinds: str) -> np.ndarray:
            tables = [self._tables[kind] for kind in kinds if kind in self._tables]
            return display(np.concatenate([[], *(table[name].to_numpy(float) for table in tables)]))

        limits = [display(bound.value) for bound in self._bounds() if bound.name == name]
        needed = np.append(display(self._selection.front[name].to_numpy(float)), shown("prototype"))
        every = shown("constraint", "limit", "feasible")
        is_log = any(each.name == name and each.scale == "log" for each in self._problem.variables)
        span = (log_span_of if is_log else span_of)(needed, shown("feasible"), every, limits)
        return _Scale(name, display, span, limits, criterion.goal)

    def _bounds(self) -> list[Bound]:
        names = [criterion.name for criterion in self._criteria]
        return [b for b in self._problem.limits + self._problem.constraints if b.name in names]

    def _panel(self, axes: Axes, x: _Scale, y: _Scale) -> None:
        for scale, set_scale in ((x, axes.set_xscale), (y, axes.set_yscale)):
            if scale.span.logarithmic:
                set_scale("log")
        axes.set(xlim=(x.span.low, x.span.high), ylim=(y.span.low, y.span.high))
        for kind, table in self._tables.items():
            axes.add_line(self._points(kind, x.of(table), y.of(table)))
        for scale, rule in ((x, axes.axvline), (y, axes.axhline)):
            for limit in scale.limits:
                rule(limit, **_LIMIT)
        if len(self._ringed):
            self._number(axes, x, y)
        if not self._tables:
            text = "No design works" if self._selection.counts["trials"] else "No trials"
            axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", color=colours.MUTED)

    def _points(self, kind: str, x: Any, y: Any) -> Line2D:
        _, marker, size, fill, edge = _KINDS[kind]
        if len(x) > (60 if kind == "pareto" else 1500):
            size, edge = 0.72 * size, "none" if kind == "pareto" else edge
        if kind in ("constraint", "limit") and self._is_sparse:
            size = 1.3 * size
            fill, edge = (_DARK_GREY if each != "none" else each for each in (fill, edge))
        size *= 1 if len(self._scales) <= 3 or kind == "prototype" else 0.8
        line = Line2D(x, y, ls="", marker=marker, ms=size, mfc=fill, mec=edge, mew=0.55)
        line.set_zorder(4.5 if kind == "prototype" else 2)  # over the rings
        return line

    def _ringed_designs(self) -> pd.DataFrame:
        """The shortlist, and the rest of a small Pareto set. Small panels have room for none."""
        front = self._selection.front
        if len(self._scales) > _MOST_NUMBERED_CRITERIA:
            return front.iloc[:0]
        shortlist = self._selection.shortlist()[front.columns]
        is_small = len(front) <= _MOST_NUMBERED and len(self._scales) <= 3
        return pd.concat([shortlist, front]).drop_duplicates("trial") if is_small else shortlist

    def _number(self, axes: Axes, x: _Scale, y: _Scale) -> None:
        to_page = axes.transData - page_transform(axes.figure)

        def places(table: pd.DataFrame) -> np.ndarray:
            return to_page.transform(np.column_stack([x.of(table), y.of(table)])) @ np.array(
                [1, 1j]
            )

        others = [places(self._tables["pareto"])]
        if "prototype" in self._tables:
            others.append(places(self._tables["prototype"]) + 4 * np.array([1, 1j, -1, -1j]))
        numbers = self._ringed["trial"].tolist()
        draw_numbers(axes, numbers, places(self._ringed), np.concatenate(others))

    def _legend(self, figure: Figure, corner: tuple[float, float], side: int) -> None:
        entries = {}
        for kind in reversed(self._tables):
            count = f" ({self._clouds[kind].count:,})" if kind in self._clouds else ""
            entries[_KINDS[kind][0] + count] = self._points(kind, [], [])
        for bound in self._bounds():
            text = textwrap.fill(
                one_line(self._problem.describe(bound), 70), 27 if side < 2 else 36
            )
            entries[text] = Line2D([], [], **_LIMIT)
        if entries:
            figure.legend(
                list(entries.values()),
                list(entries),
                loc="upper left",
                bbox_to_anchor=corner,
                fontsize=8 if side < 4 else 10,
                markerscale=1.2 if side < 4 else 1.7,
                labelspacing=0.7,
            )

    def _subtitle(self) -> str:
        counts, method = self._selection.counts, self._selection.run.record.method
        trials = f"{counts['trials']:,} trial{'s' * (counts['trials'] != 1)} ({method})"
        if not counts["feasible"]:
            return f"{trials}, none feasible"
        return f"{trials}, {counts['feasible']:,} feasible, {counts['pareto']:,} in the Pareto set"

    def _notes(self) -> list[str]:
        """All that a reader could otherwise mistake."""
        notes, counts = [], self._selection.counts
        if len(self._ringed):
            notes.append("Ringed points carry their trial numbers, and include the shortlist.")
        if absent := counts["trials"] - self._selection.working:
            notes.append(f"Not drawn: {absent:,} failed or not working.")
        drawn = outside = 0
        for kind, cloud in self._clouds.items():
            inside = np.all(
                [each.span.holds(each.of(cloud.table)) for each in self._scales], axis=0
            )
            drawn += len(inside) if kind != "pareto" else 0
            outside += round((~inside).sum() * cloud.count / max(len(inside), 1))
        thinned = drawn < self._selection.working
        if thinned:
            notes.append(f"Each kind of trial is thinned evenly, to {drawn:,} points in all.")
        if outside:
            notes.append(f"Beyond the axes: {'about ' * thinned}{outside:,}.")
        names = [criterion.name for criterion in self._criteria]
        if others := [
            self._problem.describe(b) for b in self._problem.limits if b.name not in names
        ]:
            notes.append(f"Other limits: {one_line(', '.join(others), 400)}.")
        if len(self._problem.objectives) > len(names):
            notes.append(
                f"These are the first {len(names)} of {len(self._problem.objectives)} criteria."
            )
        return notes


def _mark_axis(axis: Any, scale: _Scale, length: float, *, labelled: bool) -> None:
    is_level = axis.axis_name == "x"
    most = min(int(length / (_tick_width(scale) + 10 if is_level else 18)), 8)
    if scale.span.logarithmic:
        axis.set_major_locator(_log_locator(scale.span, max(most, 3)))
        axis.set_minor_locator(NullLocator())
    else:
        whole = scale.display.whole
        axis.set_major_locator(MaxNLocator(max(most, 2), steps=[1, 2, 5, 10], integer=whole))
    axis.set_major_formatter(PlainTicks())
    if not labelled:
        axis.set_tick_params(label1On=False, tick1On=False)
        return
    heading = scale.display.heading(one_line(scale.name, 60))
    hint = {"min": "← lower is better", "max": "higher is better →", "": ""}[scale.goal]
    size = float(np.clip(8.5 * length / text_width(heading, 8.5), 5, 8.5))
    axis.set_label_text(f"{heading}\n{hint}".strip(), size=size, linespacing=1.35)
    # A set position spares matplotlib from measuring every tick label.
    away = -(17 if is_level else _tick_width(scale) + 10)
    box = axis.axes.bbox.transformed(page_transform(axis.axes.figure).inverted())
    axis.set_label_coords(*((0.5, away / box.height) if is_level else (away / box.width, 0.5)))


def _log_locator(span: Span, most: int | None = None) -> Locator:
    """Under two decades, the powers of ten alone would be too few."""
    if span.high < 10 * span.low:
        return MaxNLocator(min(most or 5, 5), steps=[1, 2, 5, 10])
    return LogLocator(subs=(1, 2, 5) if span.high < 100 * span.low else (1,), numticks=most)


def _tick_width(scale: _Scale) -> float:
    low, high = scale.span.low, scale.span.high
    locator = (
        _log_locator(scale.span) if scale.span.logarithmic else MaxNLocator(8, steps=[1, 2, 5, 10])
    )
    ticks = [tick for tick in locator.tick_values(low, high) if low <= tick <= high]
    return max((text_width(text, 7.5) for text in PlainTicks().format_ticks(ticks)), default=10)
