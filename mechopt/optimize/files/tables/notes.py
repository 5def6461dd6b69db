"""What the lines around a header say about its columns: their names, and their units."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from mechopt.optimize.files.tables.grids import COMMENT, text_of
from mechopt.optimize.files.tables.headers import Header, converts
from mechopt.optimize.files.tables.spellings import is_number, is_text, is_unit, without_gloss
from mechopt.optimize.files.units import is_common_unit

_KEY = r"[A-Za-z]{1,3}[0-9]+"
_LEGEND = re.compile(rf"\b({_KEY})(?: - |: | = )(.+?)[\s,;]*(?=\b{_KEY}(?: - |: | = )|$)")
_UNITS = r"(?:units?|einheit(?:en)?|unités?|единиц[аы](?: измерения)?)"
_LIST_OF_UNITS = re.compile(rf"\b{_UNITS}( system)?\s*(?:[:=,]|\bare\b|\bin\b)(.*)", re.IGNORECASE)
_FOR_ALL = re.compile(r"\b(?:all|alle|все|dimensions|lengths|maße)\b", re.IGNORECASE)
_IN = r"\s(?:in|en|в)\s+"
# A unit ends where its phrase does, so that "stress: MPa" states one and "load: t = 5" does not.
_UNIT = r"([^\s,;\[\]=]+?)\.?(?=\s*(?:[,;]|$)|\s+(?:and|und|и)\s|\s+\w+\s*[:=]|\s+\w+\s+in\s)"


def legend_in(text: str) -> dict[str, str]:
    """``P1 - width [mm], P2 - mass [kg]`` explains a header that has only P1 and P2."""
    return {key: f"{key} - {meaning}" for key, meaning in _LEGEND.findall(text[:100_000])}


def units_in_row(cells: Sequence[Any], below: Sequence[Any]) -> list[str] | None:
    """The units of a row that has them above the numbers of `below`. Its first may be a label."""
    units = [re.sub(r"^[(\[](.*)[)\]]$", r"\1", text_of(cell)).strip() for cell in cells]
    units = list(map(without_gloss, units))
    units[0] = re.sub(rf"^{COMMENT}\s*(?:{_UNITS}\s*:\s*)?(?=\S)", "", units[0], flags=re.I)
    units[0] = re.sub(r"^\[(.*)\]$", r"\1", units[0])
    if any(is_number(unit) and unit != "1" for unit in units):
        return None
    if not is_common_unit(units[0]):
        units[0] = ""
    pairs = zip(units, [*below, *[""] * len(units)], strict=False)
    units = ["" if unit in ("-", "1") or is_text(under) else unit for unit, under in pairs]
    stated = list(filter(None, units))
    known = sum(map(is_unit, stated))
    return units if any(map(is_common_unit, stated)) and 2 * known > len(stated) else None


def with_units(headers: list[Header], units: Sequence[str]) -> list[Header]:
    """A header's own unit stands."""
    pairs = zip(headers, [*units, *[""] * len(headers)], strict=False)
    return [replace(header, unit=header.unit or unit or None) for header, unit in pairs]


def with_noted_units(
    headers: list[Header], notes: list[str], data: list[Any], needed: Mapping[str, str]
) -> list[Header]:
    """With the units that titles and comments state: by name, in order, or for a dimension.

    A list that does not suit the `needed` units in order, as "N, mm, MPa", is a system of units.
    """
    general: list[str] = []
    for note in notes:
        named = [_unit_after_name(header, note) for header in headers]
        listed = _LIST_OF_UNITS.search(note)
        is_system = bool(listed and listed[1])
        text = listed[2] if listed else re.sub(rf"^{COMMENT}", "", note)
        units = [
            _balanced(unit)
            for unit in re.findall(r"[^-\s,]+" if is_system else r"[^\s,\[\]]+", text)
        ]
        in_order = [] if is_system else _in_order(units, data)
        pairs = ((unit, needed.get(h.name)) for unit, h in zip(in_order, headers, strict=False))
        if any(named):
            headers = with_units(headers, named)
        elif in_order and all(converts(unit, target) for unit, target in pairs if unit and target):
            headers = with_units(headers, in_order)
        elif listed or _FOR_ALL.search(note):
            units = units if listed else list(map(_balanced, re.findall(_IN + _UNIT, note)))
            is_list = all(map(is_common_unit, units))  # in a sentence, "in" is no inch
            general += [u for u in units if is_common_unit(u) and (is_list or u != "in")]
    return [replace(each, possible=(*each.possible, *general)) for each in headers]


def _balanced(unit: str) -> str:
    """`unit` less the full stop or the bracket that ends its sentence."""
    unit = unit.strip(";.")
    return unit if unit.count("(") == unit.count(")") else unit.strip("()")


def _unit_after_name(header: Header, note: str) -> str:
    """``stress in MPa``, ``stress [MPa]``, ``stress: MPa`` and the like."""
    if header.unit or header.name[:3].casefold().replace("_", " ") not in note.casefold().replace(
        "_", " "
    ):
        return ""
    name = r"[\s_\-]*".join(map(re.escape, re.split(r"[\s_\-]+", header.name)))
    name = rf"(?<!\w)(?i:{name}(?:e?s)?)" if len(header.name) > 2 else rf"(?<!\w){name}"
    between = rf"(?:\s+(?:{_UNITS}|is|are|values|given))*"
    remark = r"(?:\s*[:=-][^,;\[(]*)?"
    brackets = r"\s*(?:\[([^\]]+)\]|\((?:in )?([^)]+)\))"
    found = re.search(rf"{name}{between}(?:(?:{_IN}|\s*[:=]\s*){_UNIT}|{remark}{brackets})", note)
    unit = _balanced(next(filter(None, found.groups()))) if found else ""
    return unit if is_common_unit(unit or "?") and found and found[3] != "min" else ""


def _in_order(units: list[str], data: list[Any]) -> list[str]:
    """`units` under their columns, if there is one for each column, or for each of numbers."""
    if len(units) < 2 or not all(unit in ("-", "1") or is_common_unit(unit) for unit in units):
        return []
    places = [at for at, cell in enumerate(data) if len(units) == len(data) or not is_text(cell)]
    if len(places) != len(units):
        return []
    placed = dict(zip(places, units, strict=True))
    return ["" if placed.get(at, "-") == "-" else placed[at] for at in range(len(data))]
