import math

import numpy as np
import pytest

import mechopt
from mechopt.optimize.errors import InputError, MechoptWarning
from mechopt.optimize.study.problem import Problem

BEARINGS = """Lager;d [mm];D [mm];Rated load [kN];Price [€];Balls;Steel;Series
007;20;42;9,95;4,10;9;1.3505;60M
6204;20;47;13,5;5,25;8;1.4125;62S
6304;20;52;16,8;9,30;7;1.3505;63M
"""


def study_in(folder, table=BEARINGS, bearing=(), **tables):
    (folder / "bearings.csv").write_text(table, "utf-8")
    usual = {
        "variables": {"bearing": {"table": "bearings.csv", **dict(bearing)}},
        "derived": {"life": "(bearing_rated_load / 1000)^3 * (1 + (bearing_series == '62S'))"},
        "constraints": {"life": {"min": 2000}},
        "criteria": {"bearing_price": "min", "bearing_D": "min"},
    }
    return mechopt.build_study(usual | tables, folder=folder)


def test_columns_become_names_and_the_table_is_kept_with_the_run(tmp_path):
    study = study_in(tmp_path)
    [bearing] = study.problem.variables
    assert bearing.row_numbers[0].tolist() == [0.02, 0.042, 9950, 4.1, 9]
    assert Problem.from_data(study.problem.as_data()) == study.problem
    run = mechopt.run(study, out=tmp_path / "run", report=False, jobs=1)
    (tmp_path / "bearings.csv").unlink()
    trials = run.trials().set_index("bearing")
    assert trials.loc["007", ["status", "bearing_steel"]].tolist() == ["infeasible", "1.3505"]
    assert trials.loc["6204", "life"] == pytest.approx(2 * 13.5**3)
    assert run.select().pareto()["bearing"].tolist() == ["6204"]
    assert run.select(["bearing_D >= 50 mm"]).pareto()["bearing"].tolist() == ["6304"]
    assert study.problem.display("bearing_price").text(5.25) == "5.250 EUR"
    assert mechopt.load_study(run.path / "study.toml").problem.variables == (bearing,)


def test_a_column_feeds_a_model_in_its_unit(tmp_path):
    (tmp_path / "beams.csv").write_text("beam,length [in]\nshort,60\nlong,80\n")
    variables = {"rocker": {"table": "beams.csv"}}
    tables = {"model": "rod-pump", "variables": variables, "criteria": {"peak_torque": "min"}}
    study = mechopt.build_study(tables, folder=tmp_path)
    assert study.before["rocker_length"]({"rocker": "long"}, 1) == pytest.approx([2.032])
    assert "rocker_length" not in study.constants
    with pytest.raises(InputError, match=r"neither the model nor the study uses.* beam_length"):
        mechopt.build_study(tables | {"variables": {"beam": variables["rocker"]}}, folder=tmp_path)


def test_a_part_with_an_empty_cell_cannot_win(tmp_path):
    with pytest.warns(MechoptWarning, match="line 3, column 'Price.*cannot win"):
        study = study_in(tmp_path, BEARINGS.replace("5,25", ""))
    run = mechopt.run(study, out=tmp_path / "run", report=False, jobs=1)
    assert run.select().pareto()["bearing"].tolist() == ["6304"]


def test_refine_leaves_out_the_parts_that_never_work(tmp_path):
    variables = {"bearing": {"table": "bearings.csv"}, "x": {"range": [0, 1]}}
    study = study_in(tmp_path, variables=variables, search={"evaluations": 128})
    mechopt.run(study, out=tmp_path / "run", report=False, jobs=1).refine(tmp_path / "a/b.toml")
    refined = mechopt.load_study(tmp_path / "a/b.toml")
    assert refined.problem.variables[0].values == ("6204", "6304")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"table": BEARINGS.replace("6304", "6204")}, "line 4, column 'Lager'.*stands twice"),
        ({"table": BEARINGS.replace("5,25", "on request")}, "line 3, column 'Price.*not a number"),
        ({"bearing": {"table": "none.csv"}}, r"variables\.bearing: none\.csv: there is no such"),
        ({"bearing": {"values": ["6205"]}}, "unknown part '6205'. Did you mean '6204'"),
        ({"bearing": {"step": 1}}, "unknown key 'step'"),
        ({"prototype": {"bearing": "6305"}}, r"prototype\.bearing: unknown part"),
        ({"fixed": {"bearing_balls": 3}}, "has that name already"),
        ({"criteria": {"bearing_prise": "min"}}, "no formula gives.*Did you mean 'bearing_price'"),
    ],
)
def test_mistakes(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        study_in(tmp_path, **changes).required_model()


def test_the_gearbox_agrees_with_the_stress_formula_of_iso_6336(tmp_path):
    run = mechopt.run("gearbox", evaluations=256, out=tmp_path / "run", report=False, jobs=1)
    gears = run.trials()
    # The tabulated factors for steel on steel, in √MPa, and for 20° spur teeth.
    elasticity, zone = 189.8e3, 2.495
    load = gears.tooth_force / (gears.face_width * gears.pinion_diameter) * (1 + 1 / gears.ratio)
    np.testing.assert_allclose(gears.contact_stress, elasticity * zone * load**0.5, rtol=5e-4)
    np.testing.assert_allclose(gears.speed, 300 * math.tau / 60, rtol=0.02)
    assert run.select().counts["pareto"] >= 2
