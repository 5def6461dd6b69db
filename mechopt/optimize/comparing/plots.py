"""The plots of how the runs went: hypervolume on the way, and the measures at the end."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, PercentFormatter

from mechopt.optimize.arrays import Floats
from mechopt.optimize.comparing.scores import MethodScores
from mechopt.optimize.report import colours
from mechopt.optimize.report.lettering import one_line
from mechopt.optimize.report.plotting import PlainTicks, figure_of
from mechopt.optimize.search.methods import METHODS

WIDTH = 680  # points

_HYPERVOLUME = "hypervolume, share of the joint front's"
_MARKERS = "osD^vPX*<>h"
_MOMENTS = 200


def look(scores: MethodScores, method: str) -> dict[str, Any]:
    """One of mechopt's methods looks the same in every comparison. Others take what is free."""
    methods = scores.plan.methods
    if method in METHODS:
        place = METHODS.index(method)
    else:
        absent = [at for at, each in enumerate(METHODS) if each not in methods]
        spare = len(colours.SERIES)
        free = [*range(len(METHODS), spare), *absent, *range(spare, spare + len(methods))]
        place = free[[each for each in methods if each not in METHODS].index(method)]
    colour = colours.SERIES[place % len(colours.SERIES)]
    return {"color": colour, "marker": _MARKERS[place % len(_MARKERS)]}


def titled_figure(scores: MethodScores, subject: str, height: float) -> Figure:
    figure = figure_of(WIDTH, height, layout="constrained")
    title = f"{one_line(scores.problem.title, 50)}: {subject}"
    figure.suptitle(title, x=0.012, ha="left", size=10, weight="bold")
    return figure


def add_legend(figure: Figure, scores: MethodScores, *more: Line2D) -> None:
    keys = [
        Line2D([], [], label=each, markersize=4, **look(scores, each)) for each in scores.ranking
    ]
    figure.legend(
        handles=[*keys, *more], loc="outside lower center", ncols=min(len(keys) + len(more), 5)
    )


def hypervolume_figure(scores: MethodScores) -> Figure:
    figure = titled_figure(scores, "median, quartiles and range over the seeds", 290)
    by_count, by_time = figure.subplots(1, 2, sharey=True)
    counts = np.array(scores.plan.checkpoints, float)
    for method in reversed(scores.ranking):
        volumes = scores.course(method)
        _band(by_count, look(scores, method), counts, volumes)
        _band(
            by_time, look(scores, method), *_against_time(scores.course(method, "seconds"), volumes)
        )
    by_count.set(xlabel="evaluations", ylabel=_HYPERVOLUME, ylim=(-0.02, 1.02))
    by_time.set(xlabel="seconds on one core")
    for axes in (by_count, by_time):
        _logarithmic(axes)
    add_legend(figure, scores)
    return figure


def measures_figure(scores: MethodScores) -> Figure:
    figure = titled_figure(scores, "where each run ends, and the medians", 220)
    titles = {
        "hypervolume": "hypervolume (more is better)",
        "igd_plus": "IGD+ (less is better)",
        "feasible_share": "feasible share of the trials",
    }
    for axes, (column, title) in zip(figure.subplots(1, 3), titles.items(), strict=True):
        strips(axes, scores, {method: scores.final(method, column) for method in scores.ranking})
        axes.set_title(title)
    top = scores.runs["feasible_share"].max()
    axes.set_ylim(-0.04 * top, 1.04 * top)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def strips(axes: Axes, scores: MethodScores, values: Mapping[str, Floats]) -> None:
    """A mark for each run of each method, and a bar at the median. Infinity is left out."""
    for place, (method, runs) in enumerate(values.items()):
        if len(runs):
            spread = np.linspace(-0.25, 0.25, len(runs) + 2)[1:-1]
            style = look(scores, method)
            axes.plot(place + spread, runs, ls="", markersize=3.5, alpha=0.75, **style)
            axes.plot([place - 0.33, place + 0.33], [np.median(runs)] * 2, color=colours.INK, lw=1)
    crowded = len(values) * max(map(len, values)) > 30
    slant: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"}
    axes.set_xticks(range(len(values)), list(values), **(slant if crowded else {}))
    axes.set_xlim(-0.6, len(values) - 0.4)
    axes.yaxis.set_major_formatter(PlainTicks())
    axes.grid(axis="x", visible=False)


def _against_time(seconds: Floats, volumes: Floats) -> tuple[Floats, Floats]:
    """Moments in common, and what each run had reached at its last checkpoint before each."""
    moments = np.geomspace(seconds.min(), seconds.max(), _MOMENTS)
    reached = [
        np.append(0.0, run)[np.searchsorted(times, moments, side="right")]
        for times, run in zip(seconds, volumes, strict=True)
    ]
    return moments, np.array(reached)


def _band(axes: Axes, style: dict[str, Any], places: Floats, runs: Floats) -> None:
    least, low, median, high, most = np.quantile(runs, [0, 0.25, 0.5, 0.75, 1], axis=0)
    for bottom, top, alpha in ((least, most, 0.08), (low, high, 0.22)):
        axes.fill_between(places, bottom, top, color=style["color"], alpha=alpha, lw=0)
    axes.plot(places, median, lw=1.4, markevery=[-1], markersize=4, **style)


def _logarithmic(axes: Axes) -> None:
    axes.set_xscale("log")
    low, high = axes.get_xlim()
    axes.xaxis.set_major_locator(LogLocator(subs=(1,) if high > 300 * low else (1, 2, 5)))
    axes.xaxis.set_major_formatter(PlainTicks())
    axes.xaxis.set_minor_formatter(NullFormatter())
