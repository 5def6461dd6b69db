"""The pumping unit's inputs and outputs. The defaults are trial 2848 of the published example."""

from __future__ import annotations

import math
from typing import Any

from mechopt.optimize.model import Input, Output, at_least, between, one_of, whole

_PLACE = between(-100, 100)
_LENGTH = between(0.01, 100)
_FORCE = between(0, 1e8)

_CRANK = "from the crankshaft to the crank pin"
_PITMAN = "true length of the pitman, between its ball joints"
_FRONT_ARM = "radius of the horsehead's arc about the beam's pivot"
_MOMENT = "static moment of the crank with its counterweights"
_PHASE = "angle by which the counterweights lead the crank pin"
_BEAM_WEIGHT = "counterweight at the tail bearing"
_LOWEST_ANGLE = "angle of the beam's tail above the horizontal, with the rods at the top"


def _optional(name: str, unit: str, valid: Any, meaning: str) -> Input:
    return Input(name, unit, None, valid, meaning, optional=True)


INPUTS = (
    Input(
        "crank_offset", "m", 0.616919, between(0, 100), "sideways, from beam plane to crank plane"
    ),
    Input("crank_distance", "m", 1.730591, _PLACE, "from the beam's pivot back to the crankshaft"),
    Input("crank_height", "m", 0.409863, _PLACE, "height of the crankshaft above the base"),
    Input("rocker_length", "m", 1.829932, _LENGTH, "from the beam's pivot to its tail bearing"),
    Input("lowest_angle", "rad", -0.480583, between(-math.pi, math.pi), _LOWEST_ANGLE),
    Input("pivot_height", "m", 2.5, _PLACE, "height of the beam's pivot above the base"),
    Input("swing", "rad", 1.311139, at_least(0.01, below=math.pi), "angle that the beam sweeps"),
    Input("stroke", "m", 2.5, _LENGTH, "travel of the rods"),
    Input("load_up", "N", 58800, _FORCE, "rod load on the upstroke"),
    Input("load_down", "N", 39200, _FORCE, "rod load on the downstroke"),
    Input("head_weight", "N", 4408, _FORCE, "weight of the horsehead and the front arm"),
    Input("head_along", "m", 1.696, _PLACE, "their centre of gravity, ahead of the pivot"),
    Input("head_across", "m", 0.203, _PLACE, "their centre of gravity, below the beam's axis"),
    Input("tail_weight", "N", 3102, _FORCE, "weight of the rear arm, lumped at the tail bearing"),
    Input("pitman_weight", "N", 2852, _FORCE, "weight of the pitman, half at each end"),
    Input(
        "crank_weight", "N", 28010, between(1, 1e8), "weight of the crank and its counterweights"
    ),
    Input(
        "balance",
        "",
        "least-squares",
        one_of("none", "least-squares", "rotary", "phased", "combined"),
        "how counterweights are set: for the least RMS torque, or in the last three the least peak",
    ),
    Input("max_beam_counterweight", "N", 40000, _FORCE, "most that the combined balance may add"),
    Input("positions", "", 72, whole(12, 100_000), "crank positions in one turn", setting=True),
    Input(
        "peaks",
        "",
        "exact",
        one_of("exact", "sampled"),
        "find each extreme between the positions too, or take the positions alone",
    ),
    Input(
        "rotation",
        "",
        "clockwise",
        one_of("clockwise", "anticlockwise"),
        "how the crank turns, seen with the well on the left",
    ),
    _optional("crank_radius", "m", _LENGTH, _CRANK),
    _optional("pitman_length", "m", _LENGTH, _PITMAN),
    _optional("front_arm", "m", _LENGTH, _FRONT_ARM),
    _optional("counterweight_moment", "N*m", between(0, 1e12), _MOMENT),
    _optional("counterweight_phase", "rad", between(-math.pi, math.pi), _PHASE),
    _optional("beam_counterweight", "N", _FORCE, _BEAM_WEIGHT),
)

OUTPUTS = (
    Output("crank_radius", "m", _CRANK),
    Output("pitman_length", "m", _PITMAN),
    Output("peak_torque", "N*m", "greatest gearbox torque, in either direction"),
    Output("mean_torque", "N*m", "mean gearbox torque over the turn"),
    Output("rms_torque", "N*m", "root-mean-square gearbox torque"),
    Output("min_torque", "N*m", "least gearbox torque, negative where the load drives the motor"),
    Output("pivot_reaction", "N", "peak load on the beam's pivot"),
    Output("tail_reaction", "N", "peak load on the tail bearing"),
    Output("crank_pin_reaction", "N", "peak load on the crank pin"),
    Output("crankshaft_reaction", "N", "peak load on the crankshaft"),
    Output("max_cos_transmission", "", "greatest |cos| of the angle of pitman to beam, in space"),
    Output("min_transmission_angle", "rad", "least angle of pitman to beam, seen from the side"),
    Output("counterweight_moment", "N*m", _MOMENT),
    Output("counterweight_phase", "rad", _PHASE),
    Output("counterweight_radius", "m", "radius of the crank's centre of gravity for that moment"),
    Output("beam_counterweight", "N", _BEAM_WEIGHT),
    Output("frame_height", "m", "height of the beam's pivot above the crankshaft"),
    Output("front_arm", "m", _FRONT_ARM, added=True),
    Output("stroke", "m", "travel of the rods", added=True),
    Output("swing", "rad", "angle that the beam sweeps", added=True),
    Output("lowest_angle", "rad", _LOWEST_ANGLE, added=True),
)
