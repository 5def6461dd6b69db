"""Rings around chosen designs, with their trial numbers where they cover no other ring or number.

A place on the page is a complex number, in points.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from mechopt.optimize.report import colours
from mechopt.optimize.report.labels import Label, Places, half_size
from mechopt.optimize.report.plotting import page_transform

RING = 4.4

_MOST_IN_A_LABEL = 3
# Away from the ring, and then round it. The lower left comes first, where a front is often free.
_GAPS = np.array([1.0, 8, 16, 26, 38, 54])
_TURNS = np.array([10, 8, 12, 6, 14, 2, 0, 4, 9, 11, 7, 13, 5, 15, 1, 3]) / 16
_ALONG_LEADER = np.linspace(0, 1, 12)
# What each fault costs, against a gap of one point.
_FORBIDDEN, _CROSSING, _COVERED_DESIGN = 1e4, 60.0, 7.0


def draw_numbers(axes: Axes, numbers: Sequence[int], rings: Places, others: Places) -> None:
    """`others` are the places of designs that a number had better not cover."""
    page = page_transform(axes.figure)
    box = axes.bbox.transformed(page.inverted())
    corners = complex(box.x0, box.y0), complex(box.x1, box.y1)
    style: dict[str, Any] = {"color": colours.INK, "transform": page, "zorder": 4}
    for label, leader in placed_labels(numbers, rings, others, corners):
        label.draw(axes, page)
        if leader is not None:
            axes.add_artist(Line2D(leader.real, leader.imag, linewidth=0.5, **style))
    # The white one shows a ring where the Pareto set is a solid mass.
    for colour, width in (("white", 2.2), (colours.INK, 0.7)):
        marks = Line2D(rings.real, rings.imag, ls="", marker="o", ms=2 * RING, **style)
        axes.add_artist(marks).set(mfc="none", mec=colour, mew=width)


def placed_labels(
    numbers: Sequence[int], rings: Places, others: Places, corners: tuple[complex, complex]
) -> list[tuple[Label, Places | None]]:
    """A label for each group of rings, with a leader unless it plainly belongs to that group."""
    placed: list[tuple[Label, Places | None]] = []
    for members in _groups(rings):
        names = [str(numbers[member]) for member in members]
        more = f" +{len(names) - _MOST_IN_A_LABEL}" * (len(names) > _MOST_IN_A_LABEL)
        text = ", ".join(names[:_MOST_IN_A_LABEL]) + more
        own, foreign = rings[members[0]], np.delete(rings, members)
        half = half_size(text)
        gaps, ways = (grid.ravel() for grid in np.meshgrid(_GAPS, _TURNS, indexing="ij"))
        ways = np.exp(2j * np.pi * ways)
        tips = own + (RING + gaps) * ways
        sides = np.clip(2 * ways.real, -1, 1), np.clip(2 * ways.imag, -1, 1)
        centres = tips + sides[0] * (half.real + 1) + 1j * sides[1] * half.imag
        leaders = (own + RING * ways)[:, None] + (gaps * ways)[:, None] * _ALONG_LEADER

        costs = gaps + np.arange(len(gaps)) * 1e-3
        costs += _FORBIDDEN * _is_outside(centres, half, corners)
        costs += _FORBIDDEN * (_distances(centres, half, rings) < RING).sum(axis=1)
        costs += _COVERED_DESIGN * np.minimum(
            (_distances(centres, half, others) < 2).sum(axis=1), 4
        )
        # With no leader, a number near a second ring could be read as that one's.
        is_near_another = (_distances(centres, half, foreign) < RING + 4).any(axis=1)
        costs += _CROSSING * (is_near_another & (gaps == _GAPS[0]))
        costs += _CROSSING * (np.abs(leaders[..., None] - foreign) < RING).any(axis=(1, 2))
        for label, leader in placed:
            room = _distances(centres, half + label.half + 2, np.array([label.centre]))
            costs += _FORBIDDEN * (room[:, 0] < 0.5)
            crossed = _distances(np.array([label.centre]), label.half, leaders.ravel()) == 0
            costs += _CROSSING * crossed.reshape(leaders.shape).any(axis=1)
            if leader is not None:
                costs += _CROSSING * (_distances(centres, half, leader) == 0).any(axis=1)
        best = int(costs.argmin())
        label = Label(text, centres[best], colours.INK)
        placed.append((label, leaders[best] if gaps[best] > _GAPS[0] else None))
    return placed


def _groups(rings: Places) -> list[list[int]]:
    """Rings that lie on top of each other share a label."""
    groups: list[list[int]] = []
    for member, place in enumerate(rings):
        if group := next((each for each in groups if abs(rings[each[0]] - place) < RING), None):
            group.append(member)
        else:
            groups.append([member])
    return groups


def _distances(centres: Places, half: complex, places: Places) -> np.ndarray:
    """From the edge of a box around each of `centres` to each of `places`; 0 inside it."""
    apart = places - centres[:, None]
    across, up = np.abs(apart.real) - half.real, np.abs(apart.imag) - half.imag
    return np.hypot(np.maximum(across, 0), np.maximum(up, 0))


def _is_outside(centres: Places, half: complex, corners: tuple[complex, complex]) -> np.ndarray:
    low, high = centres - half - corners[0], corners[1] - centres - half
    return np.min([low.real, low.imag, high.real, high.imag], axis=0) < 1
