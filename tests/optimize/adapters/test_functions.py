import dataclasses
import sys
import threading

import numpy as np
import pandas as pd
import pytest

import mechopt
from mechopt.optimize.adapters.worker.returned import as_row
from mechopt.optimize.evaluation.remote import PackedStudy
from tests.optimize.adapters.scripts import POINTS, run_with, study_with, write
from tests.support import study_of

WINDOWS = sys.platform == "win32"
CARELESS = """
    import argparse, os, sys, threading
    import numpy as np
    from select_steel import density
    argparse.ArgumentParser().parse_args()
    print("loading...")
    LOCK, RESULT = threading.Lock(), {}
    FACTOR = float(open("factor.txt").read())

    def evaluate(p):
        from late import offset
        print("trial", p)
        os.system("echo from a shell")
        assert os.path.exists("factor.txt")
        os.chdir("/")
        p["sizes"].append(1)
        RESULT.update(mass=np.array([p.pop("x") * density * FACTOR + offset]), note="fine")
        RESULT.update(sizes=len(p["sizes"]), teeth=len(range(p["teeth"])))
        RESULT.update(noise=np.random.rand(), curve=[1, 2])
        return RESULT

    if __name__ == "__main__":
        sys.exit("never")
"""


def test_a_careless_script_gives_clean_results(cli, tmp_path):
    write(tmp_path, {"sub/factor.txt": "2"})
    keys = 'model = "beam.py:evaluate"\n[fixed]\nsizes = [1, "2 mm"]\nteeth = 17'
    study = study_with(
        tmp_path / "sub", CARELESS, keys, select_steel="density = 4", late="offset = 1"
    )
    tables = []
    for jobs in (1, 3):
        assert cli(
            "run", study, "--jobs", jobs, "--out", jobs, "--no-report", "--no-verify", "--json"
        ).json()["pareto"] == [4]
        tables.append(pd.read_parquet(f"{jobs}/trials"))
    pd.testing.assert_frame_equal(*tables, check_exact=True)
    assert tables[0]["mass"].tolist() == [8 * x + 1 for x in POINTS]
    assert (set(tables[0]["sizes"]), set(tables[0]["teeth"]), tables[0]["noise"].nunique()) == (
        {3},
        {17},
        7,
    )
    copied = {path.name for path in (tmp_path / "1/files").iterdir()}
    assert copied == {"beam.py", "select_steel.py", "late.py", "factor.txt"}


FAULTY = """
    import ctypes, os, sys
    def hang():  # with the GIL held, as compiled code may
        if os.name == "nt": ctypes.PyDLL("kernel32").Sleep(600_000)
        ctypes.PyDLL(None).sleep(600)
    def evaluate(p):
        for x in p["x"] if hasattr(p["x"], "size") else [p["x"]]:
            if x == 0.25: raise ValueError(f"no mesh for {object()}")
            if x == 0.75: hang()
            if x == 0.125: os._exit(3)
            if x == 0.625: os.kill(os.getpid(), 11)
            if x == 0.375: sys.exit("gave up")
        return {"mass": p["x"]}
"""


@pytest.mark.parametrize("vectorized", ["false", "true"])
def test_each_fault_costs_one_trial(tmp_path, vectorized):
    keys = f'model = "beam.py:evaluate"\ntimeout = "1.5 s"\nvectorized = {vectorized}'
    script = FAULTY + "    import numpy" * (vectorized == "true")  # not on the first call's time
    study = mechopt.load_study(study_with(tmp_path, script, keys))
    results = study.model.evaluate({"x": np.array(POINTS)})
    study.model.close()
    assert results["reason"].tolist() == [
        "",
        "ValueError: no mesh for <object object>",
        "timed out after 1.5 s",
        "the model's process ended with status 3",
        "the model's process " + ("ended with status 11" if WINDOWS else "was killed by SIGSEGV"),
        "SystemExit: gave up",
        "",
    ]
    assert results["mass"][[0, 6]].tolist() == [0.5, 0.875]


def test_unusable_numbers_fail_and_a_reason_is_infeasible(tmp_path):
    script = """
        ANSWERS = {0.25: {"mass": None}, 0.75: {"mass": (-1) ** 0.5}, 0.125: None,
                   0.625: {"mass": 10 ** 400}, 0.375: {"reason": "does not fit", "shortfall": 2}}
        def evaluate(p):
            return ANSWERS.get(p["x"], {"mass": "1.5"})
    """
    trials = run_with(tmp_path, script, jobs=2).trials()
    assert trials["status"].tolist() == ["ok", *["failed"] * 4, "infeasible", "ok"]
    assert trials["reason"][3].startswith("the model returned nothing")
    assert trials.loc[5, ["reason", "shortfall"]].tolist() == ["does not fit", 2]


def test_a_model_that_always_fails_stops_with_its_own_traceback(cli, tmp_path):
    study = study_with(tmp_path, "def evaluate(p):\n    return {'mass': p['widht']}\n")
    status, _, err = cli("run", study, "--evaluations", 100_000, "--out", "run")
    assert status == 1
    assert 'beam.py", line 2, in evaluate' in err
    assert "KeyError: 'widht'" in err
    assert err.count('File "') == 1
    assert len(mechopt.open_run("run").trials()) < 1000


@pytest.mark.parametrize(
    ("script", "status", "message"),
    [
        ("def evaluate(p): return {'mas': 1}", 2, "criteria.mass: unknown output 'mass'. Did you"),
        ("def evalute(p): pass", 2, "'evaluate'. Did you mean 'evalute'?"),
        ("def evaluate(p): return {'mass': 'heavy'}", 1, "mass: the model returned 'heavy'"),
        ("def evaluate(x, y): pass", 2, "takes (x, y), but gets the design as one dictionary"),
        ("evaluate = 3", 2, "neither a function nor a class"),
        ("def evaluate(p:", 1, 'beam.py", line 1'),
        ("import no_such_package", 1, "ModuleNotFoundError"),
        ("input('span? ')", 1, "EOFError"),
    ],
)
def test_a_script_that_cannot_serve(cli, tmp_path, script, status, message):
    finished = cli("run", study_with(tmp_path, script))
    assert finished.status == status
    assert message in finished.err


def test_a_model_class_brings_its_units_and_drawing(cli, tmp_path):
    script = """
        from mechopt.optimize.model import Input, Model, Output, between
        from mechopt.optimize.model.figures import Circle, Drawing

        class Disc(Model):
            inputs = [Input(name, "m", 2.0, between(0, 9), "a size") for name in "xt"]
            outputs = [Output("mass", "kg", "its mass")]
            def evaluate(self, parameters):
                return {"mass": parameters["x"] * parameters["t"]}
            def drawings(self, design):
                return [Drawing("Disc", [Circle((0, 0), design.x[0])])]
    """
    run = run_with(tmp_path, script, 'model = "beam.py:Disc"')
    assert (run.units["mass"], run.trials()["mass"].tolist()) == ("kg", [2 * x for x in POINTS])
    evaluated = cli("evaluate", "beam.py:Disc", "--set", "x=30 cm", "--picture", "d.svg", "--json")
    assert evaluated.json()["outputs"] == {"mass": 0.6}
    assert (tmp_path / "d.svg").exists()


def test_a_function_in_an_installed_package(tmp_path, monkeypatch):
    write(tmp_path / "site", {"girders/__init__.py": "def mass(p): return {'mass': p['x']}"})
    monkeypatch.syspath_prepend(tmp_path / "site")
    run = run_with(tmp_path / "work", "", 'model = "girders:mass"')
    assert run.trials()["mass"].tolist() == POINTS


@pytest.mark.parametrize("held", [3, threading.Lock()], ids=["picklable", "not picklable"])
def test_a_function_passed_in_from_python(tmp_path, held):
    def evaluate(parameters):
        return {"mass": parameters["x"] * bool(held)}

    study = study_of(model=evaluate, derived={}, criteria={"mass": "min"})
    run = mechopt.run(study, evaluations=5, jobs=2, out=tmp_path / "run", report=False)
    run = mechopt.resume(run, evaluations=7, report=False)
    assert run.trials()["mass"].tolist() == POINTS


@pytest.mark.parametrize("nothing", [None, "", np.nan, np.float32("nan"), pd.NA, False])
def test_an_empty_cell_of_pandas_is_no_reason(nothing):
    assert as_row(pd.Series({"mass": 1.0, "reason": nothing}, dtype=object)).reason == ""


def test_a_function_of_a_past_script_says_how_to_go_on(tmp_path):
    with pytest.raises(mechopt.InputError, match=r"script or a notebook.*study=study"):
        mechopt.load_study(study_with(tmp_path, "", 'model = "__main__:bar"'))


def test_a_dataclass_with_slots_is_a_result():
    result = dataclasses.make_dataclass("Result", ["mass"], slots=True)
    assert as_row(result(2.5)).outputs == {"mass": 2.5}


@pytest.mark.parametrize("indent", ["", " "], ids=["on loading", "in the first trial"])
def test_random_numbers_repeat_wherever_numpy_is_imported(tmp_path, indent):
    draw = f"{indent}import numpy, random; drawn = numpy.random.rand() + random.random()\n"
    head, tail = "def evaluate(p):\n", " return {'mass': drawn}"
    study = study_with(tmp_path, head + draw + tail if indent else draw + head + tail)
    first, second = (mechopt.load_study(study).model.evaluate({"x": 0.5}) for _ in range(2))
    assert first["mass"] == second["mass"] > 0


def test_a_library_on_the_scripts_path_and_a_constructors_data_are_files_of_the_model(tmp_path):
    write(tmp_path, {"lib/steel.py": "density = 4", "lib/late.py": "", "beam/map.txt": "2"})
    script = """
        import sys
        sys.path.append("../lib")
        import steel
        class Beam:
            def __init__(self): self.factor = float(open("map.txt").read())
            def evaluate(self, p):
                import late
                return {"mass": p["x"] * steel.density * self.factor}
    """
    run = run_with(tmp_path / "beam", script, 'model = "beam.py:Beam"')
    write(tmp_path, {"lib/steel.py": "density = 5", "lib/late.py": "#", "beam/map.txt": "3"})
    with pytest.raises(mechopt.InputError, match=r"map.txt, .*late.py, .*steel.py: changed"):
        mechopt.resume(run.path, evaluations=9)


@pytest.mark.skipif(WINDOWS, reason="a link needs an administrator's rights")
def test_a_linked_script_finds_the_neighbours_of_its_original(tmp_path):
    write(tmp_path, {"real/steel.py": "mass = 4"})
    write(tmp_path, {"real/bar.py": "import steel\ndef evaluate(p): return {'mass': steel.mass}"})
    (tmp_path / "study").mkdir()
    (tmp_path / "study/bar.py").symlink_to("../real/bar.py")
    assert set(run_with(tmp_path / "study", "", 'model = "bar.py:evaluate"').trials()["mass"]) == {
        4
    }


def test_a_library_at_an_absolute_path_serves_a_worker_only_in_the_same_version(tmp_path):
    write(tmp_path, {"lib/steel.py": "evaluate = len"})
    script = f"import sys; sys.path.append({str(tmp_path / 'lib')!r}); from steel import evaluate"
    packed = PackedStudy.of(mechopt.load_study(study_with(tmp_path / "beam", script)))
    assert packed.unpack(tmp_path / "worker").files()["beam.py"] == script.encode()
    write(tmp_path, {"lib/steel.py": "evaluate = repr"})
    with pytest.raises(mechopt.ModelError, match=r"another version of the model \(../lib/steel"):
        packed.unpack(tmp_path / "other")
