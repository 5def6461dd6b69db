"""Designs that the pumping unit's tests share."""

import numpy as np

from benchmarks.numpy_pump import BOX, designs_at
from mechopt.mechanisms.rod_pump import RodPump
from mechopt.optimize.search.lptau import lptau_points

PUMP = RodPump()
SAMPLED = {"peaks": "sampled"}
BALANCES = ("none", "least-squares", "rotary", "phased", "combined")
DEFAULTS = {item.name: item.default for item in PUMP.inputs if not item.optional}


def trials(numbers):
    """The study's LPτ trials of these numbers."""
    return designs_at(lptau_points(numbers, len(BOX)))


def working(designs):
    """Each design of a batch that assembles, as plain numbers."""
    rows = np.flatnonzero(PUMP.evaluate(designs)["reason"] == "")
    return [{name: float(values[row]) for name, values in designs.items()} for row in rows]


def curves(**parameters):
    """The design's charts, as {title: {label: values}}, with the turn's last point left off."""
    charts = PUMP.charts(PUMP.designs(parameters))
    return {each.title: {curve.label: curve.y[:-1] for curve in each.curves} for each in charts}


def by_the_book(**parameters):
    """The torque without counterweights, and what a newton on the beam takes off it.

    This shares nothing with the model: it finds angles by the law of cosines, and the torque by
    virtual work.
    """
    given = {**DEFAULTS, **parameters}
    rocker, lowest, swing = given["rocker_length"], given["lowest_angle"], given["swing"]
    shaft = complex(given["crank_distance"], given["crank_height"] - given["pivot_height"])
    folded, stretched = abs(rocker * np.exp(1j * np.array([lowest, lowest + swing])) - shaft)
    crank, pitman = (stretched - folded) / 2, (stretched + folded) / 2
    alpha = -2 * np.pi * np.arange(given["positions"]) / given["positions"]
    pin = shaft + crank * np.exp(1j * alpha)
    corner = np.arccos((rocker**2 + abs(pin) ** 2 - pitman**2) / (2 * rocker * abs(pin)))
    beta = np.angle(pin) + corner
    gamma = np.angle(pin - rocker * np.exp(1j * beta))
    rate = -crank * np.sin(alpha - gamma) / (rocker * np.sin(beta - gamma))
    moment = (
        np.where(rate < 0, given["load_up"], given["load_down"]) * given["stroke"] / swing
        + given["head_weight"] * given["head_along"] * np.cos(beta)
        - given["head_weight"] * given["head_across"] * np.sin(beta)
        - (given["tail_weight"] + given["pitman_weight"] / 2) * rocker * np.cos(beta)
    )
    torque = -moment * rate - given["pitman_weight"] / 2 * crank * np.cos(alpha)
    return alpha, torque, -rocker * np.cos(beta) * rate
