"""Where the sheet's numbers come from, and how to get them again."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator, Sequence

from mechopt.optimize.files.commands import command_line
from mechopt.optimize.report.sheet.cells import Cell, value_cell
from mechopt.optimize.selection.limits import value_text
from mechopt.optimize.storage.folder import STUDY
from mechopt.optimize.storage.record import IMPORTED
from mechopt.optimize.verification.verifying import FINE, ROUNDED_FINE, Design, Verification


def fixed_inputs(verification: Verification) -> list[tuple[str, Cell]]:
    """Those that the study sets are strong. With no model at hand, they are as it wrote them."""
    written = tomllib.loads(verification.run.record.study).get("fixed", {})
    if verification.study is None:
        return [(name, Cell(str(value), strong=True)) for name, value in written.items()]
    varied = {*verification.study.before, *(each.name for each in verification.problem.variables)}
    inputs = []
    for name, value in verification.study.constants.items():
        if isinstance(value, tuple):
            display = verification.problem.display(name, value)
            text = ", ".join(display.chosen(item) for item in value) or "none"
        else:
            text = value_cell(verification.problem, name, value, exact=True).text
        if name not in varied:
            inputs.append((name, Cell(text, strong=name in written)))
    return sorted(inputs, key=lambda item: not item[1].strong)


def commands(verification: Verification, designs: Sequence[Design]) -> Iterator[tuple[str, str]]:
    """What each command gives, and the command."""
    run, study = verification.run, verification.study
    numbers = [design.number for design in designs]
    yield (
        "This sheet",
        command_line("sheet", run.path, *numbers, *verification.selection.limit_flags),
    )
    # A model that was passed in from Python has no name that a command could find it by.
    if not verification.sweeps or study is None or study.live_model is not None:
        return
    for design in designs:
        values = verification.sweeps[0].variables_of(design.stages[design.final])
        values |= verification.fine if design.final in (FINE, ROUNDED_FINE) else {}
        flags = []
        for name, value in values.items():
            text = (
                value if isinstance(value, str) else value_text(verification.problem, name, value)
            )
            flags += ["--set", f"{name}={text}"]
        what = f"Trial {design.number}, {design.final}"
        yield what, command_line("evaluate", run.path / STUDY, *flags)
    if run.record.method != IMPORTED:
        yield "The whole run", command_line("run", run.path / STUDY)


def origin(verification: Verification) -> str:
    record, used = verification.run.record, sum(sweep.used for sweep in verification.sweeps)
    search = "imported" if record.method == IMPORTED else f"{record.method}, seed {record.seed}"
    versions = ", ".join(f"{name} {version}" for name, version in record.versions.items())
    extra = f"This sheet took {used:,} more evaluations" if used else "Nothing was evaluated again"
    return (
        f"The run has {verification.selection.counts['trials']:,} trials ({search}), "
        f"and was made with {versions}. {extra}."
    )
