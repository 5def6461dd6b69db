"""One design followed closely through one turn, for its curves and drawings."""

from __future__ import annotations

import numpy as np

from mechopt.mechanisms.common.solved import Solved
from mechopt.mechanisms.rod_pump.mechanics import (
    as_clockwise,
    bearing_weights,
    loads_at,
    pose_at,
    synthesise,
    triangle_at,
)
from mechopt.mechanisms.rod_pump.tables import Design
from mechopt.optimize.model import Floats

STEPS = 720


class Cycle:
    """Arrays over the crank's travel, from 0 to 2π inclusive. Rates are per radian of it.

    `sense` is 1 if the crank turns clockwise, and -1 if not.
    """

    def __init__(self, design: Solved, sense: float) -> None:
        self.design, self.sense = design, sense
        self._clockwise = as_clockwise(Design(*(vars(design)[n] for n in Design._fields)), sense)
        self.unit = synthesise(self._clockwise, design.beam_counterweight)
        self.travel = np.linspace(0, 2 * np.pi, STEPS + 1)
        self.cosine, self.sine = np.cos(self.travel), -sense * np.sin(self.travel)
        triangle = triangle_at(self.unit, self.cosine, self.sine)
        self.pose = pose_at(self.unit, triangle, self.cosine, self.sine)
        self.loads = loads_at(self.unit, self.pose)

    @property
    def beam_angle(self) -> Floats:
        middle = self.design.lowest_angle + self.design.swing / 2
        tail = self.pose.tail_y + 1j * self.pose.tail_z
        return middle + np.angle(tail * np.exp(-1j * middle))

    @property
    def beam_rate(self) -> Floats:
        return self.sense * self.pose.arm * self.pose.leverage

    @property
    def rod_position(self) -> Floats:
        """The height above the bottom of the stroke."""
        highest_angle = self.design.lowest_angle + self.design.swing
        return self.unit.head_radius * (highest_angle - self.beam_angle)

    @property
    def rod_velocity(self) -> Floats:
        return -self.unit.head_radius * self.beam_rate

    @property
    def rod_acceleration(self) -> Floats:
        """From the pitman's constant length, differentiated twice."""
        pose, rate = self.pose, self.sense * self.beam_rate
        crank_y, crank_z = self.unit.crank * self.cosine, self.unit.crank * self.sine
        relative_speed = np.hypot(crank_z + rate * pose.tail_z, crank_y + rate * pose.tail_y)
        inwards = pose.pitman_y * (rate**2 * pose.tail_y - crank_y)
        inwards += pose.pitman_z * (rate**2 * pose.tail_z - crank_z)
        return self.unit.head_radius * (relative_speed**2 + inwards) * pose.leverage

    @property
    def transmission_angle(self) -> Floats:
        """Between the pitman and the beam's tail, seen from the side."""
        pose = self.pose
        dot = pose.tail_y * pose.pitman_y + pose.tail_z * pose.pitman_z
        return np.arctan2(1 / pose.leverage, -dot)

    @property
    def unbalanced_torque(self) -> Floats:
        """With no counterweight on the crank or the beam."""
        bare = synthesise(self._clockwise, 0.0)
        return self.sense * (loads_at(bare, self.pose).torque - bare.pin_moment * self.cosine)

    @property
    def torque(self) -> Floats:
        weight_angle = self.travel + self.design.counterweight_phase
        counterweights = self.design.counterweight_moment * np.cos(weight_angle)
        return self.sense * (
            self.loads.torque - self.unit.pin_moment * self.cosine - counterweights
        )

    @property
    def reactions(self) -> dict[str, Floats]:
        """Each bearing's force, as rows x, y and z."""
        sideways = np.full_like(self.travel, self.design.crank_offset)
        pull = self.loads.pull * np.array([sideways, self.pose.pitman_y, self.pose.pitman_z])
        up = np.array([[0.0], [0.0], [1.0]])
        pivot, tail, pin, shaft = bearing_weights(self.unit, self.loads.rod_load)
        return {
            "Pivot": -(pull + pivot * up),
            "Tail": pull + tail * up,
            "Crank pin": pull + pin * up,
            "Crankshaft": pull + shaft * up,
        }
