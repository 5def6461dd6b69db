"""Drives without locks, and files that another program holds open."""

import errno
import json
import os
import platform
import time
from pathlib import Path

import pytest

import mechopt
from mechopt import InputError
from mechopt.optimize.errors import MechoptWarning
from mechopt.optimize.files import saving
from mechopt.optimize.storage import locking
from tests.support import run_of


@pytest.fixture(params=[errno.ENOLCK, errno.EOPNOTSUPP])
def drive_without_locks(request, monkeypatch):
    def refuse(*arguments):
        raise OSError(request.param, os.strerror(request.param))

    monkeypatch.setattr("msvcrt.locking" if os.name == "nt" else "fcntl.flock", refuse)


def leave_holder(run, **holder):
    usual = {"host": platform.node(), "process": os.getpid(), "since": time.time()}
    (run.path / locking.HOLDER).write_text(json.dumps(usual | holder))


@pytest.mark.usefixtures("drive_without_locks")
def test_a_drive_without_locks_takes_one_process_at_a_time(tmp_path):
    run = run_of(tmp_path)
    with locking.locked(run.path), pytest.raises(InputError, match="another process"):
        mechopt.resume(run)
    assert len(mechopt.resume(run, evaluations=70, report=False).trials()) == 70
    assert not (run.path / locking.HOLDER).exists()


@pytest.mark.parametrize("holder", [{"process": 2**22 + 1}, {"since": 1.0}, {"process": None}])
def test_a_holder_that_was_killed_on_this_host_does_not_block(tmp_path, monkeypatch, holder):
    monkeypatch.setattr(locking, "_WRITING_SECONDS", 0)
    leave_holder(run := run_of(tmp_path), **holder)
    assert mechopt.resume(run, report=False).state == "complete"


def test_a_holder_on_another_host_is_named_with_the_file_to_delete(tmp_path):
    leave_holder(run := run_of(tmp_path), host="node17")
    with pytest.raises(InputError, match=r"host node17 .* delete .*in-use\.json"):
        mechopt.resume(run)
    (run.path / locking.HOLDER).unlink()
    assert mechopt.resume(run, report=False).state == "complete"


@pytest.mark.parametrize("name", ["pareto.csv", "report.html"])
def test_a_result_that_is_open_elsewhere_does_not_fail_the_run(tmp_path, monkeypatch, name):
    def refusing(action):
        def as_on_windows(*paths, **options):
            if any(Path(path).name == name for path in paths):
                raise PermissionError(errno.EACCES, "The file is in use")
            return action(*paths, **options)

        return as_on_windows

    run = run_of(tmp_path)
    monkeypatch.setattr(saving, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(mechopt.Run, "report", lambda run: saving.save_text(run.path / name, ""))
    for action in ("unlink", "replace"):
        monkeypatch.setattr(Path, action, refusing(getattr(Path, action)))
    with pytest.warns(MechoptWarning, match=f"{name}: .* open.* mechopt resume"):
        mechopt.resume(run, evaluations=80)
    assert (mechopt.open_run(run.path).state, len(run.trials())) == ("complete", 80)
