import itertools
import math

import numpy as np
import pytest

from mechopt.optimize.verification.rounding import nearest_rounded
from tests.optimize.report.sheet.machines import CRANK_STUDY, sweeps_of


def rounded(design, **tables):
    return nearest_rounded(sweeps_of(**tables), design, 60)


def test_it_is_the_nearest_feasible_point_of_the_whole_grid():
    steps = {"x": 0.1, "y": 0.125, "z": 0.2}
    sweeps = sweeps_of(
        variables={name: {"range": [0, 1], "round_to": step} for name, step in steps.items()},
        derived={"cost": "x + y + z", "sag": "sin(9 * x) + cos(7 * y * z)"},
        constraints={"sag": {"max": 0.4}},
        criteria={"cost": {"goal": "min", "limit": 1.61}},
    )
    sizes = np.array(list(steps.values()))
    grid = np.array(list(itertools.product(*(np.linspace(0, 1, round(1 / s) + 1) for s in sizes))))
    x, y, z = grid.T
    feasible = (np.sin(9 * x) + np.cos(7 * y * z) <= 0.4) & (x + y + z <= 1.61)
    tried = []
    for start in np.random.default_rng(3).uniform(0.05, 0.8, (20, 3)):
        found = nearest_rounded(sweeps, dict(zip(steps, start, strict=True)), 60)
        distances = np.linalg.norm((grid - start) / sizes, axis=1)
        nearest = np.where(feasible, distances, np.inf).argmin()
        assert [found.rows[0][name] for name in steps] == pytest.approx(grid[nearest])
        assert found.tried == (distances <= distances[nearest]).sum()
        tried.append(found.tried)
    assert min(tried) == 1 < 20 < max(tried)


def test_a_design_that_only_the_coarse_sweep_passes_is_passed_over():
    found = rounded({"radius": 0.503}, **CRANK_STUDY)
    assert [row["radius"] for row in found.rows] == [0.48, 0.48]
    assert [row["torque"] for row in found.rows] == pytest.approx([240 * math.sqrt(3), 480])
    assert found.first["torque"] == pytest.approx(500)


def test_none_is_found_where_the_feasible_band_lies_between_two_sizes():
    variables = {"x": {"range": [0, 1], "round_to": 0.25}, "y": {"range": [0, 1]}}
    band = {"x": {"min": 0.3, "max": 0.4}}
    found = rounded({"x": 0.35, "y": 0.5}, variables=variables, constraints=band)
    assert (found.rows, found.tried, found.first["x"]) == ([], 5, 0.25)


@pytest.mark.parametrize(
    ("variable", "value", "expected"),
    [
        ({"range": [0.11, 1], "round_to": 0.1}, 0.12, 0.2),
        ({"range": [1, 0.1], "round_to": 0.1}, 0.12, 0.1),
        ({"range": [0, 1], "round_to": 0.1}, 0.31, 0.3),
        ({"range": [10, 40], "step": 2, "round_to": 5}, 24, 20),
        ({"range": ["20 degC", "90 degC"], "round_to": "5 K"}, 324.4, 323.15),
    ],
)
def test_a_size_is_one_that_the_variable_may_take(variable, value, expected):
    found = rounded({"x": value, "y": 0.123}, variables={"x": variable, "y": {"range": [0, 1]}})
    assert (found.rows[0]["x"], found.rows[0]["y"]) == (expected, 0.123)


def test_a_catalogue_size_is_left_as_it_is():
    variables = {"x": {"values": [63, 65], "round_to": 5}, "y": {"range": [0, 1], "round_to": 0.5}}
    found = rounded({"x": 63, "y": 0.4}, variables=variables)
    assert (found.rows[0]["x"], found.rows[0]["y"], found.unrounded) == (63, 0.5, ["x"])


def test_without_round_to_there_is_no_rounding():
    assert rounded({"x": 0.5, "y": 0.5}) is None
