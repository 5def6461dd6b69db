import base64
import re
import shlex
from pathlib import Path
from xml.etree import ElementTree

import pytest

import mechopt
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.model.figures import Axis, Chart, Curve
from tests.browser import chromium, opened
from tests.optimize.report.sheet.machines import CRANK_STUDY, MARKUP, Crank, Page
from tests.support import run_of

BEAM = """
def evaluate(p):
    if p["width"] > 0.09:
        raise ValueError("too wide")
    return {"mass": p["width"] * {"steel": 7850, "it's oak": 700}[p["material"]]}
"""
BEAM_STUDY = """
model = "beam.py:evaluate"
[fixed]
span = "1.5 m"
[variables]
width = { range = ["13 mm", "100 mm"], round_to = "5 mm" }
material = { values = ["steel", "it's oak"] }
[criteria]
mass = "min"
width = "max"
[search]
evaluations = 16
"""


@pytest.fixture(scope="module")
def crank(tmp_path_factory):
    return run_of(tmp_path_factory.mktemp("crank"), **CRANK_STUDY)


@pytest.fixture(scope="module")
def sheet(crank):
    return crank.sheet(1)


@pytest.fixture
def beam(cli):
    Path("beam.py").write_text(BEAM)
    Path("beam.toml").write_text(BEAM_STUDY)
    return mechopt.run("beam.toml", out="my run", report=False, jobs=1)


def test_it_gives_sizes_margins_and_gains(sheet):
    page = Page(sheet)
    assert page.row("radius") == ["470 mm ± 10 mm", "503 mm", "400 mm"]
    assert page.row("torque ≤ 485 N·m") == [
        "435.6 N·m +49.4 N·m (10%)",
        "503.0 N·m -18 N·m (3.7%) FAILS",
        "407.0 N·m +78 N·m (16%)",
        "470.0 N·m +15 N·m (3.1%)",
    ]
    assert page.row("radius maximise") == ["0.5030 m 26% better", "0.4700 m 17% better", "0.4000 m"]
    assert page.row("torque minimise")[1] == "407.0 N·m 17% worse"
    assert page.row("fits the pit") == ["0.4700 m, not ≤ 0.3 m -0.17 m (57%) FAILS"]
    assert page.row("arms") == ["0.4700, 0.9400 m"]
    assert "radius 470 mm" in page.text
    assert "In the fine sweep (positions = 360), it breaks torque ≤ 485 N·m (with 503" in page.text


def test_users_text_stays_text(sheet, crank):
    page = Page(sheet)
    assert "script" not in page.tags
    assert f"Grease it {MARKUP}" in page.text
    assert f"Nothing bends {MARKUP}" in page.text
    [chart] = re.findall('base64,([^"]+)', sheet.read_text("utf-8"))
    assert MARKUP in ElementTree.fromstring(base64.b64decode(chart)).itertext()
    rejected = Page(crank.sheet(int(crank.trials()["radius"].idxmax()) + 1))
    assert f"Not feasible: it does not work ({MARKUP})" in rejected.text
    assert "script" not in rejected.tags


def test_the_drawing_moves_on_screen_and_stands_still_on_a4(sheet):
    shown = """time => {
        for (const each of document.getAnimations()) { each.pause(); each.currentTime = time; }
        return [...document.querySelectorAll(".frames > g")]
            .flatMap((frame, at) => {
                const {visibility, display} = getComputedStyle(frame);
                return visibility == "visible" && display != "none" ? [at] : [];
            });
    }"""
    with chromium() as browser, opened(browser, sheet) as page:
        assert [page.evaluate(shown, time) for time in (100, 1300, 2500, 3700)] == [
            [0],
            [1],
            [2],
            [0],
        ]
        assert page.locator("svg text", has_text=MARKUP).count() == 3
        page.emulate_media(media="print")
        assert page.evaluate(shown, 1300) == [0]
        size = re.search(rb"/MediaBox \[0 0 (\S+) (\S+)\]", page.pdf(prefer_css_page_size=True))
        assert [float(each) / 72 * 25.4 for each in size.groups()] == pytest.approx(
            [210, 297], abs=0.5
        )


def test_a_failing_margin_stays_in_its_column_on_paper(tmp_path):
    variables = {
        "radius": {"range": [0.006, 1], "round_to": "1 mm"},
        "load": {"values": [1.234567e9]},
    }
    criteria = {"torque": {"goal": "min", "limit": 6.208765e8}}
    run = run_of(tmp_path, **CRANK_STUDY | {"variables": variables, "criteria": criteria})
    room = """cell => {
        const mine = cell.getBoundingClientRect();
        const text = cell.querySelector("small").getBoundingClientRect();
        return Math.min(text.left - mine.left - 4, mine.right - text.right);
    }"""
    with chromium() as browser, opened(browser, run.sheet(1), width=688) as page:
        page.emulate_media(media="print")
        assert page.locator(".margins td.bad").evaluate(room) >= -0.01


def test_several_trials_stand_side_by_side(crank):
    page = Page(crank.sheet(1, 2, 1, limits=["torque <= 300"]))
    assert page.row("As run")[:2] == ["Trial 1", "Trial 2"]
    assert ["FAILS" in cell for cell in page.row("torque ≤ 300 N·m")] == [True, False]
    assert "No feasible rounded design was found among" in page.text
    assert (page.tags.count("article"), page.tags.count("svg")) == (1, 2)


def test_more_trials_than_fit_across_go_on_to_another_sheet(tmp_path):
    page = Page(run_of(tmp_path).sheet(*range(1, 7)))
    assert page.tags.count("article") == 2
    assert ["As run", "Trial 4", "Trial 5", "Trial 6"] in page.rows


def test_its_commands_work(cli, beam):
    assert cli("sheet", "my run", 1, "--limit", "mass<=50", "--to", "first.html").status == 0
    again, evaluate, run = (shlex.split(each)[1:] for each in Page(Path("first.html")).commands)
    assert cli(*evaluate, "--json").json()["outputs"]["mass"] == 0.055 * 700
    assert cli(*run, "--no-report", "--jobs", 1, "--json").json()["trials"] == 16
    assert f"Wrote {Path('my run/sheet-1.html')}" in cli(*again).out
    assert Path("my run/sheet-1.html").read_bytes() == Path("first.html").read_bytes()


def test_a_failed_trial_gets_its_reason_and_is_not_tried_again(beam):
    failed = beam.trials().query("status == 'failed'").iloc[0]
    text = Page(beam.sheet(int(failed["trial"]))).text
    assert f"it failed ({failed['reason']})" in text
    assert "Nothing was evaluated again" in text


def test_without_its_model_a_run_gives_its_stored_values(cli, beam):
    for script in Path().rglob("beam.py"):
        script.unlink()
    done = cli("sheet", "my run", 1)
    page = Page(Path("my run/sheet-1.html"))
    assert (done.status, "stored values only" in done.err, "stored values only" in page.text) == (
        0,
        True,
        True,
    )
    assert page.row("mass") == ["39.55"]
    assert "1.5 m" in page.text


def test_an_imported_run_needs_no_model(cli):
    Path("trials.csv").write_text("x,mass [kg]\n1,5\n2,4\n")
    study = mechopt.build_study(
        {"variables": {"x": {"range": [0, 3], "round_to": 5}}, "criteria": {"mass": "min"}}
    )
    mechopt.import_trials("trials.csv", study, out="run", report=False)
    assert cli("sheet", "run", 2).err == ""
    assert Page(Path("run/sheet-2.html")).row("mass") == ["4.000 kg"]


def test_it_says_that_the_model_has_changed_and_closes_it(crank, tmp_path, monkeypatch):
    compute, calls = Crank.compute, []

    def heavier(self, designs):
        calls.append("compute")
        designs.load *= 2
        return compute(self, designs)

    monkeypatch.setattr(Crank, "compute", heavier)
    monkeypatch.setattr(Crank, "fingerprint", lambda self: {"crank.py": "new"})
    monkeypatch.setattr(Crank, "close", lambda self: calls.append("close"))
    with pytest.warns(MechoptWarning, match="the model has changed"):
        page = Page(crank.sheet(1, to=tmp_path / "changed.html"))
    assert "the model has changed" in page.text
    assert [cell[:5] for cell in page.row("torque ≤")[:2]] == ["435.6", "871.2"]
    assert calls[-2:] == ["compute", "close"]


@pytest.mark.parametrize(
    ("charts", "warning"),
    [
        (lambda *_: 1 / 0, "charts for trial 1 are left out: division by zero"),
        (lambda *_: [Chart("", Axis(""), Axis(""), [Curve("", [1, 2], [1])])], "cannot be drawn"),
    ],
)
def test_a_broken_hook_costs_only_its_own_part(crank, tmp_path, monkeypatch, charts, warning):
    monkeypatch.setattr(Crank, "charts", charts)
    with pytest.warns(MechoptWarning, match=warning):
        page = Page(crank.sheet(1, to=tmp_path / "sheet.html"))
    assert ("svg" in page.tags, "img" in page.tags) == (True, False)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([1, 17, 0], "there is no trial 17, 0. The run has 16"),
        ([10**30], "there is no trial 1000"),
        ([1, "--to", "sheet.pdf"], "End it in .html"),
        ([1, "--to", "mine.html"], "is not a design sheet"),
        ([1, "--seconds", "nan"], "Give a number above zero"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(cli, crank, words, message):
    Path("mine.html").write_text("my own page")
    done = cli("sheet", crank.path, *words)
    assert (done.status, message in done.err) == (2, True)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [
        ("mine.html", "my own page")
    ]
