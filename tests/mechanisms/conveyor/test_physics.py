"""The kernel against closed forms, limiting cases and a plain march along the belt."""

import numpy as np
import pytest

from mechopt.mechanisms.conveyor import Conveyor

CONVEYOR = Conveyor()
DEFAULTS = {item.name: item.default for item in CONVEYOR.inputs if not item.optional}
LISTS = [item.name for item in CONVEYOR.inputs if item.is_list]
DOWNHILL = {
    "lengths": (60, 60),
    "slopes": (-0.3, 0.3),
    "headings": (1, -1),
    "loaded": (1, 0),
    "wrap_angles": (np.pi, np.pi),
    "drive_pulley": 2,
    "slack_tension": 20000,
}


def random_conveyor(seed):
    """A closed route round a convex polygon, with wraps that grip."""
    random = np.random.default_rng(seed)
    count = random.integers(3, 8)
    bearings = np.sort(random.uniform(0, 2 * np.pi, count))
    corners = 80 * np.cos(bearings) + 15j * np.sin(bearings)
    sides = np.roll(corners, -1) - corners
    drive, takeup = random.choice(count, 2, replace=False) + 1
    return {
        **DEFAULTS,
        "lengths": np.abs(sides),
        "slopes": np.arcsin(sides.imag / np.abs(sides)),
        "headings": np.sign(sides.real),
        "loaded": random.integers(0, 2, count),
        "wrap_angles": random.uniform(2.5, 4, count),
        "drive_pulley": drive,
        "takeup_pulley": takeup,
        "drive_friction": 0.35,
        "bend_coefficient": random.uniform(0.01, 0.06),
        "slack_tension": 3e4,
    }


@pytest.fixture(params=range(8))
def design(request):
    return random_conveyor(request.param)


def curves(design):
    return CONVEYOR.charts(CONVEYOR.designs(design))[0].curves


def test_the_walk_equals_the_closed_form(design):
    result = CONVEYOR.evaluate(design)
    order = np.roll(np.arange(len(design["lengths"])), -design["drive_pulley"])
    onward = (1 + design["bend_coefficient"]) ** np.arange(len(order))[::-1]
    resistance = onward @ np.array(result["section_resistances"])[order]
    mass = onward @ np.array(result["section_masses"])[order]
    assert result["reduced_resistance"] == pytest.approx(resistance)
    assert result["reduced_mass"] == pytest.approx(mass)
    assert result["tensions"][-1] == pytest.approx(onward[0] * 3e4 + resistance)
    assert result["tensions"][-1] - result["drive_force"] == pytest.approx(3e4)
    start_force = (onward[0] - 1) * (3e4 - result["start_slack_drop"]) + resistance + 0.25 * mass
    assert result["start_drive_force"] == pytest.approx(start_force)


def test_without_losses_the_drive_only_lifts(design):
    lossless = {"straight_coefficient": 0, "bend_coefficient": 0}
    assert CONVEYOR.evaluate(lossless)["drive_force"] == pytest.approx(495.610, rel=1e-6)
    lift = np.sum(design["loaded"] * design["lengths"] * np.sin(design["slopes"]))
    force = CONVEYOR.evaluate({**design, **lossless})["drive_force"]
    assert force == pytest.approx(9.8 * 48 * lift, abs=1e-8)


@pytest.mark.parametrize("sag_limit", [0.005, 0.05])
def test_the_required_slack_puts_the_governing_margin_at_its_limit(design, sag_limit):
    design = {**design, "sag_limit": sag_limit}
    required = CONVEYOR.evaluate(design)["slack_required"]
    result = CONVEYOR.evaluate({**design, "slack_tension": required})
    sag_margin = sag_limit / result["max_sag_ratio"]
    margins = result["slip_margin_running"], result["slip_margin_start"], sag_margin
    assert min(margins) == pytest.approx(1)


def test_the_start_governs_the_example():
    required = CONVEYOR.evaluate({})["slack_required"]
    assert CONVEYOR.evaluate({"slack_tension": required})["slip_margin_start"] == pytest.approx(1)


def test_a_downhill_drive_brakes():
    result = CONVEYOR.evaluate(DOWNHILL)
    assert result["drive_force"] < 0
    assert result["motor_power"] == pytest.approx(1.1 * result["drive_force"] * 0.9)
    assert result["motor_rating"] == 7500
    at_limit = CONVEYOR.evaluate({**DOWNHILL, "slack_tension": result["slack_min_running"]})
    assert at_limit["tensions"][0] / at_limit["tensions"][-1] == pytest.approx(np.exp(0.2 * np.pi))
    assert CONVEYOR.evaluate({**DOWNHILL, "allowable_tension": 20001})["station_count"] == 1


def test_renumbering_the_sections_changes_nothing(design):
    design = {**design, "allowable_tension": 3.6e4, "coefficient_mode": "geometry"}
    count = len(design["lengths"])
    renumbered = {**design, **{name: np.roll(design[name], 1) for name in LISTS}}
    for name in ("drive_pulley", "takeup_pulley"):
        renumbered[name] = design[name] % count + 1
    before, after = CONVEYOR.evaluate(design), CONVEYOR.evaluate(renumbered)
    assert after["drive_position_peaks"] == pytest.approx(
        np.roll(before["drive_position_peaks"], 1)
    )
    for output in CONVEYOR.outputs:
        if output.kind != "list" and output.name != "best_drive_pulley":
            assert after[output.name] == pytest.approx(before[output.name], abs=1e-9), output.name


def test_a_lossless_half_turn_doubles_the_take_up_tension():
    result = CONVEYOR.evaluate({**DOWNHILL, "bend_coefficient": 0})
    assert result["takeup_weight"] == pytest.approx(2 * result["takeup_tension"])


def test_a_convex_route_turns_once(design):
    result = CONVEYOR.evaluate(design)
    assert sum(result["turn_angles"]) == pytest.approx(2 * np.pi)
    assert np.hypot(result["closure_gap_x"], result["closure_gap_y"]) < 1e-9


def test_the_take_up_holds_its_tension_during_the_start(design):
    running, starting = curves(design)[:2]
    arrival = 2 * ((design["takeup_pulley"] - design["drive_pulley"]) % len(design["lengths"])) - 1
    held = CONVEYOR.evaluate(design)["takeup_tension"]
    assert [running.y[arrival], starting.y[arrival]] == pytest.approx([held, held])
    assert starting.y[0] < running.y[0]


def test_each_peak_is_that_of_the_conveyor_driven_there(design):
    result = CONVEYOR.evaluate(design)
    peaks = result["drive_position_peaks"]
    tied_for_least = np.isclose(peaks, min(peaks), rtol=1e-9)
    assert result["best_drive_pulley"] == np.argmax(tied_for_least) + 1
    for drive, peak in enumerate(peaks, start=1):
        moved = {**design, "drive_pulley": drive, "takeup_pulley": drive % len(peaks) + 1}
        least = CONVEYOR.evaluate(moved)
        slack = max(least[f"slack_min_{cause}"] for cause in ("running", "start", "sag"))
        driven = CONVEYOR.evaluate({**moved, "slack_tension": slack})
        assert driven["max_tension"] == pytest.approx(peak)


def test_a_pulley_that_cannot_grip_is_no_drive_position():
    design = {"wrap_angles": (0, 1.3, 1.1, 2.6)}
    result = CONVEYOR.evaluate(design)
    assert result["drive_position_peaks"][0] == np.inf
    assert result["best_drive_pulley"] == 4
    assert CONVEYOR.charts(CONVEYOR.designs(design))[1].curves[0].x == ["P2", "P3", "P4"]


def march(design, result):
    """The tension before and after every pulley and extra drive, in order of belt length."""
    order = np.roll(np.arange(len(design["lengths"])), -design["drive_pulley"])
    ends = np.cumsum(np.array(design["lengths"])[order])
    rises = np.cumsum([0, *np.array(result["section_resistances"])[order]])
    # At one place the pulley comes first, since "bend" sorts before "drive".
    events = [(end, "bend") for end in ends] + [(at, "drive") for at in result["station_positions"]]
    tensions, ratios, risen = [design["slack_tension"]], [], 0.0
    for distance, event in sorted(events):
        rise = np.interp(distance, [0, *ends], rises)
        arriving, risen = tensions[-1] + rise - risen, rise
        if event == "drive" or distance == ends[-1]:
            tensions += [arriving, arriving - result["station_force"]]
            ratios.append(arriving / tensions[-1])
        else:
            tensions += [arriving, arriving * (1 + design["bend_coefficient"])]
    return tensions, ratios


@pytest.mark.parametrize("share", [0.9, 0.3, 0.07])
def test_several_drives_close_the_loop(design, share):
    design = {**design, "loaded": design["slopes"] > 0}
    force = CONVEYOR.evaluate(design)["drive_force"]
    design["allowable_tension"] = 3e4 + share * force
    result = CONVEYOR.evaluate(design)
    assert result["station_count"] >= result["station_count_estimate"] == np.ceil(1 / share)
    assert result["stations_ok"] or result["station_count"] >= 12
    tensions, ratios = march(design, result)
    assert tensions[-1] == pytest.approx(3e4)
    assert result["station_peak_tension"] == pytest.approx(max(tensions))
    assert result["station_min_tension"] == pytest.approx(min(tensions))
    assert result["station_max_ratio"] == pytest.approx(max(ratios))
    assert curves(design)[2].y == pytest.approx(tensions[:-1])


def test_without_bend_losses_the_drives_share_equally():
    result = CONVEYOR.evaluate({"bend_coefficient": 0, "allowable_tension": 2900})
    assert result["station_count"] > 1
    assert result["station_force"] == result["drive_force"] / result["station_count"]


def test_an_absurd_estimate_is_not_laid_out():
    result = CONVEYOR.evaluate({"allowable_tension": 2000 + 1e-9})
    assert result["station_count_estimate"] > 1e11
    assert (result["station_count"], result["stations_ok"]) == (100, 0)
