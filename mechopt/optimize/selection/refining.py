"""Writing the advice on bounds as a study that is ready to run."""

from __future__ import annotations

import os
import textwrap
from dataclasses import dataclass
from pathlib import Path

from mechopt.optimize.errors import InputError, printable, warn
from mechopt.optimize.files.copies import write_copies
from mechopt.optimize.files.saving import cannot_write, save_text
from mechopt.optimize.model.declarations import ANY
from mechopt.optimize.selection.advice import Advice, advise, listed
from mechopt.optimize.selection.occupancy import Occupancy, occupancies
from mechopt.optimize.selection.rewriting import StudyText
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.study.study import Study
from mechopt.optimize.study.variables import Variable


@dataclass(frozen=True)
class Refinement:
    """The study at `path` follows the `advice`. `copies` are the files that were put beside it."""

    path: Path
    advice: list[Advice]
    copies: list[Path]


def refine(selection: Selection, to: str | Path) -> Refinement:
    """Write the run's study to the new file `to`, with advised bounds and the limits in force."""
    run, problem = selection.run, selection.problem
    path = _free_path(Path(to), run.record.name)
    if selection.counts["trials"] == selection.counts["failed"]:
        cause = "every trial failed" if selection.counts["trials"] else "it has no trials yet"
        raise InputError(f"{run.path}: there is nothing to go by: {cause}. Get results first.")
    study = run.study()
    text = StudyText(run.record.study, run.problem)
    advice = [_advice(each, problem, study, text) for each in occupancies(selection)]
    for each in advice:
        text.set_variable(each.occupancy.variable, each.advised)
    text.set_limits(problem)
    folder = path.parent.resolve()
    at_home = str(folder) == run.record.origin
    if not at_home:
        text.repoint([name for name in study.files() if _climbs(name)], study.folder, folder)
    copies = _bring_files(study, path.parent, at_home=at_home)
    save_text(path, _preface(selection, advice) + str(text))
    return Refinement(path, advice, copies)


def extent(problem: Problem, variable: Variable) -> str:
    """``0.6 m to 1.5 m``, or the values of a catalogue."""
    display = problem.display(variable.name)
    if variable.values:
        return listed(problem, variable, variable.values)
    ends = f"{display.chosen(variable.start)} to {display.chosen(variable.end)}"
    return ends + " (log)" * (variable.scale == "log")


def _advice(occupancy: Occupancy, problem: Problem, study: Study, text: StudyText) -> Advice:
    variable = occupancy.variable
    inputs = study.model.inputs if study.model else ()
    valid = next((item.valid for item in inputs if item.name == variable.name), ANY)
    formulas = [*study.before.values(), *study.after.values()]
    needed = {word for each in formulas for name, word in each.words if name == variable.name}
    if variable.columns and study.prototype:
        needed.add(study.prototype[variable.name])
    unit, may_rescale = text.unit_of(variable), not text.has_scale(variable)
    return advise(occupancy, problem, valid, unit=unit, needed=needed, may_rescale=may_rescale)


def _free_path(path: Path, name: str) -> Path:
    if path.is_dir():
        path /= f"{name}-refined.toml"
    if os.path.lexists(path):
        raise InputError(f"{path}: it exists, and nothing is overwritten. Choose another name.")
    if path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a study is a TOML file. End the name in .toml.")
    return path


def _climbs(name: str) -> bool:
    return Path(os.path.normpath(name)).parts[0] == ".."


def _bring_files(study: Study, folder: Path, *, at_home: bool) -> list[Path]:
    """Copy what lay beside the study or below it: a script may open those by their bare names."""
    missing = {}
    for name, content in study.files().items():
        path = folder / name
        if _climbs(name) or Path(name).anchor or (path.is_file() and path.read_bytes() == content):
            continue
        if not os.path.lexists(path):
            missing[name] = content
        elif at_home:
            message = f"{path} has changed since the run, and the new study uses it as it is now."
            warn(message)
        else:
            raise InputError(
                f"{path}: the study needs its own file of this name, and nothing is overwritten. "
                "Write the study to another folder."
            )
    try:
        write_copies(folder, missing)
    except OSError as error:
        raise cannot_write(folder, error) from None
    return [folder / name for name in missing]


def _preface(selection: Selection, advice: list[Advice]) -> str:
    """A comment on what changed. Wrapping leaves no line break by which a name could end it."""
    notes = [f"Refined from the run {selection.run.path}. Trial numbers now mean other designs."]
    for each in (each for each in advice if each.changed):
        old = each.occupancy.variable
        notes.append(f"{old.name} was {extent(selection.problem, old)}: {'; '.join(each.reasons)}.")
    lines = (
        line
        for note in notes
        for line in textwrap.wrap(printable(note), 98, subsequent_indent="  ")
    )
    return "".join(f"# {line}\n" for line in lines) + "\n" if any(a.changed for a in advice) else ""
