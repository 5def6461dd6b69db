"""Reading a linkage's tables of targets."""

from __future__ import annotations

import math

import numpy as np

from mechopt.mechanisms.linkage.dimensions import Dimensions
from mechopt.mechanisms.linkage.entries import Entry, file_name
from mechopt.mechanisms.linkage.scheme import TURN, Target
from mechopt.mechanisms.linkage.structure import Structure
from mechopt.optimize.model import Floats, InputError, Reader, located

_KEYS = ("at", "on", "table", "start")
_COLUMNS = {"x": "m", "y": "m", "crank": "rad", "angle": "rad"}
_MOST_ROWS = 1000


def read_targets(
    description: Entry, structure: Structure, dimensions: Dimensions, reader: Reader
) -> tuple[Target, ...]:
    return tuple(
        _target(name, entry, structure, dimensions, reader)
        for name, entry in description.named("targets", _KEYS)
    )


def _target(
    name: str, entry: Entry, structure: Structure, dimensions: Dimensions, reader: Reader
) -> Target:
    columns = entry.get("table", target_columns, reader)
    point = link = None
    if "x" in columns:
        point = entry.get("at", structure.point)
    else:
        entry.refuse("at", "for a table without x and y")
    if "angle" in columns:
        own = structure.carrier[point] if point else None
        link = entry.get("on", structure.turning_link, default=own)[1:]
    else:
        entry.refuse("on", "for a table without an angle")
    if "crank" not in columns:
        entry.refuse("start", "for a table without a crank")
    x, y, crank, angle = (tuple(map(float, columns.get(key, ()))) for key in _COLUMNS)
    start = entry.optional("start", dimensions.read, "rad")
    return Target(name, point, link, x, y, crank, angle, start)


def target_columns(written: object, reader: Reader) -> dict[str, Floats]:
    """The columns of a table of targets. Its angles count from the first row."""
    columns = reader.table(file_name(written, "points.csv"), _COLUMNS, optional=_COLUMNS)
    with located(written):
        if not ({"x", "y"} <= columns.keys() or columns.keys() == {"crank", "angle"}):
            raise InputError(
                f"of the columns x, y, crank and angle it has {' and '.join(columns) or 'none'}. "
                "Give x and y for a path, with crank to time it and angle to guide a body, or only "
                "crank and angle for a function."
            )
        count = len(next(iter(columns.values())))
        if count > _MOST_ROWS:
            raise InputError(f"it has {count:,} rows, and {_MOST_ROWS:,} is the most. Thin it out.")
        for key in [key for key in ("crank", "angle") if key in columns]:
            columns[key] = _turned_since_first(key, columns[key])
    return columns


def _turned_since_first(key: str, angles: Floats) -> Floats:
    if len(angles) < 2:
        raise InputError(f"{key} counts from the first row, and there is no other. Add rows.")
    turned = angles - angles[0]
    if np.ptp(turned) > TURN * (1.001 if key == "crank" else 2):
        raise InputError(
            f"{key} spans {math.degrees(np.ptp(turned)):.0f}°, which is more than a turn. "
            f"If it is in degrees, head the column '{key} (deg)'."
        )
    steps = np.diff(turned) * np.sign(turned[-1])
    if key == "crank" and (steps <= 0).any():
        raise InputError(
            f"crank stands still or turns back at target {np.argmax(steps <= 0) + 2}. Give the "
            "rows in the order of travel, and count on past 360°."
        )
    return turned
