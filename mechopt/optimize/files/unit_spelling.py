"""A unit as people write it, brought to one spelling, and taken apart into its factors."""

from __future__ import annotations

import re
from typing import TypeAlias

from mechopt.optimize.files.unit_facts import facts_of
from mechopt.optimize.files.unit_words import word_as_written, word_in_any_case

#: Each word of a unit with its power, in the order written.
Factors: TypeAlias = tuple[tuple[str, float], ...]

# Pint evaluates arithmetic in a unit, so only names with small plain powers may reach it.
NAME = r"(?:[^\W\d]|[°º%‰€$£₽₹℃℉])+(?:2O|(?<=\bg)0|(?<=\bg_)0)?"
_POWER = r"(?:\^-?[0-9]{1,2}(?:\.[0-9]{1,3})?)?"
_FACTOR = rf"\(*{NAME}{_POWER}(?:\){_POWER})*"
_UNIT = re.compile(rf"(?:1/)?{_FACTOR}(?:[*/]{_FACTOR})*")
_TOKEN = re.compile(rf"({NAME}|\)|\()(?:\^(-?[0-9.]+))?|/")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_LETTER = r"[^\W\d_]"

# These see the text as it was written, in this order.
_SPELLINGS = [
    (r"[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+", lambda power: "^" + power[0].translate(_SUPERSCRIPTS)),
    (r"\*\*", "^"),
    (r"\^[({](-?[0-9.]+)[)}]", r"^\1"),
    ("º", "°"),
    (r"℃|(?:°|(?i:\b(?:deg(?:ree)?s?|grad|град)\.?))\s*(?:[CcСс]|(?i:celsius))\b", " degC"),
    (r"℉|(?:°|(?i:\bdeg(?:ree)?s?\.?))\s*(?:[Ff]|(?i:fahrenheit))\b", " degF"),
    (r"(?:°|\bdeg)\s*K\b", " K"),
    (r"^(?:[Δ∆]|(?i:delta)_?)\s*(degC|degF|K)$", r"delta_\1"),
    (r"^\s*(degC|degF|K)\s+difference$", r"delta_\1"),
    (r"(?i)\b(?:dB|дБ)\s*\(?([ABCZА])\)?(?!\w)", lambda m: "dB" + m[1].upper().replace("А", "A")),
    (r"(?i)\bshore\s+(?=[AD]\b)", "Shore"),
    (r"(?i)\bл\.\s*с\b", "лс"),
    (r"(?i)\b(sq|cu)\.?\s*(in|ft|yd|[cm]?m)\b", lambda m: f"{m[2]}^{2 + (m[1][0] in 'cC')}"),
    (rf"(?<={_LETTER})\.(?!{_LETTER})", ""),  # pcs., in.-lb
    (r"\s+per\s+", "/"),
    (r"^/", "1/"),
    (r"\s*([*/^])\s*", r"\1"),
    (r"(?<=\()\s+|\s+(?=\))|^\s+", ""),
    (rf"\s*[·⋅∙•×]\s*|\s+|(?<={_LETTER})[.-](?={_LETTER})", "*"),
    (rf"(?<={_LETTER})(-[1-4])(?=$|[*/)])", r"^\1"),  # min-1
    (r"(?i)([msмс]|in|ft|yd)([2346])(?=$|[*/)]|K$)", r"\1^\2"),  # m2, W/m2K
    (r"(?<![^/*(])(?i:rev|r|U|Umdr|об)/(?i:min|мин)\b", "rpm"),
    (r"\b(?:U|r)/s\b", "rps"),
    (r"^(?:kph|kmh)$", "km/h"),
    (r"^(?i:lpm)$", "L/min"),
    (r"^ms\^-([12])$", lambda m: "m/s" if m[1] == "1" else "m/s^2"),
    (r"^(?:mpa|MPA)\*?[sS]$", "mPa*s"),
    (r"/(?!delta_)([^/()]+?)\*?(K|degC|degF)$", r"/(\1*\2)"),  # J/kg K, W/mK
]
# Two units run together. To Pint, Nm is a yarn count.
_JOINED = re.compile(
    r"(?i)((?:da|[km]|[км])?[NН]|kgf?|кгс?|kp|tf|тс|lbf?|oz|kip)([mc]?m|[мс]?м|ft|in)"
    r"|(ft|in)(lb[fs]?|oz)|(k?N|k?Nm|m?Pa)(s)"
)


def spelled(text: str) -> str | None:
    """`text` with the vocabulary's words and plain signs, or None if it is not built as a unit."""
    unit = text
    for spelling, plain in _SPELLINGS:
        unit = re.sub(spelling, plain, unit)  # type: ignore[call-overload]
    if not _UNIT.fullmatch(unit) or not _is_balanced(unit):
        return None
    # Where all is in capitals or all is small, the case of a single letter says nothing.
    is_caseless = (unit.isupper() or unit.islower()) and len(re.findall(NAME, unit)) > 1

    def replace(match: re.Match[str]) -> str:
        word = _word(match[2], is_caseless)
        return f"/({word}{match[3]})" if match[1] and "*" in word else match[1] + word + match[3]

    return re.sub(rf"(/?)({NAME})({_POWER})", replace, unit)


def factors_of(unit: str) -> Factors:
    """``W/(m^2*K)`` gives W¹, m⁻² and K⁻¹. `unit` is `spelled`."""
    groups: list[tuple[int, list[tuple[str, float]]]] = [(1, [])]
    sign = 1
    for token in _TOKEN.finditer(unit):
        power = float(token[2] or 1)
        if token[1] == "(":
            groups.append((sign, []))
        elif token[1] == ")":
            outer, inner = groups.pop()
            groups[-1][1].extend((word, own * power * outer) for word, own in inner)
        elif token[1]:
            groups[-1][1].append((token[1], power * sign))
        sign = -1 if token[0] == "/" else 1
    return tuple(groups[0][1])


def as_text(factors: Factors) -> str:
    def part(word: str, power: float) -> str:
        return word if abs(power) == 1 else f"{word}^{abs(power):g}"

    above = "*".join(part(*factor) for factor in factors if factor[1] > 0)
    below = "".join(f"/{part(*factor)}" for factor in factors if factor[1] < 0)
    return (above or "1" * bool(below)) + below


def _word(text: str, is_caseless: bool) -> str:
    if word := word_as_written(text):
        return word
    if joined := _JOINED.fullmatch(text):
        parts = [_word(part, True) for part in joined.groups() if part]
        if all(word_as_written(word) for part in parts for word in part.split("*")):
            return "*".join(parts)
    word = word_in_any_case(text)
    has_usual_case = text.isupper() or text.islower() or text.istitle()
    is_plain = has_usual_case if len(text) > 1 else is_caseless
    return word if word and (is_plain or not facts_of(text)) else text


def _is_balanced(unit: str) -> bool:
    depths = [unit.count("(", 0, end) - unit.count(")", 0, end) for end in range(len(unit) + 1)]
    return min(depths) == 0 == depths[-1]
