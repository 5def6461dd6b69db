"""The look of every matplotlib figure, and saving one."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure, FigureBase
from matplotlib.font_manager import fontManager
from matplotlib.ticker import Formatter
from matplotlib.transforms import Affine2D, Transform

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.numbers import shortest
from mechopt.optimize.files.saving import replacing
from mechopt.optimize.report import colours

POINTS_PER_INCH = 72

_FORMATS = (".png", ".svg", ".pdf")
# Where installed, these supply the scripts that matplotlib's own font lacks.
_FALLBACKS = {"Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Arial Unicode MS"}
_FONTS = ["DejaVu Sans", *sorted(_FALLBACKS.intersection(fontManager.get_font_names()))]

_STYLE: dict[str, Any] = {
    "font.family": _FONTS,
    "font.size": 8,
    "text.parse_math": False,
    "text.color": colours.INK,
    "axes.edgecolor": colours.MUTED,
    "axes.labelcolor": colours.INK,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.grid": True,
    "axes.titlesize": 9,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "figure.constrained_layout.w_pad": 0.1,
    "figure.constrained_layout.h_pad": 0.07,
    "grid.color": "#e8ebee",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "mechopt",
    **{f"{axis}tick.color": colours.MUTED for axis in "xy"},
    **{f"{axis}tick.labelsize": 7.5 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
}


@contextmanager
def house_style() -> Iterator[None]:
    """Make and save figures inside this. The user's own settings neither apply nor change."""
    defaults: Any = {k: v for k, v in matplotlib.rcParamsDefault.items() if k != "backend"}
    with matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class PlainTicks(Formatter):
    """Whole values at the ticks, with no offset or power of ten in a corner to overlook."""

    def format_ticks(self, values: Any) -> list[str]:
        noise = 1e-13 * max(map(abs, values), default=0)
        return [self(value if abs(value) > noise else 0) for value in values]

    def __call__(self, x: float, pos: int | None = None) -> str:
        huge = np.format_float_scientific(x, 11, trim="-").replace(".e", "e")
        return self.fix_minus(shortest(x, 12) if abs(x) < 1e7 else huge)


def page_transform(figure: FigureBase) -> Transform:
    """From points on the page to the display, at whatever resolution it is saved."""
    return Affine2D().scale(1 / POINTS_PER_INCH) + figure.dpi_scale_trans  # type: ignore[attr-defined]


class _StyledFigure(Figure):
    """It keeps its look wherever it is saved, and shows itself in a notebook without pyplot."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with house_style():  # ticks are made only as it is drawn
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(image := io.BytesIO(), format="png", dpi=110)
        return image.getvalue()


def figure_of(width: float, height: float, **options: Any) -> Figure:
    """A figure whose size is given in points."""
    return _StyledFigure((width / POINTS_PER_INCH, height / POINTS_PER_INCH), **options)


def save_figure(figure: Figure, path: Path, dpi: float = 150) -> None:
    kind = path.suffix.lower()
    if kind not in _FORMATS:
        raise InputError(f"{path}: this is no kind of picture. End it in .png, .svg or .pdf.")
    with replacing(path) as scratch:
        quickly: Any = {"pil_kwargs": {"compress_level": 3}} if kind == ".png" else {}
        figure.savefig(scratch, format=kind[1:], dpi=dpi, **quickly)
