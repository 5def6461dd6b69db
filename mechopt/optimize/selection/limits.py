"""Limits as text: reading ``peak_torque<=28 kN*m``, and writing it so that it reads back."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import pandas as pd

from mechopt.optimize.errors import InputError, located, unknown_name, warn
from mechopt.optimize.files.units import Written, pretty_unit, read_quantity
from mechopt.optimize.study.problem import Bound, Problem, Relation, names_of

_LIMIT = re.compile(r"([^<>=≤≥]*)([<>=≤≥]*)(.*)", re.DOTALL)
_RELATIONS: dict[str, Relation] = {"<=": "<=", "≤": "<=", ">=": ">=", "≥": ">="}
_NONE = "none"
_MOST_DIGITS = 15


def limits_in_force(
    problem: Problem, typical: pd.DataFrame, texts: Iterable[str]
) -> tuple[Bound, ...]:
    """The study's limits, with those on each name in `texts` replaced.

    Two texts on one name make a band, unless they point the same way: then the later counts.
    `typical` is a piece of the trial table.
    """
    given: dict[str, dict[Relation, Bound]] = {}
    for text in texts:
        with located(f"limit {str(text)[:80]!r}"):
            name, bound = _read(problem, typical, str(text))
            given[name] = {} if bound is None else given.get(name, {}) | {bound.relation: bound}
            _check_band(problem, given[name])
    limits: list[Bound] = []
    for name in dict.fromkeys([*names_of(problem.limits), *given]):
        limits += given[name].values() if name in given else _on(name, problem.limits)
    return tuple(limits)


def limit_flags(problem: Problem, own: Sequence[Bound], limits: Sequence[Bound]) -> list[str]:
    """The words of the `--limit` flags that turn a study's `own` limits into `limits`."""
    texts = []
    for name in names_of(own, limits):
        if _on(name, own) != (wanted := _on(name, limits)):
            texts += [limit_text(problem, bound) for bound in wanted] or [f"{name}={_NONE}"]
    return [word for text in texts for word in ("--limit", text)]


def limit_text(problem: Problem, bound: Bound) -> str:
    """``peak_torque<=28 kN*m``"""
    return f"{bound.name}{bound.relation}{value_text(problem, bound.name, bound.value)}"


def value_text(problem: Problem, name: str, value: float) -> str:
    """`value` in the unit that people see, with as few digits as read back to it exactly."""
    display = problem.display(name, value)
    for digits in range(1, _MOST_DIGITS + 1):
        text = _with_unit(float(f"{display(value):.{digits}g}"), display.unit)
        if _value(problem, name, text) == value:
            return text
    return _with_unit(value, "")


def rounded_outwards(problem: Problem, bound: Bound, digits: int = 4) -> Bound:
    """The nearest limit that admits all that `bound` does, in `digits` of the unit people see."""
    display = problem.display(bound.name, bound.value)
    if display.whole:
        return bound
    outwards = Context(digits, ROUND_CEILING if bound.relation == "<=" else ROUND_FLOOR)
    # The first passes over the noise of the conversion, so that 0.33 m stays 330 mm.
    nearest = outwards.create_decimal(f"{display(bound.value):.{_MOST_DIGITS}g}")
    further = (outwards.next_plus if bound.relation == "<=" else outwards.next_minus)(nearest)
    for number in (nearest, further):
        value = _value(problem, bound.name, _with_unit(float(number), display.unit))
        if (rounded := Bound(bound.name, bound.relation, value)).holds(bound.value):
            return rounded
    return bound


def _read(problem: Problem, typical: pd.DataFrame, text: str) -> tuple[str, Bound | None]:
    match = _LIMIT.fullmatch(text)
    assert match is not None
    name, sign, value = (part.strip() for part in match.groups())
    dropped = sign == "=" and value.lower() == _NONE
    if not (name and value and (dropped or sign in _RELATIONS)):
        raise InputError(
            "this is not a limit. Write 'NAME<=VALUE' or 'NAME>=VALUE', in quotes so that the "
            f"shell leaves it whole, or 'NAME={_NONE}' to drop one."
        )
    if name not in typical.columns:
        raise unknown_name("name", name, typical.columns)
    if name in ("status", "reason") or problem.quantity(name).kind == "word":
        raise InputError(f"{name} holds words, and a limit needs numbers. Limit something else.")
    if dropped:
        return name, None
    _warn_of_forgotten_unit(problem, typical[name], read_quantity(value))
    return name, problem.bound(name, _RELATIONS[sign], _value(problem, name, value))


def _warn_of_forgotten_unit(problem: Problem, values: pd.Series, written: Written) -> None:
    """Tables show 28 kN·m, so people write 28, which is in the model's N·m."""
    name, number = str(values.name), written.number
    display, low, high = problem.display(name), values.min(), values.max()
    if (
        written.unit is None
        and display(low) <= number <= display(high)
        and not low <= number <= high
    ):
        warn(
            f"the limit on {name} has no unit, so it is {number:g} "
            f"{pretty_unit(problem.quantity(name).unit)}. "
            f"If you mean {number:g} {display.label}, write {_with_unit(number, display.unit)!r}."
        )


def _check_band(problem: Problem, sides: dict[Relation, Bound]) -> None:
    if len(sides) == 2 and sides[">="].value > sides["<="].value:
        both = " and ".join(problem.describe(bound) for bound in sides.values())
        raise InputError(f"no value meets both {both}. Swap the signs, or leave one out.")


def _on(name: str, limits: Iterable[Bound]) -> list[Bound]:
    return [bound for bound in limits if bound.name == name]


def _value(problem: Problem, name: str, text: str) -> float:
    return read_quantity(text).to(problem.quantity(name).unit)


def _with_unit(number: float, unit: str) -> str:
    return f"{repr(float(number)).removesuffix('.0')} {unit}".strip()
