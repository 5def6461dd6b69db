"""Four-bars by plain trigonometry, apart from the product's own, and the targets that they give."""

import math

import numpy as np

KINDS = {
    "path": ("x", "y"),
    "timed path": ("x", "y", "crank"),
    "body": ("x", "y", "angle"),
    "timed body": ("x", "y", "angle", "crank"),
    "function": ("crank", "angle"),
}
CLASSIC = {
    "x": np.array([50, 40, 30, 20, 10, 5, 2, 0, 0, 3, 10, 15, 20, 30, 40, 50, 60, 60]) / 100,
    "y": np.array([110, 110, 110, 100, 90, 75, 60, 50, 40, 30, 25, 20, 30, 40, 50, 70, 90, 100])
    / 100,
    "crank": np.radians(20.0 * np.arange(18)),
}


def motion(a, d, crank, coupler, rocker, point, side, angles):
    """The tracing point, and the angles of the coupler, the rocker and between the two."""
    b = a + crank * np.exp(1j * angles)
    span = np.abs(d - b)
    with np.errstate(invalid="ignore"):
        at_b = np.arccos((coupler**2 + span**2 - rocker**2) / (2 * coupler * span))
        at_c = np.arccos((coupler**2 + rocker**2 - span**2) / (2 * coupler * rocker))
    heading = np.angle(d - b) + side * at_b
    c = b + coupler * np.exp(1j * heading)
    return (
        b + point * np.exp(1j * heading),
        heading,
        np.angle(c - d),
        np.minimum(at_c, math.pi - at_c),
    )


def random_targets(generator, kind, rows=11):
    """Of a random four-bar that turns fully at 30° or more, at uneven steps over most of a turn."""
    while True:
        ground, crank, coupler, rocker = generator.uniform(0.05, 0.5, 4)
        a = complex(*generator.uniform(-0.3, 0.3, 2))
        d = a + ground * np.exp(1j * generator.uniform(0, math.tau))
        point, side = complex(*generator.uniform(-0.3, 0.3, 2)), generator.choice([-1, 1])
        linkage = a, d, crank, coupler, rocker, point, side
        if motion(*linkage, np.linspace(0, math.tau, 721))[3].min() >= math.radians(30):
            break
    steps = generator.uniform(0.5, 1.5, rows)
    turned = (np.cumsum(steps) - steps[0]) / steps.sum() * math.tau * generator.uniform(0.7, 1)
    turned = turned * min(1, 6.1 / turned[-1])
    angles = generator.uniform(0, math.tau) + generator.choice([-1, 1]) * turned
    points, coupler_angle, rocker_angle, _ = motion(*linkage, angles)
    angle = np.unwrap(rocker_angle if kind == "function" else coupler_angle)
    columns = {"x": points.real, "y": points.imag, "crank": turned, "angle": angle - angle[0]}
    return {name: columns[name] for name in KINDS[kind]}
