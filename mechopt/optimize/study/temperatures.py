"""A temperature in °C is 273.15 K more than the same difference, so the two must be told apart."""

from __future__ import annotations

import re

from mechopt.optimize.files.units import pretty_unit, scale_between
from mechopt.optimize.study.problem import Quantity

_DIFFERENCE = re.compile(
    r"(?<![a-z])(rise|drop|delta|diff(?!us)|increase|excess|gradient|spread|swing|margin|approach"
    r"|superheat|subcool|d_?t(?![a-z]))|Δ|erwärmung|differenz|übertemp|перегрев|перепад|разност",
    re.IGNORECASE,
)


def has_offset(written: str | None, stored: str) -> bool:
    """Whether a value in the unit `written` is stored as a temperature on another scale."""
    return bool(written) and scale_between(written, stored).offset != 0


def sounds_like_difference(quantity: Quantity) -> bool:
    words = re.sub("(?<=[a-z]{2})(?=[A-Z])", " ", quantity.name)  # tempRise
    return _DIFFERENCE.search(words) is not None


def how_to_say_difference(name: str, written: str) -> str:
    unit = "delta_degF" if "F" in pretty_unit(written) else "delta_degC"
    return f'If {name} is a difference of temperatures, write {name} = "{unit}" under [units].'
