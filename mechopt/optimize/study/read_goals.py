"""The study's [constraints] and [criteria] tables."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import Any

from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.files.units import split_quantity
from mechopt.optimize.study.document import entry, typed, with_keys
from mechopt.optimize.study.formulas import parse_formula
from mechopt.optimize.study.names import Names
from mechopt.optimize.study.problem import Bound, Criterion, Relation

MOST_CRITERIA = 30

_RELATIONS: dict[str, Relation] = {"min": ">=", "max": "<="}


class GoalReader:
    """`check_name` refuses a name that trials have no number for. Bounds may use `constants`."""

    def __init__(
        self, names: Names, constants: Mapping[str, float], check_name: Callable[[str], None]
    ) -> None:
        self.names = names
        self.constants = constants
        self.check_name = check_name

    def constraints(self, table: dict[str, Any]) -> tuple[Bound, ...]:
        bounds: list[Bound] = []
        for name, written in table.items():
            with located(f"constraints.{name}"):
                bounds += self._constraint(name, written)
        return tuple(bounds)

    def criteria(self, table: dict[str, Any]) -> tuple[tuple[Criterion, ...], tuple[Bound, ...]]:
        """The criteria, and the limits of those that have one."""
        criteria, limits = [], []
        for name, written in table.items():
            with located(f"criteria.{name}"):
                spec = {"goal": written} if isinstance(written, str) else written
                criteria.append(self._criterion(name, spec))
                if "limit" in spec:
                    limits.append(criteria[-1].limit(self._bound(name, spec, "limit")))
        count = sum(not criterion.pseudo for criterion in criteria)
        if not 1 <= count <= MOST_CRITERIA:
            raise InputError(
                f"criteria: the study has {count} that are not pseudo. List from 1 to "
                f'{MOST_CRITERIA} under [criteria], such as mass = {{ goal = "min" }}.'
            )
        return tuple(criteria), tuple(limits)

    def _constraint(self, name: str, written: object) -> list[Bound]:
        self.check_name(name)
        if not written or not isinstance(written, dict):
            raise InputError("it has no bound. Write { min = ... }, { max = ... } or both.")
        spec = with_keys(written, _RELATIONS)
        values = {key: self._bound(name, spec, key) for key in spec}
        if values.get("min", -math.inf) > values.get("max", math.inf):
            raise InputError("min is above max, so nothing can meet it. Swap them.")
        return [Bound(name, _RELATIONS[key], value) for key, value in values.items()]

    def _criterion(self, name: str, written: object) -> Criterion:
        self.check_name(name)
        spec = with_keys(written, ("goal", "limit", "pseudo"))
        if "goal" not in spec:
            raise InputError('the goal is missing. Add goal = "min" or goal = "max".')
        with located("goal"):
            if typed(spec["goal"], str) not in _RELATIONS:
                raise unknown_name("goal", spec["goal"], _RELATIONS)
        return Criterion(name, spec["goal"], entry(spec, "pseudo", bool, False))

    def _bound(self, name: str, spec: dict[str, Any], key: str) -> float:
        """A number, a quantity, or a formula of constants."""
        written = spec[key]
        with located(key):
            if not isinstance(written, str) or split_quantity(written):
                return self.names.number(name, written)
            formula = parse_formula(written)
            for used in formula.uses:
                if used in self.names.quantities and used not in self.constants:
                    raise InputError(
                        f"{used} is not a constant. Constrain a ratio of the two under [derived]."
                    )
                if used not in self.constants:
                    raise unknown_name("constant", used, self.constants)
            return self.names.number(name, float(formula(self.constants, 1)[0]))
