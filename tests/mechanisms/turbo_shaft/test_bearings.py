"""The shaft on bearings that give."""

import numpy as np
import pytest

from tests.mechanisms.turbo_shaft.other_methods import Beam
from tests.mechanisms.turbo_shaft.test_whirl import CRITICAL, DEFAULTS, MODEL, random_rotors

STOUT = {
    "shaft_diameter": 0.012,
    "bearing_span": 0.058,
    "turbine_overhang": 0.036,
    "compressor_overhang": 0.028,
}


@pytest.mark.parametrize(
    ("sizes", "stiffness", "from_ross"),
    [
        ({}, 2e7, [1727, 2587, 27940]),
        (STOUT, 2e7, [2524, 5170, 26154]),
        (STOUT, 5e6, [1574, 3291, 21618]),
    ],
)
def test_the_critical_speeds_are_those_of_a_rotordynamics_package(sizes, stiffness, from_ross):
    result = MODEL.evaluate(sizes | {"bearing_stiffness": stiffness})
    assert [result[name] for name in CRITICAL] == pytest.approx(from_ross, rel=5e-4)


def test_no_mode_is_missed_that_a_dense_solver_finds():
    rotors = random_rotors(30) | {"bearing_stiffness": np.geomspace(1e6, 1e10, 30)}
    results = MODEL.evaluate(rotors)
    for index in range(30):
        beam = Beam.of(DEFAULTS | {name: values[index] for name, values in rotors.items()})
        found = [results[name][index] for name in CRITICAL]
        assert found == pytest.approx(beam.dense_frequencies(1), rel=1e-4)


def test_the_wheels_deflect_as_in_a_finite_element_solution():
    soft = {"bearing_stiffness": 3e6}
    result, beam = MODEL.evaluate(soft), Beam.of(DEFAULTS | soft)
    wheels = ("compressor", "turbine")
    forces = [result[f"{wheel}_weight"] + result[f"{wheel}_inertia_force"] for wheel in wheels]
    couples = [-result[f"{wheel}_gyro_moment"] for wheel in wheels]
    for plane, loads in (("vertical", {"forces": forces}), ("horizontal", {"couples": couples})):
        found = [result[f"{wheel}_deflection_{plane}"] for wheel in wheels]
        assert found == pytest.approx(beam.static(**loads)[0][[0, -1]], rel=1e-8)


def test_the_margin_over_a_range_sees_a_resonance_that_both_its_ends_miss():
    ends = {"min_bearing_stiffness": 5e6, "max_bearing_stiffness": 1e12}
    stiffnesses = {"bearing_stiffness": np.geomspace(*ends.values(), 40)}
    stouter = STOUT | {"shaft_diameter": 0.013}
    each = MODEL.evaluate(stouter | stiffnesses)["separation_margin"]
    assert (
        min(each[0], each[-1])
        > 0
        > each.min()
        >= MODEL.evaluate(stouter | ends)["separation_margin"]
    )
    slender = MODEL.evaluate(ends)["separation_margin"]
    assert slender == pytest.approx(MODEL.evaluate(stiffnesses)["separation_margin"].min(), 1e-4)


def test_a_range_the_wrong_way_round_is_rejected():
    result = MODEL.evaluate({"min_bearing_stiffness": 1e8, "max_bearing_stiffness": 1e7})
    assert result["reason"].startswith("min_bearing_stiffness is more")


def test_rigid_bearings_get_a_note():
    assert "taken as rigid" in MODEL.notes(MODEL.designs({}))[-1]
    assert "rigid" not in " ".join(MODEL.notes(MODEL.designs({"bearing_stiffness": 2e7})))
