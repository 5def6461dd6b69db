"""Reading a user's file, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from mechopt.optimize.errors import InputError

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAVE_AS_UTF8 = "Save the file as UTF-8."


def read_bytes(path: Path, *, largest: int) -> bytes:
    """The content of a file of at most `largest` bytes. The caller names the file in errors."""
    try:
        if path.is_dir():
            raise InputError("this is a folder. Name a file.")
        with path.open("rb") as file:
            content = b"" if path.stat().st_size > largest else file.read(largest + 1)
            too_large = len(content) > largest or file.read(1)
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"it cannot be read: {cause}. Check the name and your access.") from None
    if too_large:
        raise InputError(
            f"the file is larger than {largest / 2**20:,.0f} MB, the most for its kind. "
            "Check that it is the right file, or split it."
        )
    return content


def decode(content: bytes) -> str:
    """`content` as text with plain line ends: UTF-8, -16 or -32, or Windows-1251 or -1252."""
    encoding = _marked_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise _undecodable(content, error.start, f"is not valid {error.encoding}") from None
        text = _decode_code_page(content)
    if "\0" in text:
        raise InputError(f"this is not a text file. {_SAVE_AS_UTF8}")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # UTF-16 without a mark shows in the zero half of each digit, space and Latin letter.
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) > len(content[:4096]) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _decode_code_page(content: bytes) -> str:
    """Cyrillic letters make whole words; Western accents stand among plain letters."""
    cyrillic = len(re.findall(rb"(?<![A-Za-z\xc0-\xff])[\xc0-\xff]{2,}+(?![A-Za-z])", content))
    western = len(re.findall(rb"[A-Za-z][\xc0-\xff]|[\xc0-\xff][A-Za-z]", content))
    # A lone × or Ø is far likelier than a lone Ч or Ш.
    doubtful = re.search(rb"[\xc0-\xd6\xd9-\xff]", content)
    if doubtful and max(cyrillic, western) <= 2 * min(cyrillic, western):
        as_1251, as_1252 = (doubtful[0].decode(page) for page in ("cp1251", "cp1252"))
        cause = f"could be {as_1251!r} (Windows-1251) or {as_1252!r} (Windows-1252)"
        raise _undecodable(content, doubtful.start(), cause)
    if mixed := re.search(rb"\xc2[\xb0-\xb7]|\xe2\x88\x92|[a-z]\xc3[\x80-\xbf]", content):
        raise _undecodable(content, mixed.start(), "is UTF-8, while other lines are not")
    try:
        return content.decode("cp1251" if cyrillic > western else "cp1252")
    except UnicodeDecodeError as error:
        raise _undecodable(content, error.start, "is in no encoding known here") from None


def _undecodable(content: bytes, position: int, cause: str) -> InputError:
    line = content.count(b"\n", 0, position) + 1
    return InputError(f"line {line}: a character {cause}. {_SAVE_AS_UTF8}")
