"""What the workshop makes, and how well: the study's [build] and [scatter] tables."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from mechopt.optimize.errors import InputError, located, unknown_name, warn
from mechopt.optimize.files.units import Written, read_quantity
from mechopt.optimize.model import Size
from mechopt.optimize.study.document import entry, with_keys
from mechopt.optimize.study.formulas import Formula
from mechopt.optimize.study.names import Names
from mechopt.optimize.study.variables import Variable

_FIGURES = ("round_to", "tolerance")
_CUSTOMARY = ("in", "inch", "inches", "ft", "foot", "feet", "mil", "thou")


@dataclass(frozen=True)
class SizeToMake:
    """`round_to` and `tolerance` (plus or minus) are in the stored unit.

    `same_as` is the study's own name for it, and `variable` the variable that it is, if any.
    """

    name: str
    same_as: str | None = None
    variable: Variable | None = None
    round_to: float | None = None
    tolerance: float | None = None


@dataclass(frozen=True)
class Build:
    """`scatter` holds how far each fixed value varies in service, plus or minus.

    `length_unit` is the one that the workshop uses.
    """

    sizes: tuple[SizeToMake, ...] = ()
    scatter: Mapping[str, float] = field(default_factory=dict)
    length_unit: str = "mm"


class BuildReader:
    """`declared` are the model's own sizes, and `before` the formulas that need no output."""

    def __init__(
        self,
        names: Names,
        declared: Sequence[Size],
        variables: Sequence[Variable],
        constants: Mapping[str, Any],
        before: Mapping[str, Formula],
    ) -> None:
        self._names, self._declared, self._before = names, declared, before
        self._variables = {each.name: each for each in variables}
        self._numbers = {n: v for n, v in constants.items() if isinstance(v, int | float)}

    def read(
        self, build: dict[str, Any], scatter: dict[str, Any], in_bounds: Iterable[str] = ()
    ) -> Build:
        """`in_bounds` are the names that the values of constraints and limits use."""
        with located("build"):
            own = entry(with_keys(build, (*_FIGURES, "sizes")), "sizes", dict, {})
            usual = {key: _figure(build, key) for key in _FIGURES if key in build}
        sizes = self._sizes(own)
        made = tuple(self._with_figures(size, own, usual) for size in sizes)
        for key, written in usual.items():
            if all(self._converted(written, size.name) is None for size in sizes):
                warn(
                    f"build.{key}: it fits no size, since none is a quantity of that kind. Write "
                    "the variables with their units, or give each its figures under [build.sizes]."
                )
        taken = {name for size in sizes for name in (size.name, size.same_as)}
        for name in sorted((set(in_bounds) | self._sources(set(in_bounds))) & scatter.keys()):
            raise InputError(
                f"scatter.{name}: it sets a bound, and a bound is one number for all machines. "
                f'Derive a margin, such as reserve = "{name} - stress", and give that a min of 0.'
            )
        spreads = {name: self._spread(name, scatter, taken) for name in scatter}
        return Build(made, spreads, self._length_unit([*taken, *self._variables], build))

    def _length_unit(self, names: Iterable[str | None], build: Mapping[str, Any]) -> str:
        """Inches where the study writes more of its sizes and figures in them than in metres."""
        known = self._names.quantities
        units = [known[name].shown or "" for name in set(names) if name in known]
        tables = [build, *build.get("sizes", {}).values()]
        units += [_figure(each, k).unit or "" for each in tables for k in _FIGURES if k in each]
        metric = sum(unit in ("m", "cm", "mm", "um") for unit in units)
        return "in" if sum(unit in _CUSTOMARY for unit in units) > metric else "mm"

    def _sizes(self, named: Iterable[str]) -> list[Size]:
        """The model's, then the variables that those leave open, then what [build.sizes] adds."""
        covered = {name for size in self._declared for name in (size.name, size.same_as) if name}
        replaced = {name for size in self._declared for name in size.replaces}
        covered |= replaced | (self._sources(covered | replaced) - self._names.inputs.keys())
        sizes = [*self._declared, *(Size(n) for n in self._variables if n not in covered)]
        known = [name for size in sizes for name in (size.name, size.same_as) if name]
        others = [name for name in (*self._numbers, *self._before) if name not in covered]
        for name in named:
            with located(f"build.sizes.{name}"):
                if name in others:
                    sizes.append(Size(name))
                elif name not in known:
                    raise unknown_name("size", name, known)
        return sizes

    def _sources(self, names: set[str]) -> set[str]:
        """All that the formulas for `names` read, however indirectly."""
        used = {each for name in names if name in self._before for each in self._before[name].uses}
        return used | self._sources(used) if used else used

    def _with_figures(
        self, size: Size, own: Mapping[str, Any], usual: Mapping[str, Written]
    ) -> SizeToMake:
        variable = self._variables.get(size.name) or self._variables.get(size.same_as or "")
        figures = {key: self._converted(written, size.name) for key, written in usual.items()}
        if variable is not None:
            if variable.values or variable.step:  # it is on a grid of its own already
                figures.pop("round_to", None)
            figures |= {k: getattr(variable, k) for k in _FIGURES if getattr(variable, k)}
        for name in (size.same_as, size.name):
            with located(f"build.sizes.{name}"):
                spec = with_keys(own.get(name or "", {}), _FIGURES)
                if spec and self._names.quantities[size.name].kind == "word":
                    raise InputError("a word cannot be rounded. Remove this entry.")
                for key in spec:
                    written = _figure(spec, key)
                    with located(key):
                        unit = self._names.unit_for(size.name, written.unit)
                        figures[key] = written.to(unit, difference=True)
        return SizeToMake(size.name, size.same_as, variable, **figures)

    def _converted(self, written: Written, name: str) -> float | None:
        """A figure for all sizes serves those of its kind. A bare one is no angle or force."""
        quantity = self._names.quantities.get(name)
        unit, kind = (quantity.unit, quantity.kind) if quantity else ("", "number")
        if kind == "number" and (written.unit is not None or unit in ("", "m", "mm", "in")):
            with contextlib.suppress(InputError):
                return written.to(unit, difference=True)
        return None

    def _spread(self, name: str, scatter: Mapping[str, Any], sizes: set[str | None]) -> float:
        with located(f"scatter.{name}"):
            if name in sizes:
                raise InputError("this is a size. Give its tolerance under [build.sizes].")
            if any(name in size.replaces for size in self._declared):
                raise InputError("it follows from the sizes. Give those tolerances under [build].")
            if name not in self._numbers:
                raise unknown_name("fixed number", name, self._numbers)
            declared = self._names.inputs.get(name)
            if declared and (declared.setting or declared.is_whole):
                raise InputError("it takes whole numbers, so it cannot scatter. Remove it.")
        with located("scatter"):
            text = scatter[name].strip() if isinstance(scatter[name], str) else ""
            is_share = text.endswith("%")
            written = _figure({name: text[:-1]} if is_share else scatter, name)
        with located(f"scatter.{name}"):
            if not is_share:
                return written.to(self._names.unit_for(name, None), difference=True)
            if not self._numbers[name]:
                raise InputError("a share of zero is zero. Give the amount, with its unit.")
            return abs(self._numbers[name]) * written.number / 100


def _figure(table: Mapping[str, Any], key: str) -> Written:
    with located(key):
        given = table[key]
        written = read_quantity(given.lstrip("± ") if isinstance(given, str) else given)
        if written.number <= 0:
            raise InputError("it is not positive. Give an amount above zero, or leave it out.")
    return written
