import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import mechopt
from mechopt.optimize.cli import layout
from mechopt.optimize.cli.summary import show_run
from mechopt.optimize.storage.creating import create_run
from mechopt.optimize.storage.record import Record
from tests.optimize.selection.runs import run_with
from tests.support import run_of, study_of

TWO = {"a": [1, 2], "b": [2, 1]}


def summary(capfd, run):
    capfd.readouterr()
    show_run(run, as_json=False, report=False)
    return capfd.readouterr().out


def flowing(text):
    return " ".join(text.split())


def commands(text):
    return [shlex.split(found) for found in re.findall(r"mechopt (select [^`\n]*)$", text, re.M)]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_run_prints_the_funnel_the_shortlist_and_the_next_step(pump, cli, capfd):
    out = summary(capfd, pump)
    assert "peak_torque ≤ 30 kN·m 981 1,081 554" in flowing(out)
    assert "peak_torque [kN·m] 25.04 27.02 23.30" in flowing(out)
    assert "peak_torque -7.9% +7.0%" in flowing(out)
    assert "1635 least peak_torque" in flowing(out)
    assert f"Files in {pump.path}: pareto.csv" in flowing(out)
    [words] = commands(out)
    assert 0 < cli(*words, "--json").json()["feasible"] < 276


@pytest.mark.parametrize("width", [80, 100])
def test_seven_criteria_and_eight_variables_fit_one_screen(cli, capfd, monkeypatch, width):
    monkeypatch.setattr(layout, "_WIDEST", width)
    sizes = [f"flange_thickness_{n}" for n in range(8)]
    loads = {f"bearing_reaction_{n}": f"1000 * (2 + {sizes[n]} - {sizes[n + 1]})" for n in range(7)}
    run = run_of(
        Path(),  # so that the temporary folder's long name takes no line
        variables={name: {"range": [0, 1]} for name in sizes},
        derived=loads,
        criteria={name: {"goal": "min", "limit": 2900} for name in loads},
        prototype=dict.fromkeys(sizes, 0.5),
        search={"evaluations": 256},
    )
    brief, full = summary(capfd, run), cli("select", run.path).out
    assert len(brief.splitlines()) <= 50
    assert re.search(r"best compromise.* \(gains from \S+% to \+\S+%\)", brief)
    assert len(re.findall(r"least bearing_reaction_\d \(gain \+\d+%\)", flowing(brief))) == 7
    assert max(len(x) for x in (brief + full).splitlines() if str(run.path) not in x) <= width


def test_select_shows_the_whole_method_and_changes_nothing(pump, cli):
    before = contents(pump.path)
    words = ["--limit", "peak_torque<=28 kN*m", "--weight", "peak_torque=50"]
    _, out, err = cli("select", pump.path, *words)
    for text in (
        "min_transmission_angle ≥ 30° 1,457",
        "1 #2103 20.85",
        "pivot_reaction rocker_length 49% (falls)",
        "peak_torque, crank_height -0.48",
        f"Pareto set: {len(pump.select(words[1]).pareto())} of",
        "1635 best compromise; least peak_torque",
        '1635 --limit "peak_torque<=28 kN*m"',
    ):
        assert text in flowing(out)
    assert (err, contents(pump.path)) == ("", before)


def test_select_as_json(pump, cli):
    data = cli("select", pump.path, "--json", "--rows", "3").json()
    assert (data["trials"], data["feasible"], data["run"]) == (4096, 276, str(pump.path))
    assert data["pareto"] == pump.pareto()["trial"].tolist()
    assert data["funnel"][0] == {"step": "all trials", "left": 4096, "beyond": None, "alone": None}
    assert data["shortlist"][0]["why"] == ["best compromise"]
    assert [row["trial"] for row in data["test_tables"]["peak_torque"]] == [2103, 3276, 166, 0]


def test_a_printed_loosening_admits_a_design_when_pasted_back(pump, cli):
    limits = ["--limit", "peak_torque<=22 kN*m", "--limit", "crank_height>=0.9 m"]
    out = cli("select", pump.path, *limits).out
    assert "Nothing is feasible" in out
    assert len(commands(out)) >= 2
    for words in commands(out):
        assert cli(*words, "--json").json()["feasible"] >= 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--weight", "peak_torque"], "Write --weight NAME=W"),
        (["--weight", "peak_torque=much"], "not a number"),
        (["--weight", "mass=2", "--limit", "peak_torque<=1 N*m"], "unknown criterion"),
        (["--rows", "0"], "--rows: 0 is out of range"),
        (["--limit", "peak_torque"], "this is not a limit"),
    ],
)
def test_bad_flags_end_with_one_message(pump, cli, words, message):
    status, out, err = cli("select", pump.path, *words)
    assert (status, out, message in err) == (2, "", True)


@pytest.mark.parametrize(
    ("columns", "tables", "text"),
    [
        ({}, {"constraints": {"a": {"max": 0.5}}}, "The least loosening: a ≤ 1 admits trial 1"),
        ({"status": ["infeasible"] * 2, "reason": ["jams"] * 2}, {}, "no design works"),
        ({"status": ["failed"] * 2}, {}, "Every trial failed"),
        (
            {"status": ["failed", "ok"], "reason": ["[red]x", ""]},
            {},
            "1 trial failed, 1 with: [red]x",
        ),
        ({}, {"prototype": {"x": 0.9, "a": 0, "b": 4}}, "a -1.00 -2.00 b +50% +75%"),
        ({"b": [3, 3]}, {}, "1 best compromise; least a; least b"),
        (
            {},
            {"prototype": {"x": 0.9, "a": 9, "b": 9}, "constraints": {"a": {"max": 5}}},
            "by 2 feasible trials. The prototype misses a ≤ 5 by 4.00.",
        ),
    ],
)
def test_awkward_runs_are_explained(tmp_path, cli, capfd, columns, tables, text):
    run = run_with(tmp_path, TWO | columns, **tables)
    assert text in flowing(summary(capfd, run))
    assert text in flowing(cli("select", run.path).out)
    assert cli("select", run.path, "--json").json()["trials"] == 2


def test_a_run_with_no_trials_yet_says_so(tmp_path, cli):
    study = study_of()
    path = create_run(study, Record.start(study), tmp_path / "run").path
    out = flowing(cli("select", path).out)
    assert "with 0 of 64 trials" in out
    assert f"mechopt resume {path.as_posix()} There are no trials yet" in out
    assert cli("select", path, "--json").json()["pareto"] == []
    assert "no trials yet" in cli("refine", path, "--to", tmp_path).err
    assert mechopt.open_run(path).select().shortlist().empty


def test_a_small_space_that_is_used_up_says_so(tmp_path, capfd):
    grid = {name: {"values": [0, 1, 2]} for name in "xy"}
    run = run_of(tmp_path, variables=grid, search={"method": "nsga2", "evaluations": 200})
    assert "budget of 200: every design has been tried" in flowing(summary(capfd, run))


def test_select_loads_no_heavy_library(pump):
    """Pint imports the bare package scipy, which is light."""
    script = (
        "import sys; from mechopt.optimize.cli import main; main(sys.argv[1:]);"
        "heavy = {'scipy.stats', 'scipy.linalg', 'matplotlib', 'pymoo'};"
        "sys.exit(sorted(heavy & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script, "select", pump.path], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
