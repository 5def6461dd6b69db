import contextlib
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mechopt
from mechopt.optimize.model import InputError
from tests.mechanisms.linkage.building import FOUR_BAR, SLIDER_CRANK, linkage_of
from tests.mechanisms.linkage.reference import RandomLinkage


def changed(old, new):
    assert old in FOUR_BAR
    return FOUR_BAR.replace(old, new)


def added(*lines):
    return FOUR_BAR + "\n".join(lines)


def joint(name, first, second):
    return f'joints.{name} = {{ from = ["{first}", "{second}"], lengths = [1, 1], side = "left" }}'


REFUSED = {
    "linkage.joints.C: unknown point 'DD'. Did you mean 'D'?": changed('"D"]', '"DD"]'),
    "linkage.joints.E: a circular reference, E needs F needs E": added(
        joint("E", "B", "F"), joint("F", "E", "D")
    ),
    "linkage.joints.C: a circular reference, C needs C": changed('"D"]', '"C"]'),
    "linkage.joints.C.lengths: link D-C has no length": changed("3.5, 3", "3.5, 0"),
    "linkage.crank.length: link A-B has no length": changed("length = 1", 'length = "-1 mm"'),
    "linkage.joints.C: C is left free. Hold it by two": changed('["B", "D"]', '["B"]'),
    "linkage.joints.E: E is left free": added(joint("E", "B", "B")),
    "linkage.sliders.S: S is left free": added('sliders.S = { from = "C", length = 2 }'),
    "linkage.slots.E: E is left free": added('slots.E = { pivot = "B", through = "B" }'),
    "linkage.points.P: P is left free": added('points.P = { on = "B-C" }'),
    "linkage.points.P.on: B-D is not a moving link. Choose from: A-B, B-C, D-C": added(
        'points.P = { on = "B-D", along = 1 }'
    ),
    "linkage.points.C: the point C is also defined in linkage.joints.C": added(
        'points.C = { on = "A-B", along = 1 }'
    ),
    "linkage.crank: pivot is C, which moves": changed('["B", "D"]', '["A", "D"]').replace(
        'pivot = "A"', 'pivot = "C"'
    ),
    "linkage.sliders.S: through is B, which moves": SLIDER_CRANK.replace('h = "A"', 'h = "B"'),
    "linkage: nothing drives it": "ground.A = [0, 0]",
    "linkage: unknown key 'mases'. Did you mean 'masses'?": added("mases = {}"),
    "linkage.joints.C: unknown key 'length'": changed("lengths", "length"),
    "linkage.joints.C: side is missing": changed(', side = "left"', ""),
    "linkage.joints.C.side: unknown choice 'up'": changed('"left"', '"up"'),
    "linkage.ground.D: [4] is not a list of two. Write [x, y]": changed("[4, 0]", "[4]"),
    "linkage.ground: 'my pivot' is no usable name": changed("A = [", '"my pivot" = [1, 1], A = ['),
    "linkage.joints.C.lengths: unknown variable 'coupler'": changed("3.5", '"coupler"'),
    "linkage.crank.between: the angles are 0° apart": changed(
        "speed = 1", "speed = 1, between = [1, 1]"
    ),
    "linkage.crank: counterweight has no meaning without gravity": "gravity = 0"
    + changed("speed = 1", "speed = 1, counterweight = true"),
    "linkage.masses.A-D: A-D is not a moving link": added("masses.A-D = { mass = 1 }"),
    "linkage.masses.B-C: it takes either mass or density": added("masses.B-C = {}"),
    "linkage.masses.C.mass: C has a negative mass": added("masses.C = { mass = -1 }"),
    "linkage.masses.C: density has no meaning": added("masses.C = { density = 1 }"),
    "linkage.loads.F.at: D is a ground point": added('loads.F = { at = "D", force = 1 }'),
    "linkage.loads.F.force: return is missing": added(
        'loads.F = { at = "C", direction = "up", force = { working = 1 } }'
    ),
    "linkage.loads.T.on: a slider does not turn": SLIDER_CRANK
    + 'loads.T = { on = "S", torque = 1 }',
    "linkage.traces.Q.at: unknown point 'Q'": added("traces.Q = {}"),
    "linkage: two parts give an output named min_transmission_angle": added(joint("min", "B", "D")),
    "linkage: height is the model's own name": changed("[4, 0]", '[4, "height"]'),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_solved_is_refused_by_name(message):
    with pytest.raises(InputError, match=re.escape(message)):
        linkage_of(REFUSED[message], ["height"])


@pytest.mark.parametrize(
    ("written", "value", "reason"),
    [
        (changed("3.5", '"v - 1"'), 0.5, "link B-C has no length"),
        (changed("3.5", '"sqrt(v)"'), -1, "a dimension's formula gives no number"),
        (added('masses.C = { mass = "v" }'), -1, "C has a negative mass"),
        (added('masses.C = { mass = "v" }'), 1e308, "the dimensions are out of scale"),
        (SLIDER_CRANK + 'traces.S = { direction = "v" }', np.pi / 2, "trace S has no travel"),
        (
            SLIDER_CRANK + 'loads.F = { at = "S", direction = "v", force = 1, stroke = 1 }',
            np.pi / 2,
            "load F has no travel",
        ),
    ],
)
def test_a_variable_that_breaks_a_part_rejects_its_design(written, value, reason):
    results = linkage_of(written, ["v"]).evaluate({"v": value})
    assert results["reason"] == reason
    assert results["shortfall"] > 0


def _keys(table):
    for key, value in table.items():
        yield table, key
        if isinstance(value, dict):
            yield from _keys(value)


NAMES = st.sampled_from(["B", "G0", "P0", "joint0", "slider1", "G0-B", "B-B", "left", "", "1 kg"])
VALUES = st.recursive(
    NAMES | st.floats() | st.integers(-2, 2) | st.booleans(),
    lambda items: st.lists(items, max_size=3) | st.dictionaries(NAMES, items, max_size=2),
    max_leaves=3,
)


@settings(derandomize=True, max_examples=100, deadline=None)
@given(st.integers(0, 10_000), st.none() | VALUES)
def test_any_slip_gives_an_input_error_or_a_model_that_answers(place, value):
    written = RandomLinkage(1, ["joint", "slider", "slot"]).written
    keys = list(_keys(written))
    table, key = keys[place % len(keys)]
    if value is None:
        del table[key]
    else:
        table[key] = value
    with contextlib.suppress(InputError):
        results = linkage_of(written).evaluate({"peaks": "sampled"})
        assert results.pop("reason") or np.isfinite(list(results.values())).all()


def test_the_examples_of_the_manual_make_one_study_that_works(tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "linkages.md").read_text("utf-8")
    for name, content in re.findall(r"```csv\n# (\S+)\n(.*?)```", page, re.S):
        (tmp_path / name).write_text(content)
    blocks = re.findall(r"```toml\n(.*?)```", page, re.S)
    first, *others = (block for block in blocks if not block.startswith("# boom"))
    for text in (first, "\n".join([first, *others])):
        study = mechopt.build_study(tomllib.loads(text), folder=tmp_path)
        assert study.model.evaluate(dict(study.prototype))["reason"] == ""
