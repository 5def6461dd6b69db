"""Reading a user's file, in whatever encoding it was saved."""

from __future__ import annotations

import codecs
from collections.abc import Collection
from pathlib import Path

from mechopt.optimize.errors import InputError, warn
from mechopt.optimize.files.code_pages import guess_code_page

_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path, *, largest: int) -> bytes:
    """The content of a file of at most `largest` bytes. The caller names the file in errors."""
    try:
        if path.is_dir():
            raise InputError("this is a folder. Name a file.")
        with path.open("rb") as file:
            size = path.stat().st_size  # `read` reserves all that it is asked for
            content = b"" if size > largest else file.read(size + 1)
            if len(content) > size:  # a pipe or a device, which has no size
                content += file.read(largest + 1 - len(content))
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


def decode(content: bytes, source: object = "the file") -> str:
    """`content` as text with plain line ends. A guess that is unsure warns, naming `source`."""
    text, doubt = decoded(content)
    if doubt:
        warn(f"{source}: {doubt}")
    return text


def decoded(
    content: bytes,
    encoding: str | None = None,
    *,
    words: Collection[str] = (),
    remedy: str = "Save the file as UTF-8.",
) -> tuple[str, str]:
    """The text, and what is doubtful about its encoding. `words` are expected in it."""
    marked = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    known = marked or encoding or _utf16_without_mark(content)
    try:
        text = content.decode(known or "utf-8")
    except UnicodeDecodeError as error:
        if known is not None:
            line = content.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line}: a character is not valid {known}. {remedy}") from None
        page, doubt = ("latin-1", "") if 0 in content else guess_code_page(content, words, remedy)
        return decoded(content, page, remedy=remedy)[0], doubt
    if "\0" in text:
        raise InputError(f"this is not a text file. {remedy}")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), ""


def check_encoding(name: object) -> None:
    try:
        b"  ".decode(name, "ignore")  # type: ignore[arg-type]
    except (LookupError, TypeError, ValueError):
        raise InputError(
            f"unknown encoding {name!r}. Write it like utf-8, cp1250, cp1251 or shift_jis."
        ) from None


def _utf16_without_mark(content: bytes) -> str | None:
    """It shows in the zero half of each digit, space and Latin letter."""
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) > len(content[:4096]) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
