"""A unit of given sizes: the motion that follows from its crank, pitman and front arm."""

from __future__ import annotations

from typing import Any

import numpy as np

from mechopt.mechanisms.rod_pump.mechanics import synthesise
from mechopt.optimize.model import Designs, Floats, Rejection, Size

SIZES = (
    Size("crank_radius", replaces=("lowest_angle", "swing")),
    Size("pitman_length", replaces=("lowest_angle", "swing")),
    Size("rocker_length"),
    Size("front_arm", replaces=("stroke", "swing")),
    Size("pivot_height"),
    Size("crank_distance"),
    Size("crank_height"),
    Size("crank_offset"),
)
#: The sizes that follow from the stroke, the swing and the lowest angle unless they are given.
WORKED_OUT = tuple(size.name for size in SIZES if size.replaces)
OTHER_BRANCH = "does not assemble: a dead position is on the other branch"


def as_built(designs: Designs, wanted: Any) -> tuple[Any, list[Rejection]]:
    """`wanted` with the motion that the given sizes make, and the designs that make none.

    A size that is not given is the one that the wanted motion asks for.
    """
    unit = synthesise(wanted, 0.0)
    front_arm = designs.front_arm if "front_arm" in designs else unit.head_radius
    if "crank_radius" not in designs and "pitman_length" not in designs:
        return wanted._replace(stroke=front_arm * wanted.swing), []
    crank = designs.crank_radius if "crank_radius" in designs else unit.crank
    pitman = designs.pitman_length if "pitman_length" in designs else unit.pitman
    offset, rocker = designs.crank_offset, designs.rocker_length
    projected_pitman = np.sqrt(pitman**2 - offset**2)
    frame = np.hypot(unit.shaft_y, unit.shaft_z)
    folded, stretched = projected_pitman - crank, projected_pitman + crank
    low, high = _corner(frame, rocker, folded), _corner(frame, rocker, stretched)
    lowest_angle = np.arctan2(unit.shaft_z, unit.shaft_y) + low
    lowest_angle -= 2 * np.pi * (lowest_angle > np.pi)
    # Grashof's condition: the triangle DAC exists at both dead positions.
    misfit = np.maximum(abs(frame - rocker) - folded, stretched - frame - rocker) / rocker
    rejections = [
        Rejection(
            "the pitman is no longer than the crank offset", pitman <= offset, offset / pitman
        ),
        Rejection("does not assemble: the crank cannot make a whole turn", misfit >= 0, misfit),
    ]
    swing = high - low
    motion = {"lowest_angle": lowest_angle, "swing": swing, "stroke": front_arm * swing}
    if "crank_radius" not in designs or "pitman_length" not in designs:
        margin = unit.assembly_margin
        rejections.insert(0, Rejection(OTHER_BRANCH, ~(margin > 0), margin))
    return wanted._replace(**motion), rejections


def _corner(side: Floats, other_side: Floats, opposite: Floats) -> Floats:
    """A triangle's angle, by the law of cosines."""
    return np.arccos((side**2 + other_side**2 - opposite**2) / (2 * side * other_side))
