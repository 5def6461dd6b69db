"""Each mistake gives one message that names the file and the place, before any evaluation."""

from pathlib import Path

import pytest

from tests.support import study_of

GOOD = """title = "Pump"
model = "rod-pump"
[fixed]
load_up = "58.8 kN"
[variables]
crank_offset = { range = [0.6, 1.5] }
[derived]
power = "0.6 * mean_torque"
[constraints]
min_transmission_angle = { min = "30 deg" }
[criteria]
peak_torque = { goal = "min" }
[prototype]
crank_offset = 0.7
[search]
method = "lptau"
evaluations = 8
"""
RANGE = "{ range = [0.6, 1.5] }"

MISTAKES = [
    ("[criteria]", "[critera]", "unknown key 'critera'. Did you mean 'criteria'?"),
    ('"rod-pump"', '"rodpump"', "model: unknown model 'rodpump'. Did you mean 'rod-pump'?"),
    ('"rod-pump"', '"beam.py:evaluate"', "model: beam.py: there is no such file"),
    ('"rod-pump"', '"beam.py"', "model: 'beam.py' names no function"),
    ('"rod-pump"', '"beam.py:f"\nfiles = ["**.csv"]', "files: '**.csv': ** stands alone"),
    ('model = "rod-pump"', "", "the study names no model"),
    ('"lptau"', '"nsga"', "search: method: unknown method 'nsga'. Did you mean 'nsga2'?"),
    ("= 8", "= 0", "search: evaluations: 0 is out of range"),
    ("= 8", "= 10_000_000_000", "from 1 to 1,000,000,000"),
    ("= 8", '= "8"', "search: evaluations: '8' is of the wrong kind"),
    ('"58.8 kN"', "58.8 kN", "line 4: not valid TOML"),
    ('"58.8 kN"', "“58.8 kN”", "straight quotes"),
    ('"58.8 kN"', '"58.8 kg"', "fixed.load_up: kg has the wrong dimension"),
    ('"58.8 kN"', '"58,800 N"', "fixed.load_up: '58,800' could mean 58.8 or 58800"),
    ('"58.8 kN"', "nan", "fixed.load_up: nan is not a finite number"),
    ('"58.8 kN"', "[" * 2000 + "]" * 2000, "nested too deeply"),
    ("load_up =", "load_upp =", "fixed.load_upp: unknown input 'load_upp'. Did you mean"),
    ("load_up =", "peak_torque = 1 #", "fixed.peak_torque: this is an output"),
    ("load_up =", "crank_offset = 1 #", "fixed.crank_offset: it is also a variable"),
    ("load_up =", 'balance = "rotory" #', "fixed.balance: unknown choice 'rotory'"),
    (RANGE, "{ range = [-0.6, 1.5] }", "crank_offset: range: -0.6 m is outside what the model"),
    (RANGE, "{ rnage = [0.6, 1.5] }", "variables.crank_offset: unknown key 'rnage'"),
    (RANGE, "{ range = [0,6, 1,5] }", "range: it has 4 items"),
    (RANGE, "{ range = [0.6, 1.5], step = 5 }", "step: it fits 0.18 times"),
    (RANGE, "{ range = [0.6, 1.5], round_to = 0 }", "round_to: it is not positive"),
    (RANGE, '{ values = [1, "1000 mm"] }', "values: a value stands twice"),
    (RANGE, '{ values = ["1 mmm"] }', "not a known unit"),
    (RANGE, "0.6", "A constant goes under [fixed]"),
    ("mean_torque", "mean_torqe", "derived.power: unknown name 'mean_torqe'. Did you mean"),
    ("mean_torque", "power", "derived.power: it depends on itself: power → power"),
    ("mean_torque", "balance", "derived.power: balance is a word"),
    ("mean_torque", "(balance == 'rotory')", "Did you mean 'rotary'?"),
    ("power =", "stroke =", "stroke goes into the model, but needs mean_torque"),
    ("power =", "status =", "derived.status: the name 'status' is reserved"),
    ("power =", 'stroke = "-1" #', "derived.stroke: -1 m is outside"),
    ('"30 deg" }', '"30 deg", max = "20 deg" }', "min is above max"),
    ('"30 deg"', '"crank_offset"', "min: crank_offset is not a constant"),
    ("peak_torque =", "peak_torq =", "criteria.peak_torq: unknown name 'peak_torq'. Did you mean"),
    ('"min" }', '"minimum" }', "criteria.peak_torque: goal: unknown goal"),
    ('"min" }', '"min", pseudo = true }', "criteria: the study has 0 that are not pseudo"),
    ("crank_offset = 0.7", "crank_ofset = 0.7", "prototype.crank_ofset: unknown variable"),
    ("[fixed]", '[units]\nstroke = "mm"\n[fixed]', "units.stroke: the model already declares"),
    (RANGE, RANGE + "".join(f"\nv{n} = {RANGE}" for n in range(1000)), "from 1 to 1,000"),
    ("[fixed]", "#" * 2**20 + "\n[fixed]", "larger than 1 MB"),
]


def test_the_good_study_runs(cli):
    Path("pump.toml").write_text(GOOD)
    assert cli("run", "pump.toml", "--no-report", "--json").json()["trials"] == 8


@pytest.mark.parametrize(("right", "wrong", "message"), MISTAKES, ids=[m[2] for m in MISTAKES])
def test_a_mistake_in_the_study(cli, right, wrong, message):
    Path("pump.toml").write_text(GOOD.replace(right, wrong), "utf-8")
    status, out, err = cli("run", "pump.toml")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert err.startswith("mechopt: error: pump.toml: ")
    assert message in err
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run missing.toml", "missing.toml: there is no such file"),
        ("run rod-pmp", "Did you mean 'rod-pump'?"),
        ("run rod-pump --method hybird", "Did you mean 'hybrid'?"),
        ("run rod-pump --evaluation 5", "Did you mean '--evaluations'?"),
        ("run rod-pump --evaluations many", "'many' is not a whole number"),
        ("run rod-pump --jobs 0", "jobs: 0 is out of range"),
        ("rnu rod-pump", "Did you mean 'run'?"),
        ("resume nowhere", "nowhere: this is not a run"),
    ],
)
def test_a_mistake_on_the_command_line(cli, words, message):
    status, out, err = cli(*words.split())
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not Path("results").exists()


@pytest.mark.parametrize(("bare", "warned"), [(10, True), (0.01, False), (0, False)])
def test_a_bare_number_that_seems_to_share_its_neighbours_unit(recwarn, bare, warned):
    study_of(variables={"x": {"range": [bare, "50 mm"]}, "y": {"range": [0, 1]}})
    assert any("the bare 10 is not in mm, but in m" in str(w.message) for w in recwarn) == warned
    assert len(recwarn) == warned
