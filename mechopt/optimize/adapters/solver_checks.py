"""Whether a solver fits its study and this machine: all that can be known before a trial."""

from __future__ import annotations

import shutil
from dataclasses import replace
from pathlib import Path

from mechopt.optimize.adapters.read_outputs import with_unit
from mechopt.optimize.adapters.read_templates import placeholders_of, with_units
from mechopt.optimize.adapters.study_names import check_outputs, sample_inputs, used_by_study
from mechopt.optimize.adapters.worker.placeholders import as_text, fill
from mechopt.optimize.adapters.worker.results import Reading
from mechopt.optimize.adapters.worker.solver import BUILT_IN_NAMES, Solver
from mechopt.optimize.errors import InputError, warn
from mechopt.optimize.study.study import Study

_HOW_TO_GET = {
    "ccx": "It is CalculiX: install it with `apt install calculix-ccx` on Debian and Ubuntu, "
    "with `conda install -c conda-forge calculix`, or from www.calculix.de. If yours has another "
    "name, such as ccx_2.22, write that."
}
_CHECK_IT = 'Check its name and rights; start a Python script as ["{{python}}", "script.py"].'


def fitted(solver: Solver, study: Study) -> tuple[Solver, Study]:
    """The solver with the study's units, and the study with the units of the solver's outputs."""
    problem, samples = study.problem, sample_inputs(study)
    templates = {
        name: with_units(each, samples, problem) for name, each in solver.templates.items()
    }
    in_commands = {name: "" for name in BUILT_IN_NAMES if solver.input or name != "input"} | samples
    steps = tuple(
        step._replace(words=tuple(with_units(word, in_commands, problem) for word in step.words))
        for step in solver.steps
    )
    if solver.readings:
        check_outputs(study, solver.readings, "Say under [solver.outputs] where it stands.")
    readings, quantities = {}, dict(problem.quantities)
    for name, reading in solver.readings.items():
        readings[name], quantity = with_unit(reading, problem.quantity(name))
        if reading.unit:
            quantities[name] = quantity
            _warn_of_bare_bounds(study, name, readings[name], quantity.unit)
    solver = replace(solver, templates=templates, steps=steps, readings=readings)
    _warn_of_unused_variables(solver, study)
    return solver, replace(study, problem=replace(problem, quantities=quantities))


def check_programs(solver: Solver) -> None:
    for at, step in enumerate(solver.steps):
        if placeholders_of(step.words[0]):
            continue
        program = as_text(fill(step.words[0], {}, {}))
        is_in_folder = program.removeprefix("./") in (*solver.templates, *solver.copies)
        may_be_made = at > 0 and program.startswith(("./", ".\\"))  # by an earlier step
        if not (is_in_folder or may_be_made or shutil.which(program)):
            place = "command" if step.title == "the solver" else f"steps: step {at + 1}"
            raise InputError(
                f"solver: {place}: there is no program {program!r} that can be run. "
                + _HOW_TO_GET.get(Path(program).stem.partition("_")[0], _CHECK_IT)
            )


def _warn_of_bare_bounds(study: Study, name: str, reading: Reading, stored: str) -> None:
    """Beside unit = "mm", a bound of 2 is more likely meant in mm than in m."""
    if study.problem.quantity(name).unit or (reading.factor, reading.offset) == (1, 0):
        return
    for bound in study.problem.bounds:
        if bound.name == name and (bound.value or reading.offset):
            warn(
                f"{study.source}: the bound {bound.value:g} on {name} has no unit, so it is read "
                f"as {bound.value:g} {stored or 'in pure numbers'}. If you mean the solver's "
                f'unit, write "{bound.value:g} {reading.unit}".'
            )


def _warn_of_unused_variables(solver: Solver, study: Study) -> None:
    if solver.input and solver.input not in solver.templates:  # JSON holds every value
        return
    texts = [*solver.templates.values(), *(word for step in solver.steps for word in step.words)]
    used = {each.name for text in texts for each in placeholders_of(text)}
    used |= used_by_study(study)
    for name in (each.name for each in study.problem.variables if each.name not in used):
        warn(
            f"{study.source}: variables.{name}: no template, command or formula uses it, so it "
            "changes nothing. Write {{" + name + "}} where its value belongs."
        )
