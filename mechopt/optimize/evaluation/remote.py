"""What runs on a Dask worker: it unpacks a study once, and evaluates chunks of it."""

from __future__ import annotations

import shutil
import tempfile
import threading
import time
from pathlib import Path

from mechopt.optimize.arrays import Integers
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.evaluation.parcel import Parcel
from mechopt.optimize.evaluation.trials import Columns, Trials
from mechopt.optimize.own.model import WORKSPACE
from mechopt.optimize.own.solver_model import trial_folder

_LARGEST_SENT_BACK = 2**26

_lock = threading.Lock()
_unpacked: dict[str, tuple[Evaluator, tempfile.TemporaryDirectory[str]]] = {}


def evaluate_chunk(
    run_key: str, parcel: Parcel, numbers: Integers, designs: Columns
) -> tuple[Trials, float, dict[str, bytes]]:
    """The trials, the seconds that they took, and the files that a solver's trials left."""
    with _lock:
        if run_key not in _unpacked:
            scratch = tempfile.TemporaryDirectory(prefix="mechopt-", ignore_cleanup_errors=True)
            study = parcel.unpack(Path(scratch.name, "files"))
            workspace = {WORKSPACE: str(Path(scratch.name, "solver"))}
            _unpacked[run_key] = Evaluator(study, workspace), scratch
        evaluator, scratch = _unpacked[run_key]
    started = time.perf_counter()
    trials = evaluator(numbers, designs)
    seconds = time.perf_counter() - started
    return trials, seconds, _collect(Path(scratch.name, "solver"), numbers)


def forget(run_key: str) -> None:
    with _lock:
        evaluator, scratch = _unpacked.pop(run_key, (None, None))
    if evaluator is not None and scratch is not None:
        evaluator.model.close()
        scratch.cleanup()


def _collect(workspace: Path, numbers: Integers) -> dict[str, bytes]:
    files = {}
    for number in numbers.tolist() if workspace.exists() else ():
        folder = trial_folder(workspace, number)
        for path in folder.rglob("*"):
            if path.is_file() and path.stat().st_size <= _LARGEST_SENT_BACK:
                files[path.relative_to(workspace).as_posix()] = path.read_bytes()
        shutil.rmtree(folder, ignore_errors=True)
    return files
