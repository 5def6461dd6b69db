"""Column headers as people write them: ``Peak torque [kN·m]`` is `peak_torque`, in kN*m."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.csv_writing import unguarded
from mechopt.optimize.files.tables.grids import COMMENT, text_of
from mechopt.optimize.files.tables.spellings import is_unit, without_gloss
from mechopt.optimize.files.units import is_common_unit, read_unit, scale_between

_LONGEST_HEADER = 300
_BRACKET = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)")
# These are units only after the name of such a quantity. "(min)" is as often the least value.
_UNIT_AFTER = {
    "min": "time|duration|period|zeit|dauer|врем|^t$",
    "A": "current|strom|ток|^i$", "C": "temp|темп|^t$", "F": "temp|темп|^t$", "L": "vol|объ|^v$",
}  # fmt: skip
_UNIT_AFTER["мин"] = _UNIT_AFTER["min"]
_PURE = re.compile(r"factor|safety|ratio|faktor|sicherheit|коэф|\b(?:sf|fos)\b", re.IGNORECASE)
_STATISTIC = re.compile(
    r"(?:max|min|maximum|minimum|peak|mean|avg|average|rms|abs|total|von mises|макс|мин)\.?",
    re.IGNORECASE,
)
# With such a remark, a column is not the quantity itself: it is scaled, or its limit or error.
_ANOTHER_QUANTITY = re.compile(
    r"[x×*]\s*10|10\s*[\^⁰¹²³⁴-⁹⁻*]|000|[0-9]e[-+]?[0-9]|±|\b(?:thous|million|тыс|allow|limit|target"
    r"|requir|tol|err|uncert|std|dev|norm|rel\b|ratio|log|old|prev|zul|soll|доп)",
    re.IGNORECASE,
)
# Ansys numbers its parameters, Optuna and COMSOL say where a name is from, SolidWorks where it is.
_PREFIX = re.compile(r"(?:([A-Za-z]{1,3}[0-9]+) - |(?:params|values|user_attrs)_|(?:\w+\.)+)(.+)")
_SUFFIX = re.compile(r"\s*(?:,|@).*")


@dataclass(frozen=True)
class Header:
    """`name` is the expected name that `written` stands for, or else `written` less its unit.

    One of the `possible` units counts where its dimension is needed. `passed_over` is a bracket
    that was taken for a part of the name, though it may be meant as a unit.
    """

    written: str
    name: str
    unit: str | None = None
    possible: tuple[str, ...] = ()
    passed_over: str = ""

    def unit_for(self, needed: str) -> str | None:
        """The unit of its bare numbers, if the file states one, where `needed` is asked for."""
        fitting = (unit for unit in self.possible if needed and converts(unit, needed))
        return self.unit or next(fitting, None)

    def doubt(self, needed: str) -> str:
        if not self.passed_over or self.unit_for(needed):
            return ""
        return (
            f"column {self.written!r}: {self.passed_over!r} is read as part of the name, and the "
            f"numbers as {f'in {needed}' if needed else 'they stand'}. If it is their unit, write "
            "it in square brackets, like [mm] or [min]."
        )


class _Parts(NamedTuple):
    """A header taken apart: what is left of it, and the unit that was taken off."""

    stem: str
    unit: str | None = None
    possible: tuple[str, ...] = ()


class HeaderReader:
    """Matches headers with the `expected` names. A mapping also gives their `units`."""

    def __init__(self, expected: Collection[str]) -> None:
        self.expected = frozenset(expected)
        self.units: Mapping[str, str] = expected if isinstance(expected, Mapping) else {}
        self._loose: dict[str, list[str]] = {}
        for name in self.expected:
            self._loose.setdefault(_loosely(name), []).append(name)
        self._known: dict[tuple[str, bool], tuple[Header, bool]] = {}

    def read(self, cells: Sequence[object]) -> list[Header]:
        """A header that has more to it than the name counts only where none has just that."""
        texts = [unguarded(text_of(cell)) for cell in cells]
        if texts and not self._match(texts[0]):
            texts[0] = re.sub(rf"^{COMMENT}\s*(?=\S)", "", texts[0])
        slashed = [text for text in texts if is_common_unit(text.partition("/")[2] or "?")]
        found = [
            self._header(text or f"column {place}", has_slashes=len(slashed) > 1)
            for place, text in enumerate(texts, 1)
        ]
        taken = {header.name for header, is_direct in found if is_direct}
        headers = [
            header if is_direct or header.name not in taken else _further(header.written)
            for header, is_direct in found
        ]
        has_maxima = any(re.search(r"(?i)[(\[,]\s*(max|макс)", text) for text in texts)
        return [_beside_maxima(header) if has_maxima else header for header in headers]

    def count(self, cells: Sequence[object]) -> int:
        """How many of the expected names they have."""
        words = [cell for cell in cells if isinstance(cell, str) and re.search(r"[^\W\d_eE]", cell)]
        headers = self.read([word for word in words if self._has_letters_of_a_name(word)])
        return len({*(header.name for header in headers), *map(text_of, cells)} & self.expected)

    def _has_letters_of_a_name(self, text: str) -> bool:
        """Reading a header is slow, and each number with a unit would be read as one."""
        return any(map(set(_loosely(text)).issuperset, self._loose))

    def _header(self, written: str, *, has_slashes: bool) -> tuple[Header, bool]:
        if (written, has_slashes) not in self._known:
            found = self._matched(written) or (_further(written, has_slashes=has_slashes), False)
            self._known[written, has_slashes] = found
        return self._known[written, has_slashes]

    def _matched(self, written: str) -> tuple[Header, bool] | None:
        """The header under an expected name, and whether it has nothing to it but a unit."""
        if len(written) > _LONGEST_HEADER:
            return None
        bracketed = next(_with_bracketed_unit(written), None)
        if name := self._match(written):
            return Header(written, name, bracketed.unit if bracketed else None), True
        readings = [bracketed] if bracketed else list(_with_unit_at_end(written))
        readings += [_Parts(written, None, _doubtful_units(written))]
        for parts in readings:
            if name := self._match(parts.stem) or self._match(re.sub(r"[(\[,)\]]", "", parts.stem)):
                may_be_ratio = re.fullmatch(r"/\S+", written.removeprefix(parts.stem))  # D/t
                return Header(written, name, parts.unit, parts.possible), not may_be_ratio
        for parts in readings:
            for stem, remark in _without_remarks(parts.stem):
                if name := self._match(stem):
                    return _with_remark(Header(written, name, *parts[1:]), remark), False
        return None

    def _match(self, text: str) -> str | None:
        """A loose match counts only where it is the only one: D and d may both be expected."""
        candidates = [text] if text in self.expected else self._loose.get(_loosely(text), [])
        return candidates[0] if len(candidates) == 1 else None


def _further(written: str, *, has_slashes: bool = False) -> Header:
    """A column that nobody expects. In ``Stress (max)``, the brackets are part of its name."""
    if len(written) <= _LONGEST_HEADER:
        plain = _with_unit_at_end(written, r"\s*,\s*|\s+/\s*|\s+in\s+" + "|/" * has_slashes)
        for parts in (*_with_bracketed_unit(written), *plain):
            if is_common_unit(parts.unit or "-") or f"[{parts.unit}]" in written:
                return Header(written, parts.stem, parts.unit)
    return Header(written, written)


def _with_bracketed_unit(text: str) -> Iterator[_Parts]:
    """Square brackets come first, then usual units, then the last bracket."""
    found = []
    for match in _BRACKET.finditer(text):
        is_square, unit = match[1] is not None, without_gloss((match[1] or match[2] or "").strip())
        stem = re.sub(r"\s+(?=[\s,]|$)", "", text[: match.start()] + text[match.end() :])
        stem = stem.strip(" ,/")
        if not stem or (unit != "min" and _STATISTIC.fullmatch(unit)):
            continue
        if is_square:
            is_taken = is_unit(unit) and not (unit == "min" and _PURE.search(stem))
        else:
            is_rare = len(unit) > 1 and is_unit(unit)
            is_known = unit in ("", "-", "1") or is_common_unit(unit) or is_rare
            is_taken = is_known and _fits(unit, stem)
        if is_taken:
            found.append(((is_square, is_common_unit(unit), match.start()), _Parts(stem, unit)))
    return (parts for _, parts in sorted(found, key=lambda each: each[0], reverse=True))


def _with_unit_at_end(
    text: str, before: str = r"\s*,\s*|\s*/\s*|\s+in\s+|[\s_]+"
) -> Iterator[_Parts]:
    """``Mass, kg``, ``Mass/kg``, ``Masse in kg`` and ``mass_kg``, the longest unit first."""
    for match in re.finditer(before, text):
        stem, unit = text[: match.start()], text[match.end() :]
        is_joined = not match[0].strip(" _")
        # After a mere space, a short word is far more often an index: force_A, speed_in.
        is_index = is_joined and (unit in ("in", "min") or len(unit) == 1) and unit not in "N%"
        is_known = is_common_unit(unit) or (re.search(",| /", match[0]) and is_unit(unit))
        if stem and unit and is_known and not is_index and _fits(unit.strip("()"), stem):
            yield _Parts(stem, unit)


def _fits(unit: str, name: str) -> bool:
    return re.search(_UNIT_AFTER.get(unit, ""), name, re.IGNORECASE) is not None


def _doubtful_units(text: str) -> tuple[str, ...]:
    words = re.findall(r"[(,/]\s*(\w+)\s*(?:\)|$)", text)
    return tuple(word for word in words if word in _UNIT_AFTER)


def _without_remarks(text: str) -> Iterator[tuple[str, str]]:
    """What may be the bare name in `text`, each with the last remark that was taken off it."""
    prefixed = _PREFIX.fullmatch(text)
    if prefixed and prefixed[1]:
        yield prefixed[1], ""
    for rest in [text, prefixed[2]] if prefixed else [text]:
        yield rest, ""
        yield re.sub(r"[(\[,)\]]", "", rest), ""
        if not _ANOTHER_QUANTITY.search(re.sub(r"^[^(\[,]*", "", rest)):
            brackets = [match[0] for match in _BRACKET.finditer(rest)]
            bare = _BRACKET.sub("", rest).strip()
            yield bare, "".join(brackets[-1:])
            if suffix := _SUFFIX.search(bare):
                remark = "" if "@" in suffix[0] else suffix[0].strip(" ,")
                yield bare[: suffix.start()], "".join(brackets[-1:]) or remark


def _with_remark(header: Header, remark: str) -> Header:
    """Without another unit, a square bracket is one that we do not know, and a round one may be."""
    inner = remark.strip("[]() ")
    may_be_unit = inner in _UNIT_AFTER and not _PURE.search(header.written)
    is_plain = _STATISTIC.fullmatch(inner) and not may_be_unit
    if header.unit is not None or not inner or is_plain:
        return header
    return replace(header, unit=inner) if remark[0] == "[" else replace(header, passed_over=remark)


def _beside_maxima(header: Header) -> Header:
    """Where one column is a maximum, the "(min)" of another is plainly a minimum."""
    is_minimum = header.passed_over.strip("()") in ("min", "мин")
    return replace(header, passed_over="") if is_minimum else header


def converts(unit: str, needed: str) -> bool:
    try:
        scale_between(read_unit(unit), needed)
    except InputError:
        return False
    return True


def _loosely(name: str) -> str:
    return re.sub(r"[\s_\-\u200b\ufeff]+", "", unicodedata.normalize("NFKC", name).casefold())
