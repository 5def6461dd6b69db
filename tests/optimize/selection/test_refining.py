import difflib
import sys

import pytest

import mechopt
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.study.problem import Bound, Criterion
from tests.optimize.selection.runs import run_with
from tests.support import run_of

STUDY = """\
{model}
[variables]
width = {{ range = ["80 mm", "40 mm"] }}  # from wide to narrow
[criteria]
mass = "min"  # the buyer's wish
[search]
evaluations = 16
"""
MODEL = """\
from density import DENSITY
def evaluate(parameters):
    return {"mass": DENSITY * parameters["width"]}
"""


def own_run(tmp_path, place):
    """A run of a user's function, which lies at `place` from the study and has a neighbour."""
    home = tmp_path / "project" / "studies"
    (home / place).mkdir(parents=True)
    home.mkdir(exist_ok=True)
    (home / place / "beam.py").write_text(MODEL)
    (home / place / "density.py").write_text("DENSITY = 7850\n")
    (home / "beam.toml").write_text(STUDY.format(model=f'model = "{place}beam.py:evaluate"'))
    mechopt.run(home / "beam.toml", out=tmp_path / "run", report=False, jobs=1)
    return home, mechopt.open_run(tmp_path / "run")


def least_mass(study, out):
    return mechopt.run(study, out=out, report=False, jobs=1).pareto()["mass"].item()


def test_nothing_but_the_bounds_changes_in_the_study(pump, tmp_path):
    old = (pump.path / "study.toml").read_text().splitlines()
    new = pump.refine(tmp_path / "next.toml").read_text().splitlines()
    assert "crank_offset was 0.6 m to 1.5 m" in " ".join(new[:4])
    changes = difflib.ndiff(old, new[new.index("") + 1 :])
    added = [line[2:] for line in changes if line[0] == "+"]
    assert len(added) == 4
    assert added[3].startswith('lowest_angle = { range = ["-15 deg", "-42 deg"], round_to = ')


def test_the_limits_in_force_go_into_the_study(pump, tmp_path):
    limits = ["peak_torque<=29 kN*m", "peak_torque>=24 kN*m", "tail_reaction=none"]
    limits += ["crank_radius<=0.6 m", "max_cos_transmission<=0.8"]
    with pytest.warns(MechoptWarning, match="24 kN·m becomes a constraint"):
        path = pump.refine(tmp_path / "next.toml", limits)
    problem, wanted = mechopt.load_study(path).problem, pump.select(limits).problem
    assert {*problem.limits, *problem.constraints} == {*wanted.limits, *wanted.constraints}
    assert problem.criteria == (*wanted.criteria, Criterion("crank_radius", "min", pseudo=True))
    assert 'peak_torque = { min = "24 kN*m" }\n\n# Limits are' in path.read_text()


def test_limits_go_into_a_study_that_is_written_as_subtables(tmp_path):
    criteria = {"cost": {"goal": "min", "limit": 1.5}, "sag": {"goal": "min"}}
    run = run_of(tmp_path, criteria=criteria, constraints={"sag": {"max": 3}})
    with pytest.warns(MechoptWarning, match="becomes a constraint|cannot limit trial"):
        path = run.refine(
            tmp_path / "next.toml", ["cost=none", "sag<=1", "sag>=0.1", "y<=0.9", "trial<=50"]
        )
    problem = mechopt.load_study(path).problem
    assert set(problem.limits) == {Bound("sag", "<=", 1), Bound("y", "<=", 0.9)}
    assert set(problem.constraints) == {Bound("sag", "<=", 3), Bound("sag", ">=", 0.1)}


@pytest.mark.parametrize("place", ["", "../models/"])
def test_a_study_with_its_own_model_runs_from_another_folder(tmp_path, place):
    _, run = own_run(tmp_path, place)
    path = run.refine(tmp_path / "far" / "away" / "next.toml", ["mass<=900"])
    assert 'width = { range = ["80 mm", "30 mm"] }  # from wide to narrow' in path.read_text()
    assert "# the buyer's wish" in path.read_text()
    assert [each.name for each in (tmp_path / "far").iterdir()] == ["away"]
    assert least_mass(path, tmp_path / "again") < run.pareto()["mass"].item()


def test_a_solver_brings_its_files_along_even_if_the_originals_are_gone(tmp_path):
    script = tmp_path / "solve.py"
    script.write_text("print('MASS', float(open('input.txt').read()) * 2)")
    solver = f"""[solver]
command = ['{sys.executable}', '-S', 'solve.py']
template = 'deck.txt'
patterns = {{ mass = 'MASS (.*)' }}"""
    (tmp_path / "deck.txt").write_text("{{width}}")
    (tmp_path / "beam.toml").write_text(STUDY.format(model=solver))
    mechopt.run(tmp_path / "beam.toml", out=tmp_path / "run", report=False, jobs=1)
    script.unlink()
    path = mechopt.open_run(tmp_path / "run").refine(tmp_path / "next" / "beam.toml")
    assert least_mass(path, tmp_path / "again") < 0.08


def test_a_users_file_is_never_overwritten(tmp_path):
    home, run = own_run(tmp_path, "")
    (home / "density.py").write_text("DENSITY = 2700\n")
    with pytest.warns(MechoptWarning, match="density.py has changed since the run"):
        run.refine(home / "next.toml")
    assert "2700" in (home / "density.py").read_text()
    (tmp_path / "beam.py").write_text("# another beam")
    with pytest.raises(mechopt.InputError, match=r"beam\.py: the study needs its own file"):
        run.refine(tmp_path / "next.toml")
    assert {each.name for each in tmp_path.iterdir()} == {"project", "run", "beam.py"}


def test_the_command_shows_histograms_and_advice_and_overwrites_nothing(pump, tmp_path, cli):
    out = cli("refine", pump.path, "--to", tmp_path).out
    assert "12 of 52 Pareto designs press on the lower bound" in out
    assert "·····▅█" in out
    path = tmp_path / "rod-pump-refined.toml"
    assert f"mechopt run {path.as_posix()}" in out
    path.write_text("mine")
    assert "nothing is overwritten" in cli("refine", pump.path, "--to", path).err
    assert path.read_text() == "mine"


def test_an_imported_run_is_refined_for_another_import(tmp_path, cli):
    columns = {"a": list(range(100)), "b": list(range(100, 0, -1))}
    run = run_with(tmp_path, columns, constraints={"a": {"max": 50}})
    _, out, err = cli("refine", run.path, "--to", tmp_path / "next.toml")
    assert "mechopt import TABLE" in out
    assert "may not be a uniform sample" in err
    assert mechopt.load_study(tmp_path / "next.toml").problem.variables[0].end == 0.53
