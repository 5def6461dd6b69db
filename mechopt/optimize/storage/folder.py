"""A run folder. Opening one reads data alone, and never loads the model."""

from __future__ import annotations

import dataclasses
import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from mechopt.optimize.adapters.loading import parse_study
from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.files.copies import copied_study_folder
from mechopt.optimize.files.saving import cannot_write, patiently, save_text
from mechopt.optimize.files.text import decode, read_bytes
from mechopt.optimize.model.base import digest
from mechopt.optimize.storage.former_defaults import with_former_defaults
from mechopt.optimize.storage.locking import locked
from mechopt.optimize.storage.parts import Parts, part_of
from mechopt.optimize.storage.record import Record
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.study.study import Study

if TYPE_CHECKING:
    import pandas as pd

RECORD, STUDY, TRIALS, FILES, SOLVER = "run.json", "study.toml", "trials", "files", "solver"
PARETO_TABLE, PARETO_PLOT, EXPLORER = "pareto.csv", "pareto.png", "report.html"
ALGORITHM = "algorithm.pickle"

_LARGEST_RECORD = 2**26


class RunFolder:
    """`live_study` is the study of a run made in this process, whose model may have no file."""

    def __init__(self, path: Path, record: Record, live_study: Study | None = None) -> None:
        self._given_path = path
        self.record = record
        self.live_study = live_study
        self._whole_path = path.absolute()

    @property
    def stored(self) -> Parts:
        return Parts(self._whole_path / TRIALS, self.record.problem)

    @classmethod
    def open(cls, path: str | Path) -> Self:
        path = Path(os.path.expanduser(path))  # noqa: PTH111 (leaves the name of an unknown user)
        if not (path / RECORD).is_file():
            cause = f"it has no {RECORD}" if path.exists() else "there is no such folder"
            raise InputError(
                f"{path}: this is not a run: {cause}. Name a folder that `mechopt run` wrote."
            )
        with suppress(OSError):  # on Windows, not while it is being replaced
            patiently(lambda: (path / RECORD).open("rb").close())
        with located(path / RECORD):
            record = Record.from_json(decode(read_bytes(path / RECORD, largest=_LARGEST_RECORD)))
        return cls(path, record)

    @property
    def path(self) -> Path:
        """As it was given, unless the working folder has changed since."""
        whole = self._whole_path
        return self._given_path if self._given_path.absolute() == whole else whole

    @property
    def problem(self) -> Problem:
        return self.record.problem

    @property
    def prototype(self) -> dict[str, Any] | None:
        return self.record.prototype

    @property
    def columns(self) -> list[str]:
        return self.stored.names(self.indices()[0])

    def count(self) -> int:
        return self.stored.count()

    def last_number(self) -> int:
        numbers = [self.stored.read(at, ["trial"])["trial"] for at in self.stored.indices()[-1:]]
        return int(np.max(numbers, initial=0))

    def parts(self, columns: Sequence[str] | None = None) -> Iterator[pd.DataFrame]:
        """The trial table in order, a piece at a time. There is always one, if only empty.

        `status` is categorical here, which makes a pass over the table much faster.
        """
        wanted = self._checked(columns)
        for index in self.indices():
            table = self.stored.read(index, wanted, coded=True)
            yield table.to_pandas(split_blocks=True, use_threads=False)

    def table(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        wanted = self._checked(columns)
        return pa.concat_tables(self.stored.read(at, wanted) for at in self.indices()).to_pandas()

    def rows(self, numbers: ArrayLike, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """The trials with these numbers, as far as they exist, in the table's order."""
        numbers, wanted, indices = (
            np.asarray(numbers, np.int64),
            self._checked(columns),
            self.indices(),
        )
        tables = []
        for index in np.intersect1d(part_of(numbers), indices).tolist() or indices[:1]:
            table = self.stored.read(index, ["trial", *wanted])
            tables.append(table.filter(np.isin(table["trial"].to_numpy(), numbers)).select(wanted))
        return pa.concat_tables(tables).to_pandas()

    def study(self) -> Study:
        """The study as it was run, with its model, whose code this may load."""
        if self.live_study is not None:
            return self.live_study
        return self.parse(self.record.study, self.study_folder())

    def parse(self, text: str, folder: Path, model: Any = None) -> Study:
        """The study that `text` describes, as this run means it. `model` is one from Python."""
        source = str(self.path / STUDY)
        study = parse_study(text, folder, name=self.record.name, source=source, model=model)
        return with_former_defaults(study) if self.record.former_defaults else study

    def study_folder(self) -> Path:
        """Where the user's files are as they were run: in their place, or else among the copies."""
        origin = self.origin()
        if origin is not None and not self.changed_files(origin):
            return origin
        copies = copied_study_folder(self.path / FILES, self.record.files)
        return copies if copies.is_dir() else self.path

    def origin(self) -> Path | None:
        """The folder that the study came from, if any of its files are still there."""
        origin = self.record.origin
        if origin is None or not any(Path(origin, path).exists() for path in self.record.files):
            return None
        return Path(origin)

    def changed_files(self, folder: Path) -> list[str]:
        return [
            path
            for path in self.record.files
            if not (folder / path).is_file()
            or digest((folder / path).read_bytes()) != self.record.fingerprint.get(path)
        ]

    def update(self, **changes: Any) -> None:
        """Change fields of the record, on disk too."""
        self.record = dataclasses.replace(self.record, **changes)
        save_text(self.path / RECORD, self.record.as_json())

    def begin(self, study: Study) -> None:
        """Note that the run is going on, towards the study's budget."""
        record, budget = self.record, study.search.evaluations
        if (record.state, record.evaluations, record.study) != ("running", budget, study.text):
            self.update(state="running", evaluations=budget, study=study.text)
            save_text(self.path / STUDY, study.text)

    def discard_results(self) -> None:
        """Remove what was drawn from the trial table, which is about to grow."""
        for name in (PARETO_TABLE, PARETO_PLOT, EXPLORER):
            with suppress(OSError):  # it is open elsewhere; the end of the run tells of that
                (self.path / name).unlink(missing_ok=True)

    def set_table_aside(self, name: str) -> None:
        """Make the trials a run of their own in the folder `name`, and leave an empty table."""
        aside, staging = self.path / name, self.path / f".{name}"
        try:
            if not aside.exists():
                shutil.rmtree(staging, ignore_errors=True)
                kept = {RECORD, STUDY, TRIALS, FILES, PARETO_TABLE}
                shutil.copytree(
                    self.path,
                    staging,
                    ignore=lambda at, names: set(names) - kept if Path(at) == self.path else (),
                )
                patiently(lambda: staging.rename(aside))
            self.discard_results()
            patiently(lambda: shutil.rmtree(self.stored.folder) if self.stored.indices() else None)
        except OSError as error:
            raise cannot_write(aside, error) from None

    def with_algorithm(self, study: Study) -> Study:
        """`study` with the run's copy of the pymoo object that is its method, if there is one."""
        if not (self.path / ALGORITHM).is_file():
            return study
        with located(self.path / ALGORITHM):
            copy = read_bytes(self.path / ALGORITHM, largest=_LARGEST_RECORD)
        return dataclasses.replace(study, search=dataclasses.replace(study.search, algorithm=copy))

    def locked(self) -> AbstractContextManager[None]:
        """Keep other processes from writing here."""
        return locked(self.path)

    def indices(self) -> list[int]:
        """Of the table's parts, of which there must be one."""
        if indices := self.stored.indices():
            return indices
        raise InputError(
            f"{self.path / TRIALS}: the trial table is missing. Restore it from a copy, or use "
            "`mechopt resume`, which evaluates the trials again."
        )

    def _checked(self, columns: Sequence[str] | None) -> list[str]:
        known = self.columns
        columns = [columns] if isinstance(columns, str) else columns
        for name in columns or ():
            if name not in known:
                raise unknown_name("column", name, known)
        return known if columns is None else list(dict.fromkeys(columns))
