import json
import os
import shutil
from types import SimpleNamespace

import pytest

import mechopt
from mechopt.optimize.errors import MechoptWarning
from tests.optimize.adapters.scripts import (
    POINTS,
    has_ended,
    run_with,
    study_with,
    wait_until,
    write,
)

KEYS = '[solver]\ncommand = ["{{python}}", "-S", "beam.py"]\n'


def test_json_in_and_out_and_only_failed_folders_stay(tmp_path):
    script = """
        import json, os, subprocess, sys, time
        assert set(os.listdir()) == {"input.json", "stdout.txt", "stderr.txt"}
        x = json.load(open("input.json"))["x"]
        if x == 0.25: sys.exit("singular matrix")
        if x == 0.75:
            child = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
            print(child.pid, flush=True)
            time.sleep(600)
        if x != 0.125:
            text = {0.625: "{", 0.375: "{}"}.get(x, json.dumps({"mass": x}))
            open("output.json", "w").write(text)
    """
    run = run_with(tmp_path, script, KEYS + "timeout = 2", jobs=2)
    reasons = run.trials()["reason"].tolist()
    assert reasons[:4] == [
        "",
        "the solver ended with status 1: singular matrix",
        "timed out after 2 s",
        "the solver wrote no output.json",
    ]
    assert reasons[4].startswith("output.json is not JSON")
    assert reasons[5:] == ["no number for mass", ""]
    kept = run.path / "solver"
    assert sorted(path.name for path in kept.iterdir()) == [f"trial-{n}" for n in range(2, 7)]
    assert json.loads((kept / "trial-2/input.json").read_text()) == {"x": 0.25}
    wait_until(lambda: has_ended(int((kept / "trial-3/stdout.txt").read_text())))


def test_a_retry_gets_past_a_passing_fault(tmp_path):
    script = """
        import json, os, sys
        x = json.load(sys.stdin)["x"]
        if not os.path.exists(seen := f"{__file__}.{x}"):
            open(seen, "w")
            sys.exit("no licence")
        print(json.dumps({"mass": x}))
    """
    run = run_with(tmp_path, script, KEYS + 'retries = 1\noutput = "stdout.txt"')
    assert run.trials()["mass"].tolist() == POINTS


def test_a_template_is_filled_and_text_stays_one_argument(tmp_path):
    (tmp_path / "deck.txt").write_bytes("Größe {braces} {{ x:.3f }}\r\n".encode("cp1252"))
    write(tmp_path, {"mesh/nodes.txt": "7"})
    script = """
        import sys
        assert sys.argv[1:] == ["$(touch x); *"], sys.argv
        deck = open("input.txt", "rb").read()
        assert deck.startswith(b"Gr\\xf6\\xdfe {braces} ") and deck.endswith(b"\\r\\n")
        print("MASS = 9")
        print(f"MASS = {deck.split()[-1].decode()}D+0{open('mesh/nodes.txt').read()}")
    """
    keys = """
        files = ["mesh/*.txt"]
        [solver]
        command = ["{{python}}", "-S", "beam.py", "{{note}}"]
        template = "deck.txt"
        patterns = { mass = 'MASS = (\\S+)' }
        [fixed]
        note = "$(touch x); *"
    """
    with pytest.warns(MechoptWarning, match="patterns.mass: it matches 2 values") as told:
        trials = run_with(tmp_path, script, keys, jobs=2).trials()
    assert (trials["mass"].tolist(), len(told)) == ([1e7 * x for x in POINTS], 1)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('[solver]\ncommand = "python beam.py"', "solver: command: no shell is used"),
        ('[solver]\ncommand = ["no-such-solver"]', "there is no program 'no-such-solver'"),
        ('[solver]\ncommand = ["{{python}}", "bean.py"]', "bean.py: there is no such file"),
        ('[solver]\ncommand = ["{{pyton}}"]', "Did you mean 'python'?"),
        (KEYS + 'template = "beam.py"', "template: beam.py: line 2: unknown name 'y'"),
        (KEYS + 'input = "../in.json"', "input: it must lie in the trial's folder"),
        (KEYS + "patterns = { mass = 'MASS' }", "patterns.mass: it has 0 groups"),
        ('[solver]\nsteps = ["ccx", "job"]', "steps: give a list of commands"),
        ('[solver]\nsteps = [["{{python}}"], ["ccx_0.1"]]', "step 2: there is no program"),
        ('[solver]\nsteps = [["ccx_0.1"]]', "apt install calculix-ccx"),
        ('[solver]\nsteps = [["ccx", ">", "log"]]', "step 1: no shell is used, so > does"),
        (KEYS + 'templates = { "job.inp" = "job.tpl" }', "job.tpl: there is no such file"),
        (KEYS + 'templates = { job.inp = "beam.py" }', "put a name with a dot in quotes"),
        ('[solver]\ncommand = ["a", "{{x|mm}}"]', "{{x|mm}}: x has no unit to convert from"),
        ('units.x = "kg"\n[solver]\ncommand = ["a", "{{x|mm}}"]', "x is in kg, which cannot"),
        ('[solver]\ncommand = ["a", "{{x:8.2f|mm}}"]', "{{width|mm:.6e}}"),
        ('derived.y = "2 * mass"\n[solver]\ncommand = ["a", "{{y}}"]', "unknown name 'y'"),
        (KEYS + "fails_on = '*ERROR'", "fails_on: it is no regular expression"),
        (KEYS + "fails_on = 'ERROR|'", "fails_on: it matches any text"),
        (KEYS + "outputs.mas = { column = 1 }", "criteria.mass: unknown output 'mass'. Did"),
        (KEYS + "outputs.mass = { after = 'm' }", "outputs.mass: it needs a `column`"),
        (KEYS + "outputs.mass = { column = 1, take = 'maxabs' }", "take: unknown choice"),
        (KEYS + "outputs.mass = { column = 1, file = '../a' }", "file: it must lie in the"),
        (KEYS + "outputs.mass = { column = 1, unit = 'kgg' }", "unit: 'kgg' is not a known"),
        ('units.mass = "kg"\n' + KEYS + "outputs.mass = { column = 1, unit = 'mm' }", "dimension"),
        ('files = ["*.msh"]\n' + KEYS, "files: no file matches '*.msh'"),
    ],
)
def test_a_mistake_is_found_before_any_trial(cli, tmp_path, keys, message):
    status, _, err = cli("run", study_with(tmp_path, "{{x}}\n{{y}}", keys))
    assert (status, message in err) == (2, True), err
    assert not (tmp_path / "results").exists()


def test_a_solver_that_always_fails_shows_what_it_said(tmp_path):
    with pytest.raises(mechopt.ModelError, match=r"(?s)line 1.*ZeroDivisionError.*solver.trial-1"):
        run_with(tmp_path, "1 / 0", KEYS)


def test_a_full_disk_stops_the_run_and_fails_no_trial(tmp_path, monkeypatch):
    script = """
        import json, os, sys
        x = json.load(sys.stdin)["x"]
        if x == 0.75 and os.path.exists(f"{__file__}.full"): sys.exit("write error")
        json.dump({"mass": x}, open("output.json", "w"))
    """
    (tmp_path / "beam.py.full").touch()
    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=0))
        with pytest.raises(mechopt.MechoptError, match="trial-3: cannot be written: No space"):
            run_with(tmp_path, script, KEYS)
    (tmp_path / "beam.py.full").unlink()
    assert mechopt.resume(tmp_path / "run", report=False).trials()["mass"].tolist() == POINTS


def test_a_crash_is_named_and_a_long_fortran_exponent_is_read(tmp_path):
    script = """
        import json, os, sys
        if json.load(sys.stdin)["x"] == 0.25: os.kill(os.getpid(), 9)
        print("0.15-100")
    """
    trials = run_with(tmp_path, script, KEYS + "patterns.mass = '(.+)'").trials()
    assert (trials["mass"][0], trials["reason"][1]) == (
        0.15e-100,
        "the solver " + ("ended with status 9" if os.name == "nt" else "was killed by SIGKILL"),
    )


@pytest.mark.skipif(os.name == "nt", reason="Windows takes no .sh file for a program")
def test_a_script_that_cannot_be_started_says_how_to(tmp_path):
    write(tmp_path, {"solve.sh": "echo 1"})
    (tmp_path / "solve.sh").chmod(0o755)
    with pytest.raises(mechopt.ModelError, match=r"solve.sh cannot be started: .* interpreter"):
        run_with(tmp_path, "", '[solver]\ncommand = ["solve.sh"]')
