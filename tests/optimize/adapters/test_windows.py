"""Batch files and drives."""

import json
import ntpath
import os
import sys
import tempfile
from pathlib import Path, PureWindowsPath
from types import SimpleNamespace

import pytest

import mechopt
from mechopt.optimize.adapters import model_keys
from mechopt.optimize.adapters.worker.launching import batch_command
from tests.optimize.adapters.scripts import POINTS, run_with, write

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="only Windows has them")
TEXTS = ["a & echo b > stray.txt", "^(x)|!y!", "job=a,b;c", "C:\\my files\\", ""]


@on_windows
def test_a_batch_file_on_the_path_gets_its_arguments_as_text(tmp_path, monkeypatch):
    echo = tmp_path / "echo.py"
    echo.write_text("import json, sys; json.dump({'mass': 1, 'got': sys.argv[1:]}, sys.stdout)")
    write(tmp_path, {"my tools/abaqus.bat": f'@"{sys.executable}" -S "{echo}" %*\n'})
    monkeypatch.setenv("PATH", f"{tmp_path / 'my tools'}{os.pathsep}{os.environ['PATH']}")
    names = [f"text{place}" for place in range(len(TEXTS))]
    command = ["abaqus", *("{{" + name + "}}" for name in names)]
    tables = {
        "solver": {"command": command, "output": "stdout.txt", "keep": True},
        "units": dict.fromkeys(names, "text"),
        "fixed": dict(zip(names, TEXTS, strict=True)),
        "variables": {"x": {"range": [0, 1]}},
        "criteria": {"mass": "min"},
    }
    study = mechopt.build_study(tables, folder=tmp_path)
    mechopt.run(study, evaluations=1, jobs=1, out=tmp_path / "run", report=False)
    printed = (tmp_path / "run/solver/trial-1/stdout.txt").read_text()
    assert json.loads(printed)["got"] == TEXTS
    assert not list(tmp_path.rglob("stray.txt"))


@on_windows
def test_a_model_and_its_helper_on_another_drive(tmp_path):
    here = Path(__file__).parent
    if here.drive.lower() == tmp_path.drive.lower():
        pytest.skip("the tests and the temporary folder are on one drive")
    with tempfile.TemporaryDirectory(dir=here, ignore_cleanup_errors=True) as other:
        script = "import steel\ndef evaluate(p): return {'mass': p['x'] * steel.density}"
        write(Path(other), {"bar.py": script, "steel.py": "density = 1"})
        run = run_with(tmp_path, "", f"model = '{other}\\bar.py:evaluate'")
        assert mechopt.resume(run.path, report=False).trials()["mass"].tolist() == POINTS
        write(Path(other), {"steel.py": "density = 2"})
        with pytest.raises(mechopt.InputError, match=r"steel\.py"):
            mechopt.resume(run.path, evaluations=9, report=False)


def test_a_file_on_another_drive_keeps_its_whole_path(monkeypatch):
    monkeypatch.setattr(model_keys, "os", SimpleNamespace(path=ntpath))
    helper, folder = PureWindowsPath("D:/lib/steel.py"), PureWindowsPath("C:/study")
    assert model_keys.from_folder(helper, folder) == "D:/lib/steel.py"


def test_a_batch_files_arguments_are_quoted_or_refused():
    line = batch_command(["a.bat", "job-1", "x & y", "c d\\"])
    assert line.endswith(r'/c "a.bat job-1 "x & y" "c d\\""')
    for text in ('" & echo', "%PATH%", "a\nb"):
        with pytest.raises(mechopt.ModelError, match="cannot be passed to a batch file"):
            batch_command(["a.bat", text])
