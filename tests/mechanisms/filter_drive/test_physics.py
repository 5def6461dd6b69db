"""The closed forms against balances of energy, limiting cases and integration."""

import numpy as np
import pytest
from scipy.integrate import quad

from mechopt.mechanisms.filter_drive import FilterDrive

DRIVE = FilterDrive()
DEFAULTS = {item.name: item.default for item in DRIVE.inputs}
OTHER = {
    "piston_count": 3,
    "bore": 0.125,
    "stroke": 0.05,
    "supply_pressure": 8e5,
    "key_width": 0.012,
}


@pytest.fixture(params=[DEFAULTS, {**DEFAULTS, **OTHER}], ids=["example", "other"])
def design(request):
    return request.param


def charts(design):
    return {chart.title: chart for chart in DRIVE.charts(DRIVE.designs(design))}


def test_the_required_bore_just_gives_the_torque(design):
    result = DRIVE.evaluate({**design, "bore": DRIVE.evaluate(design)["bore_required"]})
    assert result["torque_margin"] == pytest.approx(1)
    assert result["pressure_required"] == pytest.approx(design["supply_pressure"])


def test_power_and_water_balance(design):
    result = DRIVE.evaluate(design)
    efficiency = result["output_power"] / result["hydraulic_power"]
    assert result["overall_efficiency"] == pytest.approx(efficiency)
    assert result["total_flow"] * design["stroke_time"] == pytest.approx(result["water_per_step"])


def test_the_return_time_is_the_integral_of_the_orifice_flow(design):
    result = DRIVE.evaluate(design)
    area, orifice = np.pi / 4 * design["bore"] ** 2, 0.62 * np.pi / 4 * 0.016**2
    friction = result["seal_force"] + 0.07 * 30

    def seconds_per_metre(travel):
        pressure = (1175 + result["spring_rate"] * travel - friction) / area
        return design["piston_count"] * area / (orifice * np.sqrt(2 * pressure / 1000))

    stroke = design["stroke"]
    assert result["return_time"] == pytest.approx(quad(seconds_per_metre, 0, stroke)[0])
    pinion = charts(design)["Angle over one cycle"].curves[1]
    half_way = np.interp(-result["step_angle"] / 2, -pinion.y, pinion.x) - design["stroke_time"]
    assert half_way == pytest.approx(quad(seconds_per_metre, stroke / 2, stroke)[0])


def test_a_lossless_drive_turns_all_the_waters_work_into_torque(design):
    losses = ("seal_friction_stress", "moving_weight", "spring_preload", "spring_modulus")
    result = DRIVE.evaluate({**design, **dict.fromkeys(losses, 1e-9)})
    assert result["bore_required"] == pytest.approx(result["bore_ideal"])
    work = design["supply_pressure"] * result["water_per_step"]
    assert result["available_torque"] * result["step_angle"] == pytest.approx(work)


def test_the_keys_stresses_go_inversely_as_their_areas(design):
    result = DRIVE.evaluate(design)
    ratio = result["key_crush_stress"] / result["key_shear_stress"]
    assert ratio == pytest.approx(design["key_width"] / 0.003)


def test_the_required_coils_give_the_wanted_force_ratio(design):
    result = DRIVE.evaluate({**design, "active_coils": DRIVE.evaluate(design)["coils_required"]})
    assert result["spring_force_end"] == pytest.approx(1.5 * 1175)


def test_an_upward_force_loads_the_bearing_too():
    result = DRIVE.evaluate({"line_pressure_max": 2e7})
    assert -result["axial_force_min"] > result["axial_force_max"]
    thrust = -result["axial_force_min"] * 0.3 * 0.0425
    assert result["bearing_torque"] == pytest.approx(thrust + result["block_torque"])


def test_a_weak_spring_never_brings_the_piston_home():
    weak = {"spring_preload": 400}
    result = DRIVE.evaluate(weak)
    assert (result["reason"], result["cycle_time"], result["mean_shaft_speed"]) == ("", np.inf, 0)
    assert any("cannot push" in note for note in DRIVE.notes(DRIVE.designs(weak)))
    pinion = charts(weak)["Angle over one cycle"].curves[1]
    stop = (result["seal_force"] + 0.07 * 30 - 400) / result["spring_rate"]
    assert pinion.y[-1] * 0.03 == pytest.approx(stop, abs=0.002)


def test_a_piston_that_sticks_at_the_end_of_its_stroke_has_no_return_curve():
    (core,) = charts({"seal_width": 0.05})["Angle over one cycle"].curves
    assert core.label == "core"


def test_the_curves_pass_through_the_outputs(design):
    result, drawn = DRIVE.evaluate(design), charts(design)
    *parts, total = drawn["Resisting torque"].curves[0].y
    assert [sum(parts), total] == pytest.approx(2 * [result["resisting_torque"]])
    line, *working_points = drawn["Return spring"].curves
    for working in working_points:
        assert np.interp(working.x, line.x, line.y) == pytest.approx(working.y)
    along = drawn["Torque along the stroke"].curves[0]
    assert along.y[-1] == pytest.approx(result["available_torque"])
    spring_gain = design["piston_count"] * 0.03 * (result["spring_force_end"] - 1175)
    assert along.y[0] - along.y[-1] == pytest.approx(spring_gain)
    by_bore = drawn["End-of-stroke torque against bore"].curves[0]
    assert np.interp(360, by_bore.y, by_bore.x) == pytest.approx(result["bore_required"], rel=1e-3)
