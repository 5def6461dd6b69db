"""Writing the design sheet."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mechopt.optimize.errors import surviving
from mechopt.optimize.files.saving import save_text
from mechopt.optimize.report.pages import render
from mechopt.optimize.report.sheet import provenance
from mechopt.optimize.report.sheet.figures import chart_images, views
from mechopt.optimize.report.sheet.tables import Tables
from mechopt.optimize.report.verdicts import CONFIDENCE, findings, verdict
from mechopt.optimize.selection.prototype import breaches, prototype_of
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.verification.results import ROUNDED, VerifiedDesign, VerifiedDesigns

# More than this many trials do not fit across A4, so they go on to another sheet of the page.
_SIDE_BY_SIDE = 4
GENERATOR = "mechopt sheet"


def write_sheet(verified: VerifiedDesigns, path: Path) -> None:
    selection, designs = verified.selection, verified.designs
    found = {
        design.number: [
            each for each in findings(selection, design) if each.text not in verified.warnings
        ]
        for design in designs
    }
    size = math.ceil(len(designs) / math.ceil(len(designs) / _SIDE_BY_SIDE))
    groups = [_group(verified, designs[at : at + size]) for at in range(0, len(designs), size)]
    page = render(
        "sheet/sheet.html",
        generator=GENERATOR,
        verified=verified,
        groups=groups,
        findings=found,
        verdicts={design.number: verdict(selection.problem, design) for design in designs},
        frame_counts={len(v.plate.frames) for g in groups for row in g["views"] for v in row} - {1},
        prototype_note=_prototype_note(selection),
        fixed_inputs=provenance.fixed_inputs(verified),
        assumptions=verified.model.assumptions,
        origin=provenance.origin(verified),
        confidence=f"{CONFIDENCE:.0%}",
    )
    save_text(path, page)


def _group(verified: VerifiedDesigns, designs: Sequence[VerifiedDesign]) -> dict[str, Any]:
    figures: dict[str, Any] = {"views": [], "charts": []}
    for name, made in (("views", views(designs)), ("charts", chart_images(designs))):
        with surviving(f"Some of the model's {name} cannot be drawn", verified.warnings, Exception):
            figures[name].extend(made)
    return figures | {
        "designs": designs,
        "rounded": [design.number for design in designs if ROUNDED in design.stages],
        "tables": Tables(verified, designs),
        "commands": list(provenance.commands(verified, designs)),
    }


def _prototype_note(selection: Selection) -> str:
    problem, prototype = selection.problem, selection.run.prototype
    if prototype is None:
        return "The study has no prototype to compare with."
    if prototype_of(selection) is None:
        return f"The prototype does not work ({prototype['reason']}), so it cannot be compared."
    broken = ", ".join(map(problem.describe, breaches(problem, prototype)))
    return f"Against the prototype, which {f'breaks {broken}' if broken else 'is feasible'}."
