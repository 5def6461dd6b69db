"""The published example, with its errors corrected."""

import numpy as np
import pytest

from mechopt.mechanisms.conveyor import Conveyor
from mechopt.optimize.model import InputError

CONVEYOR = Conveyor()
TURNS = np.radians([101.5, 73.5, 62.1, 122.9])
TENSIONS = [2000, 2029.4, 2130.87, 2709.41, 2844.881, 3453.521, 3626.198, 3057.671]


@pytest.mark.parametrize(
    ("name", "expected", "tolerance"),
    [
        ("section_resistances", [29.4, 578.540, 608.641, -568.527], 1e-5),
        ("total_bend_factor", 1.157625, 1e-6),
        ("reduced_resistance", 742.421, 1e-5),
        ("section_masses", [150, 113.333, 633.333, 123.333], 1e-5),
        ("reduced_mass", 1086.927, 1e-5),
        ("slack_min_running", 1445.90, 1e-5),
        ("slack_min_start", 1975.12, 1e-5),
        ("tensions", TENSIONS, 1e-6),
        ("drive_force", 1057.671, 1e-6),
        ("motor_power", 1292.709, 1e-6),
        ("motor_rating", 1500, 0),
        ("takeup_weight", 4139.35, 1e-5),
        ("start_slack_drop", 37.5, 1e-5),
        ("slack_min_sag", 1559.58, 1e-5),
        ("slack_required", 2012.62, 1e-5),
        ("slip_margin_running", 1.09305, 1e-5),
        ("slip_margin_start", 0.99803, 1e-5),
        ("start_max_tension", 3823.69, 1e-5),
        ("max_sag_ratio", 0.0248797, 1e-5),
        ("drive_position_peaks", [3116.36, 9020.23, 12309.7, 3597.39], 1e-5),
        ("best_drive_pulley", 1, 0),
        ("closure_gap_x", -0.03962, 1e-3),
        ("closure_gap_y", 0.87377, 1e-3),
        ("turn_angles", TURNS, 1e-6),
    ],
)
def test_reference_value(name, expected, tolerance):
    assert CONVEYOR.evaluate({})[name] == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"wrap_angles": TURNS}, {"slack_required": 2719.74, "takeup_weight": 3222.32}),
        (
            {"coefficient_mode": "geometry", "straight_coefficient": 0.1},
            {
                "straight_coefficient_used": 0.02,
                "total_bend_factor": 1.151312,
                "drive_force": 1029.813,
            },
        ),
        (
            {"allowable_tension": 3200},
            {
                "station_count_estimate": 1,
                "station_count": 2,
                "station_positions": [19.1273],
                "station_force": 503.054,
                "station_peak_tension": 3071.58,
                "stations_ok": 1,
            },
        ),
        # The printed weight follows from the drive's wrap, taken for the take-up's.
        ({"wrap_angles": np.radians([147.1, 73.5, 62.1, 147.1])}, {"takeup_weight": 3990.08}),
    ],
)
def test_variant(changes, expected):
    result = CONVEYOR.evaluate(changes)
    for name, value in expected.items():
        assert result[name] == pytest.approx(value, rel=1e-5), name


def test_the_example_fails_only_by_slipping_at_the_start():
    checks = CONVEYOR.checks(CONVEYOR.designs({}))
    assert [check.name for check in checks if not check.passed] == ["Slip margin, starting"]


def test_the_open_route_and_the_extra_wraps_are_warnings():
    gap, first, last, _ = CONVEYOR.notes(CONVEYOR.designs({}))
    assert "+0.874 m up" in gap
    assert first.startswith("Pulley 1 is wrapped by 168.5° where the route turns by 101.5°")
    assert last.startswith("Pulley 4")
    level = {"slopes": np.radians([0, 78.5, 0, -57.1])}
    closed = {**level, "wrap_angles": CONVEYOR.evaluate(level)["turn_angles"]}
    (only,) = CONVEYOR.notes(CONVEYOR.designs(closed))
    assert "undersized" in only
    result = CONVEYOR.evaluate(closed)
    assert np.hypot(result["closure_gap_x"], result["closure_gap_y"]) < 0.003


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"drive_pulley": 5}, "drive_pulley is beyond"),
        ({"takeup_pulley": 1e30}, "takeup_pulley is beyond"),
        ({"drive_pulley": 1}, "same pulley"),
        ({"roller_journal": 0.3}, "roller is no larger"),
        ({"pulley_journal": 0.4}, "pulley is no larger"),
        ({"bend_coefficient": 0.2}, "than the drive can grip"),
        ({"belt_mass": 1e308}, "too large or too small"),
    ],
)
def test_a_design_that_cannot_work_says_why(changes, reason):
    result = CONVEYOR.evaluate(changes)
    assert reason in result["reason"]
    assert result["shortfall"] > 0


def test_lists_must_describe_one_loop():
    with pytest.raises(InputError, match="lengths has 3, slopes has 4"):
        CONVEYOR.evaluate({"lengths": [5, 5, 5]})
    one_section = dict.fromkeys(["lengths", "slopes", "headings", "loaded", "wrap_angles"], (1,))
    with pytest.raises(InputError, match="at least 2 sections"):
        CONVEYOR.evaluate(one_section)


def test_a_slack_belt_passes_neither_slip_nor_sag():
    steep_return = {"drive_pulley": 3, "slack_tension": 30}
    result = CONVEYOR.evaluate(steep_return)
    assert result["min_tension"] < 0
    assert result["max_sag_ratio"] == np.inf
    assert result["slip_margin_start"] == result["stations_ok"] == 0
    assert "goes slack" in CONVEYOR.notes(CONVEYOR.designs(steep_return))[-1]


def test_a_power_beyond_the_catalogue_has_no_rating_and_says_so():
    heavy = {"load_mass": 1e5}
    result = CONVEYOR.evaluate(heavy)
    assert result["motor_power"] > 315e3
    assert np.isnan(result["motor_rating"])
    assert "No standard motor" in CONVEYOR.notes(CONVEYOR.designs(heavy))[-1]
