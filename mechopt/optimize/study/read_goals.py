"""The study's [constraints] and [criteria] tables."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.files.units import read_quantity, split_quantity
from mechopt.optimize.model import ties
from mechopt.optimize.study.document import entry, typed, with_keys
from mechopt.optimize.study.formulas import parse_formula
from mechopt.optimize.study.names import Names
from mechopt.optimize.study.problem import Bound, Criterion, Problem, Relation

MOST_CRITERIA = 30
#: How nearly an equality holds, as a share of its value, unless the study says.
USUALLY_WITHIN = 1e-4

_RELATIONS: dict[str, Relation] = {"min": ">=", "max": "<="}
_SIDES: dict[Relation, int] = {">=": -1, "<=": 1}


class GoalReader:
    """`check_name` refuses a name that trials have no number for. Bounds may use `constants`.

    `problem` is the study so far, whose quantities are those of `names`.
    """

    def __init__(
        self,
        problem: Problem,
        names: Names,
        constants: Mapping[str, float],
        check_name: Callable[[str], None],
    ) -> None:
        self.problem = problem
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
                    relation: Relation = "<=" if spec["goal"] == "min" else ">="
                    value = self._bound(name, spec, "limit")
                    limits.append(self.problem.bound(name, relation, value))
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
        spec = with_keys(written, (*_RELATIONS, "within"))
        values = {key: self._bound(name, spec, key) for key in spec if key in _RELATIONS}
        if len(values) == 2 and ties.equal(values["min"], values["max"]):
            return self._equality(name, values["min"], spec)
        if "within" in spec:
            raise InputError("within belongs to an equality. Give min and max the same value.")
        if values.get("min", -math.inf) > values.get("max", math.inf):
            raise InputError("min is above max, so nothing can meet it. Swap them.")
        return [self.problem.bound(name, _RELATIONS[key], value) for key, value in values.items()]

    def _equality(self, name: str, target: float, spec: dict[str, Any]) -> list[Bound]:
        if "within" in spec:
            with located("within"):
                within = self._within(name, target, spec["within"])
        elif self.problem.quantity(name).kind in ("count", "flag"):
            within = 0.0
        else:
            within = USUALLY_WITHIN * (abs(target) or self.problem.scale_of(name) or 1.0)
        return [
            replace(self.problem.bound(name, relation, target + side * within), target=target)
            for relation, side in _SIDES.items()
        ]

    def _within(self, name: str, target: float, written: object) -> float:
        """A percentage is a share of the target, unless the name itself is written in percent."""
        written = written.lstrip("± ") if isinstance(written, str) else written
        amount = read_quantity(written)
        if amount.number < 0:
            raise InputError("it is negative. Give how far a value may lie to either side.")
        if amount.unit != "%" or self.problem.quantity(name).shown == "%":
            return self.names.number(name, written, difference=True)
        if not target:
            raise InputError("a share of zero is zero. Give the amount, with its unit.")
        return abs(target) * amount.number / 100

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
