"""The folder in which `mechopt evaluate` has a solver work."""

from __future__ import annotations

import contextlib
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from mechopt.optimize.adapters.solver_model import SolverModel, trial_folder
from mechopt.optimize.adapters.user_model import Source, UserModel
from mechopt.optimize.errors import InputError
from mechopt.optimize.study.study import Study


@dataclass
class SolverFiles:
    """With a `workspace`, the solver of `study` leaves its files there."""

    study: Study
    workspace: Path | None = None
    is_kept: bool = False

    @property
    def folder(self) -> Path:
        return trial_folder(self.workspace or Path(), 1)

    def sources(self, *, has_failed: bool) -> dict[str, Source]:
        """Where the one design's outputs came from. A failed trial's files stay, as in a run."""
        self.is_kept |= has_failed
        model = self.study.model
        return model.sources(self.folder) if isinstance(model, UserModel) else {}


@contextlib.contextmanager
def solver_files(study: Study, keep: str | None, *, one: bool) -> Iterator[SolverFiles]:
    """`keep` is the user's folder, if any. `one` design's files are needed until it is shown."""
    model = study.model
    if keep is not None and not isinstance(model, SolverModel):
        raise InputError(f"--keep: {study.source} has no [solver], so no files. Leave it out.")
    if not isinstance(model, SolverModel) or not (one or keep):
        yield SolverFiles(study)
        return
    workspace = Path(keep or tempfile.mkdtemp(prefix="mechopt-solver-"))
    if workspace.exists() and (workspace.is_file() or any(workspace.iterdir())):
        raise InputError(
            f"--keep {keep}: it exists, and nothing is overwritten. Name a new folder."
        )
    keeping = replace(study, model=replace(model, keep=True))
    files = SolverFiles(keeping, workspace, is_kept=bool(keep) or model.keep)
    try:
        yield files
    finally:
        if not files.is_kept:
            shutil.rmtree(workspace, ignore_errors=True)
