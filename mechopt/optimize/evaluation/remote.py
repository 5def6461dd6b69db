"""What runs on a Dask worker: it unpacks a study once, and evaluates batches of it."""

from __future__ import annotations

import shutil
import tempfile
import threading
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from mechopt.optimize.adapters.loading import parse_study
from mechopt.optimize.adapters.solver_model import trial_folder
from mechopt.optimize.adapters.user_model import WORKSPACE
from mechopt.optimize.arrays import Integers
from mechopt.optimize.errors import ModelError
from mechopt.optimize.evaluation.batch import Batch
from mechopt.optimize.evaluation.pipeline import Pipeline
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.files.copies import write_copies
from mechopt.optimize.study.study import Study

_LARGEST_SENT_BACK = 2**26

_lock = threading.Lock()
_unpacked: dict[str, tuple[Pipeline, tempfile.TemporaryDirectory[str]]] = {}


@dataclass(frozen=True)
class PackedStudy:
    """A study with the user's files, for a process that shares no disk with this one."""

    name: str
    source: str
    text: str
    files: dict[str, bytes]
    fingerprint: dict[str, str]
    live_model: Any

    @classmethod
    def of(cls, study: Study) -> Self:
        fingerprint = study.fingerprint() if study.live_model is None else {}
        files, live_model = study.files(), study.live_model
        return cls(study.name, study.source, study.text, files, fingerprint, live_model)

    def unpack(self, root: Path) -> Study:
        folder = write_copies(root, self.files)
        folder.mkdir(parents=True, exist_ok=True)
        study = parse_study(
            self.text, folder, name=self.name, source=self.source, model=self.live_model
        )
        here = set(study.fingerprint().values())  # a library may lie at another path from here
        if other := [name for name, mark in self.fingerprint.items() if mark not in here]:
            raise ModelError(
                f"{self.source}: a worker has another version of the model ({', '.join(other)}). "
                "Install the same versions everywhere."
            )
        return study


def evaluate_batch(
    run_key: str, packed: PackedStudy, batch: Batch
) -> tuple[Trials, float, dict[str, dict[str, bytes]]]:
    """The trials, the seconds that they took, and a solver's files by where they belong."""
    with _lock:
        if run_key not in _unpacked:
            scratch = tempfile.TemporaryDirectory(prefix="mechopt-", ignore_cleanup_errors=True)
            study = packed.unpack(Path(scratch.name, "files"))
            _unpacked[run_key] = Pipeline(study, study.required_model()), scratch
        pipeline, scratch = _unpacked[run_key]
    workspace = Path(scratch.name, "solver")
    here = replace(batch, overrides={**batch.overrides, WORKSPACE: str(workspace)})
    trials, seconds = pipeline.timed(here)
    home, files = batch.overrides.get(WORKSPACE), _collect(workspace, batch.numbers)
    return trials, seconds, {home: files} if home and files else {}


def forget(run_key: str) -> None:
    with _lock:
        pipeline, scratch = _unpacked.pop(run_key, (None, None))
    if pipeline is not None and scratch is not None:
        pipeline.model.close()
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
