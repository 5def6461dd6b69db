"""Charts and drawings as plain data. A model says what to show; a report decides how."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeAlias

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Axis:
    """`unit` is that of the data. `shown` overrides the unit that a report would pick."""

    label: str
    unit: str = ""
    shown: str | None = None


@dataclass(frozen=True)
class Curve:
    """One series. For "bars", `x` may be words."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Literal["line", "dashed", "points", "bars"] = "line"


@dataclass(frozen=True)
class Level:
    """A line across a chart at one value of `axis`, or a shaded band up to `to`."""

    label: str
    at: float
    _: KW_ONLY
    to: float | None = None
    axis: Literal["x", "y"] = "y"


@dataclass(frozen=True)
class Chart:
    """Curves that share two axes."""

    title: str
    x: Axis
    y: Axis
    curves: Sequence[Curve]
    levels: Sequence[Level] = ()


Point: TypeAlias = tuple[float, float]

#: "part" is a heavy line or a solid body, "outline" a thin one, "ghost" another position of the
#: machine, "path" the track of a point, "centre" a centre line, "load" the melt or the cargo,
#: and "ground" the frame or the floor.
Style: TypeAlias = Literal["part", "outline", "ghost", "path", "centre", "load", "ground"]


@dataclass(frozen=True)
class Line:
    """A polyline through an (n, 2) array of points."""

    points: ArrayLike
    style: Style = "part"


@dataclass(frozen=True)
class Polygon:
    """A closed, filled shape through an (n, 2) array of points."""

    points: ArrayLike
    style: Style = "part"


@dataclass(frozen=True)
class Circle:
    """A circle to scale."""

    centre: Point
    radius: float
    style: Style = "outline"


@dataclass(frozen=True)
class Marker:
    """A symbol of fixed size on the page, with an optional name beside it."""

    at: Point
    label: str = ""
    kind: Literal["pin", "pivot", "point", "mass", "none"] = "pin"


@dataclass(frozen=True)
class Arrow:
    """A force or a direction of travel."""

    tail: Point
    head: Point
    label: str = ""


@dataclass(frozen=True)
class Measure:
    """A dimension line, `offset` to the left of start → end. The report adds the length."""

    start: Point
    end: Point
    label: str = ""
    offset: float = 0.0


Shape: TypeAlias = Line | Polygon | Circle | Marker | Arrow | Measure


@dataclass(frozen=True)
class Drawing:
    """A view to scale, in metres, with y up.

    `frames` are the moving parts at equal steps of one cycle, each with the same shapes in the
    same order. A page plays them over `shapes`; print shows the first.
    """

    title: str
    shapes: Sequence[Shape]
    frames: Sequence[Sequence[Shape]] = ()
