import subprocess
import sys
from pathlib import Path

import mechopt


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "mechopt", "--help"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert "argparse" in imported
    assert not imported & {"numba", "numpy", "pandas", "scipy", "pymoo", "matplotlib", "pint"}
    assert "compare" in finished.stdout


def test_models_lists_and_explains(cli):
    catalogue = cli("models", "--json").json()
    assert {"name": "rod-pump", "title": "Sucker-rod pumping unit"} in catalogue["models"]
    assert "rod-pump-combined" in cli("models").out
    explained = cli("models", "rod-pump").out
    model = mechopt.load_model("rod-pump")
    assert all(item.name in explained for item in (*model.inputs, *model.outputs))


def test_new_copies_a_study_once(cli):
    assert cli("new", "rod-pump").status == 0
    assert mechopt.load_study("rod-pump.toml").problem == mechopt.load_study("rod-pump").problem
    Path("rod-pump.toml").write_text("mine")
    assert cli("new", "rod-pump").status == 2
    assert Path("rod-pump.toml").read_text() == "mine"


def test_every_public_name_exists_and_is_documented():
    listed = (Path(__file__).parents[3] / "docs/python.md").read_text("utf-8")
    for name in mechopt.__all__:
        assert getattr(mechopt, name).__doc__
        assert f"`{name}" in listed
