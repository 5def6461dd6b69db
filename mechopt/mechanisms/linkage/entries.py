"""One table of a linkage's description, read key by key with errors that give the place."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, TypeVar

from mechopt.optimize.model import InputError, located, unknown_name

Read = TypeVar("Read")


class Entry:
    """A table at `place`. With `keys`, it may have no others."""

    def __init__(self, place: str, written: object, keys: Collection[str] | None = None) -> None:
        self.place = place
        with located(place):
            if not isinstance(written, Mapping):
                raise InputError(f"{repr(written)[:60]} is not a table. Write {{ key = value }}.")
            for key in written:
                if keys is not None and key not in keys:
                    raise unknown_name("key", key, keys)
        self.written: Mapping[str, Any] = written

    def __contains__(self, key: str) -> bool:
        return key in self.written

    def get(self, key: str, read: Callable[..., Read], *details: Any, default: Any = None) -> Read:
        """``read(value, *details)``. A key without a default is required."""
        if key not in self and default is None:
            raise self.error(f"{key} is missing. Add it.")
        with located(f"{self.place}.{key}"):
            return read(self.written.get(key, default), *details)

    def optional(self, key: str, read: Callable[..., Read], *details: Any) -> Read | None:
        return self.get(key, read, *details) if key in self else None

    def table(self, key: str, keys: Collection[str] | None = None) -> Entry:
        """A table inside this one, empty if it is left out."""
        return Entry(f"{self.place}.{key}", self.written.get(key, {}), keys)

    def entries(self, key: str, keys: Collection[str]) -> Iterator[tuple[str, Entry]]:
        """The named tables under `key`, sorted so that their order in the file cannot matter."""
        section = self.table(key)
        for name in sorted(section.written):
            yield name, section.table(name, keys)

    def named(self, key: str, keys: Collection[str]) -> Iterator[tuple[str, Entry]]:
        """As `entries`, for those whose names begin the names of outputs."""
        for name, entry in self.entries(key, keys):
            with located(entry.place):
                name_of(name)
            yield name, entry

    def either(self, *keys: str) -> str:
        """Which one of `keys` is given."""
        given = [key for key in keys if key in self]
        if len(given) != 1:
            raise self.error(f"it takes either {' or '.join(keys)}. Give just one.")
        return given[0]

    def refuse(self, key: str, reason: str) -> None:
        if key in self:
            raise self.error(f"{key} has no meaning {reason}. Remove it.")

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")


def name_of(written: object) -> str:
    """A name that can begin an output's name, and so stand in a formula."""
    if not isinstance(written, str) or not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", written):
        raise InputError(
            f"{repr(written)[:60]} is no usable name. "
            'Write a letter, then up to 39 letters, digits and _, like "B" or "knee_2".'
        )
    return written


def names_of_line(written: object) -> list[str]:
    """The names in "B-C", or the one in "B"."""
    names = written.split("-", 1) if isinstance(written, str) else [written]
    return [name_of(name) for name in names]


def file_name(written: object, example: str) -> str:
    if not isinstance(written, str):
        raise InputError(f'{repr(written)[:60]} is no file name. Write one like "{example}".')
    return written


def choice(written: object, choices: Mapping[str, Read]) -> Read:
    if not isinstance(written, str) or written not in choices:
        raise unknown_name("choice", str(written), choices)
    return choices[written]


def flag(written: object) -> bool:
    if not isinstance(written, bool):
        raise InputError(f"{repr(written)[:60]} is of the wrong kind. Write true or false.")
    return written
