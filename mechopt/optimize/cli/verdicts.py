"""Printing what a verification found."""

from __future__ import annotations

from collections.abc import Sequence

from mechopt.optimize.cli.layout import labelled, paragraph, section
from mechopt.optimize.cli.terminal import say
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.report.sheet.cells import size_cell
from mechopt.optimize.report.verdicts import findings, verdict
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.verification.results import VerifiedDesigns
from mechopt.optimize.verification.stored import stored_designs


def show_verdicts(verified: VerifiedDesigns) -> None:
    """A line for each design, and how to get what a slow model was spared."""
    section("Verification")
    designs, run = verified.designs, verified.selection.run
    labelled([(str(each.number), verdict(verified.problem, each).text) for each in designs])
    if any(each.extent != "complete" for each in designs):
        say(f"The model is slow. Get the rest: {command_line('verify', run.path)}")


def show_findings(verified: VerifiedDesigns, *, with_sizes: bool = False) -> None:
    for design in verified.designs:
        found = verdict(verified.problem, design)
        paragraph(f"Trial {design.number} {found.text}.", "bold", indent=2)
        for finding in findings(verified.selection, design):
            if finding.text not in verified.warnings:
                paragraph(f"  {finding.text}", "red" if finding.mood == "bad" else "", indent=4)
        if with_sizes and design.buildable:
            cells = {size.name: size_cell(size) for size in design.sizes}
            labelled([(f"    {name}", f"{c.text} {c.aside}") for name, c in cells.items()])
        say()


def show_sheet_step(selection: Selection, numbers: Sequence[int]) -> None:
    """For the first of the trials `numbers` that holds, or else that is not known to fail."""
    known = {design.number: design for design in stored_designs(selection)}
    left = [n for n in numbers if n not in known or known[n].holds(selection.problem)]
    left.sort(key=lambda n: n not in known or known[n].extent == "repeated")
    words = selection.run.path, *left[:1], *selection.limit_flags
    if left:
        say(f"Get a design sheet: {command_line('sheet', *words)}")
    else:
        say(f"None of these designs holds. See what each lacks: {command_line('verify', *words)}")
