"""The cavity of the vessel: a spherical bottom, a lower cone, a cylinder and a top cone.

x and z are fixed in the vessel, from the lowest point of the cavity, with x towards the tap hole.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from mechopt.mechanisms.common.records import records_of
from mechopt.optimize.model import Designs, Floats, Rejection, empty_records

_PIECES = BOTTOM, LOWER_CONE, CYLINDER, TOP_CONE = range(4)


def cavity_pieces(designs: Designs) -> Any:
    """Four records for each design. At s above a piece's `base`, r² = c0 + c1 s + c2 s²."""
    pieces = empty_records(len(designs) * len(_PIECES), (), "base", "height", "c0", "c1", "c2")
    pieces = pieces.reshape(len(designs), len(_PIECES))
    bottom = pieces[:, BOTTOM]
    bottom["base"], bottom["height"] = 0.0, designs.bottom_height
    bottom["c0"], bottom["c1"], bottom["c2"] = 0.0, 2 * designs.bottom_sphere_radius, -1.0
    radius = designs.vessel_radius
    for index, foot, head, height in (
        (LOWER_CONE, designs.lower_cone_radius, radius, designs.lower_cone_height),
        (CYLINDER, radius, radius, designs.cylinder_height),
        (TOP_CONE, radius, designs.mouth_radius, designs.top_cone_height),
    ):
        below, cone, flare = pieces[:, index - 1], pieces[:, index], (head - foot) / height
        cone["base"], cone["height"] = below["base"] + below["height"], height
        cone["c0"], cone["c1"], cone["c2"] = foot * foot, 2 * foot * flare, flare * flare
    return pieces


def vessels(designs: Designs, pieces: Any) -> Any:
    """A record for each design of what follows from its cavity and charge alone."""
    narrowing = designs.vessel_radius - designs.mouth_radius
    tap_rise = designs.tap_position * designs.top_cone_height
    below_top = sum(_volume(pieces[:, index], pieces["height"][:, index]) for index in _PIECES[:-1])
    top = pieces[:, TOP_CONE]
    columns = {
        "melt_volume": designs.melt_weight / designs.melt_specific_weight,
        "vessel_volume": below_top + _volume(top, designs.top_cone_height),
        "upright_capacity": below_top + _volume(top, tap_rise),
        "tap_x": designs.vessel_radius - designs.tap_position * narrowing,
        "tap_z": top["base"] + tap_rise,
        "height": top["base"] + designs.top_cone_height,
        "widest": np.maximum(designs.vessel_radius, rim_radius(designs)),
        # The wall of the top cone lies level.
        "empty_angle": np.pi / 2 + np.arctan(narrowing / designs.top_cone_height),
    }
    return records_of(columns)


def rim_radius(designs: Designs) -> Floats:
    """Where the spherical bottom ends. It may leave a ledge beside the lower cone."""
    return np.sqrt(
        designs.bottom_height * (2 * designs.bottom_sphere_radius - designs.bottom_height)
    )


def misfits(designs: Designs, vessel: Any) -> list[Rejection]:
    """The designs whose dimensions make no vessel that holds and pours the charge."""
    radius = designs.vessel_radius
    bottom = designs.bottom_height / designs.bottom_sphere_radius - 1
    cone, mouth = designs.lower_cone_radius / radius - 1, designs.mouth_radius / radius - 1
    # A rim outside the top cone's wall, continued downwards, lies below the tap hole at any tilt.
    taper = (radius - designs.mouth_radius) / designs.top_cone_height
    draining = radius + taper * (designs.lower_cone_height + designs.cylinder_height)
    pocket = rim_radius(designs) / draining - 1
    excess = vessel["melt_volume"] / vessel["upright_capacity"] - 1
    beyond = designs.righting_angle - designs.max_angle
    return [
        Rejection("the bottom is deeper than its radius", bottom > 0, bottom),
        Rejection("the lower cone is wider than the vessel", cone > 0, cone),
        Rejection("the mouth is not narrower than the vessel", mouth >= 0, mouth),
        Rejection("the bottom is too wide to drain", pocket > 0, pocket),
        Rejection("the melt stands above the tap hole when upright", excess > 0, excess),
        Rejection("the righting angle is beyond the largest tilt", beyond > 0, beyond),
    ]


def _volume(piece: Any, height: Floats) -> Floats:
    return np.pi * height * (piece["c0"] + height * (piece["c1"] / 2 + height * piece["c2"] / 3))
