"""A linkage as the arrays that the kernel reads, and the arrays that it works in.

The tables hold whole numbers only. A field that names a dimension, such as `length`, is a place
in a design's row of sizes, so one set of tables serves every design: ``size[part.length]``.
Work arrays have the crank's positions on their last axis, so that the loops over them vectorise.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mechopt.optimize.model import Floats

Records: TypeAlias = NDArray[Any]
Record: TypeAlias = Any

#: The kinds of part. Each places one point; JOINT, SLIDER and SLOT are the RRR, RRP and RPR dyads.
GROUND, CRANK, LINK_POINT, SLIDER_POINT, JOINT, SLIDER, SLOT = range(7)
#: The link that never moves.
FRAME = 0
#: The place of the size that is always zero, which a field left out points to.
ZERO = 0


def _whole_numbers(fields: str) -> np.dtype[np.void]:
    return np.dtype([(name, np.int64) for name in fields.split()])


#: `point` is placed from the points `first` and `second`. The part's links are numbered from
#: `link` and its pins from `pin`. `side` is +1 or -1, the branch. The rest are dimensions.
PART = _whole_numbers(
    "kind point first second link pin side length second_length x y angle along across"
)
#: A force that one body puts on another at `point`. It counts towards the reaction `bearing`,
#: and `carrier` is the earlier link that takes it, if there is one.
PIN = _whole_numbers("point bearing carrier")
#: A body on `link`, placed by the line from `first` to `second`, which may be one point.
MASS = _whole_numbers("link first second mass density has_centre along across has_inertia inertia")
#: A force at `first` or, where `turning` is +1 or -1, a torque on the line to `second`. A card's
#: two strokes are the rows from `card` to `card_turn` and from there to `card_end`.
LOAD = _whole_numbers(
    "link first second turning angle working returning is_geared stroke card card_turn card_end"
)
TRACE = _whole_numbers("point angle has_window start end")
DRIVE = _whole_numbers("speed gravity is_partial start end has_counterweight")


def table(layout: np.dtype[np.void], rows: Sequence[Mapping[str, int]]) -> Records:
    """Records with the given fields, and zero in the others."""
    records = np.zeros(len(rows), layout)
    for record, row in zip(records, rows, strict=True):
        for name, value in row.items():
            record[name] = value
    return records


class Scheme(NamedTuple):
    """What all designs of a linkage share. `parts` are in the order that solves them."""

    drive: Records
    parts: Records
    pins: Records
    masses: Records
    loads: Records
    traces: Records
    card_position: Floats
    card_load: Floats


class Motion(NamedTuple):
    """The crank's direction, and each point's motion while the crank turns at 1 rad/s.

    `closure` is positive while the point's dyad assembles, and `closure_rate` is its derivative.
    """

    cos: Floats
    sin: Floats
    x: Floats
    y: Floats
    vx: Floats
    vy: Floats
    ax: Floats
    ay: Floats
    closure: Floats
    closure_rate: Floats

    @classmethod
    def empty(cls, points: int, samples: int) -> Motion:
        return cls(*np.zeros((2, samples)), *np.zeros((8, points, samples)))


class Forces(NamedTuple):
    """The force and the moment about the origin on each link, and what they lead to."""

    fx: Floats
    fy: Floats
    moment: Floats
    pin_x: Floats
    pin_y: Floats
    reaction_squared: Floats
    load: Floats
    load_position: Floats
    torque: Floats
    balanced_torque: Floats

    @classmethod
    def empty(cls, links: int, pins: int, bearings: int, loads: int, samples: int) -> Forces:
        rows = (links, links, links, pins, pins, bearings, loads, loads)
        return cls(*(np.zeros((count, samples)) for count in rows), *np.zeros((2, samples)))


class Results(NamedTuple):
    """One row for each design. `closure` is each dyad's least over the whole sweep."""

    totals: Records
    traces: Records
    closure: Floats
    transmission_angle: Floats
    reaction: Floats
    load_ratio: Floats
