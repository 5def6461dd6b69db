"""A motor and its gearbox. `ratio` is the motor's speed over the load's.

No formula calls another, so that a kernel can use one on a design: ``step(torque_at_motor)``.
"""

from __future__ import annotations

import numpy as np

from mechopt.optimize.model import Floats


def torque_at_motor(load_torque: Floats, ratio: Floats, efficiency: Floats) -> Floats:
    """The motor's torque against a resisting load, or (negative) holding back a driving one."""
    driving, braking = np.maximum(load_torque, 0.0), np.minimum(load_torque, 0.0)
    return (driving / efficiency + braking * efficiency) / ratio


def power_at_motor(load_power: Floats, efficiency: Floats) -> Floats:
    """The motor's power: the losses add to it when driving, and help it when braking."""
    return np.maximum(load_power, 0.0) / efficiency + np.minimum(load_power, 0.0) * efficiency


def inertia_at_motor(load_inertia: Floats, ratio: Floats, efficiency: Floats) -> Floats:
    """The inertia that the motor feels when it accelerates the load through the gearbox."""
    return load_inertia / (ratio * ratio * efficiency)


def rated_torque(rated_power: Floats, rated_speed: Floats) -> Floats:
    """The torque that a motor gives continuously."""
    return rated_power / rated_speed


def rotor_inertia(rated_power: Floats) -> Floats:
    """A typical rotor inertia of a crane-duty motor, by an assumed size law."""
    return 0.006 * (rated_power / 1000) ** 1.2
