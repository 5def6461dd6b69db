"""The geometry of the route, which all designs of a batch share."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from mechopt.optimize.model import Designs, Floats, InputError

# A gap of this share of the belt's length, or this much extra wrap, is rounding in the input.
_CLOSED = 1e-3
_SAME_ANGLE = np.radians(0.5)


def check_route(lists: Mapping[str, tuple[float, ...]]) -> None:
    """Raise `InputError` unless every list has one item for each of two or more sections."""
    counts = {name: len(items) for name, items in lists.items()}
    if len(set(counts.values())) > 1:
        found = ", ".join(f"{name} has {count}" for name, count in counts.items())
        raise InputError(
            f"the route's lists differ in length: {found}. Give each one item per section."
        )
    if counts["lengths"] < 2:
        raise InputError(
            f"a loop needs at least 2 sections, and lengths has {counts['lengths']}. "
            "List the return run too."
        )


def directions(route: Designs) -> Floats:
    """The unit vector of travel along each section, as an (N, 2) array."""
    return np.column_stack([route.headings * np.cos(route.slopes), np.sin(route.slopes)])


def corners(route: Designs) -> Floats:
    """The start of section 1, at the origin, and then the end of each section."""
    ends = np.cumsum(route.lengths[:, None] * directions(route), axis=0)
    return np.vstack([np.zeros(2), ends])


def signed_turns(route: Designs) -> Floats:
    """The turn of the belt at each pulley, positive counter-clockwise."""
    arriving = directions(route) @ [1, 1j]
    return np.angle(np.roll(arriving, -1) / arriving)


def route_warnings(route: Designs) -> list[str]:
    """What makes the route impossible to build as it is given."""
    warnings = []
    gap_x, gap_y = corners(route)[-1]
    if np.hypot(gap_x, gap_y) > _CLOSED * route.lengths.sum():
        warnings.append(
            f"The route is open: it ends {gap_x:+.3g} m across and {gap_y:+.3g} m up from its "
            "start. Check the lengths, slopes and headings."
        )
    turns = np.abs(signed_turns(route))
    for pulley in np.flatnonzero(route.wrap_angles > turns + _SAME_ANGLE):
        warnings.append(
            f"Pulley {pulley + 1} is wrapped by {np.degrees(route.wrap_angles[pulley]):.1f}° where "
            f"the route turns by {np.degrees(turns[pulley]):.1f}°. That takes a snub pulley, whose "
            "loss is not counted."
        )
    return warnings
