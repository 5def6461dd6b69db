import numpy as np
import pytest

from mechopt.mechanisms.lance_slew import LanceSlew
from mechopt.mechanisms.roof_swing import RoofSwing

ROOF, LANCE = RoofSwing(), LanceSlew()
ROOF_EXAMPLE = {
    "radial_reaction": 700000,
    "friction_moment": 64000,
    "slewing_inertia": 993884,
    "column_stress": 6.39218e7,
    "column_mass": 9063.1,
    "static_torque": 60.9524,
    "static_power": 6095.24,
    "dynamic_torque": 35.5918,
    "motor_utilisation": 0.812698,
    "overload_ratio": 1.28726,
    "swing_time": 23.0,
    "load_acceleration": 0.116667,
    "installed_power": 7500,
}
LANCE_EXAMPLE = {
    "axial_reaction": 20000,
    "radial_reaction": 64000,
    "friction_moment": 1608,
    "slewing_inertia": 23912.3,
    "static_torque": 3.82857,
    "static_power": 382.857,
    "dynamic_torque": 4.92020,
    "motor_utilisation": 0.696104,
    "overload_ratio": 1.59069,
    "swing_time": 11.6,
    "load_acceleration": 0.333333,
    "installed_power": 550,
}

both = pytest.mark.parametrize("model", [ROOF, LANCE], ids=["roof", "lance"])


def defaults(model):
    return {item.name: item.default for item in model.inputs}


@pytest.mark.parametrize(("model", "expected"), [(ROOF, ROOF_EXAMPLE), (LANCE, LANCE_EXAMPLE)])
def test_the_example_gives_its_reference_values(model, expected):
    results = model.evaluate({})
    assert {item.name: results[item.name] for item in model.outputs} == pytest.approx(
        expected, rel=1e-4
    )


def test_doubling_the_span_halves_the_journal_friction():
    thrust = ROOF.evaluate({"journal_friction": 0})["friction_moment"]
    short, long = ROOF.evaluate({"bearing_span": np.array([2.0, 4.0])})["friction_moment"] - thrust
    assert long == pytest.approx(short / 2)


@both
def test_the_steady_work_goes_into_friction(model):
    given, results = defaults(model), model.evaluate({})
    time_at_speed = given["swing_angle"] * given["gear_ratio"] / given["motor_speed"]
    delivered = results["static_power"] * time_at_speed * given["gear_efficiency"]
    assert delivered == pytest.approx(results["friction_moment"] * given["swing_angle"])


@both
def test_the_work_of_starting_becomes_kinetic_energy(model):
    given = defaults(model)
    # The rotor's share is proportional to the factor, so this extrapolates to no rotor at all.
    results = model.evaluate({"inertia_factor": np.array([1.0, 2.0])})
    torque = results["dynamic_torque"] @ [2, -1]
    delivered = torque * given["motor_speed"] * given["ramp_time"] / 2 * given["gear_efficiency"]
    speed = given["motor_speed"] / given["gear_ratio"]
    assert delivered == pytest.approx(results["slewing_inertia"][0] * speed**2 / 2)


@both
def test_the_dynamic_torque_is_inverse_to_the_ramp_time(model):
    ramps = np.array([0.5, 1.0, 4.0])
    impulses = model.evaluate({"ramp_time": ramps})["dynamic_torque"] * ramps
    assert impulses == pytest.approx([impulses[0]] * 3)


def test_a_lance_on_a_weightless_arm_is_a_roof_of_one_point():
    lance = defaults(LANCE) | {"arm_weight": 0.0, "lance_weight": 5e4}
    roof = {name: value for name, value in lance.items() if name in defaults(ROOF)}
    roof |= {"roof_weight": 5e4, "load_radius": lance["lance_radius"], "gyration_radius": 0}
    results, expected = LANCE.compute(LANCE.designs(lance)).outputs, ROOF.evaluate(roof)
    del results["axial_reaction"]
    for name, values in results.items():
        assert values[0] == pytest.approx(expected[name]), name


@both
def test_the_charts_cover_the_swing_and_conserve_energy(model):
    changes = {"gear_efficiency": 1.0, "ramp_time": 0.5}
    given, results = defaults(model), model.evaluate(changes)
    speed, torque = (chart.curves[0] for chart in model.charts(model.designs(changes)))
    speeds = np.interp(torque.x, speed.x, speed.y)
    angle = np.trapezoid(speeds, torque.x) / given["gear_ratio"]
    assert angle == pytest.approx(given["swing_angle"])
    work = np.trapezoid(speeds * torque.y, torque.x)
    assert work == pytest.approx(results["friction_moment"] * angle)


def test_ramps_that_overlap_are_rejected_by_how_much():
    results = LANCE.evaluate({"gear_ratio": 300, "ramp_time": np.array([4.7, 6.0])})
    assert results["reason"].tolist() == ["", "the two ramps do not fit into the swing"]
    assert results["shortfall"] == pytest.approx([0, 0.25])


def test_the_arm_cannot_reach_beyond_the_lance():
    assert LANCE.evaluate({"arm_radius": 4.5})["reason"] == "the arm's centre lies beyond the lance"


def test_a_small_motor_fails_its_check():
    checks = [ROOF.checks(ROOF.designs({"motor_power": power}))[0] for power in (5500, 7500)]
    assert [check.passed for check in checks] == [False, True]
