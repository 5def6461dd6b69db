"""What a unit may mean. Most have one reading; `lb`, `g` and `1/min` have two."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import cache

from mechopt.optimize.files.unit_facts import UnitFacts, facts_of
from mechopt.optimize.files.unit_spelling import Factors, as_text, factors_of
from mechopt.optimize.files.unit_words import (
    DEFINITIONS,
    LABELS,
    word_as_written,
    word_in_any_case,
)

_AS_FORCE = {"lb": "lbf", "oz": "ozf", "kg": "kgf", "t": "tf", "ton": "force_short_ton"}
# Nobody means a mass in these.
_OF_FORCE = ("ft*lb", "in*lb", "lb/in^2", "kg/cm^2", "kg/mm^2")
# The other readings of a whole unit, which count where the needed dimension is theirs.
_ALSO = {
    "g": ["g_0"], "lb": ["lbf"], "oz": ["ozf"], "ton": ["force_short_ton"], "1/min": ["rpm"],
    "turn": ["cycles"], "C": ["coulomb"], "F": ["farad"], "kn": ["knot"], "ps": ["picosecond"],
    "nm": ["N*m"],
}  # fmt: skip


@dataclass(frozen=True)
class Reading:
    """One meaning of a unit: what Pint says of it, less its `labels`."""

    facts: UnitFacts
    labels: Factors = ()
    is_difference: bool = False


@dataclass(frozen=True)
class Doubt:
    """How a unit is read and what else to write, unless the quantity's name shows that it fits."""

    read_as: str
    remedy: str
    fitting_names: str = "(?!)"


_MASS = r"mass|масс|^m$|^m_"
_WEIGHT = _MASS + "|weight|payload|gewicht|вес"
_HEAT = r"temp|темп|^t$|^t_|ambient"
_FORCE_OR_MASS = Doubt("a mass", "Write lbf or ozf for a force, and lbm for a mass", _MASS)
_KILOGRAMS = Doubt("a mass", "Write kgf for a force, and kg with m for a mass", _MASS)
_DOUBTS = {
    "lb": _FORCE_OR_MASS, "oz": _FORCE_OR_MASS, "lb/in": _FORCE_OR_MASS, "lb/ft": _FORCE_OR_MASS,
    "lb/ft^2": _FORCE_OR_MASS, "in*oz": _FORCE_OR_MASS,
    "kg/mm": _KILOGRAMS, "kg/cm": _KILOGRAMS, "cm*kg": _KILOGRAMS,
    "g": Doubt("grams", "Write g0 for an acceleration, and gram for a mass", _WEIGHT),
    "1/min": Doubt("a frequency, 1/60 Hz", "Write rpm for a speed of rotation, or else Hz", "freq"),
    "turn": Doubt("an angle of 2π rad", "Write cycles for a count, and deg for an angle", "angle"),
    "C": Doubt("degrees Celsius", "Write degC, or coulomb", _HEAT),
    "F": Doubt("degrees Fahrenheit", "Write degF, or farad", _HEAT),
    "kn": Doubt("kilonewtons", "Write kN, or knot"),
    "ps": Doubt("metric horsepower", "Write PS, or picosecond"),
}  # fmt: skip
# No dimension settles these, in whatever unit they stand.
_DOUBTFUL_WORDS = {
    "ton": Doubt("the US ton of 2000 lb", "Write t, short_ton or long_ton, or tf for a force"),
    "mil": Doubt("a thousandth of an inch", "Write thou, or mm"),
    "grad": Doubt("degrees", "Write deg, or gon for a 400th of a turn"),
}


@cache
def readings_of(unit: str) -> tuple[Reading, ...]:
    """The meanings of a `spelled` unit, the likeliest first. There is none if it is unknown."""
    factors, key = factors_of(unit), _key(unit)
    meant = [factors]
    if len(factors) > 1:
        forces = tuple((_AS_FORCE.get(word, word), power) for word, power in factors)
        meant.insert(0 if key in _OF_FORCE else 1, forces)
        meant.append(tuple(("turn" if word == "cycles" else word, p) for word, p in factors))
    meant += [factors_of(other) for other in _ALSO.get(key, ())]
    if _has_open_denominator(unit):
        meant.append(factors_of(unit.replace("/", "/(", 1) + ")"))
    if (usual := _reading(meant[0])) is None:
        return ()
    meant.append(tuple((word_as_written(w) or word_in_any_case(w) or w, p) for w, p in factors))
    others = (_reading(each) for each in dict.fromkeys(meant[1:]) if each != meant[0])
    return (usual, *filter(None, others))


def doubt_about(unit: str, *, is_settled: bool) -> Doubt | None:
    """What is uncertain about a `spelled` unit. `is_settled` says that its dimension is known."""
    words = [word for word, _ in factors_of(unit)]
    for word in words:
        if word in _DOUBTFUL_WORDS:
            return _DOUBTFUL_WORDS[word]
    if unit == "mPa":
        return Doubt("millipascals", "Write MPa for megapascals, or else Pa")
    if is_settled:
        return None
    if _has_open_denominator(unit):
        return Doubt(as_text(factors_of(unit)), "Put all that divides in brackets: kg/(m*s)")
    return _DOUBTS.get(_key(unit))


def uncommon_words(unit: str) -> list[str]:
    """The words of a `spelled` unit that are not in the vocabulary."""
    return [word for word, _ in factors_of(unit) if not word_as_written(word)]


def _reading(factors: Factors) -> Reading | None:
    labels: Counter[str] = Counter()
    physical: list[tuple[str, float]] = []
    for word, power in factors:
        if word in LABELS:
            labels[word] += power  # type: ignore[assignment]
        else:
            physical += [(w, p * power) for w, p in factors_of(DEFINITIONS.get(word, word))]
    if (facts := facts_of(as_text(tuple(physical)))) is None:
        return None
    is_difference = len(factors) == 1 and factors[0][0].startswith("delta_")
    return Reading(facts, tuple(sorted(each for each in labels.items() if each[1])), is_difference)


def _key(unit: str) -> str:
    """One text for ``lb*ft`` and ``ft*lb``, and for ``min^-1`` and ``1/min``."""
    return as_text(tuple(sorted(factors_of(unit))))


def _has_open_denominator(unit: str) -> bool:
    """``kg/m*s``, whose s may be meant to divide."""
    return re.fullmatch(r"[^/()]+/[^/()]+\*[^/()]+", unit) is not None
