"""Quantities with units. Past this boundary there are only floats."""

from __future__ import annotations

import itertools
import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.numbers import NUMBER, plain_signs, read_number
from mechopt.optimize.files.unit_readings import Reading, doubt_about, readings_of, uncommon_words
from mechopt.optimize.files.unit_spelling import NAME, as_text, factors_of, spelled
from mechopt.optimize.files.unit_words import SCALES

LONGEST_UNIT = 60

_COHERENT = ("", "m", "kg", "s", "K", "rad", "rad/s", "1/s", "N", "N*m", "N/m", "Pa", "Pa*s", "W")


@dataclass(frozen=True)
class Scale:
    """Takes values from one unit to another. Only temperatures have an offset."""

    factor: float = 1.0
    offset: float = 0.0

    def __call__(self, values: Any) -> Any:
        return values if self == Scale() else values * self.factor + self.offset


@dataclass(frozen=True)
class Written:
    """A number as somebody wrote it. `unit` is None for a bare number."""

    number: float
    unit: str | None = None

    def to(self, unit: str, *, difference: bool = False) -> float:
        """The value in `unit`, which a bare number is in already."""
        if self.unit is None or self.unit == unit:
            return self.number
        scale = scale_between(self.unit, unit)
        value = self.number * scale.factor if difference else scale(self.number)
        # Keeps 90 mm at 0.09 m exactly.
        return _finite(float(f"{value:.15g}"), f"{self.number:g} {self.unit}")


def read_quantity(written: object) -> Written:
    """Read ``58800``, ``"58.8 kN"``, ``"58,8 kN"`` or ``"-15°"``."""
    if isinstance(written, int | float) and not isinstance(written, bool):
        return Written(_finite(written, written))
    parts = split_quantity(written) if isinstance(written, str) else None
    if parts is None:
        raise InputError(
            f"{_quoted(written)} is not a number. "
            'Write a number, or a number and its unit in quotes, such as "58.8 kN".'
        )
    number, unit = parts
    return Written(_finite(read_number(number), written), read_unit(unit) if unit else None)


def split_quantity(text: str) -> tuple[str, str] | None:
    """The number and the unit's text, if `text` has the shape of a quantity."""
    text = plain_signs(text).strip()
    number = NUMBER.match(text)
    if number is None:
        return None
    unit = text[number.end() :].strip()
    return (number[0], unit) if not unit or re.match(rf"1/|/min$|\(*{NAME}", unit) else None


@cache
def read_unit(text: str) -> str:
    """A unit in the one spelling used inside: ``"kN·m"``, ``"KNm"`` and ``"кН·м"`` give ``"kN*m"``.

    A unit with two meanings, such as ``"lb"``, keeps both; `scale_between` takes the one that fits.
    """
    written = plain_signs(text).strip()
    if written in ("", "-", "1"):
        return ""
    if len(written) <= LONGEST_UNIT and (unit := spelled(written)) and readings_of(unit):
        return unit
    raise InputError(
        f"{_quoted(text)} is not a known unit. Write it like mm, kN*m, MPa, deg, rpm or m/s^2, "
        "and mind the letter case."
    )


def is_common_unit(text: str) -> bool:
    """Whether `text` is a unit of the engineer's vocabulary, and not merely one that Pint knows."""
    written = plain_signs(text).strip()
    unit = spelled(written) if len(written) <= LONGEST_UNIT else None
    return unit is not None and not uncommon_words(unit) and bool(readings_of(unit))


def unit_doubt(text: str, needed: str | None = None, name: str = "") -> str:
    """How the unit `text` is read and how to settle it, or nothing if there is no doubt.

    `needed` is the unit that it is converted to, where that was stated, and `name` the quantity's.
    """
    unit = read_unit(text)
    if uncommon_words(unit) and (needed is None or _fitting(unit, needed)[0] == _usual(unit)):
        return (
            f"{text!r} is not a usual unit. It is read as {_usual(unit).facts.name}, which is "
            f"{scale_between(unit, coherent_unit(unit)).factor:.6g} {coherent_unit(unit)}".rstrip()
            + ". If you mean another, write it like mm, kN*m or MPa."
        )
    doubt = doubt_about(unit, is_settled=needed is not None)
    if doubt is None or re.search(doubt.fitting_names, name, re.IGNORECASE):
        return ""
    return f"{text!r} is read as {doubt.read_as}. {doubt.remedy}."


@cache
def scale_between(source: str, target: str) -> Scale:
    """The conversion from `source` to `target`, by the likeliest readings that are of one kind.

    Unlike in Pint, an angle is a dimension, so that degrees cannot pass for a pure number nor
    1/s for rad/s. A hertz is one turn a second.
    """
    if source == target:
        return Scale()
    one, other = _fitting(source, target)
    factor = one.facts.factor / other.facts.factor
    if one.facts.root != other.facts.root:
        return Scale(factor * (math.tau if _is_hertz(source) else 1 / math.tau))
    if one.is_difference or other.is_difference:
        return Scale(factor)
    return Scale(factor, (one.facts.zero - other.facts.zero) / other.facts.factor)


def coherent_unit(unit: str) -> str:
    """The SI unit, without prefixes, of the same kind as `unit`. Labels stay."""
    unit = read_unit(unit)
    if _is_level(unit):
        return unit
    reading = _usual(unit)
    if reading.is_difference:
        return "delta_K"
    root = reading.facts.root
    named = [name for name, sign in (("J", "J|Wh|cal|Btu"), ("Hz", "Hz")) if re.search(sign, unit)]
    fitting = (each for each in (*named, *_COHERENT) if _usual(each).facts.root == root)
    coherent = next(fitting, None)
    if coherent is None:
        coherent = read_unit(reading.facts.base)
    return as_text(reading.labels + factors_of(coherent)) if reading.labels else coherent


def pretty_unit(unit: str) -> str:
    """`unit` as it is printed: kN·m, m/s², °. `read_unit` reads it back."""
    raised = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
    unit = re.sub(r"(?:\^|\*\*)(-?[0-9]+)(?![0-9.])", lambda m: m[1].translate(raised), unit)
    unit = re.sub(r"(?:\b|(?<=^delta_))deg(?:ree)?s?(?=[CF]?\b)", "°", unit)
    unit = re.sub(r"\bdB([ABCZ])\b", r"dB(\1)", re.sub("^delta_", "Δ", unit))
    return re.sub(r"\bum\b", "µm", unit).replace("*", "·")


def _usual(unit: str) -> Reading:
    return readings_of(unit)[0]


def _fitting(source: str, target: str) -> tuple[Reading, Reading]:
    """The likeliest readings of two units by which one converts to the other."""
    units = read_unit(source), read_unit(target)
    if units[0] == units[1]:
        return _usual(units[0]), _usual(units[1])
    for other, one in itertools.product(*map(readings_of, units[::-1])):
        has_two_labels = one.labels and other.labels and one.labels != other.labels
        if has_two_labels or any(map(_is_level, units)):
            continue
        roots = one.facts.root, other.facts.root
        if roots[0] == roots[1] or any(
            _is_hertz(unit) and root == _usual("rad/s").facts.root
            for unit, root in zip(units, roots[::-1], strict=True)
        ):
            return one, other
    remedy = f"Give it in {target}, or in a unit of that kind" if target else "Give a pure number"
    raise InputError(
        f"{source or 'a pure number'} has the wrong dimension: "
        f"it cannot be converted to {target or 'a pure number'}. {remedy}."
    )


def _is_hertz(unit: str) -> bool:
    return re.fullmatch("[a-zA-Z]?Hz", read_unit(unit)) is not None


def _is_level(unit: str) -> bool:
    """Whether `unit` is a scale of its own, such as a logarithmic one, that no factor converts."""
    levels = "|".join(SCALES)
    return re.search(rf"\b({levels}|dB[a-zA-Z]*|Np|neper|octave|decade)\b", unit) is not None


def _finite(number: float, written: object) -> float:
    if not abs(number) < 1e300:
        raise InputError(f"{_quoted(written)} is not a finite number. Write an ordinary one.")
    return float(number)


def _quoted(written: object) -> str:
    text = repr(written)
    return text if len(text) <= 60 else f"{text[:57]}…"
