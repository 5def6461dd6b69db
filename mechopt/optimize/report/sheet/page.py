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
from mechopt.optimize.report.sheet.figures import chart_images, path_data, views
from mechopt.optimize.report.sheet.findings import Finding, findings
from mechopt.optimize.report.sheet.tables import Tables
from mechopt.optimize.selection.prototype import breaches, prototype_of
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.verification.tolerances import CONFIDENCE
from mechopt.optimize.verification.verifying import ROUNDED, Design, Verification

# More than this many trials do not fit across A4, so they go on to another sheet of the page.
_SIDE_BY_SIDE = 4
_GENERATOR = "mechopt sheet"


@dataclass(frozen=True)
class Sheet:
    path: Path
    findings: dict[int, list[Finding]]


def write_sheet(verification: Verification, to: str | Path | None) -> Sheet:
    """Write the page `to`, or else into the run folder. It replaces nothing but another sheet."""
    selection = verification.selection
    designs = verification.designs
    path = _check_target(selection.run.path / _file_name(designs) if to is None else Path(to))
    found = {design.number: list(findings(verification, design)) for design in designs}
    size = math.ceil(len(designs) / math.ceil(len(designs) / _SIDE_BY_SIDE))
    groups = [_group(verification, designs[at : at + size]) for at in range(0, len(designs), size)]
    page = render(
        "sheet/sheet.html",
        generator=_GENERATOR,
        verification=verification,
        groups=groups,
        findings=found,
        frame_counts={len(v.plate.frames) for g in groups for row in g["views"] for v in row} - {1},
        prototype_note=_prototype_note(selection),
        fixed_inputs=provenance.fixed_inputs(verification),
        assumptions=verification.model.assumptions,
        origin=provenance.origin(verification),
        confidence=f"{CONFIDENCE:.0%}",
        path_data=path_data,
        lettering={"size": TEXT_SIZE, "baseline": BASELINE},
    )
    save_text(path, page)
    return Sheet(path, found)


def _group(verification: Verification, designs: Sequence[Design]) -> dict[str, Any]:
    figures: dict[str, Any] = {"views": [], "charts": []}
    for name, made in (("views", views(designs)), ("charts", chart_images(designs))):
        with verification.surviving(f"Some of the model's {name} cannot be drawn", Exception):
            figures[name].extend(made)
    return figures | {
        "designs": designs,
        "rounded": [design.number for design in designs if ROUNDED in design.stages],
        "tables": Tables(verification, designs),
        "commands": list(provenance.commands(verification, designs)),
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
