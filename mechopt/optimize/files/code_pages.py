"""Guessing the code page of a text that is not Unicode.

charset-normalizer ranks the pages. A table holds so few words that several often tie there, so
the spelling of those words decides among the usual pages, and says whether the guess is sure.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection

import numpy as np

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.unit_words import word_as_written

_USUAL = ("cp1252", "cp1251", "cp1250", "cp1254")
_OTHERS = (
    "gb18030", "cp932", "cp949", "cp950", "cp1253", "cp1257", "cp866", "koi8_r", "cp850",
    "mac_roman", "cp1255", "cp1256", "cp874",
)  # fmt: skip
# The letters beyond ASCII of each language that the usual pages serve.
_ALPHABETS = (
    "äöüßé", "àâæçéèêëîïôœùûü", "áéíñóúüºª", "áàâãçéêíóôõúºª", "àèéìòù", "åäöé", "æøåé",
    "áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ",
    "çğıİöşüâ", "абвгдеёжзийклмнопрстуфхцчшщъыьэюяґєії",
)  # fmt: skip
_SIGNS = "°±·×÷§€£¥©®™‰–—‘’“”„«»…•№¿¡½¼\u00a0"
_WORD = re.compile(r"(?:[A-Za-z]|[^\x00-\x7f])+")
_MOST_BYTES_SAMPLED = 5000
_MOST_CHAOS = 0.5


def guess_code_page(content: bytes, expected: Collection[str], remedy: str) -> tuple[str, str]:
    """The likeliest page, and what to tell the user if another would do as well."""
    lines = _lines_beyond_ascii(content)
    sample = b"\n".join(lines)
    ranked = _ranked(sample)
    readings = {page: sample.decode(page, "replace") for page in (*_USUAL, *ranked)}
    names = {word for name in expected for word in _words(name.casefold())}
    known = {
        page: sum(_is_known(w, names) for w in _words(text)) for page, text in readings.items()
    }
    best = [page for page in readings if known[page] == max(known.values())]
    spelt = [page for page in best if page in _USUAL and _is_well_spelt(readings[page])]
    pages = spelt or [page for page in ranked if page in best] or best
    page = pages[0]
    mixed = re.search(rb"\xc2[\xb0-\xb7]|\xe2\x88\x92|[a-z]\xc3[\x80-\xbf]", content)
    if mixed and (page in _USUAL or any(map(_is_utf8, lines))):
        line = content.count(b"\n", 0, mixed.start()) + 1
        raise InputError(f"line {line}: a character is UTF-8, while other lines are not. {remedy}")
    rivals = [other for other in pages if readings[other] != readings[page]]
    if not rivals and (spelt or known[page]):
        return page, ""
    rival = next(iter(rivals), "latin-1")
    part = next((each for each in lines if _read(each, page) != _read(each, rival)), lines[0])
    line = content.count(b"\n", 0, content.find(part)) + 1
    word, other = _differing(_read(part, page), _read(part, rival))
    if spelt and all(len(each) == 1 for each in _words(readings[page])):
        raise InputError(
            f"line {line}: a character could be {other!r} ({_named(rival)}) or {word!r} "
            f"({_named(page)}). {remedy}"
        )
    return page, (
        f"line {line}: the encoding is guessed as {page}, which gives {word!r}"
        + (f", while {rival} gives {other!r}" if rivals else "")
        + f". If that is wrong: {remedy[0].lower()}{remedy[1:]}"
    )


def _lines_beyond_ascii(content: bytes) -> list[bytes]:
    places = np.flatnonzero(np.frombuffer(content, np.uint8) > 127)[:_MOST_BYTES_SAMPLED]
    lines, end = [], 0
    for place in places.tolist():
        if place >= end:
            start = max(content.rfind(b"\n", 0, place) + 1, end)
            found = re.compile(rb"[\r\n]|\Z").search(content, place)
            end = found.start() if found else len(content)
            lines.append(content[start:end])
    return list(dict.fromkeys(lines))


def _ranked(sample: bytes) -> list[str]:
    """The pages in which `sample` makes sense, the best first, and of equals the commonest."""
    from charset_normalizer import from_bytes

    pages = [*_USUAL, *_OTHERS]
    words = re.sub(rb"(?<![\x80-\xff])[0-9.,;\t ]+", b" ", sample)  # numbers would drown them
    matches = from_bytes(words, cp_isolation=pages, threshold=_MOST_CHAOS)
    merits = {
        page: (round(match.chaos, 1), -round(match.coherence, 1), pages.index(page))
        for match in matches
        for page in match.could_be_from_charset
        if page in pages
    }
    return sorted(merits, key=merits.__getitem__)


def _words(text: str) -> list[str]:
    """Those with a character beyond ASCII."""
    plain = text.translate(dict.fromkeys(map(ord, _SIGNS), " "))
    return [word for word in _WORD.findall(plain) if not word.isascii()]


def _is_known(word: str, names: Collection[str] = ()) -> bool:
    is_unit = len(word) > 1 and word_as_written(word.rstrip("²³")) is not None
    return is_unit or word.casefold() in names


def _is_well_spelt(text: str) -> bool:
    """Whether its words are in the letters of one language, and in one script and a usual case."""
    if not all(character.isprintable() or character.isspace() for character in set(text)):
        return False
    words = [word for word in _words(text) if not _is_known(word) and word not in ("Ø", "ø", "µ")]
    for word in words:
        is_mixed = re.search("[A-Za-z]", word) and re.search("[Ѐ-ӿ]", word)
        is_all_accents = len(word) > 2 and not re.search("[A-Za-zЀ-ӿ]", word)
        if is_mixed or is_all_accents or _has_odd_case(word) or word.startswith(tuple("ьЬыЫъЪ")):
            return False
    letters = {letter for word in words for letter in word if not letter.isascii()}
    if words and set(words) <= set("ШшЧчŘř"):  # alone, these are far likelier Ø, × and ÷
        return False
    return any(letters <= set(alphabet + alphabet.upper()) for alphabet in _ALPHABETS)


def _has_odd_case(word: str) -> bool:
    """A capital beyond ASCII after a small letter, in a word too long for a mark such as кВт."""
    pairs = itertools.pairwise(word)
    return len(word) > 3 and any(a.islower() and b.isupper() and not b.isascii() for a, b in pairs)


def _differing(one: str, other: str) -> tuple[str, str]:
    pairs = zip(_WORD.findall(one), _WORD.findall(other), strict=False)
    return next(((a[:40], b[:40]) for a, b in pairs if a != b), (one[:40], other[:40]))


def _read(line: bytes, page: str) -> str:
    return line.decode(page, "replace")


def _is_utf8(line: bytes) -> bool:
    return "\ufffd" not in _read(line, "utf-8")


def _named(page: str) -> str:
    return page.replace("cp", "Windows-")
