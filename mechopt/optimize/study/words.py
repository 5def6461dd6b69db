"""Telling a word from a number, for a name that no model declares: "08B", "304L" or "58.8 KN"."""

from __future__ import annotations

import difflib
import re
from typing import NamedTuple

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.unit_words import all_spellings
from mechopt.optimize.files.units import is_common_unit, read_unit, split_quantity

#: Material numbers such as 1.4301, and the property classes of bolts.
DESIGNATION = re.compile(r"[1-3]\.[0-9]{4}|[4-6]\.[68]|[89]\.8|1[02]\.9")
_FRACTION = re.compile(r"(?:[0-9]+[ -])?[0-9]+/[0-9]+ *(.+)")
# After digits, any other capital is far more often part of a grade or a size than a unit.
_UNIT_CAPITALS = "NWVJНВ"


class Verdict(NamedTuple):
    """`is_unsure` says that the text could well mean the other."""

    is_word: bool
    is_unsure: bool = False


def word_or_number(text: str) -> Verdict:
    """A number with a mistyped unit counts as a number, and so is refused when it is read."""
    parts = split_quantity(text)
    if parts is None:
        fraction = _FRACTION.fullmatch(text.strip())
        return Verdict(True, is_unsure=bool(fraction and is_common_unit(fraction[1])))
    if re.match("0[0-9]", parts[0]):
        return Verdict(True)
    number, unit = parts
    if not unit:
        if DESIGNATION.fullmatch(number):
            return Verdict(True, is_unsure=True)
        return Verdict("," not in number and "." not in number)
    is_joined = text.strip().removesuffix(unit)[-1:].strip() != ""
    if is_joined and number.isdigit() and len(unit) == 1 and unit.isupper():
        is_word = unit not in _UNIT_CAPITALS
        return Verdict(is_word, is_unsure=is_word and is_common_unit(unit))
    if is_common_unit(unit):
        return Verdict(False)
    if is_joined and number.isdigit() and (len(unit) <= 2 or re.search("[0-9]", unit)):
        return Verdict(True)
    if _is_unit(unit) or _is_mistyped_unit(number, unit):
        return Verdict(False)
    is_grade = is_joined or (number.isdigit() and re.search("[0-9]", unit))  # 6061 T6
    return Verdict(True, is_unsure=not is_grade)


def is_quantity(text: object) -> bool:
    """Whether `text` is beyond doubt a number with a unit."""
    parts = split_quantity(text) if isinstance(text, str) else None
    return bool(parts and parts[1] and is_common_unit(parts[1])) and " " in str(text).strip()


def _is_unit(text: str) -> bool:
    try:
        read_unit(text)
    except InputError:
        return False
    return True


def _is_mistyped_unit(number: str, text: str) -> bool:
    if re.search(r"[*^·²³°]|[^\W\d]/[^\W\d]", text):
        return True
    if not text.isalpha() or DESIGNATION.fullmatch(number):
        return False
    if not number.isdigit() or len(text) <= 2:
        return not (number.isdigit() and text.isupper())  # 304 SS
    alike = [each for each in all_spellings() if each[0] == text[0].casefold()]
    return bool(difflib.get_close_matches(text.casefold(), alike, n=1, cutoff=0.79))
