"""The trial table on disk: Parquet parts, each for a fixed span of trial numbers.

A trial's number alone decides its part and its place there. So the table does not depend on the
order in which trials finished, nor on how often the run was stopped.

On Windows a file cannot be replaced while any program reads it. So a part is first staged under
another name, and is read from there until it can take its place.
"""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from mechopt.optimize.errors import InputError
from mechopt.optimize.evaluation.trials import STATUSES, Trials
from mechopt.optimize.files.memory import is_lack_of_memory
from mechopt.optimize.files.saving import FileInUse, move, patiently, replacing
from mechopt.optimize.study.problem import Problem, names_of

PART_SIZE = 2**16

_FILE_NAME = re.compile(r"part-(\d+)\.parquet|_part-(\d+)\.staged")


class Parts:
    def __init__(self, folder: Path, problem: Problem) -> None:
        self.folder = folder
        self._problem = problem

    def path(self, index: int) -> Path:
        return self.folder / f"part-{index:06d}.parquet"

    def indices(self) -> list[int]:
        found = (_FILE_NAME.fullmatch(path.name) for path in self.folder.glob("*part-*"))
        return sorted({int(match[1] or match[2]) for match in found if match})

    def staged(self) -> list[int]:
        """The parts whose newest trials other programs cannot see yet."""
        return [index for index in self.indices() if self._staged_path(index).exists()]

    def names(self, index: int) -> list[str]:
        return list(self._open(index).schema_arrow.names)

    def count(self) -> int:
        return sum(self._open(index).metadata.num_rows for index in self.indices())

    def read(
        self, index: int, columns: Sequence[str] | None = None, *, coded: bool = False
    ) -> pa.Table:
        """A column that the part lacks comes back as NaN. `coded` leaves `status` categorical."""
        file = self._open(index, ["status"] if coded else None)
        present = file.schema_arrow.names
        wanted = present if columns is None else list(dict.fromkeys(columns))
        try:
            table = file.read([name for name in wanted if name in present])
        except (OSError, pa.ArrowException) as error:
            raise self._unreadable(index, error) from None
        blank = np.full(file.metadata.num_rows, np.nan)
        return pa.table({name: table[name] if name in present else blank for name in wanted})

    def read_trials(self, index: int) -> Trials:
        table = self.read(index)
        columns = {name: table[name].to_numpy() for name in table.column_names}
        del columns["status"], columns["reason"]
        reasons = ["", *filter(None, table["reason"].unique().to_pylist())]
        places = pc.index_in(table["reason"], pa.array(reasons, table["reason"].type))
        numbers, shortfall = columns.pop("trial"), columns.pop("shortfall")
        return Trials(numbers, columns, places.to_numpy().astype(np.int64), reasons, shortfall)

    def write(self, index: int, trials: Trials, names: Iterable[str]) -> None:
        """Replace a part with `trials`, with a column for each of `names`."""
        self.stage(index, trials, names)
        self.publish(index)

    def publish(self, index: int, seconds: float | None = None) -> None:
        """Put a staged part in its place, waiting `seconds` for the readers of the old one."""
        move(self._staged_path(index), self.path(index), seconds)

    def stage(self, index: int, trials: Trials, names: Iterable[str]) -> None:
        columns = {
            "trial": pa.array(trials.numbers),
            "status": pa.DictionaryArray.from_arrays(trials.status, STATUSES),
            "reason": pa.array(trials.reasons).take(trials.cause),
        }
        for name in self.ordered(names):
            values = trials.column(name)
            columns[name] = pa.array(values, pa.string() if values.dtype == object else None)
        columns["shortfall"] = pa.array(trials.shortfall)
        # A missing number is NaN, never null, and Parquet is much faster where it knows that.
        fields = [pa.field(name, column.type, nullable=False) for name, column in columns.items()]
        words = [item.name for item in fields if not pa.types.is_primitive(item.type)]
        with replacing(self._staged_path(index)) as scratch:
            pq.write_table(
                pa.table(columns, pa.schema(fields)),
                scratch,
                store_schema=False,  # so that status reads back as plain text
                use_dictionary=words,
                compression="none",  # measured floats neither repeat nor compress
                write_statistics=["trial"],
            )

    def ordered(self, names: Iterable[str]) -> list[str]:
        """The variables, then what the model or the study declares, then the rest by name."""
        present = set(names)
        known = [*names_of(self._problem.variables), *self._problem.quantities, *sorted(present)]
        return [name for name in dict.fromkeys(known) if name in present]

    def _staged_path(self, index: int) -> Path:
        return self.folder / f"_part-{index:06d}.staged"  # Parquet readers pass over such a name

    def _open(self, index: int, coded: list[str] | None = None) -> pq.ParquetFile:
        def newest() -> pq.ParquetFile:
            if (staged := self._staged_path(index)).exists():
                with contextlib.suppress(FileNotFoundError):  # it has just been published
                    return pq.ParquetFile(staged, read_dictionary=coded)
            return pq.ParquetFile(self.path(index), read_dictionary=coded)

        try:
            return patiently(newest)
        except (OSError, pa.ArrowException) as error:
            raise self._unreadable(index, error) from None

    def _unreadable(self, index: int, error: Exception) -> Exception:
        path = self._staged_path(index) if index in self.staged() else self.path(index)
        if is_lack_of_memory(error):
            return error
        if isinstance(error, PermissionError):
            return FileInUse(
                f"{path}: it cannot be read: another program has locked it, or you may not read it."
                " Close it there, or check your access."
            )
        return InputError(
            f"{path}: it cannot be read ({error}). Restore it from a copy, or delete "
            "it and use `mechopt resume`, which evaluates its trials again."
        )


def part_of(numbers: np.ndarray) -> np.ndarray:
    return (numbers - 1) // PART_SIZE
