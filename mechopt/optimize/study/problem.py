"""What a study asks, as plain data. It is all that selection and reports need to know."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mechopt.optimize.files.display import Display, display_for
from mechopt.optimize.model.declarations import list_ends
from mechopt.optimize.model.ties import LAST_BITS
from mechopt.optimize.study.variables import Variable

Relation: TypeAlias = Literal["<=", ">="]
#: Ends the name of a column with what a model returned under one of the study's own names.
RETURNED = "_returned"


@dataclass(frozen=True)
class Quantity:
    """A name of the study. Tables store it in `unit`; `shown` is the unit the study wrote it in.

    Where the unit is `assumed`, nothing says that the numbers which arrive for it are in that unit.
    """

    name: str
    unit: str = ""
    shown: str | None = None
    meaning: str = ""
    kind: Literal["number", "count", "flag", "word"] = "number"
    assumed: bool = False


@dataclass(frozen=True)
class Bound:
    """A constraint or a limit: ``name <= value`` or ``name >= value``, in the stored unit.

    An equality is two bounds, one on each side of their common `target`. Zero has no last bits of
    its own, so a bound of zero takes those of `scale`.
    """

    name: str
    relation: Relation
    value: float
    target: float | None = None
    scale: float = field(default=0.0, compare=False)

    @property
    def sign(self) -> float:
        return 1.0 if self.relation == "<=" else -1.0

    @property
    def size(self) -> float:
        """What a violation is measured against."""
        return abs(self.value) or 1.0

    @property
    def edge(self) -> float:
        """The furthest value that meets the bound: `value`, but for the last bits."""
        return self.value + self.sign * LAST_BITS * (abs(self.value) or self.scale)

    def holds(self, values: Any) -> Any:
        """True where `values` meet the bound. NaN never does."""
        return values <= self.edge if self.relation == "<=" else values >= self.edge

    def violation(self, values: Any) -> Any:
        """How far `values` are beyond the bound, relative to it: negative where they meet it."""
        return (values - self.edge) * (self.sign / self.size)


@dataclass(frozen=True)
class Equality:
    """``name = target``, plus or minus `within`. `places` are those of its two bounds."""

    name: str
    target: float
    within: float
    places: tuple[int, int]


@dataclass(frozen=True)
class Criterion:
    """A goal. A `pseudo` criterion has a table and may have a limit, but no part in dominance."""

    name: str
    goal: Literal["min", "max"]
    pseudo: bool = False

    @property
    def sign(self) -> float:
        """The factor that makes it something to minimise."""
        return 1.0 if self.goal == "min" else -1.0

    def limit(self, value: float) -> Bound:
        return Bound(self.name, "<=" if self.goal == "min" else ">=", value)


@dataclass(frozen=True)
class Problem:
    """The variables, restrictions and goals of a study, in the order that it wrote them."""

    title: str
    description: str
    quantities: Mapping[str, Quantity]
    variables: tuple[Variable, ...]
    constraints: tuple[Bound, ...]
    criteria: tuple[Criterion, ...]
    limits: tuple[Bound, ...]

    @property
    def objectives(self) -> tuple[Criterion, ...]:
        """The criteria that take part in dominance."""
        return tuple(criterion for criterion in self.criteria if not criterion.pseudo)

    @property
    def bounds(self) -> tuple[Bound, ...]:
        return self.constraints + self.limits

    @property
    def equalities(self) -> tuple[Equality, ...]:
        """Each is two neighbours among the `constraints`, and so among the `bounds`: low, high."""
        return tuple(
            Equality(bound.name, bound.target, bound.value - bound.target, (at - 1, at))
            for at, bound in enumerate(self.constraints)
            if bound.target is not None and bound.relation == "<="
        )

    @property
    def judged_names(self) -> list[str]:
        """The names that every trial must give a number for."""
        return names_of(self.criteria, self.constraints)

    def quantity(self, name: str) -> Quantity:
        """Also for an output that nobody declared, and for the ends of a list."""
        if name in self.quantities:
            return self.quantities[name]
        for own in (name.rpartition(" ")[0], name.removesuffix(RETURNED)):
            if own in self.quantities and name in (*list_ends(own), own + RETURNED):
                return dataclasses.replace(self.quantities[own], name=name)
        return Quantity(name)

    def scale_of(self, name: str) -> float:
        """How large the numbers are whose difference `name` may be: the variables in its unit.

        A name with no unit may be in any, and gets the smallest of the variables, or 1.
        """
        unit = self.quantity(name).unit
        numbers = [each for each in self.variables if not each.is_word]
        sizes = {each.name: max(map(abs, each.bounds)) for each in numbers}
        if not unit:
            return min([1.0, *filter(None, sizes.values())])
        return max((size for n, size in sizes.items() if self.quantity(n).unit == unit), default=0)

    def bound(self, name: str, relation: Relation, value: float) -> Bound:
        return Bound(name, relation, value, scale=0.0 if value else self.scale_of(name))

    def display(self, name: str, values: ArrayLike = ()) -> Display:
        """How people see `name`.

        The study's own numbers choose the prefix where it has any, so that all pages agree, and
        `values` otherwise.
        """
        quantity = self.quantity(name)
        if quantity.kind == "word":
            return Display()
        stated = [bound.value for bound in self.bounds if bound.name == name]
        stated += [end for each in self.variables if each.name == name for end in each.bounds]
        return display_for(
            quantity.unit,
            stated if np.any(stated) else values,
            shown=quantity.shown,
            whole=quantity.kind != "number",
        )

    def describe(self, bound: Bound) -> str:
        """``peak_torque ≤ 30 kN·m``"""
        value = self.display(bound.name, bound.value).chosen(bound.value)
        return f"{bound.name} {'≤' if bound.relation == '<=' else '≥'} {value}"

    def as_data(self) -> dict[str, Any]:
        """Ready for JSON; `from_data` reads it back."""
        quantities = list(self.quantities.values())
        return dataclasses.asdict(dataclasses.replace(self, quantities=quantities))  # type: ignore[arg-type]

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> Self:
        return cls(
            data["title"],
            data["description"],
            {item["name"]: Quantity(**item) for item in data["quantities"]},
            tuple(Variable.from_data(item) for item in data["variables"]),
            tuple(Bound(**item) for item in data["constraints"]),
            tuple(Criterion(**item) for item in data["criteria"]),
            tuple(Bound(**item) for item in data["limits"]),
        )


def names_of(*groups: Iterable[Variable | Bound | Criterion]) -> list[str]:
    """The names in `groups`, in order, each once."""
    return list(dict.fromkeys(item.name for group in groups for item in group))
