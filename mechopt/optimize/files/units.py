"""Quantities with units. Past this boundary there are only floats."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cache
from typing import Any

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.numbers import NUMBER, plain_signs, read_number
from mechopt.optimize.files.unit_facts import UnitFacts, facts_of

LONGEST_UNIT = 60

# Pint evaluates arithmetic in a unit, so only names with small plain powers may reach it.
_NAME = r"(?:[^\W\d]|[°%‰])+(?:2O)?"
_POWER = r"(?:\^-?[0-9]{1,2}(?:\.[0-9]{1,3})?)?"
_FACTOR = rf"\(*{_NAME}{_POWER}(?:\){_POWER})*"
_UNIT = re.compile(rf"(?:1/)?{_FACTOR}(?:[*/]{_FACTOR})*")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")

_SPELLINGS = [
    (re.compile(r"[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+"), lambda power: "^" + power[0].translate(_SUPERSCRIPTS)),
    (re.compile(r"\*\*"), "^"),
    (re.compile(r"\s*([*/^])\s*"), r"\1"),
    (re.compile(r"\s*[·⋅∙•×]\s*|\s+|(?<=[a-zA-Z])[.-](?=[a-zA-Z])"), "*"),
    (re.compile(r"º"), "°"),
    (re.compile(r"(?<=[ms])([234])\b"), r"^\1"),  # m2, m/s2
    (re.compile(r"\b([kMm]?N|kgf|tf)([mc]?m)\b"), r"\1*\2"),  # to Pint, Nm is a yarn count
    (re.compile(r"\b(?:rev|r)/min\b|\bRPM\b"), "rpm"),
    (re.compile(r"\brev\b"), "turn"),
]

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
    return (number[0], unit) if not unit or re.match(rf"1/|\(*{_NAME}", unit) else None


@cache
def read_unit(text: str) -> str:
    """A unit in the one spelling used inside: ``"kN·m"`` and ``"kNm"`` give ``"kN*m"``."""
    unit = plain_signs(text).strip()
    if unit in ("", "-", "1"):
        return ""
    if len(unit) <= LONGEST_UNIT:
        for spelling, plain in _SPELLINGS:
            unit = spelling.sub(plain, unit)  # type: ignore[call-overload]
        if _UNIT.fullmatch(unit) and facts_of(unit):
            return unit
    raise InputError(
        f"{_quoted(text)} is not a known unit. Write it like mm, kN*m, MPa, deg, rpm or m/s^2, "
        "and mind the letter case."
    )


@cache
def scale_between(source: str, target: str) -> Scale:
    """The conversion from `source` to `target`.

    Unlike in Pint, an angle is a dimension, so that degrees cannot pass for a pure number nor
    1/s for rad/s. A hertz is one turn a second.
    """
    if source == target:
        return Scale()
    (factor, zero, root, _), (target_factor, target_zero, target_root, _) = map(
        _facts, (source, target)
    )
    if root == target_root and not (_is_level(source) or _is_level(target)):
        return Scale(factor / target_factor, (zero - target_zero) / target_factor)
    for hertz, other_root, turn in ((source, target_root, math.tau), (target, root, 1 / math.tau)):
        if hertz.endswith("Hz") and other_root == _facts("rad/s").root:
            return Scale(factor / target_factor * turn)
    remedy = f"Give it in {target}, or in a unit of that kind" if target else "Give a pure number"
    raise InputError(
        f"{source or 'a pure number'} has the wrong dimension: "
        f"it cannot be converted to {target or 'a pure number'}. {remedy}."
    )


def coherent_unit(unit: str) -> str:
    """The SI unit, without prefixes, of the same kind as `unit`."""
    if _is_level(unit):
        return unit
    root = _facts(unit).root
    for named, spelling in (("J", "J|Wh|cal"), ("Hz", "Hz")):
        if root == _facts(named).root and re.search(spelling, unit):
            return named
    for candidate in _COHERENT:
        if _facts(candidate).root == root:
            return candidate
    return read_unit(_facts(unit).base)


def pretty_unit(unit: str) -> str:
    """`unit` as it is printed: kN·m, m/s², °. `read_unit` reads it back."""
    raised = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")
    unit = re.sub(r"(?:\^|\*\*)(-?[0-9]+)(?![0-9.])", lambda m: m[1].translate(raised), unit)
    unit = re.sub(r"\bdeg(?:ree)?s?(?=[CF]?\b)", "°", unit)
    return re.sub(r"\bum\b", "µm", unit).replace("*", "·")


def _facts(unit: str) -> UnitFacts:
    facts = facts_of(read_unit(unit))
    assert facts is not None
    return facts


def _is_level(unit: str) -> bool:
    """Whether `unit` is logarithmic, so that no factor converts it."""
    return re.search(r"\b(dB[a-zA-Z]*|decibel|Np|neper|octave|decade)\b", unit) is not None


def _finite(number: float, written: object) -> float:
    if not abs(number) < 1e300:
        raise InputError(f"{_quoted(written)} is not a finite number. Write an ordinary one.")
    return float(number)


def _quoted(written: object) -> str:
    text = repr(written)
    return text if len(text) <= 60 else f"{text[:57]}…"
