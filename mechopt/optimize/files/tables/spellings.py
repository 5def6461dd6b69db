"""How the cells of a column are spelt.

Cells that differ only in their digits have one spelling. So a million cells are read by looking
at a few hundred of them, whatever their decimal mark, separators and units.
"""

from __future__ import annotations

import contextlib
import math
import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pyarrow as pa

from mechopt.optimize.arrays import Integers
from mechopt.optimize.errors import InputError
from mechopt.optimize.files.numbers import DecimalMark, number_with, plain_signs
from mechopt.optimize.files.units import read_unit, scale_between, split_quantity

MARKS: tuple[DecimalMark, ...] = (".", ",")

_NO_NUMBER = re.compile(
    r"|-+|—|[-+]?[sq]?nan(\(\w*\))?|n/?a|<na>|null|none|#n/a|#nv|#н/д"
    r"|#\S{2,15}[!?]|err:\d+"  # a spreadsheet's error, in any language
    r"|-?1[.,]#(ind|qnan|snan)0*|\*{3,}"  # as Windows and Fortran print it
)
_INFINITE = re.compile(r"([-+]?)(inf|infinity|∞|1[.,]#inf0*)")
_TRUTH = {"true": 1.0, "false": 0.0}
_CURRENCY_FIRST = re.compile(r"([-+]?)([$€£₽₹])(\s*)(.+)")
_FORTRAN_EXPONENT = re.compile(r"[-+]?[0-9]*\.[0-9]*([dD])[-+][0-9]{2,3}")


@dataclass(frozen=True)
class Spelling:
    """What a cell means under each decimal mark that it allows. A word allows none.

    `edits` take the unit and the ornaments off a number. A cell without digits to read, such as
    ``nan``, `is_constant`.
    """

    readings: dict[DecimalMark, float]
    unit: str | None = None
    edits: tuple[tuple[str, str], ...] = ()
    is_constant: bool = False

    @property
    def is_ambiguous(self) -> bool:
        return len(self.readings) == 2 and abs(self.readings["."] - self.readings[","]) > 0

    @property
    def is_number(self) -> bool:
        return bool(self.readings) and not self.is_constant


@lru_cache(maxsize=4096)
def spelling_of(written: str) -> Spelling:
    text = plain_signs(written.removeprefix("'"))
    if (constant := _constant(text.lower())) is not None:
        return Spelling(dict.fromkeys(MARKS, constant), is_constant=True)
    edits = []
    if fortran := _FORTRAN_EXPONENT.fullmatch(text):
        edits.append((fortran[1], "e"))
        text = text.replace(fortran[1], "e")
    if money := _CURRENCY_FIRST.fullmatch(text):
        number, unit = money[1] + money[4], money[2]
        edits.append((unit + money[3], ""))
    else:
        number, unit = split_quantity(re.sub(r"\[(.+)\]$", r" \1", text)) or ("", "")
        if unit:
            edits.append(
                (written[len(written) - len(text) + text.find(number) + len(number) :], "")
            )
    unit = without_gloss(unit)
    readings = {mark: value for mark in MARKS if (value := number_with(mark, number)) is not None}
    if not readings or not is_unit(unit):
        return Spelling({})
    if re.fullmatch("[^.,]*[.,][0-9]{3}[eE].*", number):  # thousands never come with an exponent
        readings = {mark: value for mark, value in readings.items() if mark in number}
    ornaments = set(written.replace(edits[-1][0], "") if edits else written) - set(
        "0123456789.,eE-"
    )
    edits += [(each, "-" if plain_signs(each) == "-" else "") for each in sorted(ornaments)]
    return Spelling(readings, unit or None, tuple(edits))


def is_number(cell: object) -> bool:
    """Whether a cell holds a finite number, with or without a unit."""
    return not isinstance(cell, str) or spelling_of(cell.strip()).is_number


def is_text(cell: object) -> bool:
    """Whether a cell holds something that is neither a number nor stands for a missing one."""
    return isinstance(cell, str) and not spelling_of(cell.strip()).readings


def group_by_spelling(texts: pa.Array) -> tuple[Integers, Integers]:
    """The group of each cell, and the first row of each group. They are numbered in that order."""
    texts = pa.concat_arrays([texts]) if texts.offset else texts
    _, ends, content = texts.buffers()
    starts = np.frombuffer(ends, np.int32, len(texts) + 1)
    data = np.frombuffer(content or b"", np.uint8, starts[-1])
    is_digit = data - np.uint8(ord("0")) < 10
    # A first digit stays: 0.125 is no thousands as 1.125 may be, and mm2 is not mm3.
    follows = np.zeros(len(data) + 1, bool)
    follows[1:] = is_digit | (data == ord(".")) | (data == ord(","))
    follows[starts] = False
    shapes = np.where(is_digit & follows[:-1], np.uint8(ord("1")), data)
    encoded = pa.StringArray.from_buffers(len(texts), ends, pa.py_buffer(shapes))
    groups = encoded.dictionary_encode().indices.to_numpy()
    is_first = np.diff(np.maximum.accumulate(groups), prepend=-1) > 0
    return groups, np.flatnonzero(is_first)


def without_gloss(unit: str) -> str:
    """SolidWorks writes ``N/mm^2 (MPa)``, which is no product."""
    found = re.fullmatch(r"(.+?)\s+\((.+)\)", unit)
    with contextlib.suppress(InputError):
        if found and math.isclose(scale_between(*map(read_unit, found.groups())).factor, 1):
            return found[1]
    return unit


def _constant(text: str) -> float | None:
    if _NO_NUMBER.fullmatch(text):
        return math.nan
    if infinite := _INFINITE.fullmatch(text):
        return -math.inf if infinite[1] == "-" else math.inf
    return _TRUTH.get(text)


def is_unit(text: str) -> bool:
    try:
        read_unit(text)
    except InputError:
        return False
    return True
