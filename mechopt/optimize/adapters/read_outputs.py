"""Where a solver's results stand: `[solver.outputs]` and `[solver.patterns]`."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any

from mechopt.optimize.adapters.worker.results import TAKES, Reading
from mechopt.optimize.errors import InputError, located, unknown_name, warn
from mechopt.optimize.files.units import coherent_unit, read_unit, scale_between, unit_doubt
from mechopt.optimize.study.document import entry, typed, with_keys
from mechopt.optimize.study.problem import Quantity

_KEYS = ("file", "after", "column", "pattern", "take", "unit")
_ONE_GROUP = r"Put one pair of brackets around the number: 'MASS =\s*(\S+)'."


def read_outputs(spec: dict[str, Any], file: str) -> dict[str, Reading]:
    """`spec` is the table [solver], and `file` where an output stands unless it names another."""
    readings = {}
    for name, pattern in entry(spec, "patterns", dict, {}).items():
        with located(f"patterns.{name}"):
            readings[name] = Reading(f"solver.patterns.{name}", file, _pattern(pattern))
    for name, table in entry(spec, "outputs", dict, {}).items():
        with located(f"outputs.{name}"):
            if name in readings:
                raise InputError("it is under [solver.patterns] too. Keep one of the two.")
            readings[name] = _reading(f"solver.outputs.{name}", with_keys(table, _KEYS), file)
    return readings


def with_unit(reading: Reading, quantity: Quantity) -> tuple[Reading, Quantity]:
    """The two, made to fit. A name that the study gives no unit is stored in SI units."""
    if not reading.unit:
        return reading, quantity
    with located(f"{reading.key}: unit"):
        unit = read_unit(reading.unit)
        if doubt := unit_doubt(reading.unit, quantity.unit or None, quantity.name):
            warn(f"{reading.key}: unit: {doubt}")
        stored = quantity.unit or coherent_unit(unit)
        scale = scale_between(unit, stored)
    shown = unit if quantity.shown is None else quantity.shown
    return (
        replace(reading, factor=scale.factor, offset=scale.offset),
        replace(quantity, unit=stored, shown=shown, assumed=False),
    )


def inner_path(name: object) -> str:
    """`name`, if it is that of a file in or below the trial's folder."""
    path = PureWindowsPath(typed(name, str))
    if path.anchor or ".." in path.parts or not path.name.strip(".") or "\0" in path.name:
        raise InputError("it must lie in the trial's folder. Give its path from there.")
    return path.as_posix()


def regular_expression(pattern: object, remedy: str) -> re.Pattern[str]:
    try:
        return re.compile(typed(pattern, str))
    except (re.error, RecursionError, OverflowError) as error:
        raise InputError(f"it is no regular expression: {error}. {remedy}") from None


def _reading(key: str, table: dict[str, Any], file: str) -> Reading:
    with located("file"):
        file = inner_path(table.get("file", file))
    take, unit = entry(table, "take", str, ""), entry(table, "unit", str, "")
    if "take" in table and take not in TAKES:
        with located("take"):
            raise unknown_name("choice", take, TAKES)
    if "pattern" in table:
        if "after" in table or "column" in table:
            raise InputError("`pattern` stands in place of `after` and `column`. Keep one way.")
        with located("pattern"):
            return Reading(key, file, _pattern(table["pattern"]), take=take, unit=unit)
    column = entry(table, "column", int, 0)
    if column < 1:
        raise InputError(
            'it needs a `column`, which counts from 1, as in { after = "stresses", column = 3 }, '
            "or else a `pattern`."
        )
    after = entry(table, "after", str, "").strip()
    return Reading(key, file, after=after, column=column, take=take, unit=unit)


def _pattern(pattern: object) -> str:
    compiled = regular_expression(pattern, _ONE_GROUP)
    if compiled.groups != 1:
        raise InputError(f"it has {compiled.groups} groups. {_ONE_GROUP}")
    return compiled.pattern
