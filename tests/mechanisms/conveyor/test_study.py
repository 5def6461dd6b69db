import pytest

import mechopt


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("conveyor") / "run"
    return mechopt.run(mechopt.load_study("conveyor"), out=out, report=False)


def test_about_a_quarter_is_feasible(run):
    assert len(run.feasible()) / len(run.trials()) == pytest.approx(0.248, abs=0.01)


def test_power_trades_against_mass_and_weight_against_start_time(run):
    front = run.pareto()
    ranks = front[["motor_power", "equipment_mass", "takeup_weight", "start_time"]].rank().corr()
    assert ranks.motor_power.equipment_mass == pytest.approx(-0.84, abs=0.1)
    assert ranks.takeup_weight.start_time == pytest.approx(-0.78, abs=0.1)
    assert (front.belt_width.nunique(), set(front.drive_pulley)) == (4, {1, 4})


def test_the_prototype_overloads_its_motor_and_nothing_dominates_it(run):
    prototype = run.prototype
    expected = {
        "motor_power": 1647.4,
        "takeup_weight": 3181.4,
        "equipment_mass": 781.9,
        "start_time": 4,
    }
    assert {name: prototype[name] for name in expected} == pytest.approx(expected, rel=1e-4)
    assert prototype["status"] == "infeasible"
    assert prototype["motor_use"] == pytest.approx(1.098, abs=1e-3)
    assert not run.feasible()[list(expected)].le(list(expected.values())).all(axis=1).any()


def test_the_route_closes_and_no_resistance_is_left_out(run, cli):
    assert cli("evaluate", run.path / "study.toml", "--json").json()["notes"] == []
