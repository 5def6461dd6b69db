import pandas as pd
import pytest

import mechopt
from mechopt import InputError
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.model import Input, Model, Outcome, Output, above
from tests.optimize.adapters.scripts import write

GEARS = {
    "m.py": """
        def evaluate(p):
            with open("calls.log", "a") as log:
                print(p["teeth"], p["width"], file=log)
            return {"mass": p["teeth"] ** 2 * p["width"], "stress": 1e5 / (p["teeth"] * p["width"])}
    """,
    "study.toml": """
        model = "m.py:evaluate"
        [variables]
        teeth = { range = [17, 24], step = 1 }
        width = { range = [10, 17], step = 1 }
        [criteria]
        mass = "min"
        stress = "min"
    """,
}


class Plate(Model):
    """It notes each design that it is asked for."""

    inputs = tuple(Input(name, "mm", 1.0, above(0), name) for name in ("x", "y", "load"))
    outputs = (Output("mass", "kg", "mass"), Output("sag", "mm", "sag"))
    asked = []  # noqa: RUF012

    def compute(self, designs):
        self.asked.extend(zip(designs.x, designs.y, strict=True))
        x, y = designs.x, designs.y
        return Outcome.of({"mass": x * y, "sag": designs.load / x + (y - 2) ** 2})


class Other(Plate):
    pass


def ranges(x=(1, 3), y=(1, 3)):
    return {"x": {"range": x}, "y": {"range": y}}


@pytest.fixture
def plate(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(out, reuse=None, evaluations=31, method=None, **tables):
        usual = {"model": Plate, "variables": ranges(), "criteria": {"mass": "min", "sag": "min"}}
        options = {"evaluations": evaluations, "method": method, "report": False, "jobs": 1}
        Plate.asked.clear()
        return mechopt.run(usual | tables, out=out, reuse=reuse, **options)

    return run


def test_a_widened_range_costs_only_its_new_designs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, GEARS)
    mechopt.run("study.toml", out="first", report=False, jobs=1)
    write(tmp_path, {"study.toml": GEARS["study.toml"].replace("[10, 17]", "[10, 19]")})
    trials = mechopt.run("study.toml", out="second", reuse="first", report=False, jobs=1).trials()
    calls = (tmp_path / "calls.log").read_text().splitlines()
    assert len(calls) == len(set(calls)) == 80
    assert trials["trial"].tolist() == list(range(1, 81))
    assert (
        trials["reused_from"].str.startswith("first, trial ").tolist() == [True] * 64 + [False] * 16
    )
    assert (trials["mass"] == trials["teeth"] ** 2 * trials["width"]).all()

    write(tmp_path, {"m.py": GEARS["m.py"].replace("1e5", "2e5")})
    with pytest.raises(InputError, match=r"first: .* the model's files differ: m\.py"):
        mechopt.run("study.toml", out="third", reuse="first")
    assert not (tmp_path / "third").exists()


def test_reused_trials_are_judged_as_a_new_run_would_judge_them(plate):
    plate("first", constraints={"mass": {"max": 3}}, derived={"cost": "mass"})
    changed = {
        "constraints": {"sag": {"max": 0.9}},
        "derived": {"cost": "2 * mass + sag"},
        "criteria": {"cost": "min"},
    }
    reused = plate("second", "first", evaluations=9, **changed)
    assert len(Plate.asked) == 9
    whole = plate("whole", evaluations=40, **changed).trials()
    pd.testing.assert_frame_equal(reused.trials().drop(columns="reused_from"), whole)


@pytest.mark.parametrize("method", ["lptau", "hybrid", "pymoo:nsga2"])
def test_trials_outside_the_ranges_cannot_win_and_the_run_resumes(plate, method):
    old = plate("first", evaluations=150).trials()
    narrow = {"variables": ranges(x=(2, 4)), "method": method}
    whole = plate("whole", "first", evaluations=230, **narrow)
    assert len(Plate.asked) == 230
    trials = whole.trials()
    assert not trials.duplicated(["x", "y"]).any()
    outside = trials[trials["x"] < 2]
    assert set(outside["reason"]) == {"x is outside its range"}
    assert outside["mass"].tolist() == old.loc[old["x"] < 2, "mass"].tolist()
    assert whole.pareto()["x"].min() >= 2
    grown = mechopt.resume(plate("grown", "first", 110, **narrow), evaluations=230, report=False)
    pd.testing.assert_frame_equal(grown.trials(), trials, check_exact=True)


def test_the_surrogate_goes_on_from_reused_trials_whatever_the_jobs(plate):
    plate("first", evaluations=15)
    tables = {"criteria": {"sag": "min"}, "method": "surrogate", "search": {"under_way": 2}}
    whole = plate("whole", "first", 6, **tables).trials()
    assert whole["sag"][15:].min() < 0.345 < whole["sag"][:15].min()  # the least is 1/3
    grown = mechopt.resume(
        plate("grown", "first", 3, **tables), evaluations=6, jobs=2, report=False
    )
    pd.testing.assert_frame_equal(grown.trials(), whole, check_exact=True)


def test_a_search_is_steered_by_what_it_reuses(plate):
    tables = {"criteria": {"sag": "min"}, "method": "nsga2"}
    plate("first", evaluations=500, **tables)
    new = plate("second", "first", 50, **tables).trials()[500:]
    assert new["sag"].median() < 0.36  # the least is 1/3, and the median of the ranges 0.85


def test_a_design_is_taken_once_and_keeps_its_first_source(plate):
    plate("first", evaluations=7)
    plate("second", "first", evaluations=4, variables=ranges(x=(2, 3)))
    trials = plate("third", ["second", "first"], evaluations=1).trials()
    sources = [f"first, trial {n}" for n in range(1, 8)] + [f"second, trial {n}" for n in (8, 9)]
    assert trials["reused_from"].tolist()[:9] == sources
    assert (len(trials), set(trials["status"])) == (12, {"ok"})


def test_trials_can_be_judged_anew_without_one_evaluation(plate):
    plate("first")
    run = plate("second", "first", evaluations=0, constraints={"mass": {"max": 3}})
    assert not Plate.asked
    assert (run.trials()["status"] == "ok").tolist() == (run.trials()["mass"] <= 3).tolist()
    assert len(mechopt.resume(run, report=False).trials()) == 31
    assert len(mechopt.resume(run, evaluations=2, report=False).trials()) == 33
    with pytest.raises(InputError, match="evaluations: 0 is out of range"):
        plate("third", evaluations=0)


def test_a_fixed_value_may_become_a_variable(plate):
    plate("first", fixed={"load": 2})
    run = plate("second", "first", variables=ranges() | {"load": {"range": [1, 5]}})
    assert set(run.trials()["load"][:31]) == {2}


def test_a_catalogue_may_gain_and_lose_parts_but_not_change_them(plate, tmp_path):
    tables = {
        "variables": {"x": {"range": [1, 2], "step": 1}, "steel": {"table": "steels.csv"}},
        "derived": {"cost": "steel_price * mass"},
        "criteria": {"cost": "min"},
    }
    write(tmp_path, {"steels.csv": "steel,price\nS235,1\nS355,2\n"})
    plate("first", **tables)
    write(tmp_path, {"steels.csv": "steel,price\nS355,2\nS460,3\n"})
    run = plate("second", "first", **tables)
    assert len(Plate.asked) == 2
    assert sorted(run.trials()["cost"]) == [1, 2, 2, 3, 4, 6]
    assert run.pareto()[["steel", "cost"]].to_numpy().tolist() == [["S355", 2]]
    write(tmp_path, {"steels.csv": "steel,price\nS355,5\n"})
    with pytest.raises(InputError, match="steel_price was 2, and is now 5"):
        plate("third", "first", **tables)


def test_a_design_that_was_spared_is_evaluated_once_it_is_allowed(plate):
    def within(most):
        return {"constraints": {"x": {"max": most}}, "search": {"skip_infeasible": True}}

    plate("first", evaluations=7, **within(1.6))
    trials = plate("second", "first", evaluations=2, **within(2.1)).trials()
    assert sorted(x for x, _ in Plate.asked) == [1.75, 2]
    assert sorted(trials["x"][trials["status"] == "ok"]) == [1.25, 1.5, 1.75, 2]
    assert len(trials) == 7


@pytest.mark.parametrize(
    ("changed", "why"),
    [
        ({"fixed": {"load": 2}}, "load was 1, and is now 2"),
        ({"derived": {"load": "x"}}, "load was 1, and is now 2"),
        ({"variables": {"x": {"range": [1, 3]}}}, "y was 2, and is now 1"),
        ({"model": Other}, "the model differs: model was .*Plate.* and is now .*Other"),
    ],
)
def test_it_refuses_trials_that_the_study_would_not_give(plate, changed, why):
    plate("first")
    with pytest.raises(InputError, match=f"first: its trials cannot be reused: {why}"):
        plate("second", "first", **changed)


def test_a_unit_given_later_must_not_change_the_numbers(plate, monkeypatch):
    monkeypatch.setattr(Plate, "outputs", ())
    plate("first")
    assert len(plate("labelled", "first", units={"sag": "mm"}).trials()) == 62
    compute = Plate.compute

    def converting(self, designs):
        outcome = compute(self, designs)
        outcome.outputs["sag"] *= 1000
        return outcome

    monkeypatch.setattr(Plate, "compute", converting)
    with pytest.raises(InputError, match=r"the units differ: trial 1 had sag = 0\.5"):
        plate("converted", "first", units={"sag": "mm"})


def test_an_imported_run_is_taken_on_trust_and_in_the_models_units(plate, tmp_path):
    rows = "x [m],y [m],mass [kg],sag [m],note\n0.002,0.002,0.1,0.0001,rig\n0.009,0.002,0,0,rig\n"
    write(tmp_path, {"tests.csv": rows})
    variables = ranges(x=("1 mm", "9 mm"), y=("1 mm", "3 mm"))
    study = mechopt.build_study({"variables": variables, "criteria": {"mass": "min", "sag": "min"}})
    mechopt.import_trials("tests.csv", study, out="tested", report=False)
    with pytest.warns(MechoptWarning, match="tested was imported, so its 2 trials .* on trust"):
        run = plate("second", "tested", evaluations=3)
    [best] = run.pareto().to_dict("records")
    assert (best["x"], best["sag"]) == pytest.approx((2, 0.1))
    assert best["reused_from"] == "tested, trial 1"
    assert (2, 2) not in Plate.asked
    assert len(mechopt.resume(run, evaluations=5, report=False).trials()) == 7


def test_refine_prints_the_command_that_reuses_its_run(cli):
    tables = {"variables": ranges(), "derived": {"mass": "x * y"}, "criteria": {"mass": "min"}}
    mechopt.run(tables, out="first", evaluations=64, report=False, jobs=1)
    assert "mechopt run next.toml --reuse first" in cli("refine", "first", "--to", "next.toml").out
    run = mechopt.run("next.toml", reuse="first", evaluations=4, report=False, jobs=1)
    assert len(run.trials()) == 68
