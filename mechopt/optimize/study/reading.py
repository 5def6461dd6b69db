"""Loose input is turned into a `Study` once, here, and every mistake in it is found here."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mechopt.optimize.errors import InputError, located, unknown_name, warn
from mechopt.optimize.model import Model, Output
from mechopt.optimize.model.base import sizes_of
from mechopt.optimize.model.declarations import Choices, list_ends
from mechopt.optimize.study.catalogues import CatalogueReader, lookups_of
from mechopt.optimize.study.description import DescriptionReader
from mechopt.optimize.study.document import (
    entry,
    parse_toml,
    with_keys,
)
from mechopt.optimize.study.formulas import Formula
from mechopt.optimize.study.names import Names
from mechopt.optimize.study.problem import Problem
from mechopt.optimize.study.read_derived import (
    check_formula,
    read_formulas,
    replaced_by_sizes,
    split_at_model,
    whole_formulas,
)
from mechopt.optimize.study.read_goals import GoalReader
from mechopt.optimize.study.read_prototype import read_prototype
from mechopt.optimize.study.read_variables import read_variables
from mechopt.optimize.study.search_settings import read_search
from mechopt.optimize.study.sizes import Build, BuildReader
from mechopt.optimize.study.study import Study

_TABLES = (
    "units", "fixed", "variables", "derived", "constraints", "criteria", "prototype", "search",
    "build", "scatter",
)  # fmt: skip
# These say what the model is and how to call it, which is for the adapters to read.
_MODEL_KEYS = ("model", "vectorized", "timeout", "files", "solver", "cells")
_KEYS = ("title", "description", *_MODEL_KEYS, *_TABLES)
_DEFINING = ("variables", "fixed", "constraints", "criteria", "derived")
_WORD = r"[^\W\d]\w*"


class StudyReader:
    """Reads the study that `text` describes, around the `model` that it names."""

    def __init__(self, text: str, folder: Path, model: Model | None) -> None:
        self.text, self.folder = text, folder
        self.document = parse_toml(text)
        self.tables = {key: entry(self.document, key, dict, {}) for key in _TABLES}
        defined = [*self.tables["variables"], *self.tables["fixed"], *self.tables["derived"]]
        used = {*re.findall(_WORD, str(self.tables["derived"])), *self.tables["derived"]}
        known = [*defined, *_catalogue_columns_in(text, self.tables["variables"])]
        self.description = DescriptionReader(known, folder, used | _names_in_bounds(self.tables))
        self.model = self._configured(model)
        self._doubts: dict[str, str] = {}
        self.names = Names(self.model, own=defined, warn=self._note_doubt)
        self._declare_units()
        given = [*self.tables["variables"], *self.tables["fixed"]]
        self.formulas = read_formulas(self.tables["derived"], given, self.names)
        self._note_uses()
        self.catalogues = CatalogueReader(self.names, folder, set(re.findall(_WORD, text)))
        self.variables = read_variables(self.tables["variables"], self.names, self.catalogues)
        self._add_catalogue_columns(defined)
        self.constants = self._constants()
        self.choices = self._choices()
        inputs = [*self.tables["variables"], *self.constants]
        self._add_list_ends()
        replaced = replaced_by_sizes(self.model, self.tables, self.formulas)
        self.before, self.after = split_at_model(self.formulas, inputs, self.names, replaced)
        self.whole = whole_formulas(self.before, self.variables, self.constants, self.names)
        self._check_formulas()
        self._check_inputs()

    def study(self, name: str, source: str) -> Study:
        problem = Problem(
            entry(self.document, "title", str, name),
            " ".join(entry(self.document, "description", str, "").split()),
            self.names.quantities,
            self.variables,
            constraints=(),
            criteria=(),
            limits=(),
        )
        goals = GoalReader(problem, self.names, self._constant_numbers(), self._check_judged)
        criteria, limits = goals.criteria(self.tables["criteria"])
        constraints = goals.constraints(self.tables["constraints"])
        problem = replace(problem, constraints=constraints, criteria=criteria, limits=limits)
        prototype = self._prototype()
        study = Study(
            name=name,
            problem=problem,
            model=self.model,
            model_name=self.document.get("model", "external solver" if self.model else ""),
            constants=self.constants,
            before=self.before,
            after=self.after,
            prototype=prototype,
            search=read_search(self.tables["search"]),
            build=self._build(),
            text=self.text,
            source=source,
            folder=self.folder,
            tables=self.description.files | self.catalogues.files,
            whole=self.whole if self.model else (),
        )
        if study.can_evaluate:
            self._hint_at_log_scale()
            study = replace(study, model_name=study.model_name or "formulas")
        for place, doubt in self._doubts.items():
            warn(f"{source}: {place}: {doubt}")
        return study

    def _declare_units(self) -> None:
        for name, unit in self.tables["units"].items():
            with located(f"units.{name}"):
                self.names.declare_unit(name, unit)
        given = {*self.tables["variables"], *self.tables["fixed"]}
        for name in (name for key in _DEFINING for name in self.tables[key]):
            spec = self.tables["derived"].get(name)
            has_own_unit = isinstance(spec, dict) and "unit" in spec
            # A model gets its inputs in SI units, however they are named.
            if not has_own_unit and not (self.model and name in given):
                self.names.declare_unit_in_name(name)

    def _note_uses(self) -> None:
        """What the study does with a name shows whether its values are words or numbers."""
        numbers = [name for formula in self.formulas.values() for name in formula.names]
        numbers += [*self.tables["constraints"], *self.tables["criteria"]]
        for name, formula in self.formulas.items():
            self.names.uses.update((word, "word") for word, _ in formula.words)
            self.names.subtracted[name] = formula.subtracted
        self.names.uses.update((name, "number") for name in numbers)

    def _add_catalogue_columns(self, defined: list[str]) -> None:
        for variable in self.variables:
            for name, lookup in lookups_of(variable).items():
                if name in defined or name in self.formulas:
                    raise InputError(
                        f"variables.{variable.name}: a column of its table is {name}, and the "
                        "study has that name already. Rename one of the two."
                    )
                self.formulas[name] = lookup

    def _add_list_ends(self) -> None:
        """Let formulas take the min(...) and max(...) of the model's lists."""
        for output in [each for each in self.names.outputs.values() if each.kind == "list"]:
            for end in list_ends(output.name):
                if end in self.names.uses:
                    self.names.outputs[end] = Output(end, output.unit, output.meaning)
                    self.names.declare_unit(end, output.unit)

    def _build(self) -> Build:
        sizes = sizes_of(self.model)
        reader = BuildReader(self.names, sizes, self.variables, self.constants, self.before)
        return reader.read(
            self.tables["build"], self.tables["scatter"], _names_in_bounds(self.tables)
        )

    def _configured(self, model: Model | None) -> Model | None:
        section = model.section if model else None
        with_keys(self.document, [*_KEYS, *filter(None, [section])])
        if model is None or section is None or section not in self.document:
            return model
        return model.configured(entry(self.document, section, dict, {}), self.description)

    def _constants(self) -> dict[str, Any]:
        varying = {*self.tables["variables"], *self.formulas}
        constants = {
            name: item.default
            for name, item in self.names.inputs.items()
            if name not in varying and item.default is not None
        }
        for name, written in self.tables["fixed"].items():
            with located(f"fixed.{name}"):
                self.names.check_new(name)
                if name in varying:
                    raise InputError("it is also a variable. Keep it in one of the two tables.")
                constants[name] = self.names.value(name, written)
        if self.model:
            lists = [name for name, item in self.names.inputs.items() if item.is_list]
            with located("fixed"):
                self.model.check_lists({name: constants[name] for name in lists})  # type: ignore[misc]
        return constants

    def _choices(self) -> dict[str, tuple[Any, ...]]:
        """The words that each name can be."""
        choices: dict[str, tuple[Any, ...]] = dict(self.catalogues.words)
        choices |= {name: (word,) for name, word in self.constants.items() if isinstance(word, str)}
        choices |= {each.name: each.values for each in self.variables if each.is_word}
        for name, item in self.names.inputs.items():
            if item.is_word and isinstance(item.valid, Choices):
                choices[name] = item.valid.values
        return choices

    def _lists(self) -> list[str]:
        outputs = [name for name, output in self.names.outputs.items() if output.kind == "list"]
        return outputs + [name for name, item in self.constants.items() if isinstance(item, tuple)]

    def _check_formulas(self) -> None:
        for name, formula in self.formulas.items():
            with located(f"derived.{name}"):
                check_formula(formula, self.choices, self._lists())

    def _check_inputs(self) -> None:
        """A name that neither the model nor a formula reads is a misspelt one."""
        inputs = self.names.inputs
        used = {name for formula in self.formulas.values() for name in formula.uses}
        used |= _names_in_bounds(self.tables)
        for table in ("variables", "fixed"):
            for name in self.tables[table]:
                with located(f"{table}.{name}"):
                    if name in self.names.outputs and name not in inputs and name not in used:
                        raise InputError("this is an output of the model. Name an input.")
                    if inputs and name not in inputs and name not in used:
                        raise unknown_name("input", name, inputs)
                    if name in inputs and name in self.choices and not inputs[name].is_word:
                        raise InputError("the model needs a number here. Give one.")
        for each in self.variables if inputs else ():
            own = [each.name, *(column.name for column in each.columns)]
            if each.columns and not {*inputs, *self.names.uses} & set(own):
                raise InputError(
                    f"variables.{each.name}: neither the model nor the study uses a column of its "
                    f"table, which gives {', '.join(own[1:13])}. Use one under [derived]."
                )
        required = {name for name, item in inputs.items() if item.is_required}
        for name in required - {*self.tables["variables"], *self.constants, *self.before}:
            raise InputError(f"the model's input {name} has no default. Set it under [fixed].")
        for name in self.tables["units"] if inputs and self.names.outputs else ():
            if name not in self._known():
                with located(f"units.{name}"):
                    raise unknown_name("name", name, self._known())

    def _known(self) -> list[str]:
        return [*self.names.outputs, *self.tables["variables"], *self.formulas, *self.constants]

    def _check_judged(self, name: str) -> None:
        self.names.check_new(name)
        if self.names.outputs and name not in self._known():
            raise unknown_name("name", name, self._known())
        if name in self.names.outputs and self.names.outputs[name].kind == "list":
            self.names.add_list(name)
        elif name in self.choices or name in self._lists():
            kind = "word" if name in self.choices else "list"
            raise InputError(f"{name} is a {kind}, and only a number can be judged. Name one.")
        self.names.update(name)

    def _constant_numbers(self) -> dict[str, float]:
        """The fixed inputs, the defaults, and what is derived from those alone."""
        values = dict(self.constants)
        for name, formula in self.before.items():
            if all(used in values for used in formula.uses):
                values[name] = float(formula(values, 1)[0])
                self._check_constant_input(name, formula, values[name])
        return {name: value for name, value in values.items() if isinstance(value, int | float)}

    def _check_constant_input(self, name: str, formula: Formula, value: float) -> None:
        with located(f"derived.{name}"):
            if not np.isfinite(value):
                raise InputError(f"{formula.text[:80]!r} gives no finite number. Correct it.")
            self.names.check_valid(name, [value])

    def _prototype(self) -> dict[str, Any] | None:
        if "prototype" not in self.document:
            return None
        table, has_no_model = self.tables["prototype"], self.model is None
        return read_prototype(
            table, self.variables, self.names, self.choices, with_outputs=has_no_model
        )

    def _note_doubt(self, name: str, doubt: str) -> None:
        """The first doubt about a name is kept until the study has proved free of mistakes."""
        table = next((f"{key}." for key in _DEFINING if name in self.tables[key]), "")
        self._doubts.setdefault(f"{table}{name}", doubt)

    def _hint_at_log_scale(self) -> None:
        for each in self.variables:
            if each.spans_decades and "scale" not in self.tables["variables"][each.name]:
                low, high = each.bounds
                self._note_doubt(
                    each.name,
                    f"the range spans {math.log10(high / low):.2g} decades, and nine trials in ten "
                    'fall into the highest. Add scale = "log" to try each decade alike, or '
                    'scale = "linear" to keep it so.',
                )


def _catalogue_columns_in(text: str, variables: Mapping[str, Any]) -> list[str]:
    """The words that look like a catalogue's columns, before the catalogues have been read."""
    tabled = [
        name for name, spec in variables.items() if isinstance(spec, dict) and "table" in spec
    ]
    starts = tuple(f"{name}_" for name in tabled)
    return [word for word in re.findall(_WORD, text) if word.startswith(starts)]


def _names_in_bounds(tables: Mapping[str, dict[str, Any]]) -> set[str]:
    """The words in the constraints' and limits' values, which may be names of constants."""
    bounds = [*tables["constraints"].values(), *tables["criteria"].values()]
    texts = [str(value) for spec in bounds if isinstance(spec, dict) for value in spec.values()]
    return set(re.findall(_WORD, " ".join(texts)))
