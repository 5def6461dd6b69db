"""On Windows a file cannot be replaced while anybody reads it. Elsewhere that is staged."""

import contextlib
import os
from pathlib import Path

import pandas as pd
import pytest

import mechopt
from mechopt.optimize.files import saving
from mechopt.optimize.storage import writer
from tests.optimize.adapters.scripts import wait_until
from tests.support import run_of, study_of


@pytest.fixture
def read_elsewhere(monkeypatch):
    """A context manager, which gives the list of the attempts that it has thwarted."""
    held, refused, replace = set(), [], Path.replace

    def as_on_windows(source, target):
        try:
            if target.absolute() in held and os.name != "nt":
                raise PermissionError(13, "Permission denied")
            return replace(source, target)
        except PermissionError:
            refused.append(target)
            raise

    @contextlib.contextmanager
    def reading(path):
        with path.open("rb"):
            held.add(path)
            yield refused
            held.remove(path)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(saving, "PATIENCE_SECONDS", 0.05)
    return reading


def test_a_file_is_replaced_once_its_reader_has_gone(tmp_path, read_elsewhere, monkeypatch):
    (path := tmp_path / "run.json").write_text("old")
    with contextlib.ExitStack() as reader:
        refused = reader.enter_context(read_elsewhere(path))
        with pytest.raises(saving.FileInUse, match="another program has it open"):
            saving.save_text(path, "new")
        monkeypatch.setattr(saving, "PATIENCE_SECONDS", 60)
        monkeypatch.setattr(saving.time, "sleep", lambda seconds: reader.close())
        saving.save_text(path, "new")
    assert refused
    assert [each.read_text() for each in tmp_path.iterdir()] == ["new"]


def test_a_run_goes_on_while_a_part_is_read(tmp_path, read_elsewhere, monkeypatch):
    monkeypatch.setattr(writer, "_SAVE_SECONDS", 0.01)
    monkeypatch.setattr(writer, "_PATIENCE_SECONDS", 0)
    reader, refused = contextlib.ExitStack(), []

    def read_for_two_saves(done, budget):
        nonlocal refused
        if done == 0:
            refused = reader.enter_context(read_elsewhere(part))
        elif done == budget:
            wait_until(lambda: len(refused) >= 2)
            assert len(mechopt.open_run(tmp_path / "run").trials())
            reader.close()

    part = tmp_path / "run/trials/part-000000.parquet"
    mechopt.run(study_of(), out=tmp_path / "run", report=False, progress=read_for_two_saves)
    assert pd.read_parquet(part)["trial"].tolist() == list(range(1, 65))
    assert list(part.parent.iterdir()) == [part]


def test_no_trial_is_lost_to_a_reader_that_stays(tmp_path, read_elsewhere):
    run, seen = run_of(tmp_path), []
    part = run.path / "trials/part-000000.parquet"
    with read_elsewhere(part), pytest.raises(mechopt.MechoptError, match="has it open"):
        mechopt.resume(run, evaluations=100, report=False)
    mechopt.resume(run, report=False, progress=lambda done, budget: seen.append(done))
    assert (seen, len(pd.read_parquet(part))) == ([100], 100)
