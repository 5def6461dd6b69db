"""The methods' fronts over one another, in the units that people read."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from mechopt.optimize.comparing.history import distinct_front
from mechopt.optimize.comparing.plots import add_legend, look, strips, titled_figure
from mechopt.optimize.comparing.scores import JOINT, METHOD, SEED, MethodScores
from mechopt.optimize.comparing.wording import displays
from mechopt.optimize.files.numbers import figures
from mechopt.optimize.report import colours
from mechopt.optimize.report.lettering import one_line
from mechopt.optimize.report.plotting import PlainTicks
from mechopt.optimize.study.problem import Criterion

_SUBJECT = "the front of each method's median run"
_MOST_CRITERIA_IN_PAIRS = 4
_MOST_MARKS, _MOST_LINES = 5000, 60


def fronts_figure(scores: MethodScores) -> Figure:
    shown = scores.fronts.copy()
    for name, display in displays(scores).items():
        shown[name] = display(shown[name].to_numpy(float))
    criteria = len(scores.problem.objectives)
    if criteria == 1:
        return _best_values(scores, shown)
    draw = _pairs if criteria <= _MOST_CRITERIA_IN_PAIRS else _parallel_axes
    figure = draw(scores, shown)
    add_legend(figure, scores, Line2D([], [], color=colours.REJECTED, lw=4, label="joint front"))
    return figure


def _best_values(scores: MethodScores, shown: pd.DataFrame) -> Figure:
    [criterion] = scores.problem.objectives
    figure = titled_figure(scores, "the best that each run found, and the medians", 260)
    axes, best = figure.subplots(), shown[criterion.name]
    strips(axes, scores, {each: best[shown[METHOD] == each].to_numpy() for each in scores.ranking})
    axes.set_ylabel(_label(scores, criterion))
    return figure


def _pairs(scores: MethodScores, shown: pd.DataFrame) -> Figure:
    pairs = list(itertools.combinations(scores.problem.objectives, 2))
    rows = math.ceil(len(pairs) / 3)
    figure = titled_figure(scores, _SUBJECT, 60 + (320 if len(pairs) == 1 else 220 * rows))
    panels = figure.subplots(rows, len(pairs) // rows, squeeze=False)
    layers = list(_layers(scores, shown, _MOST_MARKS))
    for axes, (across, up) in zip(panels.flat, pairs, strict=True):
        for front, style in layers:
            _draw_front(axes, front, (across, up), style)
        axes.set(xlabel=_label(scores, across), ylabel=_label(scores, up))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set(major_locator=MaxNLocator(5), major_formatter=PlainTicks())
    return figure


def _draw_front(
    axes: Axes, front: pd.DataFrame, pair: tuple[Criterion, Criterion], style: dict[str, Any]
) -> None:
    """Steps join the designs that are best in this pair. Those that a third one keeps are faint."""
    points = front[[each.name for each in pair]].to_numpy(float)
    edge = points[distinct_front(points * [each.sign for each in pair])]
    marks: dict[str, Any] = {"markersize": 3, "markeredgewidth": 0, "lw": 0.8} | style
    axes.plot(*points.T, ls="", alpha=0.2, zorder=1, **marks)
    axes.plot(*edge.T, drawstyle="steps-post", **marks)


def _parallel_axes(scores: MethodScores, shown: pd.DataFrame) -> Figure:
    """A line for each design, across axes that have the best value at the top."""
    criteria, seen = scores.problem.objectives, displays(scores)
    names, signs = [each.name for each in criteria], np.array([each.sign for each in criteria])
    costs = shown[names].to_numpy(float) * signs
    best, worst = costs.min(axis=0), costs.max(axis=0)
    spans, places = np.where(worst > best, worst - best, 1.0), np.arange(len(names))
    figure = titled_figure(scores, f"{_SUBJECT}, best at the top", 380)
    axes = figure.subplots()
    for front, style in _layers(scores, shown, _MOST_LINES):
        heights = 1 - (front[names].to_numpy(float) * signs - best) / spans
        lines = [np.column_stack([places, row]) for row in heights]
        axes.add_collection(LineCollection(lines, color=style["color"], lw=0.6, alpha=0.6))
    for place in range(len(names)):
        axes.plot([place, place], [0, 1], color=colours.INK, lw=0.8)
        for height, ends in ((1.04, best), (-0.04, worst)):
            value = figures(signs[place] * ends[place])
            axes.text(place, height, value, ha="center", va="center", size=7)
    headings = [seen[name].heading(one_line(name, 30)) for name in names]
    axes.set_xticks(places, headings, rotation=30, ha="right", rotation_mode="anchor")
    axes.set(xlim=(-0.4, len(names) - 0.6), ylim=(-0.09, 1.09), yticks=[], frame_on=False)
    axes.grid(visible=False)
    return figure


def _layers(
    scores: MethodScores, shown: pd.DataFrame, most: int
) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    """From the back: the joint front, and then the methods, the sparsest in front."""
    joint = {"color": colours.REJECTED, "marker": "o", "markersize": 5, "lw": 4}
    yield _thinned(shown[shown[JOINT]], most), joint
    fronts = {}
    for method, runs in scores.runs.groupby("method"):
        seed = runs.sort_values("hypervolume", kind="stable")["seed"].iloc[len(runs) // 2]
        fronts[method] = shown[(shown[METHOD] == method) & (shown[SEED] == seed)]
    for method in sorted(fronts, key=lambda method: -len(fronts[method])):
        yield _thinned(fronts[method], most), look(scores, method)


def _thinned(front: pd.DataFrame, most: int) -> pd.DataFrame:
    return front.iloc[np.linspace(0, len(front) - 1, min(most, len(front))).round().astype(int)]


def _label(scores: MethodScores, criterion: Criterion) -> str:
    heading = displays(scores)[criterion.name].heading(one_line(criterion.name, 30))
    return f"{heading}, {criterion.goal}"
