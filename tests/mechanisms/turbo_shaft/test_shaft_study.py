import pytest

import mechopt

LENGTHS = ("bearing_span", "turbine_overhang", "compressor_overhang")


def test_stiffness_is_traded_for_friction_and_separation(tmp_path):
    run = mechopt.run(mechopt.load_study("turbo-shaft"), out=tmp_path / "run", report=False)
    signs = {
        "friction_power": 1,
        "max_deflection": 1,
        "max_bearing_load": 1,
        "separation_margin": -1,
    }
    feasible, front = run.feasible(), run.pareto()
    assert len(feasible) / len(run.trials()) == pytest.approx(0.174, abs=0.005)
    assert sorted(set(1e3 * front.shaft_diameter)) == pytest.approx(list(range(6, 12)))

    with_deflection = front[list(signs)].mul(signs).corr("spearman").max_deflection
    assert with_deflection.friction_power == pytest.approx(-0.93, abs=0.03)
    assert with_deflection.separation_margin == pytest.approx(-0.91, abs=0.03)

    prototype = [run.prototype[name] for name in signs]
    assert run.prototype["status"] == "ok"
    assert prototype == pytest.approx([35.34, 20.06e-6, 19.80, 0.2465], rel=1e-3)
    no_worse = (feasible[list(signs)] - prototype).mul(signs) <= 0
    assert no_worse.all(axis=1).sum() == pytest.approx(135, rel=0.15)

    model = mechopt.load_model("turbo-shaft")
    sizes = {name: front[name].to_numpy() for name in ("shaft_diameter", *LENGTHS)}
    for stiffness in (5e6, 2e7, 1e8, 1e9):
        margins = model.evaluate(sizes | {"bearing_stiffness": stiffness})["separation_margin"]
        assert margins.min() >= 0.15


def test_one_design_that_beats_the_published_shaft():
    sizes = {
        "bearing_span": 63.75e-3,
        "turbine_overhang": 29.69e-3,
        "compressor_overhang": 42.19e-3,
    }
    result = mechopt.load_model("turbo-shaft").evaluate(sizes)
    found = [result[name] for name in ("max_deflection", "max_bearing_load", "separation_margin")]
    assert found == pytest.approx([17.37e-6, 17.32, 0.386], rel=2e-3)
