"""Numbers as programs print them."""

from __future__ import annotations

import re

from mechopt.optimize.files.numbers import number_with, plain_signs

# Fortran writes 1.5D+03 and 1.5E 03, and drops the letter where it lacks room: 1.5-100, 2.3+2.
_PRINTED = re.compile(
    r"(?P<digits>[-+]?[0-9.,']+?)(?:[eEdDqQ] ?(?P<power>[-+]?[0-9]+)|(?P<bare>[-+][0-9]{1,3}))?"
)
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)", re.IGNORECASE)
_EITHER_MARK = re.compile(r"[-+]?[1-9][0-9]{0,2},[0-9]{3}")


def printed_number(text: str) -> float | None:
    """What `text` means, or None if it is no number. A lone comma is a decimal mark."""
    text = plain_signs(text).strip()
    if _NOT_FINITE.fullmatch(text):
        return float(text)
    found = _PRINTED.fullmatch(text)
    if found is None:
        return None
    digits = found["digits"]
    if found["bare"] and digits.lstrip("+-").isdigit():  # 2-3 is a range or a date
        return None
    plain = f"{digits}e{found['power'] or found['bare'] or 0}"
    first, second = (",", ".") if digits.rfind(",") > digits.rfind(".") else (".", ",")
    number = number_with(first, plain)  # type: ignore[arg-type]
    return number_with(second, plain) if number is None else number  # type: ignore[arg-type]


def has_doubtful_comma(text: str) -> bool:
    """Whether the comma might as well set off thousands, as in 1,250."""
    return _EITHER_MARK.fullmatch(text.strip()) is not None
