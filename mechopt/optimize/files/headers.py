"""Column headers as people write them: ``Peak torque [kN·m]`` is `peak_torque`, in kN*m."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from mechopt.optimize.files.csv_writing import unguarded

_WITH_UNIT = re.compile(r"(.+?)\s*(?:\[(.*)\]|\((.*)\)|,\s*(.+)|\s/\s*(.+))", re.DOTALL)
_LONGEST_HEADER = 300


@dataclass(frozen=True)
class Header:
    """`name` is the expected name that `written` stands for, or else `written` less its unit."""

    written: str
    name: str
    unit: str | None = None


def read_headers(cells: Sequence[object], expected: Collection[str]) -> list[Header]:
    """A loose match counts only where it is the only one: D and d may both be expected."""
    loose: dict[str, list[str]] = {}
    for name in set(expected):
        loose.setdefault(_loosely(name), []).append(name)

    def matched(text: str) -> str | None:
        bare = text.removeprefix("# ")  # as numpy.savetxt begins a header
        exact = [each for each in (text, bare) if each in expected]
        candidates = exact[:1] or loose.get(_loosely(bare), [])
        return candidates[0] if len(candidates) == 1 else None

    headers = []
    for place, cell in enumerate(cells, 1):
        written = unguarded(str(cell).strip()) or f"column {place}"
        parts = _WITH_UNIT.fullmatch(written) if len(written) <= _LONGEST_HEADER else None
        if matched(written) or parts is None:
            headers.append(Header(written, matched(written) or written))
        else:
            unit = next(part for part in parts.groups()[1:] if part is not None)
            headers.append(Header(written, matched(parts[1]) or parts[1], unit.strip()))
    return headers


def _loosely(name: str) -> str:
    return re.sub(r"[\s_\-\u200b\ufeff]+", "", unicodedata.normalize("NFKC", name).casefold())
