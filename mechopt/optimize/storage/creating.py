"""Making a new run folder, whole or not at all, and never over another."""

from __future__ import annotations

import itertools
import os
import re
import shutil
from pathlib import Path

import numpy as np

from mechopt.optimize.errors import InputError
from mechopt.optimize.evaluation.batch import decode
from mechopt.optimize.evaluation.trials import Trials
from mechopt.optimize.files.copies import write_copies
from mechopt.optimize.files.saving import cannot_write, patiently, save_text
from mechopt.optimize.storage.folder import ALGORITHM, FILES, RECORD, STUDY, TRIALS, RunFolder
from mechopt.optimize.storage.parts import PART_SIZE, Parts
from mechopt.optimize.storage.record import Record
from mechopt.optimize.study.study import Study

RESULTS = Path("results")


def create_run(
    study: Study, record: Record, out: str | Path | None, reused: Trials | None = None
) -> RunFolder:
    """A run with no trials of its own yet, at `out` or else under a new name in results/."""
    path = claim_folder(out, study.name)
    staging = path.absolute().with_name(f".{path.absolute().name}-{os.getpid()}")
    try:
        if path.exists():
            (path / TRIALS).mkdir()  # fails for the second of two processes
            _lay_out(path, study, record, reused)
        else:
            _lay_out(staging, study, record, reused)
            patiently(lambda: staging.rename(path))
    except OSError as error:
        if path.is_dir() and (path / TRIALS).exists():
            if out is None:
                return create_run(study, record, out, reused)
            raise _taken(path) from None
        raise cannot_write(path, error) from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return RunFolder(path, record, study)


def claim_folder(out: str | Path | None, name: str) -> Path:
    """`out` if it is free, or without one the first free of results/name, results/name-2, …"""
    if out is not None:
        path = Path(os.path.expanduser(out))  # noqa: PTH111 (leaves the name of an unknown user)
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise _taken(path)
        return path
    stem = re.sub(r"[^\w.]+", "-", name).strip("-.")[:80] or "run"
    paths = (RESULTS / (stem if n == 1 else f"{stem}-{n}") for n in itertools.count(1))
    return next(path for path in paths if not path.exists())


def start_table(parts: Parts, study: Study, reused: Trials | None = None) -> None:
    """Write the first parts: the `reused` trials, or else the names of the columns alone."""
    problem, nothing = study.problem, np.empty(0, np.int64)
    designs = decode(problem, np.empty((0, len(problem.variables))))
    outputs = [o.name for o in study.model.outputs if o.kind != "list"] if study.model else []
    names = [*designs, *outputs, *study.before, *study.after, *problem.judged_names]
    if reused is None:
        parts.write(0, Trials(nothing, designs, nothing, [""], np.empty(0)), names)
        return
    for index, start in enumerate(range(0, len(reused), PART_SIZE)):
        parts.write(index, reused.take(slice(start, start + PART_SIZE)), [*names, *reused.columns])


def _lay_out(path: Path, study: Study, record: Record, reused: Trials | None) -> None:
    """The record comes last: with it, the folder is a run."""
    (path / TRIALS).mkdir(parents=True, exist_ok=True)
    save_text(path / STUDY, study.text)
    write_copies(path / FILES, study.files())
    if study.search.algorithm is not None:
        (path / ALGORITHM).write_bytes(study.search.algorithm)
    start_table(Parts(path / TRIALS, record.problem), study, reused)
    save_text(path / RECORD, record.as_json())


def _taken(path: Path) -> InputError:
    remedy = "Choose another folder"
    if (path / RECORD).exists():
        remedy += ", or go on with this run through `mechopt resume`"
    return InputError(f"{path}: it exists and is not empty, and nothing is overwritten. {remedy}.")
