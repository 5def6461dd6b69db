"""Putting each label where it covers the least.

A place on the page is a complex number, in points, with y up.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mechopt.optimize.report.lettering import text_width

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.transforms import BboxBase, Transform

Places: TypeAlias = NDArray[np.complex128]

TEXT_SIZE = 7.5
TEXT_HEIGHT = 9.0
#: From the middle of a line of text to its baseline.
BASELINE = 0.35 * TEXT_SIZE

_SPACING = 1.5
_MOST_SAMPLES = 4000
_LABEL_WEIGHT = 6.0


@dataclass(frozen=True)
class Label:
    """One line of text about its `centre`, reading in the unit direction `along`."""

    text: str
    centre: complex
    colour: str
    along: complex = 1

    @property
    def half(self) -> complex:
        return half_size(self.text)

    @property
    def corners(self) -> Places:
        half = self.half
        return self.centre + self.along * np.array(
            [half, -half, half.conjugate(), -half.conjugate()]
        )

    @property
    def degrees(self) -> float:
        return float(np.angle(self.along, deg=True))

    def lies_in(self, box: BboxBase) -> bool:
        return all(box.contains(corner.real, corner.imag) for corner in self.corners)

    def draw(self, axes: Axes, transform: Transform) -> None:
        """`transform` takes points on the page to the display."""
        start = self.centre - 1j * self.along * BASELINE
        backing = {"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 0.3}
        text = axes.text(start.real, start.imag, self.text, transform=transform, bbox=backing)
        text.set(size=TEXT_SIZE, color=self.colour, ha="center", zorder=5, in_layout=False)
        text.set(rotation=self.degrees, rotation_mode="anchor")


class Ink:
    """What is on the page so far, as weighted dots."""

    def __init__(self) -> None:
        self._dots: Places = np.zeros(0, complex)
        self._weights = np.zeros(0)

    def add_dots(self, dots: Places, weight: float) -> None:
        self._dots = np.append(self._dots, dots)
        self._weights = np.append(self._weights, np.full(len(dots), weight))

    def add_line(self, line: Places, weight: float = 1.0) -> None:
        self.add_dots(evenly_along(line, _SPACING), weight)

    def pull(self, places: Places) -> float:
        """A measure of how much ink lies near `places`."""
        return float((self._weights / (1 + np.abs(places[:, None] - self._dots) ** 2)).sum())

    def place(self, options: Sequence[Label], costs: Sequence[float]) -> int:
        """Take the option for which its own cost and the ink under it are least, and say which."""
        best = int(np.argmin([self._under(each) for each in options] + np.array(costs)))
        label, half = options[best], options[best].half
        across, up = (np.arange(-reach, reach + 1, 2.0) for reach in (half.real, half.imag))
        self.add_dots(
            label.centre + label.along * (across + 1j * up[:, None]).ravel(), _LABEL_WEIGHT
        )
        return best

    def _under(self, label: Label) -> float:
        seen, half = (self._dots - label.centre) / label.along, label.half
        inside = (np.abs(seen.real) < half.real + 1.5) & (np.abs(seen.imag) < half.imag + 0.5)
        return float(self._weights[inside].sum())


def half_size(text: str) -> complex:
    return complex(text_width(text, TEXT_SIZE), TEXT_HEIGHT) / 2


def evenly_along(line: Places, spacing: float) -> Places:
    """Places on a polyline, about `spacing` apart, from its first point to its last."""
    line = line[np.isfinite(line)]
    if len(line) < 2:
        return line
    travelled = np.append(0, np.cumsum(np.abs(np.diff(line))))
    count = int(min(travelled[-1] / spacing, _MOST_SAMPLES)) + 2
    return np.interp(np.linspace(0, travelled[-1], count), travelled, line)
