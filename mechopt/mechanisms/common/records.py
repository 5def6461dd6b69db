"""Tables that a kernel reads and writes by name."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from mechopt.optimize.model import Floats, empty_records


def records_of(columns: Mapping[str, Floats], *blank: str) -> Any:
    """A record for each row of `columns`, with NaN in the further fields `blank`."""
    count = np.broadcast(*columns.values()).size
    records = empty_records(count, (), *columns, *blank)
    for name, values in columns.items():
        records[name] = values
    return records


def zero_records(shape: tuple[int, ...], *fields: str) -> Any:
    """An array of records that hold zero in each of `fields`."""
    return np.zeros(shape, [(name, np.float64) for name in fields])
