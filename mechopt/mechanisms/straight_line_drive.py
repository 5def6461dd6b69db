"""A beamless pumping unit: the coupler point of a crank-rocker pulls a rope off a stepped drum."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence

import numpy as np

from mechopt.mechanisms.linkage import Linkage
from mechopt.mechanisms.linkage.dimensions import OwnInputs
from mechopt.mechanisms.linkage.drawing import View
from mechopt.mechanisms.linkage.example import FOUR_BAR
from mechopt.mechanisms.linkage.sizes import FreeNames
from mechopt.optimize.model import Designs, Input, Output, Size, above, between
from mechopt.optimize.model.figures import Arrow, Circle, Drawing, Line, Marker, Shape

_LENGTH, _OFFSET, _LOAD = above(0, up_to=100), between(-100, 100), between(0, 1e8)

_INPUTS = (
    Input("crank_x", "m", -0.9, _OFFSET, "the crankshaft A, to the right of the rocker's pivot D"),
    Input("crank_y", "m", 1.75, _OFFSET, "the crankshaft A, above the rocker's pivot D"),
    Input("crank_length", "m", 0.6, _LENGTH, "the crank A-B"),
    Input("coupler_length", "m", 1.0, _LENGTH, "the coupler B-C"),
    Input("rocker_length", "m", 1.95, _LENGTH, "the rocker D-C; C lies left of the line B to D"),
    Input("point_along", "m", 1.05, _OFFSET, "the rope's point P, from B towards C"),
    Input("point_across", "m", 0.5, _OFFSET, "the rope's point P, to the left of B-C"),
    Input("rod_stroke", "m", 2.5, _LENGTH, "stroke of the rod string"),
    Input("load_up", "N", 20_000.0, _LOAD, "rod load on the upstroke"),
    Input("load_down", "N", 15_000.0, _LOAD, "rod load on the downstroke"),
    Input("link_density", "kg/m", 60.0, between(0, 1e5), "mass of each bar per metre"),
    Input(
        "crank_speed", "rad/s", 0.628319, above(0, up_to=100), "speed of the crank, anticlockwise"
    ),
)

# The crank A-B, the joint C, the coupler point P and its trace are the plain four-bar's.
_LINKAGE = FOUR_BAR | {
    "ground": {"A": ["crank_x", "crank_y"], "D": [0, 0]},
    "masses": {bar: {"density": "link_density"} for bar in ("A-B", "B-C", "C-P", "D-C")},
    "loads": {
        "rope": {
            "at": "P",
            "direction": "right",
            "force": {"working": "load_up", "return": "load_down"},
            "stroke": "rod_stroke",
        }
    },
}

#: Each output, by its name in the linkage.
_OUTPUTS = {
    "P_travel": Output("point_travel", "m", "range of P in x"),
    "rope_ratio": Output("drum_ratio", "", "rod stroke over the travel of P"),
    "P_straightness": Output("straightness", "", "range of P in y, over its travel"),
    "C_transmission_angle": Output(
        "min_transmission_angle", "rad", "least angle between coupler and rocker, or its supplement"
    ),
    "height": Output("height", "m", "range in y of A, B, C, D and P"),
    "total_mass": Output("link_mass", "kg", "mass of crank, coupler and rocker"),
    "A_reaction": Output("crankshaft_reaction", "N", "peak force at the crankshaft A"),
    "B_reaction": Output("crank_pin_reaction", "N", "peak force at the crank pin B"),
    "C_reaction": Output("rocker_pin_reaction", "N", "peak force at the rocker pin C"),
    "D_reaction": Output("pivot_reaction", "N", "peak force at the rocker's pivot D"),
}
_UNRENAMED = (
    "unbalanced_peak_torque",
    "peak_torque",
    "min_torque",
    "max_torque",
    "rms_torque",
    "mean_torque",
    "counterweight_moment",
    "counterweight_angle",
    "assembly_margin",
)


class StraightLineDrive(Linkage):
    """The four-bar A-B-C-D, whose coupler point P runs on a nearly straight, level path."""

    title = "Straight-line pump drive"
    section = None
    assumptions = (
        *Linkage.assumptions,
        "The crank and the rocker are uniform bars, and the coupler is the bars B-C and C-P.",
        "The rope stays level. The drum has no inertia and no loss.",
        "The rod load has one value for each stroke, with no stretch or inertia of the string.",
    )

    def __init__(self) -> None:
        super().__init__(_LINKAGE, OwnInputs(_INPUTS))

    def _named_outputs(self, outputs: Sequence[Output]) -> dict[str, Output]:
        general = {output.name: output for output in outputs}
        return _OUTPUTS | {name: general[name] for name in _UNRENAMED}

    def _declared_sizes(self, names: FreeNames) -> tuple[list[Size], list[Input]]:
        """Its own inputs are the sizes, measured from the pivot D."""
        made = self.description.dimensions.made.values()
        return [Size(name) for each in made for name in each.dimension.names], []

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        sweep = self.sweep(design)
        view = View(sweep)
        linkage = view.drawing(self.title)
        x, y = view.paths["P"].real, view.paths["P"].imag
        # Only the ratio of the drum's steps follows from the design; its size and place are free.
        ratio = float(sweep.results["rope_ratio"][0])
        rod_step = 0.16 * float(sweep.results["height"][0]) * min(ratio, 1.0)
        rope_step = rod_step / ratio
        level = float(y.min() + y.max()) / 2
        rightmost = max(float(path.real.max()) for path in view.paths.values())
        centre = (rightmost + 2.5 * max(rod_step, rope_step), level - rope_step)
        drum: list[Shape] = [Circle(centre, rod_step), Circle(centre, rope_step)]
        drum.append(Marker(centre, "drum", "pivot"))
        well, top = centre[0] + rod_step, centre[1] - 1.5 * max(rod_step, rope_step)
        frames = []
        for k, links in zip(view.samples(), linkage.frames, strict=True):
            clamp = top - ratio * float(x[k] - x.min())
            rope = Line(np.array([(x[k], y[k]), (centre[0], level)]), "outline")
            rod = Line(np.array([(well, centre[1]), (well, clamp)]), "outline")
            load = Arrow((well, clamp), (well, clamp - rod_step), "rod")
            frames.append([*links, rope, rod, load])
        return [dataclasses.replace(linkage, shapes=[*linkage.shapes, *drum], frames=frames)]
