"""Numbers as people write them, and as we write them for people."""

from __future__ import annotations

import math
import re
from typing import Literal, TypeAlias

from mechopt.optimize.errors import InputError

DecimalMark: TypeAlias = Literal[".", ","]

_MINUS_SIGNS = str.maketrans("\u2212\u2013\u2012\u2010\u2011", "-----")
_GAP = "[ \u00a0\u202f\u2009'\u2019]"

#: The longest start of a text that could be a number, in any of the spellings read here.
NUMBER = re.compile(
    rf"[-+]?(?:[0-9]|[.,](?=[0-9]))(?:[0-9.,]|{_GAP}(?=[0-9]{{3}}(?![0-9])))*(?:[eE][-+]?[0-9]+)?"
)


def _spelling(mark: str, separator: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?:(?:{separator}|{_GAP})[0-9]{{3}})+"
    fraction = rf"[0-9]*|(?:[0-9]{{3}}{_GAP})+[0-9]{{1,3}}"
    return re.compile(
        rf"(?=[-+]?{mark}?[0-9])([-+]?)({whole})(?:{mark}({fraction}))?([eE][-+]?[0-9]+)?"
    )


_SPELLINGS = {".": _spelling(r"\.", ","), ",": _spelling(",", r"\.")}


def plain_signs(text: str) -> str:
    """`text` with a hyphen for every typographic minus."""
    return text.translate(_MINUS_SIGNS)


def number_with(mark: DecimalMark, text: str) -> float | None:
    """What `text` means where decimals follow `mark`, or None if it is no number there."""
    match = _SPELLINGS[mark].fullmatch(plain_signs(text).strip())
    if match is None:
        return None
    sign, whole, fraction, exponent = match.groups("")
    whole, fraction = re.sub("[^0-9]", "", whole), re.sub("[^0-9]", "", fraction)
    return float(f"{sign}{whole or 0}.{fraction}{exponent}")


def read_number(text: str) -> float:
    """A number that stands alone, with either decimal mark. A lone point is always the mark."""
    with_point, with_comma = number_with(".", text), number_with(",", text)
    if with_point is not None and with_comma not in (None, with_point) and "," in text:
        raise InputError(
            f"{text!r} could mean {with_comma:g} or {with_point:g}. Write the one that you mean."
        )
    number = with_comma if with_point is None else with_point
    if number is None:
        raise InputError(f"{text[:50]!r} is not a number. Write it like 58.8 or 5.88e4.")
    return number


def figures(number: float, digits: int = 4) -> str:
    """`number` to about `digits` significant figures, with an exponent only at the extremes."""
    if not math.isfinite(number):
        return "–" if math.isnan(number) else "∞" if number > 0 else "-∞"
    if number == 0:
        return "0"
    rounded = float(f"{number:.{digits}g}")
    if not 1e-4 <= abs(rounded) < 1e7:
        return f"{number:.{digits}g}"
    decimals = digits - 1 - math.floor(math.log10(abs(rounded)))
    return f"{number:.{max(decimals, 0)}f}"


def shortest(number: float, digits: int = 6) -> str:
    """Like `figures`, without the zeros at the end: for a value that somebody chose."""
    text = figures(number, digits)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
