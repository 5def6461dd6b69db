"""The errors that mechopt raises on purpose."""

from __future__ import annotations

import difflib
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_MOST_NAMES_LISTED = 12
_LONGEST_CAUSE = 300


class MechoptError(Exception):
    """The root of every error whose message is meant for the user."""


class InputError(MechoptError):
    """Bad input. The message reads ``file: place: cause. Remedy.``"""


class ModelError(MechoptError):
    """The user's model broke. The message carries the user's own traceback."""


class MechoptWarning(UserWarning):
    """Something that the user should know, though the work goes on."""


def warn(message: str) -> None:
    warnings.warn(message, MechoptWarning, stacklevel=3)


@contextmanager
def surviving(what: str, log: list[str], kind: type[Exception] = MechoptError) -> Iterator[None]:
    """Turn an error into a warning that starts with `what`, and add that to `log` once."""
    try:
        yield
    except kind as error:
        lines = str(error).strip().splitlines() or [type(error).__name__]
        cause = " … ".join(dict.fromkeys([lines[0], lines[-1]]))
        if (text := f"{what}: {cause[:_LONGEST_CAUSE]}") not in log:
            log.append(text)
            warn(text)


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put a file, key or line in front of any `InputError` raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """An error for a name that does not exist, which suggests the nearest one that does."""
    names = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(name[:100].lower(), names, n=1)
    if nearest:
        remedy = f"Did you mean {names[nearest[0]]!r}?"
    elif names:
        listed = list(names.values())
        ending = ", …" if len(listed) > _MOST_NAMES_LISTED else "."
        remedy = f"Choose from: {', '.join(listed[:_MOST_NAMES_LISTED])}{ending}"
    else:
        remedy = "There is none to choose from, so remove it."
    return InputError(f"unknown {kind} {name[:100]!r}. {remedy}")


def printable(text: str) -> str:
    """`text` without the control characters by which a user's text could steer a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)
