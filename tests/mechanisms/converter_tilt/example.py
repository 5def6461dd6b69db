"""What the converter's tests share."""

import numpy as np
from scipy.stats import qmc

from mechopt.mechanisms.converter_tilt import ConverterTilt
from mechopt.mechanisms.converter_tilt.pouring import OUTWARD
from mechopt.mechanisms.converter_tilt.tilting import tilt

MODEL = ConverterTilt()


def curves(**inputs):
    return tilt(MODEL.designs(inputs)).curves


def outward_at(angle, **inputs):
    """The table's last position stands at the righting angle, which can be put anywhere."""
    return curves(righting_angle=angle, **inputs).table[OUTWARD, -1]


def centroid(position):
    return position["volume_x"] / position["volume"], position["volume_z"] / position["volume"]


def simulate(inputs):
    """The motor's torque by small steps of time, from the speed alone."""
    design = MODEL.designs(inputs).records().view(np.recarray)[0]
    durations = np.array(MODEL.evaluate(inputs)["phase_durations"])
    full, creep = design.motor_speed / design.gear_ratio, design.creep_ratio
    corners = np.append(0, np.cumsum(durations))
    time, step = np.linspace(0, corners[-1], 200_001, retstep=True)
    speed = np.interp(time, corners, full * np.array([0, 1, 1, creep, creep, 0, 0, -1, -1, 0]))
    middle = (speed[1:] + speed[:-1]) / 2
    angle, direction = np.cumsum(middle) * step, np.sign(middle)
    acceleration = direction * np.diff(speed) / step
    outward, back = (
        np.interp(
            angle,
            row["tilt"],
            sign * (row["shell_torque"] + row["melt_torque"]) + row["friction_torque"],
        )
        for sign, row in zip((1, -1), curves(**inputs).table[:, :-1], strict=True)
    )
    load = np.where(direction > 0, outward, back) + design.vessel_inertia * acceleration
    geared = load * design.gear_efficiency ** -np.sign(load) / design.gear_ratio
    torque = abs(direction) * (geared + design.drive_inertia * design.gear_ratio * acceleration)
    at_full_speed = np.isclose(abs(middle), full, rtol=1e-12, atol=0)
    cooling = np.select([at_full_speed, middle == 0], [1, design.cooling_stop], design.cooling_slow)
    return angle, torque, np.sqrt(np.sum(torque**2) / np.sum(cooling))


class Cloud:
    """Quasi-random points that fill the cavity: a second way to its volumes and centroids."""

    def __init__(self, power, **inputs):
        design = MODEL.designs(inputs).records().view(np.recarray)[0]
        cones = design.lower_cone_height, design.cylinder_height, design.top_cone_height
        heights, radius = np.cumsum([design.bottom_height, *cones]), design.vessel_radius
        low, high = np.array([0, -radius, 0]), np.array([heights[-1], radius, radius])
        z, x, y = qmc.scale(qmc.Sobol(3, seed=1).random_base2(power), low, high).T
        wall = np.interp(
            z, heights, [design.lower_cone_radius, radius, radius, design.mouth_radius]
        )
        sphere = design.bottom_sphere_radius
        in_bottom = x * x + y * y + (z - sphere) ** 2 <= sphere**2
        inside = np.where(z < heights[0], in_bottom, x * x + y * y <= wall * wall)
        self.x, self.z = x[inside], z[inside]
        self.point_volume = 2 * np.prod(high - low) / 2**power

    def below(self, position):
        """The volume and the centroid of what lies below the position's surface."""
        angle = position["tilt"]
        wet = self.z * np.cos(angle) - self.x * np.sin(angle) <= position["level"]
        return wet.sum() * self.point_volume, (self.x[wet].mean(), self.z[wet].mean())
