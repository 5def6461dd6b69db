import tomllib

import numpy as np
import pytest

import mechopt
from tests.mechanisms.linkage.building import FOUR_BAR, SLIDER_CRANK, linkage_of

SIX_LINK = {"nose": 3, "tail": 2, "pitman": 2.5, "radius_rod": 1.7, "hanger_top": 1}
SIX_LINK |= {"hanger_drop": 1.2, "lean": 0.1, "crank": 2 / 3}


def test_the_sizes_alone_give_the_same_machine():
    model = mechopt.load_study("six-link-drive").model
    sizes = model.measure(model.designs(SIX_LINK))
    places = [f"{point}_{axis}" for point in "ADG" for axis in "xy"]
    places += [f"{point}_{axis}" for point in "EP" for axis in ("along", "across")]
    links = ["A-B", "B-C", "D-C", "E-F", "G-F"]
    assert {*sizes} == {*places, *links, "counterweight_moment", "counterweight_angle"}
    assert (sizes["A_y"], sizes["B-C"], sizes["G_x"]) == pytest.approx((-2.5, 2.5, 1.4))
    assert model.evaluate(sizes) == pytest.approx(model.evaluate(SIX_LINK))
    declared = {size.name: (size.same_as, size.replaces) for size in model.sizes}
    assert declared["B-C"] == ("pitman", ("pitman",))
    assert declared["A_y"] == (None, ("pitman",))
    meanings = {item.name: item.meaning for item in model.inputs}
    assert meanings["E-F"].endswith("F lies right of the line from E to G")


def test_a_given_size_wins_and_leaves_the_others_alone():
    model = linkage_of(SLIDER_CRANK.replace("length = 4", 'length = "4 * r"'), ["r"])
    path = model.paths({"r": 1, "A-B": 0.5, "S_guide_offset": 0.3})["S"][0]
    assert path[0] == pytest.approx([0.5 + np.sqrt(16 - 0.09), 0.3])


@pytest.mark.parametrize(("written", "size"), [("D_x", "D_x"), ("2 * D_x", "linkage_D_x")])
def test_a_variable_called_like_a_size_keeps_its_meaning(written, size):
    model = linkage_of(FOUR_BAR.replace("[4, 0]", f'["{written}", 0]'), ["D_x"])
    design = {"D_x": 4 if written == "D_x" else 2}
    assert model.evaluate(design) == linkage_of(FOUR_BAR).evaluate({})
    assert model.measure(model.designs(design))[size] == 4


def test_a_derived_name_like_a_size_is_no_size():
    text = """
        model = "linkage"
        variables.r = { range = [2.9, 3.1] }
        derived.D_x = "100 * r"
        criteria.width = { goal = "min" }
        [linkage]
        """
    study = mechopt.build_study(tomllib.loads(text + FOUR_BAR.replace("3.5, 3", '3.5, "r"')))
    assert "D_x" not in {item.name for item in study.model.inputs}


def test_the_counterweight_and_the_drum_stay_as_they_were_set():
    model = mechopt.load_model("straight-line-drive")
    nominal, longer = model.evaluate({}), {"crank_length": 0.62}
    measured = model.measure(model.designs({}))
    assert len(measured) == 7 + 3
    assert model.evaluate(measured) == pytest.approx(nominal)
    built, sized_anew = model.evaluate(measured | longer), model.evaluate(longer)
    for name in model.adjustments:
        assert built[name] == pytest.approx(nominal[name])
        assert built[name] != pytest.approx(sized_anew[name])
    growth = built["point_travel"] / nominal["point_travel"]
    assert built["mean_torque"] == pytest.approx(growth * nominal["mean_torque"], rel=1e-3)
