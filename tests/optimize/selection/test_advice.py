import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mechopt
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.model import Input
from mechopt.optimize.model.declarations import ANY, Range, above, between, one_of, whole
from mechopt.optimize.selection.advice import advise
from mechopt.optimize.selection.occupancy import Occupancy
from mechopt.optimize.selection.refining import refine
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.study.variables import Variable
from tests.optimize.selection.runs import run_with
from tests.support import Blank, run_of


def advice_on_x(folder, x, *, valid=ANY, cost="x", limits=(), **tables):
    """With a front along y, on which `cost` is as low as it can be."""

    class Bounded(Blank):
        inputs = (Input("x", "", None, valid, ""), Input("y", "", None, ANY, ""))

    usual = {
        "variables": {"x": x, "y": {"range": [0, 1]}},
        "derived": {"cost": f"{cost} + y / 10", "sag": f"{cost} - y / 10"},
        "search": {"evaluations": 1024},
    }
    run = run_of(folder, model=Blank if valid is ANY else Bounded, **usual | tables)
    return refine(run.select(limits), folder / "next.toml").advice[0]


def test_the_pump_front_presses_on_the_lower_bound_of_the_crank_offset(pump, tmp_path):
    old, new = (
        {each.name: each for each in mechopt.load_study(study).problem.variables}
        for study in ("rod-pump", pump.refine(tmp_path / "next.toml"))
    )
    assert (new["crank_offset"].start, new["crank_offset"].end) == (0.37, 1.5)
    assert new["rocker_length"] == old["rocker_length"]
    assert old["lowest_angle"].end < new["lowest_angle"].end < new["lowest_angle"].start
    for name, variable in new.items():
        assert pump.feasible()[name].between(*variable.bounds).all()


@pytest.mark.parametrize(
    ("x", "valid", "cost", "ends"),
    [
        ({"range": [4, 8]}, ANY, "x", (3, 8)),
        ({"range": [8, 4]}, ANY, "x", (8, 3)),
        ({"range": [4, 8]}, ANY, "-x", (4, 9)),
        ({"range": [4, 8]}, ANY, "(x - 6)**2", (4, 8)),
        ({"range": [4, 8]}, between(3.75, 9), "x", (3.75, 8)),
        ({"range": [4, 8]}, between(4, 9), "x", (4, 8)),
        ({"range": [4, 8]}, above(3.6), "x", (3.8, 8)),
        ({"range": [1, 9]}, ANY, "x", (0.5, 9)),
        ({"range": [0, 8]}, ANY, "x", (0, 8)),
        ({"range": [0, 8]}, between(-9, 9), "x", (-2, 8)),
        ({"range": [17, 41], "step": 2}, ANY, "x", (11, 41)),
        ({"range": [17, 41], "step": 2}, whole(14), "x", (15, 41)),
        ({"range": [0.3, 0.75], "step": 0.1}, ANY, "-x", (0.3, 0.8)),
    ],
)
def test_a_range_is_widened_where_the_front_presses_and_the_model_allows(
    tmp_path, x, valid, cost, ends
):
    advised = advice_on_x(tmp_path, x, valid=valid, cost=cost).advised
    assert (advised.start, advised.end) == ends


def test_a_range_is_not_widened_past_a_limit_on_the_variable(tmp_path):
    advice = advice_on_x(tmp_path, {"range": [4, 8]}, limits=["x>=4"])
    assert not advice.changed
    assert "a limit or constraint holds it" in advice.reasons[0]


@pytest.mark.parametrize(
    ("x", "ends"), [({"range": [0, 10]}, (2.7, 7.3)), ({"range": [10, 0], "step": 1}, (7, 3))]
)
def test_empty_stretches_are_cut_off(tmp_path, x, ends):
    advised = advice_on_x(tmp_path, x, constraints={"x": {"min": 3, "max": 7}}).advised
    assert (advised.start, advised.end) == ends


def test_a_stretch_that_chance_could_have_left_empty_stays(tmp_path):
    tables = {"constraints": {"y": {"max": 0.002}}, "cost": "0 * x"}
    advised = advice_on_x(tmp_path, {"range": [0, 10]}, **tables).advised
    assert advised.start <= 0 < 10 <= advised.end


def test_where_nothing_is_feasible_the_nearest_misses_lead(tmp_path):
    advice = advice_on_x(tmp_path, {"range": [4, 8]}, limits=["cost<=3.5"])
    assert (advice.advised.bounds, "nearest misses" in advice.reasons[0]) == ((3, 8), True)


def test_a_catalogue_loses_what_never_works_and_gains_only_from_the_models_list(tmp_path):
    x, tables = {"values": [4, 6, 8, 10]}, {"constraints": {"cost": {"max": 9}}}
    open_ended = advice_on_x(tmp_path / "open", x, **tables)
    assert open_ended.advised.values == (4, 6, 8)
    assert "add a smaller value" in open_ended.reasons[1]
    listed = advice_on_x(tmp_path / "listed", x, valid=one_of(2, 3, 4, 6, 8, 10), **tables)
    assert listed.advised.values == (3, 4, 6, 8)


def test_a_word_that_never_works_goes_unless_a_formula_names_it(tmp_path):
    advice = advice_on_x(
        tmp_path,
        {"values": ["oak", "steel", "glass"]},
        cost="(1 if x == 'steel' else 5 if x == 'oak' else 9)",
        limits=["cost<=2"],
    )
    assert advice.advised.values == ("oak", "steel")


def test_imported_trials_beyond_the_studys_range_are_not_cut_off(tmp_path):
    with pytest.warns(MechoptWarning, match="outside"):
        run = run_with(tmp_path, {"x": [-0.42, 0.5, 0.9], "a": [1, 2, 3], "b": [3, 2, 1]})
    [variable] = mechopt.load_study(run.refine(tmp_path / "next.toml")).problem.variables
    assert variable.bounds == (-0.42, 1)


@settings(max_examples=200)
@given(st.data())
def test_advice_keeps_every_feasible_trial_the_direction_the_steps_and_validity(data):
    start = data.draw(st.integers(-300, 300)) * data.draw(st.sampled_from([1, 0.01, 0.37]))
    span = data.draw(st.sampled_from([0.003, 1, 17.5, -2, -900]))
    steps = [float(f"{abs(span) / count:.2g}") for count in (3, 24.5)]
    step = data.draw(st.sampled_from([None, *steps]))
    variable = Variable("x", start, start + span, step)
    low, high = sorted([start, start + span])
    room = st.sampled_from([0, abs(span) / 20, abs(span), math.inf])
    below, beyond, is_open = data.draw(room), data.draw(room), data.draw(st.booleans())
    valid = Range(low - below, high + beyond, is_open and below > 0, is_open and beyond > 0)
    first, last = sorted(data.draw(st.tuples(*[st.sampled_from([0, 0.01, 0.3, 0.8, 1])] * 2)))
    tried, feasible = (variable.decode(np.linspace(*ends, 200)) for ends in ((0, 1), (first, last)))
    front = feasible[data.draw(st.sampled_from([slice(5), slice(-5, None), slice(None)]))]
    occupancy = Occupancy(variable, tried, front, [feasible.min(), feasible.max()], np.array([200]))
    problem = Problem("", "", {}, (variable,), (), (), ())

    new = advise(occupancy, problem, valid, unit="", needed=()).advised

    noise = 1e-9 * abs(span)
    assert new.bounds[0] - noise <= feasible.min() <= feasible.max() <= new.bounds[1] + noise
    assert valid.admits(np.array([new.start, new.end])).all()
    assert (new.end - new.start) * span >= 0
    if step:
        assert (new.start - start) / step == pytest.approx(round((new.start - start) / step))
