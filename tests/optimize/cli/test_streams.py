"""Output that goes to a pipe, a terminal with a progress bar, or a notebook."""

import errno
import io
import re
import sys
import types

import pytest

import mechopt
from mechopt.optimize.api.progress import progress_bar
from mechopt.optimize.cli import main
from tests.optimize.adapters.scripts import study_with
from tests.support import run_of


def test_a_pipe_on_windows_keeps_the_signs_apart(tmp_path, monkeypatch):
    run = run_of(tmp_path, derived={"cost": "x + y", "sag": "1 - x + y", "Δ": "x"})
    monkeypatch.setattr(sys, "stdout", pipe := io.TextIOWrapper(io.BytesIO(), "cp1252"))
    limits = ["--limit", "cost<=1.5", "--limit", "{U+0394}>=0.125"]
    assert main(["select", str(run.path), *limits]) == 0
    printed = pipe.buffer.getvalue().decode("cp1252")
    assert "cost <= 1.5" in printed
    assert "{U+0394} >= 0.125" in printed
    assert "?" not in printed


def test_a_pipe_that_windows_has_closed_is_no_fault_of_the_disk(monkeypatch, capsys):
    class Closed(io.StringIO):
        def write(self, text):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert (main(["--version"]), main(["models"]), capsys.readouterr().err) == (0, 0, "")


@pytest.mark.parametrize(
    "error",
    [
        MemoryError("Unable to allocate 7.28 TiB"),
        OSError(errno.ENOMEM, "Cannot allocate memory"),
        RuntimeError("can't start new thread"),
        ImportError("libarrow.so: failed to map segment from shared object"),
    ],
    ids=repr,
)
def test_a_lack_of_memory_gives_one_line(cli, tmp_path, monkeypatch, error):
    def exhausted(*arguments, **options):
        raise error

    run = run_of(tmp_path)
    monkeypatch.setattr("pyarrow.parquet.ParquetFile.read", exhausted)
    status, _, said = cli("select", run.path)
    assert (status, said.count("\n"), "not enough memory" in said) == (1, 1, True), said


def test_what_a_model_prints_goes_above_the_bar(tmp_path, monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    script = """
        import os
        def evaluate(p):
            os.write(1, b"[red]meshing\\n")
            return {"mass": p["x"]}
    """
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("rich.console.detect_legacy_windows", lambda: False)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with progress_bar("trials") as progress:
        study = study_with(tmp_path, script)
        mechopt.run(study, out=tmp_path / "run", report=False, progress=progress)
    assert "of 7 trials" in terminal.getvalue()
    left = [line.rpartition("\x1b[2K")[2] for line in terminal.getvalue().split("\n")]
    assert [re.sub(r"\x1b\[[?\d]*\w", "", line) for line in left[:7]] == ["[red]meshing"] * 7


@pytest.mark.parametrize(("wanted", "outputs"), [(None, 1), (True, 1), (False, 0)])
def test_a_notebook_gets_one_output_that_is_kept_up_to_date(monkeypatch, wanted, outputs):
    cell = []

    def display(shown, raw, display_id):
        cell.append(shown)
        return types.SimpleNamespace(update=lambda newer, raw: shown.update(newer))

    shell = types.SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", types.SimpleNamespace(display=display))
    with progress_bar("trials", wanted) as progress:
        for done in range(1001):
            progress(done, 1000)
    assert [shown["text/plain"] for shown in cell] == ["1,000 of 1,000 trials"] * outputs
