from dataclasses import replace

import numpy as np
import pytest

from mechopt.mechanisms.turbo_shaft import TurboShaft
from mechopt.mechanisms.turbo_shaft.rotor import Rotor
from mechopt.mechanisms.turbo_shaft.whirl import whirl_frequencies
from tests.mechanisms.turbo_shaft.other_methods import Beam

MODEL = TurboShaft()
DEFAULTS = {item.name: item.default for item in MODEL.inputs if not item.optional}
CRITICAL = ["critical_speed_1", "critical_speed_2", "critical_speed_3"]
# At this ratio of spin to whirl, a thin disc's two inertias cancel.
NO_ROTARY_INERTIA = 0.5


def random_rotors(count):
    ranges = {
        "shaft_diameter": (0.003, 0.05),
        "bearing_span": (0.01, 0.5),
        "shaft_density": (1000, 20000),
    }
    for wheel in "compressor", "turbine":
        ranges[f"{wheel}_overhang"] = 0.005, 0.2
        ranges[f"{wheel}_diameter"] = 0.05, 0.4
        ranges[f"{wheel}_thickness"] = 0.001, 0.05
    random = np.random.default_rng(1)
    return {name: np.exp(random.uniform(*np.log(ends), count)) for name, ends in ranges.items()}


def test_without_rotary_inertia_the_elements_give_the_two_mass_speeds():
    rotor, results = Rotor.of(MODEL.designs({})), MODEL.evaluate({})
    massless = replace(rotor, mass_per_length=np.zeros(1))
    speeds = whirl_frequencies(massless, NO_ROTARY_INERTIA, modes=2, elements=4).ravel()
    expected = results["two_mass_speed_1"], results["two_mass_speed_2"]
    assert speeds == pytest.approx(expected, rel=1e-11)
    speeds = whirl_frequencies(rotor, NO_ROTARY_INERTIA, modes=2, elements=4).ravel()
    assert speeds == pytest.approx([1478.84, 2379.14], rel=1e-5)


def test_a_fine_mesh_converges_to_the_continuous_beam():
    beam, results = Beam.of(DEFAULTS), MODEL.evaluate(dict(MODEL.fine))
    found = [results[name] for name in [*CRITICAL, "standstill_frequency_1"]]
    exact = [beam.exact_frequency(*case) for case in zip([1, 1, 1, 0], found, strict=True)]
    assert exact == pytest.approx([1900.183, 3177.198, 47602, 1209.918], rel=1e-5)
    assert found == pytest.approx(exact, rel=2e-6)


def test_no_mode_is_missed_that_a_dense_solver_finds():
    rotors = random_rotors(100)
    results = MODEL.evaluate(rotors)
    for index in range(100):
        beam = Beam.of(DEFAULTS | {name: values[index] for name, values in rotors.items()})
        found = [results[name][index] for name in [*CRITICAL, "standstill_frequency_1"]]
        dense = [*beam.dense_frequencies(1), beam.dense_frequencies(0)[0]]
        assert found == pytest.approx(dense, rel=1e-7)


def test_the_close_pairs_of_a_symmetric_rotor_are_told_apart():
    changes = {"bearing_span": 0.01}
    for size, value in {"overhang": 0.2, "diameter": 0.1, "density": 8000}.items():
        changes |= {f"compressor_{size}": value, f"turbine_{size}": value}
    found = [MODEL.evaluate(changes)[name] for name in CRITICAL]
    assert found == pytest.approx(Beam.of(DEFAULTS | changes).dense_frequencies(1), rel=1e-7)


def test_the_estimates_bound_the_speeds_from_below():
    results = MODEL.evaluate(random_rotors(500))
    assert (results["critical_speed_dunkerley"] < results["two_mass_speed_1"]).all()
    assert (results["standstill_frequency_1"] < results["critical_speed_1"]).all()
