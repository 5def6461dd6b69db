"""Writing a design's values into a solver's files and commands."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

from mechopt.optimize.errors import ModelError

#: CalculiX reads this many characters of a number, and drops the rest without a word.
LONGEST_NUMBER = 20
_HARMLESS_CHANGE = 1e-4  # relative; a format with five figures stays below it
_WIDTH = re.compile(r"(?:.?[<>^=])?[-+ ]?#?0?([0-9]*)")


@dataclass(frozen=True)
class Placeholder:
    """``{{name|unit:format}}``, as `written` at `place`.

    `factor` and `offset` take a value from its stored unit to `unit`.
    """

    name: str
    unit: str
    format: str
    written: str
    place: str
    factor: float = 1.0
    offset: float = 0.0

    def filled(self, values: Mapping[str, Any], warnings: dict[str, str]) -> str:
        """The text for one design. A format that spoils it is noted among the `warnings`."""
        value = values[self.name]
        items = value if isinstance(value, tuple) else (value,)
        return " ".join(self._text(item, warnings) for item in items)

    def _text(self, value: Any, warnings: dict[str, str]) -> str:
        if not isinstance(value, int | float):
            return format(value, self.format)
        if not math.isfinite(value):
            raise ModelError(f"{self.name} is {value}, which no solver can take")
        if (self.factor, self.offset) != (1, 0):  # 15 figures keep 0.07 m at 70 mm exactly
            value = float(f"{value * self.factor + self.offset:.15g}")
        if not self.format:
            return bare_number(value)
        number = round(value) if self.format.endswith("d") else value
        text = format(number, self.format)
        if fault := self._fault(value, number, text):
            warnings.setdefault(self.written, f"{self.place}: {self.written} {fault}")
        return text

    def _fault(self, value: float, number: float, text: str) -> str:
        layout = _WIDTH.match(self.format)
        assert layout is not None
        solved = float(format(number, self.format[layout.end() :]))
        if abs(solved - value) > _HARMLESS_CHANGE * abs(value):
            return (
                f"rounds {value:.8g} to {text.strip()}, so the solver gets another design than "
                "the table holds. Give the format more digits, or the variable a step."
            )
        if layout[1] and len(text) > int(layout[1]):
            return (
                f"writes {text}, which is wider than its {layout[1]} characters, so fixed columns "
                "shift. Widen the format, or give it fewer digits."
            )
        if len(text.strip()) > LONGEST_NUMBER and "e" in text.lower():
            return (
                f"writes {text.strip()}, and a solver that reads {LONGEST_NUMBER} characters, as "
                "CalculiX does, loses the exponent. Give the format fewer digits."
            )
        return ""


#: A file or a word of a command, in pieces. Those of a file are bytes, whatever its encoding.
Template: TypeAlias = tuple[bytes | Placeholder, ...]


def fill(template: Template, values: Mapping[str, Any], warnings: dict[str, str]) -> bytes:
    return b"".join(
        piece if isinstance(piece, bytes) else as_bytes(piece.filled(values, warnings))
        for piece in template
    )


def as_bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def as_text(content: bytes) -> str:
    return content.decode("utf-8", "surrogateescape")


def bare_number(value: float) -> str:
    """With as many of its figures as fit, which is 13 at the least."""
    text, figures = str(value), 17
    while len(text) > LONGEST_NUMBER:
        figures -= 1
        text = f"{value:.{figures - 1}e}"
    return text
