"""What a model or a solver says of its own work, beside its numbers."""

from __future__ import annotations

import numbers
import re
from collections.abc import Container, Mapping
from typing import Any, NamedTuple

_TRUE_IF_SOLVED = ("success", "successful", "converged", "ok", "solved")
_TRUE_IF_FAILED = ("failed", "failure", "diverged")
_TEXT_IF_FAILED = ("error", "errors", "exception")
_KEYS = frozenset(("status", *_TRUE_IF_SOLVED, *_TRUE_IF_FAILED, *_TEXT_IF_FAILED))

_NO_FAULT = re.compile(r"\b(?:no|0|without) (?:error|failure)s?\b")
_FAILED = re.compile(
    r"\b(?:fail|err|fatal|diverg|abort|crash|kill|cancel|exception|invalid|singular|time[d ]*out"
    r"|non?[ -]?conver|un(?:conver|success|solved|finished)|(?:not|no|nok|false)\b|incomplete)"
)
_SOLVED = re.compile(
    r"\b(?:ok|okay|succe|converged|done|complete|finished|solved|optimal|feasible|valid|pass"
    r"|good|normal|true)"
)


class Verdict(NamedTuple):
    """Each is a text, or empty: how it failed, why the design cannot work, and what is unclear."""

    failure: str = ""
    rejection: str = ""
    doubt: str = ""


def is_verdict(name: str) -> bool:
    return name.lower() in _KEYS


def verdict_of(values: Mapping[str, Any], judged: Container[str]) -> Verdict:
    """A name that the study itself judges, such as a flag `converged`, is left to the study."""
    said = {
        name: value.item() if getattr(value, "size", None) == 1 else value
        for name, value in values.items()
        if is_verdict(name) and name not in judged and not is_missing(value)
    }
    for name, value in said.items():
        if _is_failure(name.lower(), value):
            return Verdict(failure=f"it reported {name} = {value!r}")
    status = next((value for name, value in said.items() if name.lower() == "status"), "")
    words = _words(status)
    if "infeasible" in words:
        return Verdict(rejection=f"it reported status = {status!r}")
    is_clear = not words or _SOLVED.search(words) or words in ("0", "0.0")
    if is_clear or any(name.lower() in _TRUE_IF_SOLVED for name in said):
        return Verdict()
    return Verdict(
        doubt=f"the model reported status = {status!r}, which is taken for a success. If it is "
        'none, report "failed"; if it is, "ok".'
    )


def is_missing(value: Any) -> bool:
    """Whether `value` stands for nothing, which in pandas is NaN or NA."""
    if isinstance(value, numbers.Real):
        return value != value
    return value is None or (not isinstance(value, str) and str(value) in ("<NA>", "NaT"))


def _is_failure(name: str, value: Any) -> bool:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if name == "status":
        return value < 0 if is_number else bool(_FAILED.search(_words(value)))
    if name in _TRUE_IF_SOLVED:
        return value == 0 if is_number else bool(_FAILED.search(_words(value)))
    if name in _TRUE_IF_FAILED:
        return value == 1 if is_number else _words(value) in ("true", "yes")
    if isinstance(value, list | tuple | dict):  # of numbers, it is an output like any other
        return any(isinstance(item, str | dict) for item in value)
    is_text = isinstance(value, str | bool | BaseException)
    return is_text and re.fullmatch(r"[-+0-9.,e ]*|ok|none|n/a|no|false", _words(value)) is None


def _words(value: Any) -> str:
    return _NO_FAULT.sub("", str(value).lower().replace("_", " ").strip()).strip()
