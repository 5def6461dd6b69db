"""A solver of several steps, as `mechopt evaluate` shows it."""

from pathlib import Path

import pytest

from tests.optimize.adapters.scripts import write

FILES = {
    "mesh.py": """
        import sys
        size = open("in/part.geo").read()
        print("meshed", size)
        open(sys.argv[1], "w").write(size)
    """,
    "solve.py": """
        import sys, time
        size, fault = open("job.msh").read(), sys.argv[1]
        print(open(sys.argv[2].removeprefix("input=")).read(), flush=True)
        if fault == "exit": print("*ERROR no supports", "bye", sep="\\n"); sys.exit(7)
        if fault == "card": print(" *WARNING unknown card")
        if fault == "hang": time.sleep(600)
        open("job.dat", "w").write(f"displacements\\n\\n1 0.0\\n2 -{size}\\n\\ndisplacements\\n1 9")
    """,
    "part.template": "{{width|mm}}",
    "steel.inp": "reading the deck",
    "job.msh": "the user's own",
    "study.toml": """
        [solver]
        steps = [
            ["{{python}}", "-S", "mesh.py", "job.msh"],
            ["{{python}}", "-S", "solve.py", "{{fault}}", "input=steel.inp"],
        ]
        templates = { "in/part.geo" = "part.template" }
        # more
        [solver.outputs]
        sag = { file = "job.dat", after = "displacements", column = 2, take="absmax", unit = "um" }
        meshed = { pattern = 'meshed (.*)' }
        [fixed]
        fault = "none"
        [variables]
        width = { range = ["10 mm", "30 mm"] }
        [criteria]
        sag = "min"
    """,
}


@pytest.fixture
def evaluate(cli, tmp_path):
    def with_keys(*words, more="", goal='"min"'):
        study = FILES["study.toml"].replace("# more", more).replace('"min"', goal)
        write(tmp_path, FILES | {"study.toml": study})
        return cli("evaluate", "study.toml", *words)

    return with_keys


def test_each_output_is_shown_with_its_file_and_line(evaluate):
    status, out, err = evaluate("--keep", "kept")
    assert (status, err) == (0, "")
    assert "20.000 µm job.dat:4, absmax of 2, in the first of 2 blocks" in " ".join(out.split())
    assert "sag: job.dat:4: 2 -20.0\nmeshed: stdout.txt:1: meshed 20.0" in out
    assert Path("kept/trial-1/in/part.geo").read_text() == "20.0"
    assert Path("job.msh").read_text() == "the user's own"
    assert "nothing is overwritten" in evaluate("--keep", "kept").err


@pytest.mark.parametrize(
    ("fault", "more", "reason"),
    [
        ("exit", "", "step 2 (solve.py) ended with status 7: *ERROR no supports"),
        ("card", r"fails_on = '\*WARNING'", "step 2 (solve.py) printed: *WARNING unknown card"),
        ("hang", "timeout = 2", "timed out after 2 s in step 2 (solve.py)"),
    ],
)
def test_a_failure_names_its_step_and_quotes_its_last_lines(evaluate, fault, more, reason):
    finished = evaluate("--set", f"fault={fault}", "--json", "--keep", "kept", more=more)
    assert (finished.json()["status"], finished.json()["reason"]) == ("failed", reason)
    assert "The last lines of step 2 (solve.py):\n  reading the deck" in finished.err


def test_a_complaint_and_a_bare_bound_are_warned_of(evaluate):
    finished = evaluate("--set", "fault=card", "--json", goal='{ goal = "min", limit = 30 }')
    assert finished.json()["outputs"]["sag"] == pytest.approx(20e-6)
    assert "unknown card. Its results count all the same" in finished.err
    assert 'read as 30 m. If you mean the solver\'s unit, write "30 um"' in finished.err
