"""A batch of evaluated designs, on its way to the trial table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mechopt.optimize.arrays import Flags, Floats, Integers

STATUSES = ("ok", "infeasible", "failed")
OK, INFEASIBLE, FAILED = range(3)

#: The column that says from which run and trial a reused one came.
REUSED_FROM = "reused_from"

Columns: TypeAlias = dict[str, NDArray[Any]]


@dataclass
class Trials:
    """`columns` holds the variables, outputs and derived values, one item per trial.

    `cause` is the place of a trial's reason in `reasons`, whose first is empty. `shortfall` is 0
    for a design that works, positive for one that cannot, and NaN for a failed trial.
    `returned` are the names that the model gave. `warnings` has a message for each topic, which
    the user gets once.
    """

    numbers: Integers
    columns: Columns
    cause: Integers
    reasons: list[str]
    shortfall: Floats
    traceback: str = ""
    returned: tuple[str, ...] = ()
    warnings: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def status(self) -> Integers:
        """Each trial's place in `STATUSES`."""
        return np.where(np.isnan(self.shortfall), FAILED, np.minimum(self.cause, INFEASIBLE))

    def mark(self, where: Flags, reason: str, *, failed: bool = False) -> None:
        """Give `reason` to those of the trials `where` that have none yet."""
        fresh = where & (self.cause == 0)
        if fresh.any():
            self.cause[fresh] = len(self.reasons)
            self.reasons.append(reason)
            if failed:
                self.shortfall[fresh] = np.nan

    def row(self, index: int = 0) -> dict[str, Any]:
        """One trial in plain values, under the trial table's column names."""
        return {
            "trial": int(self.numbers[index]),
            "status": STATUSES[self.status[index]],
            "reason": self.reasons[self.cause[index]],
            **{name: values.item(index) for name, values in self.columns.items()},
            "shortfall": float(self.shortfall[index]),
        }

    @classmethod
    def of_row(cls, row: Mapping[str, Any]) -> Self:
        """The inverse of `row`."""
        columns = {
            name: np.array([value], object if isinstance(value, str) else None)
            for name, value in row.items()
            if name not in ("status", "reason")
        }
        numbers, shortfall = columns.pop("trial"), columns.pop("shortfall").astype(float)
        cause = np.array([1 if row["reason"] else 0])
        return cls(numbers, columns, cause, ["", row["reason"]], shortfall)

    def with_only(self, names: Iterable[str]) -> Self:
        return replace(self, columns={name: self.columns[name] for name in names})

    def marked_as_from(self, source: Any) -> Self:
        """With `source`, which is one text or one for each trial, in the column `REUSED_FROM`."""
        return replace(
            self, columns=self.columns | {REUSED_FROM: np.full(len(self), source, object)}
        )

    def take(self, rows: Any) -> Self:
        columns = {name: values[rows] for name, values in self.columns.items()}
        return type(self)(
            self.numbers[rows], columns, self.cause[rows], self.reasons, self.shortfall[rows]
        )

    @classmethod
    def join(cls, batches: Sequence[Self]) -> Self:
        """The batches as one, in the order of their trial numbers. A missing output is NaN."""
        if len(batches) == 1:
            return batches[0]
        batches = sorted(batches, key=lambda batch: batch.numbers[:1].tolist())
        places = {"": 0}
        causes = [
            np.array([places.setdefault(text, len(places)) for text in batch.reasons])[batch.cause]
            for batch in batches
        ]
        # Nearly always they have the same columns, and a run joins hundreds of small batches.
        names = dict(batches[0].columns)
        for batch in batches:
            if batch.columns.keys() != names.keys():
                names |= batch.columns
        tables = [
            batch.columns
            if len(batch.columns) == len(names)
            else {n: batch.column(n) for n in names}
            for batch in batches
        ]
        joined = cls(
            np.concatenate([batch.numbers for batch in batches]),
            {name: np.concatenate([table[name] for table in tables]) for name in names},
            np.concatenate(causes),
            list(places),
            np.concatenate([batch.shortfall for batch in batches]),
            next((batch.traceback for batch in batches if batch.traceback), ""),
        )
        if (np.diff(joined.numbers) < 0).any():
            return replace(joined.take(np.argsort(joined.numbers)), traceback=joined.traceback)
        return joined

    def column(self, name: str) -> NDArray[Any]:
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)
