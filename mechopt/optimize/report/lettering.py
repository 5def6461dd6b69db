"""Text on drawings and plots, and its width. Matplotlib, being slow to import, is not used."""

from __future__ import annotations

import unicodedata
from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

from PIL import ImageFont

from mechopt.optimize.errors import printable

_MEASURING_SIZE = 200


def one_line(text: str, longest: int = 120) -> str:
    """A user's text, fit to be drawn."""
    text = printable(" ".join(str(text).split()))
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


@lru_cache(4096)
def text_width(text: str, size: float) -> float:
    """In points. The font lacks East Asian letters, each of which is a square in any other."""
    narrow = "".join(each for each in text if unicodedata.east_asian_width(each) not in "WF")
    return size * (_font().getlength(narrow) / _MEASURING_SIZE + len(text) - len(narrow))


@cache
def _font() -> ImageFont.FreeTypeFont:
    package = find_spec("matplotlib")
    assert package is not None
    assert package.origin is not None
    path = Path(package.origin).with_name("mpl-data") / "fonts/ttf/DejaVuSans.ttf"
    return ImageFont.truetype(path, _MEASURING_SIZE, layout_engine=ImageFont.Layout.BASIC)
