"""Writing the design sheet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.saving import save_text
from mechopt.optimize.report.labels import BASELINE, TEXT_SIZE
from mechopt.optimize.report.pages import render
from mechopt.optimize.report.sheet import provenance
from mechopt.optimize.report.sheet.dossier import ROUNDED, Design, Dossier
from mechopt.optimize.report.sheet.figures import chart_images, path_data, views
from mechopt.optimize.report.sheet.findings import Finding, findings
from mechopt.optimize.report.sheet.tables import Tables
from mechopt.optimize.report.sheet.tolerances import CONFIDENCE
from mechopt.optimize.selection.prototype import breaches, prototype_of
from mechopt.optimize.selection.selecting import Selection

#: The time for a sheet's rounding and tolerances, which only a slow model uses up.
USUAL_SECONDS = 60.0

# More than this many trials do not fit across A4, so they go on to another sheet of the page.
_SIDE_BY_SIDE = 4
_GENERATOR = "mechopt sheet"


@dataclass(frozen=True)
class Sheet:
    path: Path
    findings: dict[int, list[Finding]]


def write_sheet(
    selection: Selection, trials: Sequence[int], to: str | Path | None, seconds: float | None = None
) -> Sheet:
    """Write the page `to`, or else into the run folder. It replaces nothing but another sheet."""
    seconds = USUAL_SECONDS if seconds is None else seconds
    if not (isinstance(seconds, int | float) and 0 < seconds < math.inf):
        raise InputError(f"seconds: {seconds!r:.60} is no time. Give a number above zero.")
    if to is not None:
        _check_target(Path(to))
    dossier = Dossier(selection, trials, seconds)
    designs = dossier.designs
    path = _check_target(selection.run.path / _file_name(designs)) if to is None else Path(to)
    found = {design.number: list(findings(dossier, design)) for design in designs}
    size = math.ceil(len(designs) / math.ceil(len(designs) / _SIDE_BY_SIDE))
    groups = [_group(dossier, designs[at : at + size]) for at in range(0, len(designs), size)]
    page = render(
        "sheet/sheet.html",
        generator=_GENERATOR,
        dossier=dossier,
        groups=groups,
        findings=found,
        frame_counts={len(v.plate.frames) for g in groups for row in g["views"] for v in row} - {1},
        prototype_note=_prototype_note(selection),
        fixed_inputs=provenance.fixed_inputs(dossier),
        assumptions=dossier.rigs[0].evaluator.model.assumptions if dossier.rigs else (),
        origin=provenance.origin(dossier),
        confidence=f"{CONFIDENCE:.0%}",
        path_data=path_data,
        lettering={"size": TEXT_SIZE, "baseline": BASELINE},
    )
    save_text(path, page)
    return Sheet(path, found)


def _group(dossier: Dossier, designs: Sequence[Design]) -> dict[str, Any]:
    figures: dict[str, Any] = {"views": [], "charts": []}
    for name, made in (("views", views(designs)), ("charts", chart_images(designs))):
        with dossier.surviving(f"Some of the model's {name} cannot be drawn", Exception):
            figures[name].extend(made)
    return figures | {
        "designs": designs,
        "rounded": [design.number for design in designs if ROUNDED in design.stages],
        "tables": Tables(dossier, designs),
        "commands": list(provenance.commands(dossier, designs)),
    }


def _prototype_note(selection: Selection) -> str:
    problem, prototype = selection.problem, selection.run.prototype
    if prototype is None:
        return "The study has no prototype to compare with."
    if prototype_of(selection) is None:
        return f"The prototype does not work ({prototype['reason']}), so it cannot be compared."
    broken = ", ".join(map(problem.describe, breaches(problem, prototype)))
    return f"Against the prototype, which {f'breaks {broken}' if broken else 'is feasible'}."


def _file_name(designs: Sequence[Design]) -> str:
    named = "-".join(str(design.number) for design in designs[:8])
    return f"sheet-{named}{f'-and-{len(designs) - 8}-more' if designs[8:] else ''}.html"


def _check_target(path: Path) -> Path:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: a sheet is a page. End it in .html; a browser prints it to PDF.")
    try:
        with path.open("rb") as existing:
            is_free = f'content="{_GENERATOR}"'.encode() in existing.read(1000)
    except OSError:
        is_free = not path.exists()
    if not is_free:
        raise InputError(f"{path}: it exists, and is not a design sheet. Choose another name.")
    return path
