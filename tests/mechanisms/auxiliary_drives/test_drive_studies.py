import pytest

import mechopt


@pytest.mark.parametrize(
    ("name", "share", "powers", "time", "times", "price", "beaten"),
    [
        ("roof-swing", 0.300, (3e3, 15e3), "swing_time", (14.3, 39.7), "column_mass", True),
        (
            "electrode-lift",
            0.389,
            (1.5e3, 11e3),
            "response_time",
            (0.43, 1.5),
            "moving_mass",
            False,
        ),
        ("lance-slew", 0.392, (250, 1.5e3), "swing_time", (7.8, 19.9), "load_acceleration", True),
    ],
)
def test_time_is_traded_for_power(tmp_path, name, share, powers, time, times, price, beaten):
    run = mechopt.run(mechopt.load_study(name), out=tmp_path / "run", report=False)
    criteria = ["installed_power", time, price]
    feasible, front = run.feasible()[criteria], run.pareto()[criteria]
    assert len(feasible) / len(run.trials()) == pytest.approx(share, abs=0.01)
    assert "failed" not in set(run.trials().status)
    assert (front.installed_power.min(), front.installed_power.max()) == pytest.approx(powers)
    assert (front[time].min(), front[time].max()) == pytest.approx(times, rel=0.05)
    with_time = front.corr("spearman")[time]
    assert with_time["installed_power"] < -0.35
    assert with_time[price] < -0.1
    assert run.prototype["status"] == "ok"
    assert (feasible <= [run.prototype[name] for name in criteria]).all(axis=1).any() == beaten
