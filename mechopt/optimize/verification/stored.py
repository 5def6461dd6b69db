"""Verified designs in the run folder: one JSON file for each trial and set of limits."""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mechopt.optimize.files.saving import save_text
from mechopt.optimize.model import Check, figures
from mechopt.optimize.model.base import digest
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.study.problem import Bound, names_of
from mechopt.optimize.verification import results
from mechopt.optimize.verification.results import RUN, Row, VerifiedDesign

FOLDER = "verification"

# The only classes that a file can call for.
_KINDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in [Bound, Check, *vars(figures).values(), *vars(results).values()]
    if isinstance(kind, type) and dataclasses.is_dataclass(kind)
}


def store(selection: Selection, design: VerifiedDesign) -> None:
    """What moves is kept in its first position. Curves and lists are quick to get again."""
    stills = [dataclasses.replace(each, frames=each.frames[:1]) for each in design.drawings]
    kept = dataclasses.replace(design, drawings=stills, charts=(), lists={})
    save_text(_path(selection, design.number), json.dumps(_plain(kept), allow_nan=False) + "\n")


def stored_design(selection: Selection, row: Row) -> VerifiedDesign | None:
    """The verification of the trial `row` under the limits of `selection`, if there is one.

    A file that cannot be read is no loss, since verifying again replaces it.
    """
    try:
        text = _path(selection, row["trial"]).read_text("utf-8")
        design: VerifiedDesign = json.loads(text, object_hook=_restored)
        names = names_of(selection.problem.variables)
        return design if all(design.stages[RUN][name] == row[name] for name in names) else None
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None


def stored_designs(selection: Selection) -> list[VerifiedDesign]:
    """All that were verified under the limits of `selection`."""
    paths = (selection.run.path / FOLDER).glob(_path(selection, "*").name)
    numbers = [int(word) for path in paths if (word := path.stem.split("-")[1]).isdecimal()]
    rows = selection.run.rows(numbers).to_dict("records") if numbers else []
    return [design for row in rows if (design := stored_design(selection, row))]


def _path(selection: Selection, number: int | str) -> Path:
    limits = sorted((each.name, each.relation, each.value) for each in selection.problem.limits)
    return selection.run.path / FOLDER / f"trial-{number}-{digest(repr(limits).encode())[:8]}.json"


def _plain(data: Any) -> Any:
    if dataclasses.is_dataclass(data):
        fields = {each.name: _plain(getattr(data, each.name)) for each in dataclasses.fields(data)}
        return {"kind": type(data).__name__, "fields": fields}
    if hasattr(data, "tolist"):
        data = data.tolist()
    if isinstance(data, Mapping):
        return {"kind": "table", "fields": [[key, _plain(value)] for key, value in data.items()]}
    if isinstance(data, list | tuple | range):
        return [_plain(item) for item in data]
    if isinstance(data, float) and not math.isfinite(data):
        return {"kind": "number", "fields": str(data)}
    return data if data is None or isinstance(data, str | int | float) else str(data)


def _restored(data: dict[str, Any]) -> Any:
    if data.keys() != {"kind", "fields"}:
        return data
    if data["kind"] in ("table", "number"):
        return (dict if data["kind"] == "table" else float)(data["fields"])
    return _KINDS[data["kind"]](**data["fields"])
