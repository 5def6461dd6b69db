import csv
import re
import shutil
from pathlib import Path

import ezdxf
import numpy as np
import pytest

import mechopt
from mechopt.optimize.verification import effort, verifying
from tests.optimize.report.sheet.machines import CRANK_STUDY, MARKUP, Crank, Page
from tests.support import run_of

PLATE = """
model = "plate.py:evaluate"
{top}
[variables]
thickness = {{ range = ["2 mm", "10 mm"]{figures} }}
[constraints]
stress = {{ max = "200 MPa" }}
[criteria]
thickness = "min"
[search]
evaluations = 16
"""
COUNTING = """
def evaluate(p):
    with open("calls.txt", "a") as calls:
        calls.write("x")
    return {"stress": 4e3 / p["thickness"] ** 2}
"""
SLIDER_CRANK = """
model = "linkage"
[variables]
rod = { range = ["300 mm", "400 mm"] }
[build]
round_to = "1 mm"
tolerance = "1 mm"
[linkage]
ground = { A = [0, 0] }
crank = { pivot = "A", pin = "B", length = "100 mm", speed = "60 rpm" }
sliders.S = { from = "B", length = "rod", through = "A", direction = "right" }
traces.S = {}
[constraints]
S_travel = { min = "199.5 mm", max = "200.5 mm" }
[criteria]
rod = "min"
[search]
evaluations = 4
"""


def plate(script, top="", figures=""):
    Path("plate.py").write_text(script)
    Path("plate.toml").write_text(PLATE.format(top=top, figures=figures))
    return "run", "plate.toml", "--out", "run", "--no-report"


def calls():
    count = len(Path("calls.txt").read_text())
    Path("calls.txt").write_text("")
    return count


@pytest.fixture(scope="module")
def crank(tmp_path_factory):
    return run_of(tmp_path_factory.mktemp("crank"), **CRANK_STUDY)


def test_the_json_of_a_design_that_fails_in_the_fine_sweep(crank):
    [design] = crank.verify(1, jobs=1)["designs"]
    expected = {
        "trial": 1,
        "repeats": True,
        "feasible": False,
        "sizes": {"radius": {"value": 0.47, "tolerance": 0.01, "unit": "m"}},
        "share": 1.0,
        "failed_checks": ["fits the pit"],
        "holds": False,
        "matters_most": ["radius"],
    }
    assert {key: design[key] for key in expected} == expected
    assert len(crank.trials()) == 16


def test_a_slider_crank_held_to_a_quarter_of_its_scatter(cli):
    Path("study.toml").write_text(SLIDER_CRANK)
    done = cli("run", "study.toml", "--out", "run", "--no-report")
    assert re.search(r"does not hold: only 2[45](\.\d)?% of machines", done.out)
    assert "mechopt sheet" not in done.out
    [design] = cli("verify", "run", "--json").json()["designs"]
    assert design["share"] == pytest.approx(0.25, abs=0.01)
    assert design["sizes"]["A-B"] == {"value": 0.1, "tolerance": 0.001, "unit": "m"}
    assert design["matters_most"][0] == "A-B"


def test_a_run_verifies_its_shortlist_and_the_sheet_takes_what_is_stored(cli):
    words = plate(COUNTING, figures=', round_to = "0.5 mm", tolerance = "0.1 mm"')
    done = cli(*words, "--jobs", 1)
    assert re.search(r"\n10 +holds: it repeats; 100% of machines", done.out)
    assert (done.err, "mechopt sheet run 10" in done.out) == ("16 of 16 trials\n", True)
    assert calls() > 2048
    assert cli("sheet", "run", 10).status == 0
    assert Page(Path("run/sheet-10.html")).row("thickness")[0] == "5 mm ± 0.1 mm"
    assert calls() == 0


def test_no_verify_evaluates_only_the_trials(cli):
    assert "Verification" not in cli(*plate(COUNTING), "--no-verify").out
    assert calls() == 16


def test_a_slow_model_gets_one_repeat(cli, monkeypatch):
    monkeypatch.setattr(verifying, "SLOW_SECONDS", -1.0)
    done = cli(*plate(COUNTING, figures=', tolerance = "0.1 mm"'))
    assert "Get the rest: mechopt verify run" in done.out
    assert calls() == 17


def test_a_function_that_mixes_its_items_is_found_out(cli, monkeypatch):
    # On a slow machine each design would get a chunk of its own.
    monkeypatch.setattr("mechopt.optimize.evaluation.evaluator.Pace.chunk_size", lambda *_: 8)
    script = "def evaluate(p): return {'stress': 4e3 / p['thickness'].max() ** 2}"
    done = cli(*plate(script, top="vectorized = true"))
    assert (done.status, "give other values than are stored" in done.err) == (0, True)
    assert all(cause in done.err for cause in ("--jobs 1", "vectorized", "noise"))
    assert mechopt.open_run("run").state == "complete"


def test_machines_that_spoil_each_other_are_evaluated_one_at_a_time(tmp_path, monkeypatch):
    class Mixing(Crank):
        spoils = False

        def compute(self, designs):
            designs.radius[:] = designs.radius.min() if self.spoils else designs.radius
            return super().compute(designs)

    monkeypatch.setattr(
        "mechopt.optimize.verification.building.effort_for", lambda model: effort.Effort(64)
    )
    variables = {"radius": {"range": [0.46, 0.5], "tolerance": "10 mm"}}
    run = run_of(tmp_path, **CRANK_STUDY | {"model": Mixing, "variables": variables})
    Mixing.spoils = True
    monkeypatch.setattr(verifying, "model_change", lambda run, study: None)
    assert run.verify(1, jobs=1).designs[0]["share"] == pytest.approx(0.75, abs=0.02)


def test_a_verification_that_fails_does_not_cost_the_run(cli, monkeypatch):
    monkeypatch.setattr(verifying, "verify", lambda *_, **__: 1 / 0)
    done = cli(*plate(COUNTING))
    assert (done.status, "The shortlist is not verified" in done.err) == (0, True)
    assert mechopt.open_run("run").state == "complete"


def test_under_a_tighter_limit_it_gives_the_studys_share_too(tmp_path):
    variables = {"radius": {"range": [0.3, 0.5], "tolerance": "10 mm"}}
    run = run_of(tmp_path, **CRANK_STUDY | {"variables": variables})
    [design] = run.verify(1, limits=["torque<=402"]).designs
    assert (design["share"], design["study_share"]) == (pytest.approx(0.6, abs=0.005), 1)
    text = Page(run.sheet(1, limits=["torque<=402"])).text
    assert "Under the study's own constraints and limits, 100% of them" in text


def test_a_damaged_verification_is_made_again(crank):
    crank.verify(2)
    [path] = (crank.path / "verification").glob("trial-2-*.json")
    whole = path.read_text()
    path.write_text(whole[:100])
    crank.sheet(2)
    assert path.read_text() == whole


def test_the_sizes_and_the_drawing_go_to_cad(crank, tmp_path):
    with pytest.warns(UserWarning, match="trial 1 does not hold"):
        table, drawing = (crank.sheet(1, to=tmp_path / n) for n in ("sizes.csv", "crank.dxf"))
    [row] = csv.DictReader(table.read_text("utf-8-sig").splitlines())
    assert list(row.values()) == ["radius", "470", "10", "mm", MARKUP, "1"]
    document = ezdxf.readfile(drawing)
    assert (document.header["$INSUNITS"], document.audit().errors) == (4, [])
    assert all(name in document.layers for name in ("parts", "ground", "paths", "dimensions"))
    [link], [measure] = (document.modelspace().query(kind) for kind in ("LINE", "DIMENSION"))
    assert (link.dxf.layer, measure.dxf.layer) == ("parts", "dimensions")
    assert tuple(link.dxf.end - link.dxf.start) == pytest.approx(
        (470 * np.cos(1), 470 * np.sin(1), 0)
    )
    assert measure.get_measurement() == pytest.approx(470)
    assert MARKUP in [text.plain_text() for text in document.modelspace().query("TEXT")]


@pytest.mark.filterwarnings("ignore:trial 1 does not hold")
@pytest.mark.parametrize("name", ["sizes.csv", "crank.dxf"])
def test_it_replaces_only_a_file_of_its_own(crank, tmp_path, name):
    for _ in range(2):
        path = crank.sheet(1, to=tmp_path / name)
    path.write_text("mine")
    with pytest.raises(mechopt.InputError, match="is not a design sheet"):
        crank.sheet(1, to=path)


def test_a_study_in_inches_gets_its_sizes_in_inches(tmp_path):
    variables = {"radius": {"range": ["10 in", "12.3 in"]}}
    build = {"round_to": "0.125 in", "tolerance": "0.01 in"}
    run = run_of(tmp_path, **CRANK_STUDY | {"variables": variables, "build": build})
    assert run.verify(1).sizes().iloc[0].tolist()[:4] == ["radius", 11.125, 0.01, "in"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"build": {"tolerence": "1 mm"}}, "build: unknown key 'tolerence'"),
        ({"build": {"round_to": "0 mm"}}, "build: round_to: it is not positive"),
        ({"build": {"sizes": {"radios": {}}}}, "build.sizes.radios: unknown size"),
        ({"build": {"sizes": {"radius": {"tolerance": "1 N"}}}}, "radius: tolerance: .*dimension"),
        ({"scatter": {"radius": "1 %"}}, "scatter.radius: this is a size"),
        ({"scatter": {"lod": "1 %"}}, "Did you mean 'load'"),
        ({"scatter": {"positions": 1}}, "whole numbers"),
        ({"scatter": {"load": "5 mm"}}, "scatter.load: .*dimension"),
    ],
)
def test_mistakes_in_the_build_and_scatter_tables(tables, message):
    with pytest.raises(mechopt.InputError, match=message):
        mechopt.build_study(CRANK_STUDY | tables)


def test_a_run_of_the_first_release_gets_sizes_that_it_never_stored(tmp_path):
    run = shutil.copytree(Path(__file__).parents[2] / "fixtures/format-1/pump", tmp_path / "run")
    [design] = mechopt.open_run(run).verify(43).designs
    assert (design["repeats"], design["sizes"]["front_arm"]["unit"]) == (True, "m")


def test_a_model_may_use_the_newer_names_for_things_of_its_own(tmp_path):
    class Older(Crank):
        sizes, adjustments, measure = (20, 25), 3, "metric"

    run = run_of(tmp_path, **CRANK_STUDY | {"model": Older})
    assert list(run.verify(1).designs[0]["sizes"]) == ["radius"]
