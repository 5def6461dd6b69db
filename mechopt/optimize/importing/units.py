"""Settling units between a table's headers and a study that declares none."""

from __future__ import annotations

import dataclasses

import numpy as np
import tomlkit

from mechopt.optimize.adapters.loading import parse_study
from mechopt.optimize.errors import InputError, warn
from mechopt.optimize.files.tables import Table
from mechopt.optimize.files.units import Scale, coherent_unit, scale_between
from mechopt.optimize.study.document import parse_toml
from mechopt.optimize.study.names import RESERVED, Names
from mechopt.optimize.study.problem import Problem, Quantity
from mechopt.optimize.study.study import Study

_NEAR = 5.0  # a study's number within this factor of a column's values is in their unit


def with_table_units(study: Study, table: Table) -> Study:
    """`study`, with a quantity for each column and the table's unit wherever it had none."""
    declared = {*parse_toml(study.text).get("units", {}), *Names(study.model).quantities}
    needed, stored, extra, stated = study.needed_outputs(), {}, {}, []
    for name, column in table.columns.items():
        quantity = study.problem.quantities.get(name)
        if name in RESERVED or (quantity and quantity.kind == "word"):
            continue
        if quantity is None:
            extra[name] = _extra_quantity(table, name, needed=name in needed)
        elif not (name in declared or quantity.unit or quantity.shown) and column.unit:
            table.warn_of_unit(name, None)
            stored[name] = _unit_of_bare_numbers(study, table, name, column.unit)
        elif column.written_unit or column.header.unit_for(quantity.unit):
            stated.append(name)
    if stored:
        document = tomlkit.parse(study.text)
        document.setdefault("units", tomlkit.table()).update(stored)
        text = tomlkit.dumps(document)
        study = parse_study(
            text, study.folder, name=study.name, source=study.source, model=study.live_model
        )
    quantities = dict(study.problem.quantities) | extra
    for name in stored:
        quantities[name] = dataclasses.replace(quantities[name], shown=table.columns[name].unit)
    for name in stated:
        quantities[name] = dataclasses.replace(quantities[name], assumed=False)
    return dataclasses.replace(
        study, problem=dataclasses.replace(study.problem, quantities=quantities)
    )


def _extra_quantity(table: Table, name: str, *, needed: bool) -> Quantity:
    """A column that the study does not mention is kept, as text unless it holds amounts."""
    column = table.columns[name]
    as_text = Quantity(name, kind="word", meaning=column.header.written)
    if not (needed or column.is_measured):
        return as_text
    try:
        written = column.unit
        if needed:
            table.warn_of_unit(name, None)
        unit = coherent_unit(written) if written else ""
        table.numbers(name, unit)
    except InputError:
        if needed:
            raise
        return as_text
    return Quantity(name, unit, shown=written)


def _unit_of_bare_numbers(study: Study, table: Table, name: str, written: str) -> str:
    """SI, unless the study's own bare numbers for `name` are plainly in the table's unit."""
    coherent = coherent_unit(written)
    stated = np.abs([number for number in _stated(study.problem, name) if number])
    if not stated.size or scale_between(written, coherent) == Scale():
        return coherent
    fitting = [unit for unit in (written, coherent) if _near(stated, table.numbers(name, unit))]
    remedy = f'Write them with their unit, such as "{stated[0]:g} {written}".'
    if len(fitting) != 1:
        raise InputError(
            f"column {name!r} is in {written}, and the bare numbers that {study.source} gives for "
            f"it could be in that or in {coherent or 'no unit'}. {remedy}"
        )
    warn(
        f"{study.source}: going by their size, the bare numbers for {name} are read in "
        f"{fitting[0] or 'no unit'}. Write them with their unit to be sure."
    )
    return fitting[0]


def _stated(problem: Problem, name: str) -> list[float]:
    bounds = [bound.value for bound in problem.bounds if bound.name == name]
    return bounds + [end for each in problem.variables if each.name == name for end in each.bounds]


def _near(stated: np.ndarray, values: np.ndarray) -> bool:
    sizes = np.abs(values[np.isfinite(values)])
    low, high = np.percentile(sizes, [5, 95]) if sizes.size else (np.inf, 0)
    return bool(low / _NEAR <= stated.max() <= high * _NEAR)
