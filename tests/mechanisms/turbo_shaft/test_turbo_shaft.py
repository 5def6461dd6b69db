import numpy as np
import pytest

from mechopt.mechanisms.turbo_shaft import TurboShaft
from tests.mechanisms.turbo_shaft.other_methods import Beam

MODEL = TurboShaft()
DEFAULTS = {item.name: item.default for item in MODEL.inputs if not item.optional}
LOPSIDED = {"compressor_overhang": 0.06, "turbine_overhang": 0.012, "bearing_span": 0.11}

CLOSED_FORM = {
    "turbine_weight": 4.85833,
    "compressor_weight": 1.94834,
    "turbine_inertia_force": 3.09527,
    "compressor_inertia_force": 1.24130,
    "reaction_a_vertical": 0.59186,
    "reaction_b_vertical": 10.5514,
    "max_vertical_moment": 0.254515,
    "turbine_gyro_moment": 0.608249,
    "compressor_gyro_moment": 0.313310,
    "reaction_horizontal": 16.7556,
    "max_bending_moment": 0.659352,
    "min_diameter": 5.07399e-3,
    "second_moment": 2.01062e-10,
    "turbine_deflection_vertical": 7.64333e-6,
    "compressor_deflection_vertical": 5.65216e-6,
    "turbine_deflection_horizontal": -1.63804e-5,
    "compressor_deflection_horizontal": 5.62148e-6,
    "max_deflection": 1.80759e-5,
    "equivalent_stress": 2.55141e7,
    "critical_speed_dunkerley": 1263.36,
    "two_mass_speed_1": 1487.10,
    "two_mass_speed_2": 2402.70,
    "published_reaction_horizontal": 8.37781,
    "published_max_bending_moment": 0.396572,
    "published_min_diameter": 4.92012e-3,
    "published_turbine_deflection": 5.24214e-6,
    "published_compressor_deflection": 7.94943e-6,
    "published_critical_speed": 864.753,
}
FINITE_ELEMENT = {
    "standstill_frequency_1": 1209.92,
    "critical_speed_1": 1900.18,
    "critical_speed_2": 3177.20,
    "critical_speed_3": 4.762e4,
    "separation_margin": 0.242117,
    "whirl_amplitude": 5.39935e-5,
    "is_flexible": 1,
}


def picked(results, names):
    return {name: results[name] for name in names}


def curves_of(changes, title):
    charts = MODEL.charts(MODEL.designs(changes))
    (chart,) = [chart for chart in charts if chart.title.startswith(title)]
    return {curve.label: curve for curve in chart.curves}


@pytest.mark.parametrize(("expected", "tolerance"), [(CLOSED_FORM, 1e-4), (FINITE_ELEMENT, 1e-3)])
def test_the_example_gives_its_reference_values(expected, tolerance):
    assert picked(MODEL.evaluate({}), expected) == pytest.approx(expected, rel=tolerance, abs=0)


def test_bearing_load_and_shaft_mass_of_the_example():
    results = MODEL.evaluate({})
    assert results["max_bearing_load"] == pytest.approx(np.hypot(10.5514, 16.7556), rel=1e-5)
    assert results["shaft_mass"] == pytest.approx(8400 * np.pi * 0.004**2 * 0.122)


@pytest.mark.parametrize("changes", [{}, LOPSIDED])
def test_statics_balance_and_equal_a_finite_element_solution(changes):
    results, beam = MODEL.evaluate(changes), Beam.of(DEFAULTS | changes)
    left, span, right = beam.lengths
    loads = beam.masses * (9.81 + 25**2 / 100)
    couples = beam.polar_inertias * 6987 * 25 / 100
    at_a, at_b = results["reaction_a_vertical"], results["reaction_b_vertical"]
    assert at_a + at_b == pytest.approx(loads.sum(), rel=1e-12)
    assert at_a * span == pytest.approx(loads @ [left + span, -right], rel=1e-12)
    assert results["reaction_horizontal"] * span == pytest.approx(couples.sum(), rel=1e-12)

    down, upward = beam.static(forces=loads)
    aside, sideways = beam.static(couples=-couples)
    assert results["max_bearing_load"] == pytest.approx(np.hypot(upward, sideways).max())
    curves = curves_of(changes, "Deflected shape")
    nodes = np.append(0, np.cumsum(np.repeat(beam.lengths / 4, 4)))
    for plane, label, expected in (
        ("vertical", "vertical (positive down)", down),
        ("horizontal", "horizontal", aside),
    ):
        wheels = [results[f"{wheel}_deflection_{plane}"] for wheel in ("compressor", "turbine")]
        assert wheels == pytest.approx(expected[[0, -1]], rel=1e-10, abs=0)
        drawn = np.interp(nodes, curves[label].x, curves[label].y)
        assert drawn == pytest.approx(expected, abs=1e-14)


def test_the_moment_diagram_peaks_at_the_reported_moment():
    peak = curves_of(LOPSIDED, "Moments")["resultant"].y.max()
    assert peak == pytest.approx(MODEL.evaluate(LOPSIDED)["max_bending_moment"])


def test_the_campbell_diagram_runs_from_standstill_through_the_critical_speeds():
    results, curves = MODEL.evaluate({}), curves_of({}, "Critical speeds")
    assert curves["mode 1"].y[0] == pytest.approx(results["standstill_frequency_1"])
    for mode in 1, 2:
        curve, critical = curves[f"mode {mode}"], results[f"critical_speed_{mode}"]
        assert np.interp(critical, curve.x, curve.y) == pytest.approx(critical, rel=1e-3)


def test_deflections_and_two_mass_speeds_scale_with_the_rigidity():
    before = MODEL.evaluate({})
    after = MODEL.evaluate({"shaft_diameter": 0.016, "shaft_modulus": 1.75e11 / 2})
    for name, value in before.items():
        if "deflection" in name and "published" not in name:
            assert after[name] / value == pytest.approx(1 / 8, rel=1e-12)
        if name.startswith("two_mass"):
            assert after[name] / value == pytest.approx(np.sqrt(8), rel=1e-12)


def test_critical_speeds_do_not_depend_on_the_load_case():
    speeds = [name for name in MODEL.evaluate({}) if name.startswith(("critical", "two_mass"))]
    other = MODEL.evaluate({"gravity": 9.7, "vehicle_speed": 60, "path_radius": 30})
    assert picked(other, speeds) == picked(MODEL.evaluate({}), speeds)


def test_the_rotor_can_be_turned_end_for_end():
    swapped = {
        f"{wheel}_{size}": DEFAULTS[f"{other}_{size}"]
        for wheel, other in (("turbine", "compressor"), ("compressor", "turbine"))
        for size in ("overhang", "diameter", "thickness", "density")
    }
    same = [*FINITE_ELEMENT, "equivalent_stress", "max_deflection", "max_bearing_load"]
    expected = picked(MODEL.evaluate({}), same)
    assert picked(MODEL.evaluate(swapped), same) == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_standing_vehicle_has_no_horizontal_results():
    results = MODEL.evaluate({"vehicle_speed": 0})
    horizontal = [value for name, value in results.items() if "horizontal" in name]
    assert horizontal == [0] * 4


def test_the_least_diameter_gives_the_allowable_stress():
    thinnest = MODEL.evaluate({"shaft_diameter": MODEL.evaluate({})["min_diameter"]})
    assert thinnest["equivalent_stress"] == pytest.approx(1e8, rel=1e-12)


def test_the_shaft_becomes_rigid_at_15_5_mm_and_not_at_the_published_12():
    results = MODEL.evaluate({"shaft_diameter": np.array([0.012, 0.01545, 0.01555])})
    assert results["critical_speed_1"][0] == pytest.approx(4227, rel=1e-3)
    assert results["is_flexible"].tolist() == [1, 1, 0]
    assert (results["separation_margin"][:2] < 0).all()


def test_running_at_resonance_gives_unbounded_whirl_unless_perfectly_balanced():
    resonant = {"rotor_speed": MODEL.evaluate({})["critical_speed_1"]}
    assert MODEL.evaluate(resonant)["whirl_amplitude"] == np.inf
    assert MODEL.evaluate(resonant | {"eccentricity": 0})["whirl_amplitude"] == 0


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"turbine_diameter": 0.007}, "a wheel is smaller than the shaft"),
        ({"turbine_thickness": 1e308}, "too large or too small"),
        ({"path_radius": 1e-320}, "too large or too small"),
    ],
)
def test_impossible_rotors_say_why(changes, reason):
    assert reason in MODEL.evaluate(changes)["reason"]


def test_checks_and_notes_follow_the_design():
    example, slender = MODEL.designs({}), MODEL.designs({"shaft_diameter": 0.003} | LOPSIDED)
    assert [check.passed for check in MODEL.checks(example)] == [True, True, True]
    assert [check.passed for check in MODEL.checks(slender)][:2] == [False, False]
    assert "18145 rpm" in MODEL.notes(example)[0]
    assert "third critical speed" in MODEL.notes(slender)[-1]
    assert not MODEL.notes(MODEL.designs({"shaft_diameter": 0.02, "bearing_stiffness": 1e9}))
