"""What goes into `Model.compute`, and what comes out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from mechopt.optimize.arrays import Flags, Floats, Integers
from mechopt.optimize.model.declarations import Output


class Designs:
    """A batch of designs, whose inputs are attributes: ``designs.stroke``, ``designs["stroke"]``.

    A number is a contiguous float array with one item per design. The whole batch shares its
    words and settings, which are plain values, and its lists, which are float arrays.
    """

    def __init__(self, count: int, numbers: Mapping[str, Any], shared: Mapping[str, Any]) -> None:
        self._count = count
        self._numbers = tuple(numbers)
        self.__dict__.update(numbers, **shared)

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, name: str) -> Any:
        return self.__dict__[name]

    def __contains__(self, name: str) -> bool:
        """False for an optional input that is not given."""
        return name in self.__dict__

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"the model declares no input {name!r}")

    def records(self) -> NDArray[np.void]:
        """The numbers as one record per design, so that a kernel reads ``design.stroke``."""
        records = np.empty(self._count, [(name, np.float64) for name in self._numbers])
        for name in self._numbers:
            records[name] = self[name]
        return records


def empty_records(count: int, outputs: Iterable[Output], *extra: str) -> NDArray[np.void]:
    """NaN-filled records for a kernel to write by name: ``result.peak_torque = ...``."""
    names = [*(output.name for output in outputs if output.kind != "list"), *extra]
    return np.full(count * len(names), np.nan).view([(name, np.float64) for name in names])


@dataclass(frozen=True)
class Rejection:
    """Designs that cannot work, why, and how far each is from working.

    `by` is a pure number that grows with the distance, and is read only where `where` is true.
    A search follows it towards designs that work.
    """

    reason: str
    where: Flags
    by: Floats | float = 1.0


@dataclass
class Outcome:
    """The outputs of a batch, and which of its designs have none, and why.

    `cause` holds 0 for a design that works, and otherwise the place of its text in `reasons`.
    `shortfall` is 0 for a design that works, positive for one that cannot, and NaN where the
    model itself failed. `traceback` is that of the first failure, if it left one.
    `warnings` holds a message for each topic, which the user gets once.
    """

    outputs: dict[str, Floats]
    cause: Integers
    shortfall: Floats
    reasons: list[str] = field(default_factory=lambda: [""])
    traceback: str = ""
    warnings: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, outputs: Mapping[str, Any], rejections: Sequence[Rejection] = ()) -> Self:
        """Gather a model's results. A rejected design gets NaN outputs and its first reason."""
        count = max(np.size(values) for values in outputs.values())
        outcome = cls({}, np.zeros(count, np.int64), np.zeros(count))
        for rejection in rejections:
            outcome.reject(rejection)
        # Adding NaN or zero blanks the rejected designs and makes a contiguous copy in one pass.
        blank = np.where(outcome.cause > 0, np.nan, 0.0)
        outcome.outputs = {name: values + blank for name, values in outputs.items()}
        return outcome

    @classmethod
    def failure(cls, reason: str, traceback: str = "") -> Self:
        """The outcome of one design on which the model itself failed."""
        return cls({}, np.ones(1, np.int64), np.full(1, np.nan), ["", reason], traceback)

    @classmethod
    def merge(cls, count: int, pieces: Iterable[tuple[Any, Outcome]]) -> Self:
        """One outcome for `count` designs, from pieces and the rows that each belongs in."""
        merged = cls({}, np.zeros(count, np.int64), np.zeros(count))
        causes = {"": 0}
        for rows, piece in pieces:
            for name, values in piece.outputs.items():
                if name not in merged.outputs:
                    merged.outputs[name] = np.full(count, np.nan)
                merged.outputs[name][rows] = values
            renumbered = [causes.setdefault(reason, len(causes)) for reason in piece.reasons]
            merged.cause[rows] = np.array(renumbered)[piece.cause]
            merged.shortfall[rows] = piece.shortfall
            merged.traceback = merged.traceback or piece.traceback
            merged.warnings = piece.warnings | merged.warnings
        merged.reasons = list(causes)
        return merged

    def reject(self, rejection: Rejection) -> None:
        """Give `rejection` to those of its designs that have no reason yet."""
        fresh = rejection.where & (self.cause == 0)
        if fresh.any():
            distance = np.fmin(np.abs(rejection.by), _FARTHEST)
            np.putmask(self.cause, fresh, len(self.reasons))
            np.copyto(self.shortfall, np.fmax(distance, _NEAREST), where=fresh)
            self.reasons.append(rejection.reason)


# A rejected design's shortfall stays positive and finite, whatever the model reports.
_NEAREST, _FARTHEST = 1e-12, 1e12
