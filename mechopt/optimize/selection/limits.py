"""Limits as text: reading ``peak_torque<=28 kN*m``, and writing it so that it reads back."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import pandas as pd

from mechopt.optimize.errors import InputError, located, unknown_name, warn
from mechopt.optimize.files.units import Written, pretty_unit, read_quantity, unit_doubt
from mechopt.optimize.model.declarations import list_ends
from mechopt.optimize.study.problem import Bound, Problem, Quantity, Relation, names_of
from mechopt.optimize.study.temperatures import has_offset, sounds_like_difference

_SIGN = "[<>=≤≥]"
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
        if bound is not None:
            _warn_if_idle(problem, bound)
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
    """``peak_torque<=28 kN*m``. It has no %, on which a shell would act."""
    value = value_text(problem, bound.name, bound.value).replace("%", "percent")
    return f"{bound.name}{bound.relation}{value}"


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
    name, sign, value = _split(text, typical.columns)
    dropped = sign == "=" and value.lower() == _NONE
    if not (name and value and (dropped or sign in _RELATIONS)):
        raise InputError(
            'this is not a limit. Write "NAME<=VALUE" or "NAME>=VALUE", in quotes so that the '
            f"shell leaves it whole, or NAME={_NONE} to drop one."
        )
    if not dropped:
        name = _deciding_column(problem, typical.columns, name, _RELATIONS[sign])
    if name not in typical.columns:
        raise unknown_name("name", name, typical.columns)
    if name in ("status", "reason") or problem.quantity(name).kind == "word":
        raise InputError(f"{name} holds words, and a limit needs numbers. Limit something else.")
    if dropped:
        return name, None
    written = read_quantity(value)
    _warn_of_forgotten_unit(problem, typical[name], written)
    _warn_of_doubtful_unit(problem.quantity(name), written)
    return name, problem.bound(name, _RELATIONS[sign], _value(problem, name, value))


def _split(text: str, names: Iterable[str]) -> list[str]:
    """The name, the sign and the value. A name of the table may itself hold signs."""
    text = text.strip()
    known = (n for n in names if text.startswith(n) and re.match(_SIGN, text[len(n) :].lstrip()))
    name = max(known, key=len, default=re.split(_SIGN, text)[0])
    rest = text[len(name) :].strip()
    value = re.sub(f"^{_SIGN}*", "", rest)
    return [name.strip(), rest.removesuffix(value), value.strip()]


def _deciding_column(problem: Problem, names: Collection[str], name: str, relation: str) -> str:
    """A limit on a list holds for each item, and so for its least or its greatest."""
    end = list_ends(name)[relation == "<="]
    is_goal = any(c.name == name and c.limit(0).relation == relation for c in problem.criteria)
    return end if end in names and not is_goal else name


def _warn_if_idle(problem: Problem, limit: Bound) -> None:
    for firm in problem.constraints:
        is_same = limit.name in (firm.name, *list_ends(firm.name)) and firm.sign == limit.sign
        if is_same and not firm.holds(limit.value):
            warn(
                f"the limit {problem.describe(limit)} does nothing, because it is looser than the "
                f"constraint {problem.describe(firm)}. To loosen that, change it in the study "
                "and run again with --reuse, or import again."
            )


def _warn_of_doubtful_unit(quantity: Quantity, written: Written) -> None:
    """The study's own unit for the name has been remarked on already."""
    if written.unit in (None, quantity.unit, quantity.shown):
        return
    name, unit = quantity.name, written.unit or ""
    if doubt := unit_doubt(unit, quantity.unit, name):
        warn(f"the limit on {name}: {doubt}")
    if has_offset(unit, quantity.unit) and sounds_like_difference(quantity):
        warn(
            f"the limit on {name} is read as a temperature, {written.to(quantity.unit):g} "
            f"{quantity.unit}. For a difference, write it in K or delta_degC."
        )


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
