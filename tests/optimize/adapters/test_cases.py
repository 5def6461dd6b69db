"""Small studies that once named a wrong winner without a word."""

import subprocess
import sys
from pathlib import Path

import pytest

import mechopt
from mechopt.optimize.errors import MechoptWarning
from tests.optimize.adapters.scripts import write

SOLVER = {"command": ["{{python}}", "-S", "m.py"]}
PRINTING = SOLVER | {"template": "deck", "patterns": {"stress": r"STRESS = (\S+)"}}


def run(folder, script, deck="", *, evaluations=16, **tables):
    write(folder, {"m.py": script, "deck": deck})
    study = mechopt.build_study(tables, folder=folder)
    return mechopt.run(study, evaluations=evaluations, jobs=1, out=folder / "run", report=False)


def winner(finished, name):
    return finished.select().pareto()[name].item()


def test_a_format_that_rounds_is_noticed_once(tmp_path):
    with pytest.warns(MechoptWarning, match=r"deck: line 1: .* rounds 0\.00175 to 0\.0018") as told:
        run(
            tmp_path,
            "print('STRESS =', 25e4 / float(input()))",
            "{{wall:10.4f}}",
            evaluations=3,
            solver=PRINTING,
            variables={"wall": {"range": ["0.5 mm", "3 mm"]}},
            criteria={"stress": "min"},
        )
    assert len(told) == 1


def test_a_trial_that_the_solver_calls_failed_does_not_win(tmp_path):
    script = """
        t = float(open("input.json").read().split()[2])
        said = '"failed", "stress": 0' if t < 0.003 else f'"ok", "stress": {4e3 / t**2}'
        open("output.json", "w").write('{"status": ' + said + "}")
    """
    finished = run(
        tmp_path,
        script,
        solver=SOLVER,
        variables={"thickness": {"range": ["2 mm", "10 mm"]}},
        constraints={"stress": {"max": "200 MPa"}},
        criteria={"thickness": "min"},
    )
    assert winner(finished, "thickness") == pytest.approx(0.0045)


def test_the_forms_in_which_solvers_print_numbers(tmp_path):
    script = "print('STRESS =', {'1': '1,25E+02', '2': '2.3+2', '3': '1.#INF'}[input()])"
    tables = {"variables": {"k": {"values": [1, 2, 3]}}, "criteria": {"stress": "min"}}
    trials = run(tmp_path, script, "{{k}}", solver=PRINTING, **tables).trials().set_index("k")
    assert trials["stress"][[1, 2]].tolist() == [125, 230]
    assert trials["reason"][3] == "no number for stress: line 1 of stdout.txt has '1.#INF'"


def test_a_returned_quantity_gets_its_columns_unit(tmp_path):
    script = """
        import pint
        u = pint.UnitRegistry(None)
        for line in ("m = [length]", "mm = m / 1000", "kg = [mass]"): u.define(line)
        def evaluate(p):
            h = p["height"]
            sag = 2000 * 1.2**3 / (3 * 210e9 * 0.02 * h**3 / 12) * u.m
            return {"mass": 7850 * 0.02 * h * 1.2 * u.kg, "sag": sag.to("mm")}
    """
    finished = run(
        tmp_path,
        script,
        evaluations=64,
        model="m.py:evaluate",
        units={"sag": "mm"},
        variables={"height": {"range": ["40 mm", "120 mm"]}},
        constraints={"sag": {"max": "5 mm"}},
        criteria={"mass": "min"},
    )
    assert (finished.trials()["status"] == "ok").sum() == 26
    assert winner(finished, "height") == pytest.approx(0.0875)


def test_a_returned_list_is_constrained(tmp_path):
    finished = run(
        tmp_path,
        "def evaluate(p): return {'stress': [k / p['x'] for k in (1, 2, 3)]}",
        model="m.py:evaluate",
        variables={"x": {"range": [0.25, 0.75]}},
        constraints={"stress": {"max": 6}},
        criteria={"x": "min"},
    )
    assert winner(finished, "x") == 0.5


def test_a_function_of_a_script_may_have_a_pool_of_its_own(tmp_path):
    script = f"""
        import multiprocessing, sys
        def load_case(a): return a * a
        def model(p):
            with multiprocessing.get_context(p["start"]).Pool(1) as pool:
                return {{"f": sum(pool.map(load_case, [p["x"], 1]))}}
        if __name__ == "__main__":
            sys.path.insert(0, {str(Path(mechopt.__file__).parents[1])!r})
            import mechopt
            tables = {{"variables": {{"x": {{"range": [0, 1]}}}}, "criteria": {{"f": "min"}}}}
            study = mechopt.build_study(tables | {{"model": model}})
            for start in ("spawn", multiprocessing.get_start_method()):
                print(study.model.evaluate({{"x": 0.5, "start": start}})["f"])
    """
    write(tmp_path, {"script.py": script})
    command = [sys.executable, "script.py"]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=120)
    assert printed.split() == ["1.25", "1.25"]


@pytest.mark.parametrize("example", ["own-function", "external-solver"])
def test_the_shipped_examples_run_from_a_copy(cli, example):
    assert cli("new", example).status == 0
    flags = ("--evaluations", 24, "--no-report", "--no-verify", "--json")
    summary = cli("run", f"{example}.toml", *flags).json()
    assert 1 < len(summary["pareto"]) < summary["feasible"] < 24
