import itertools
import math

import numpy as np
import pytest

from mechopt.optimize.model import Input, Model, Outcome, Output, Rejection, Size, above
from mechopt.optimize.verification.results import ROUNDED, ROUNDED_FINE
from tests.optimize.report.sheet.machines import CRANK_STUDY
from tests.optimize.verification.designs import run_of_study, sizes_of, verified_at


def test_it_is_the_nearest_feasible_point_of_the_whole_grid(tmp_path, monkeypatch):
    steps = {"x": 0.1, "y": 0.125, "z": 0.2}
    run = run_of_study(
        tmp_path,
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
        found = verified_at(run, dict(zip(steps, start, strict=True)), monkeypatch)
        distances = np.linalg.norm((grid - start) / sizes, axis=1)
        nearest = np.where(feasible, distances, np.inf).argmin()
        assert list(sizes_of(found).values()) == pytest.approx(grid[nearest])
        assert found.rounding.tried == (distances <= distances[nearest]).sum()
        tried.append(found.rounding.tried)
    assert min(tried) == 1 < 20 < max(tried)


def test_a_design_that_only_the_coarse_sweep_passes_is_passed_over(verified):
    variables = {"radius": {"range": [0.006, 1], "round_to": "10 mm"}}
    found = verified({"radius": 0.503}, **CRANK_STUDY | {"variables": variables})
    rows = found.stages[ROUNDED], found.stages[ROUNDED_FINE]
    assert [row["radius"] for row in rows] == [0.48, 0.48]
    assert [row["torque"] for row in rows] == pytest.approx([240 * math.sqrt(3), 480])
    assert found.rounding.nearest["torque"] == pytest.approx(500)


def test_none_is_found_where_the_feasible_band_lies_between_two_sizes(verified):
    variables = {"x": {"range": [0, 1], "round_to": 0.25}, "y": {"range": [0, 1]}}
    band = {"x": {"min": 0.3, "max": 0.4}}
    found = verified({"x": 0.35, "y": 0.5}, variables=variables, constraints=band)
    assert (found.buildable, found.rounding.tried, found.rounding.nearest["x"]) == (False, 5, 0.25)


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
def test_a_size_is_one_that_the_variable_may_take(verified, variable, value, expected):
    found = verified({"x": value, "y": 0.123}, variables={"x": variable, "y": {"range": [0, 1]}})
    assert sizes_of(found) == {"x": expected, "y": 0.123}


def test_a_catalogue_size_is_left_as_it_is(verified):
    variables = {"x": {"values": [63, 65], "round_to": 5}, "y": {"range": [0, 1], "round_to": 0.5}}
    assert sizes_of(verified({"x": 63, "y": 0.4}, variables=variables)) == {"x": 63, "y": 0.5}


def test_without_round_to_there_is_no_rounding(verified):
    found = verified({"x": 0.123, "y": 0.5})
    assert (found.rounding, found.buildable, found.share) == (None, True, None)
    assert sizes_of(found) == {"x": 0.123, "y": 0.5}


def test_a_rounded_size_that_equals_its_bound_meets_it(verified):
    variables = {name: {"range": [0, 1], "round_to": 0.1} for name in "xy"}
    found = verified(
        {"x": 0.11, "y": 0.18}, variables=variables, constraints={"cost": {"max": 0.3}}
    )
    assert sizes_of(found) == {"x": 0.1, "y": 0.2}


def share_of_a_sum(room, tolerances):
    """An independent estimate, from plain random numbers."""
    errors = np.random.default_rng(1).uniform(-1, 1, (100_000, len(tolerances))) @ tolerances
    return (errors <= room).mean()


@pytest.mark.parametrize(("count", "slack"), [(2, 1.0), (6, 1.2), (14, 1.2)])
def test_a_design_on_its_limit_moves_just_far_enough_to_hold(verified, count, slack):
    weights = np.linspace(1, 2, count)
    names = [f"x{at}" for at in range(count)]
    found = verified(
        dict.fromkeys(names, 0.5),
        variables={name: {"range": [0, 1]} for name in names},
        build={"round_to": 0.001, "tolerance": 0.002},
        derived={"cost": " + ".join(f"{w} * {n}" for w, n in zip(weights, names, strict=True))},
        criteria={"cost": {"goal": "min", "limit": weights.sum() / 2}},
    )
    moves = 0.5 - np.array(list(sizes_of(found).values()))
    assert found.share >= 0.99
    assert share_of_a_sum(moves @ weights, 0.002 * weights) >= 0.987
    errors = np.random.default_rng(1).uniform(-1, 1, (100_000, count)) @ (0.002 * weights)
    least = np.quantile(errors, 0.99) / np.linalg.norm(weights)
    assert np.linalg.norm(moves) <= slack * least + 0.001


def test_where_none_holds_it_gives_the_best(verified):
    found = verified(
        {"x": 0.512, "y": 0.5},
        variables={
            "x": {"range": [0, 1], "round_to": 0.005, "tolerance": 0.02},
            "y": {"range": [0, 1]},
        },
        constraints={"x": {"min": 0.485, "max": 0.515}},
    )
    assert found.buildable
    assert found.share == pytest.approx(0.75, abs=0.005)


def test_values_that_scatter_in_service_need_room_too(verified):
    found = verified(
        {"x": 0.5, "y": 0.5},
        variables={"x": {"range": [0, 1], "round_to": 0.001}, "y": {"range": [0, 1]}},
        fixed={"load": 100},
        derived={"cost": "x + y", "sag": "load / x"},
        scatter={"load": "10 %"},
        constraints={"sag": {"max": 200}},
    )
    assert sizes_of(found)["x"] == pytest.approx(0.549, abs=0.0011)  # 99% have less than 109.8
    assert [effect.name for effect in found.scatter.effects] == ["load"]


class Lever(Model):
    """Its arm follows from the stroke and the swing, and a spring is set to balance the load."""

    inputs = (
        Input("stroke", "m", 1.0, above(0), "of the load"),
        Input("swing", "rad", 1.0, above(0), "of the lever"),
        Input("post", "m", 2.0, above(0), "its height"),
        Input("arm", "m", None, above(0), "of the load", optional=True),
        Input("spring", "N*m", None, above(0), "its moment", optional=True),
    )
    outputs = tuple(
        Output(name, unit, "")
        for name, unit in {"arm": "m", "stroke": "m", "spring": "N*m", "torque": "N*m"}.items()
    )
    sizes = (Size("arm", replaces=("stroke",)), Size("post"))
    adjustments = ("spring",)

    def compute(self, designs):
        arm = designs.arm if "arm" in designs else designs.stroke / designs.swing
        spring = designs.spring if "spring" in designs else 1000 * arm
        outputs = {"arm": arm, "stroke": arm * designs.swing, "spring": spring}
        too_long = Rejection("it hits the wall", arm > 1.2)
        return Outcome.of(outputs | {"torque": abs(1000 * arm - spring)}, [too_long])


LEVER = {
    "model": Lever,
    "variables": {"swing": {"range": [0.5, 1.5]}},
    "derived": {},
    "build": {"round_to": "1 mm", "tolerance": "2 mm"},
    "criteria": {"arm": "min"},
}


def test_derived_sizes_scatter_by_themselves_and_adjustments_are_set_once(verified):
    found = verified({"swing": 0.9}, **LEVER, constraints={"torque": {"max": 1}})
    assert sizes_of(found) == {"arm": 1.111, "post": 2.0, "swing": 0.9}
    assert [(each.name, each.value) for each in found.adjustments] == [
        ("spring", pytest.approx(1111))
    ]
    assert found.share == pytest.approx(0.5, abs=0.005)


def test_what_the_study_fixes_is_not_traded_for_room(verified):
    near = verified({"swing": 1.0}, **LEVER, constraints={"arm": {"max": 1.0}})
    assert (sizes_of(near)["arm"], near.share) == (0.998, 1)
    far = verified({"swing": 1.0}, **LEVER, constraints={"arm": {"max": 0.99}})
    assert not far.buildable  # the stroke would be 1% short
    post = verified({"swing": 1.0}, **LEVER, constraints={"post": {"max": 2.0}})
    assert (sizes_of(post)["post"], post.share) == (2.0, pytest.approx(0.5, abs=0.005))


def test_it_keeps_clear_of_where_the_machine_stops_working(verified):
    tables = LEVER | {"build": {"round_to": "0.1 mm", "tolerance": "3 mm"}}
    found = verified({"swing": 1 / 1.1999}, **tables)
    assert found.share >= 0.99
    assert sizes_of(found)["arm"] == pytest.approx(1.197, abs=0.0003)
