"""Where the sheet's numbers come from, and how to get them again."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Sequence

from mechopt.optimize.files.commands import command_line
from mechopt.optimize.report.sheet.cells import Cell, value_cell
from mechopt.optimize.selection.limits import value_text
from mechopt.optimize.storage.folder import STUDY
from mechopt.optimize.storage.record import IMPORTED
from mechopt.optimize.verification.results import (
    FINE,
    ROUNDED_FINE,
    VerifiedDesign,
    VerifiedDesigns,
)


def fixed_inputs(verified: VerifiedDesigns) -> list[tuple[str, Cell]]:
    """Those that the study sets are strong. With no model at hand, they are as it wrote them."""
    written = tomllib.loads(verified.selection.run.record.study).get("fixed", {})
    if verified.study is None:
        return [(name, Cell(str(value), strong=True)) for name, value in written.items()]
    varied = {*verified.study.before, *(each.name for each in verified.problem.variables)}
    inputs = []
    for name, value in verified.study.constants.items():
        if isinstance(value, tuple):
            display = verified.problem.display(name, value)
            text = ", ".join(display.chosen(item) for item in value) or "none"
        else:
            text = value_cell(verified.problem, name, value, exact=True).text
        if name not in varied:
            inputs.append((name, Cell(text, strong=name in written)))
    return sorted(inputs, key=lambda item: not item[1].strong)


def commands(
    verified: VerifiedDesigns, designs: Sequence[VerifiedDesign]
) -> Iterator[tuple[str, str]]:
    """What each command gives, and the command."""
    run, study = verified.selection.run, verified.study
    numbers = [design.number for design in designs]
    yield (
        "This sheet",
        command_line("sheet", run.path, *numbers, *verified.selection.limit_flags),
    )
    # A model that was passed in from Python has no name that a command could find it by.
    if study is None or study.live_model is not None or not any(each.inputs for each in designs):
        return
    for design in designs:
        values = {**design.inputs, **(design.fine if design.final in (FINE, ROUNDED_FINE) else {})}
        flags = []
        for name, value in values.items():
            text = value if isinstance(value, str) else value_text(verified.problem, name, value)
            flags += ["--set", f"{name}={text}"]
        if values and not values.keys() & study.before.keys():  # `evaluate` cannot set those
            what = f"Trial {design.number}, {design.final}"
            yield what, command_line("evaluate", run.path / STUDY, *flags)
    if run.record.method != IMPORTED:
        yield "The whole run", command_line("run", run.path / STUDY)


def origin(verified: VerifiedDesigns) -> str:
    record, used = verified.selection.run.record, sum(d.evaluations for d in verified.designs)
    search = "imported" if record.method == IMPORTED else f"{record.method}, seed {record.seed}"
    search += "".join(f", {count:,} reused from {run}" for run, count in record.reused.items())
    versions = ", ".join(f"{name} {version}" for name, version in record.versions.items())
    extra = f"Verifying took {used:,} more evaluations" if used else "Nothing was evaluated again"
    return (
        f"The run has {verified.selection.counts['trials']:,} trials ({search}), "
        f"and was made with {versions}. {extra}."
    )
