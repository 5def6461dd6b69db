"""A DataFrame as a grid, whose first row has the names of its columns."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mechopt.optimize.files.tables.grids import Block, Cells, Grid, Row, check_width


@dataclass(frozen=True)
class _FrameGrid(Grid):
    frame: Any = None

    def blocks(self, after: int, header: list[Any]) -> Iterator[Block]:
        rows = self.frame.iloc[after + 1 :]
        yield Block(np.arange(after + 1, len(self.frame)), [_cells(c) for _, c in rows.items()])


def frame_grid(frame: Any) -> Grid:
    """Its rows are numbered from 0, as `iloc` counts them. An index with a meaning is a column."""
    check_width(frame.shape[1])
    if any(frame.index.names) or frame.index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)

    def rows() -> Iterator[Row]:
        yield -1, [_name(label) for label in frame.columns]
        for line, values in enumerate(frame.itertuples(index=False, name=None)):
            yield line, [_cell(value) for value in values]

    return _FrameGrid(rows, ",", "row", frame)


def _name(label: Any) -> str:
    """Two levels of columns are often a name and its unit."""
    parts = [str(part) for part in label if str(part)] if isinstance(label, tuple) else [str(label)]
    return " ".join([*parts[:1], *(f"({part})" for part in parts[1:])])


def _cell(value: Any) -> float | str:
    import pandas as pd

    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    is_number = pd.api.types.is_float(value) or (
        pd.api.types.is_integer(value) and abs(value) < 10**15
    )
    return float(value) if is_number else str(value)


def _cells(column: Any) -> Cells:
    kind = column.dtype.kind
    if column.dtype.name in ("str", "string"):
        return Cells.of(column.fillna("").tolist())
    if kind not in "iuf":
        return Cells.of([_cell(value) for value in column.tolist()])
    exact = column.to_numpy(float, na_value=np.nan)
    texts = pa.array(exact if kind == "f" else column, from_pandas=True).cast(pa.string())
    return Cells(pc.fill_null(texts, ""), exact)
