import math

import numpy as np
import pytest

from mechopt.mechanisms.synthesis.search import EXACT, find_four_bars
from mechopt.mechanisms.synthesis.shapes import shapes_of
from mechopt.mechanisms.synthesis.targets import Targets
from tests.mechanisms.synthesis.examples import CLASSIC, KINDS, motion, random_targets

LEAST = math.radians(25)
TURN = np.linspace(0, math.tau, 20_001)


def moved(found, angles=TURN):
    lengths = found.crank, found.coupler, found.rocker
    pivots = found.crank_pivot, found.rocker_pivot
    return motion(*pivots, *lengths, found.tracing_point, found.side, found.sense * angles)


def test_every_shape_turns_fully_at_its_transmission_angle():
    generator = np.random.default_rng(0)
    shapes = shapes_of(generator.uniform(-9, 9, (50, 3)), generator.random(50) < 0.5, LEAST)
    for (ground, *lengths), [angle] in zip(shapes.lengths, shapes.transmission_angle, strict=True):
        assert motion(0, ground, *lengths, 0, 1, TURN)[3].min() == pytest.approx(angle, abs=1e-6)
        assert angle >= LEAST


def test_the_classic_timed_path():
    found = find_four_bars(Targets.of(CLASSIC), LEAST, 1)
    points, _, _, angles = moved(found[0], TURN[:3600, None] * 20_000 / 3600 + CLASSIC["crank"])
    squares = (np.abs(points - CLASSIC["x"] - 1j * CLASSIC["y"]) ** 2).sum(axis=1)
    assert squares.min() <= 0.00904
    assert angles.min() >= LEAST
    assert len(found) >= 3


@pytest.mark.parametrize("kind", KINDS)
def test_a_four_bar_is_recovered_from_its_own_targets(kind):
    columns = random_targets(np.random.default_rng(5), kind)
    targets = Targets.of(columns)
    best = find_four_bars(targets, LEAST, 1)[0]
    assert best.error(targets) < EXACT
    points, coupler, rocker, _ = moved(best)
    if "x" in columns:
        distances = np.abs(points[:, None] - columns["x"] - 1j * columns["y"])
        places = distances.argmin(axis=0)
        assert distances.min(axis=0).max() < 1e-3 * targets.spread
        assert (np.diff((places - places[0]) % len(TURN)) > 0).all()
    if kind == "body":
        twists = np.exp(1j * (coupler[places] - coupler[places[0]] - columns["angle"]))
        assert twists == pytest.approx(1, abs=2e-3)
    if kind == "function":
        turns = moved(best, TURN[:, None] + columns["crank"])[2]
        twists = np.angle(np.exp(1j * (turns - turns[:, :1] - columns["angle"])))
        assert np.abs(twists).max(axis=1).min() < 1e-3
        assert np.isfinite(rocker).all()


def test_for_few_targets_it_prefers_small_four_bars_with_good_angles():
    targets = Targets.of({"x": np.array([0, 0.1, 0.2, 0.1]), "y": np.array([0, 0.03, 0, -0.05])})
    best = find_four_bars(targets, LEAST, 1)[0]
    assert best.error(targets) < 1e-6
    assert best.lengths.max() < 0.4
    assert best.transmission_angle > math.radians(40)
