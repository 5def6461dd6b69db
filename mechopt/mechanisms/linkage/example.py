"""The four-bar that stands for the model `linkage` until a study describes another."""

from __future__ import annotations

from mechopt.optimize.model import Input, above, at_least, between

_LENGTH, _OFFSET = above(0, up_to=100), between(-100, 100)

INPUTS = (
    Input("ground_length", "m", 0.4, _LENGTH, "from the crankshaft A to the rocker's pivot D"),
    Input("crank_length", "m", 0.1, _LENGTH, "the crank A-B"),
    Input("coupler_length", "m", 0.35, _LENGTH, "the coupler B-C"),
    Input("rocker_length", "m", 0.3, _LENGTH, "the rocker D-C"),
    Input("point_along", "m", 0.2, _OFFSET, "the coupler point P, from B towards C"),
    Input("point_across", "m", 0.15, _OFFSET, "the coupler point P, to the left of B-C"),
    Input("link_density", "kg/m", 4.0, at_least(0), "mass of each link per metre"),
    Input("crank_speed", "rad/s", 10.0, between(-1e4, 1e4), "crank speed, positive anticlockwise"),
    Input("working_torque", "N*m", 100.0, at_least(0), "resists the rocker's clockwise stroke"),
)

FOUR_BAR = {
    "ground": {"A": [0, 0], "D": ["ground_length", 0]},
    "crank": {
        "pivot": "A",
        "pin": "B",
        "length": "crank_length",
        "speed": "crank_speed",
        "counterweight": True,
    },
    "joints": {
        "C": {"from": ["B", "D"], "lengths": ["coupler_length", "rocker_length"], "side": "left"}
    },
    "points": {"P": {"on": "B-C", "along": "point_along", "across": "point_across"}},
    "masses": {link: {"density": "link_density"} for link in ("A-B", "B-C", "D-C")},
    "loads": {
        "work": {
            "on": "D-C",
            "direction": "anticlockwise",
            "torque": {"working": "working_torque", "return": 0},
        }
    },
    "traces": {"P": {}},
}
