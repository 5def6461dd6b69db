"""The part of the page that shows verified designs, which can be renewed by itself."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from mechopt.optimize.errors import surviving
from mechopt.optimize.files.saving import save_text
from mechopt.optimize.report.drafting.plates import draft_to_fit
from mechopt.optimize.report.drafting.view import View
from mechopt.optimize.report.pages import render
from mechopt.optimize.report.sheet.cells import size_cell
from mechopt.optimize.report.verdicts import verdict
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.verification.results import VerifiedDesign
from mechopt.optimize.verification.stored import stored_designs

# Users' text is escaped everywhere in the page, so none can pass for these marks.
_PART = re.compile(r"<!-- verified -->.*?<!-- /verified -->", re.DOTALL)
_ROOM = 290, 280
_ON_SCREEN = 226  # in points


def verified_part(selection: Selection) -> str:
    """A hidden panel for each design that was verified under the limits of `selection`."""
    panels = panels_of(selection.problem, stored_designs(selection))
    return render("explorer/templates/verified.html", panels=panels)


def panels_of(problem: Problem, designs: Iterable[VerifiedDesign]) -> list[dict[str, Any]]:
    """The verdict, the sizes and the first view of each design, for a template."""
    return [
        {
            "number": design.number,
            "verdict": verdict(problem, design),
            "sizes": {s.name: size_cell(s) for s in [*design.sizes, *design.adjustments]},
            "buildable": design.buildable,
            "views": list(_first_view(design)),
        }
        for design in designs
    ]


def renew_verified_part(selection: Selection, path: Path) -> None:
    """In the page at `path`, if it has one. The rest would take long for a large run."""
    page = path.read_text("utf-8", "replace")
    if found := _PART.search(page):
        save_text(path, page[: found.start()] + verified_part(selection) + page[found.end() :])


def _first_view(design: VerifiedDesign) -> Iterator[View]:
    for drawing in design.drawings[:1]:
        with surviving(f"Trial {design.number} cannot be drawn", [], Exception):
            plate = draft_to_fit(drawing, *_ROOM, design.length_unit)
            yield View(drawing.title, plate, min(plate.width, _ON_SCREEN))
