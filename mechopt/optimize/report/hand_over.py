"""The files that verified designs are handed over in: a page, a drawing or a table of sizes."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from mechopt.optimize.errors import InputError, warn
from mechopt.optimize.files.csv_writing import save_csv
from mechopt.optimize.report.verdicts import verdict
from mechopt.optimize.verification.results import MadeSize, VerifiedDesigns

_SIZE_COLUMNS = ["name", "value", "tolerance", "unit", "meaning", "trial"]
# By what mechopt knows a file of its own, which alone it replaces.
_MARKS = {
    ".html": 'content="mechopt sheet"',
    ".htm": 'content="mechopt sheet"',
    ".dxf": "mechopt sheet",
    ".csv": ",".join(_SIZE_COLUMNS),
}
_LONGEST_HEADING = 20_000
_MOST_NAMED = 8


def target_for(run: Path, trials: Sequence[object], to: Path | None) -> Path:
    """`to`, or else a page in the run folder, if that can be written without a loss."""
    if not trials:
        raise InputError("no trial is named. Give the number of at least one.")
    numbers = list(dict.fromkeys(str(each)[:20] for each in trials))
    more = f"-and-{len(numbers) - _MOST_NAMED}-more" if numbers[_MOST_NAMED:] else ""
    path = to or run / f"sheet-{'-'.join(numbers[:_MOST_NAMED])}{more}.html"
    if (kind := path.suffix.lower()) not in _MARKS:
        raise InputError(
            f"{path}: a sheet is a page, which a browser prints to PDF. End it in .html, or else "
            "in .dxf for the drawing or .csv for the sizes."
        )
    if kind == ".dxf" and len(numbers) > 1:
        raise InputError(f"{path}: a drawing holds one design. Name one trial.")
    try:
        with path.open("rb") as existing:
            is_free = _MARKS[kind].encode() in existing.read(_LONGEST_HEADING)
    except OSError:
        is_free = not path.exists()
    if not is_free:
        raise InputError(f"{path}: it exists, and is not a design sheet. Choose another name.")
    return path


def hand_over(verified: VerifiedDesigns, path: Path) -> None:
    """Write `path`, as its extension says."""
    if (kind := path.suffix.lower()) not in (".dxf", ".csv"):
        from mechopt.optimize.report.sheet.page import write_sheet

        write_sheet(verified, path)
        return
    for design in verified.designs:  # these files have no place for findings
        found = f"trial {design.number} {verdict(verified.problem, design).text}"
        if not design.buildable:
            is_unseen = design.extent == "stored only" and design.finest["shortfall"] == 0
            remedy = "That needs the study's model" if is_unseen else "Choose another trial"
            raise InputError(f"{path}: there are no sizes to make: {found}. {remedy}.")
        if not design.holds(verified.problem):
            warn(f"{found}.")
    if kind == ".csv":
        save_csv([sizes_table(verified)], path, encoding="utf-8-sig")
    else:
        from mechopt.optimize.report.dxf import write_dxf

        write_dxf(verified.problem.title, verified.designs[0], path)


def sizes_table(verified: VerifiedDesigns) -> pd.DataFrame:
    """A row for each size and adjustment of each design, in the workshop's units."""
    rows = [
        [size.name, _shown(size), _tolerance(size), size.shown, size.meaning, design.number]
        for design in verified.designs
        for size in ([*design.sizes, *design.adjustments] if design.buildable else ())
    ]
    return pd.DataFrame(rows, columns=_SIZE_COLUMNS).astype({"tolerance": float})


def _shown(size: MadeSize) -> float | str:
    if isinstance(size.value, str):
        return size.value
    number = float(f"{size.display(size.value):.10g}")
    return int(number) if number.is_integer() else number


def _tolerance(size: MadeSize) -> float | None:
    return size.tolerance and float(f"{size.tolerance * size.display.scale.factor:.10g}")
