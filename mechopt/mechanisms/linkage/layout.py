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
PART_ROW = _whole_numbers(
    "kind point first second link pin side length second_length x y angle along across"
)
#: A force that one body puts on another at `point`. It counts towards the reaction `bearing`,
#: and `carrier` is the earlier link that takes it, if there is one.
PIN_ROW = _whole_numbers("point bearing carrier")
#: A body on `link`, placed by the line from `first` to `second`, which may be one point.
MASS_ROW = _whole_numbers(
    "link first second mass density has_centre along across has_inertia inertia"
)
#: A force at `first` or, where `turning` is +1 or -1, a torque on the line to `second`. A card's
#: two strokes are the rows from `card` to `card_turn` and from there to `card_end`.
LOAD_ROW = _whole_numbers(
    "link first second turning angle working returning is_geared stroke ratio "
    "card card_turn card_end"
)
TRACE_ROW = _whole_numbers("point angle has_window start end")
#: The one row of what is common to all parts. `links` counts them, with the frame.
DRIVE_ROW = _whole_numbers(
    "links speed gravity is_partial start end has_counterweight weight_moment weight_angle"
)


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


#: The layers of ``motion[layer, point, sample]``, for a crank that turns at 1 rad/s. The closure
#: is positive while the point's dyad assembles.
X, Y, VX, VY, AX, AY, CLOSURE, CLOSURE_RATE = MOTION_LAYERS = range(8)
#: The layers of ``forces[layer, row, sample]``. A row is a link in the first three, with the moment
#: taken about the origin, then a pin in two, a bearing in one and a load in the last two.
FX, FY, MOMENT, PIN_X, PIN_Y, REACTION_SQUARED, LOAD, LOAD_POSITION = FORCE_LAYERS = range(8)
#: The rows of ``crank[row, sample]``.
COS, SIN, TORQUE, BALANCED_TORQUE = CRANK_ROWS = range(4)


class Work(NamedTuple):
    """The curves of the design in hand. The probes have two samples, to look between the others."""

    crank: Floats
    motion: Floats
    forces: Floats
    probe_crank: Floats
    probe_motion: Floats

    @classmethod
    def empty(cls, scheme: Scheme, samples: int) -> Work:
        # Each link and each bearing has a pin, but for the frame.
        points, rows = len(scheme.parts), max(len(scheme.pins) + 1, len(scheme.loads))
        return cls(
            np.zeros((len(CRANK_ROWS), samples)),
            np.zeros((len(MOTION_LAYERS), points, samples)),
            np.zeros((len(FORCE_LAYERS), rows, samples)),
            np.zeros((len(CRANK_ROWS), 2)),
            np.zeros((len(MOTION_LAYERS), points, 2)),
        )


class Results(NamedTuple):
    """One row for each design. `closure` is each dyad's least over the whole sweep."""

    totals: Records
    traces: Records
    closure: Floats
    transmission_angle: Floats
    reaction: Floats
    load_ratio: Floats
