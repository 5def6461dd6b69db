"""The study file as TOML: finding, reading and comparing it, and checking the type of a key."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from mechopt.optimize.errors import InputError, located, unknown_name
from mechopt.optimize.files.text import decode, read_bytes

LARGEST_STUDY = 2**20
SHIPPED_STUDIES = Path(__file__).parents[2] / "studies"

Kind = TypeVar("Kind")
_KINDS: dict[type, str] = {
    str: "text in quotes",
    bool: "true or false",
    int: "a whole number",
    list: "a list, like [1, 2]",
    dict: "a table, like { key = value }",
}


def shipped_names() -> list[str]:
    return sorted(path.stem for path in SHIPPED_STUDIES.glob("*.toml"))


def find_study(study: str | Path) -> Path:
    """The file that `study` names, or else the shipped study of that name."""
    path = Path(study)
    if path.suffix or len(path.parts) != 1 or path.is_file():
        return path
    if str(study) not in shipped_names():
        nearby = [file.name for file in Path().glob("*.toml")]
        raise unknown_name("study", str(study), [*shipped_names(), *nearby])
    return SHIPPED_STUDIES / f"{study}.toml"


def read_study_text(path: Path) -> str:
    with located(path):
        return decode(read_bytes(path, largest=LARGEST_STUDY), path)


def parse_toml(text: str) -> dict[str, Any]:
    if re.search(r"(?m)^[^#\n\"']*(?:\.\w+){100}", text):  # the parser's time is quadratic there
        raise InputError("a key is nested too deeply. Flatten it.")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text.split("\n")) from None
    except (RecursionError, ValueError):
        raise InputError("a value is nested too deeply or is too long. Simplify it.") from None


def _syntax_error(message: str, lines: list[str]) -> InputError:
    cause, _, place = message.rpartition(" (at ")
    found = re.match(r"line (\d+)", place)
    number = int(found[1]) if found else len(lines)
    line = lines[number - 1].strip()
    remedy = "Close every quote and bracket, and put words and values with a unit in quotes."
    if re.search("[“”„‘’«»]", line):
        remedy = 'Use straight quotes (") instead of curly ones.'
    elif re.search("[\u00a0\u202f]", line):
        remedy = "Replace the non-breaking space with a plain one."
    elif re.search(r"=\s*[-−]?\d+,\d|−\d", line):
        remedy = 'Write a bare number with a plain minus and a decimal point, or quote it: "58,8".'
    elif "overwrite" in cause or "twice" in cause:
        remedy = "Give each key and each [table] once."
    elif "\\" in line:
        remedy = "Write a path with forward slashes."
    return InputError(f"line {number}: not valid TOML ({cause.lower()}): {line[:80]!r}. {remedy}")


def typed(value: object, kind: type[Kind]) -> Kind:
    """`value`, if it is of the `kind` that its key takes."""
    if not isinstance(value, kind) or (kind is int and isinstance(value, bool)):
        raise InputError(f"{repr(value)[:60]} is of the wrong kind. Write {_KINDS[kind]}.")
    return value


def entry(table: Mapping[str, Any], key: str, kind: type[Kind], default: Kind) -> Kind:
    """The value of an optional key."""
    with located(key):
        return typed(table.get(key, default), kind)


def with_keys(value: object, allowed: Iterable[str]) -> dict[str, Any]:
    """`value`, if it is a table that has no keys but the `allowed` ones."""
    table, allowed = typed(value, dict), list(allowed)
    for key in table:
        if key not in allowed:
            raise unknown_name("key", key, allowed)
    return table


def differences(old: Mapping[str, Any], new: Mapping[str, Any], within: str = "") -> Iterator[str]:
    """What changed between two documents, a phrase for each key."""
    for key in {**old, **new}:
        place = f"{within}{key}"
        if key not in old or key not in new:
            yield f"{place} was {'added' if key in new else 'removed'}"
        elif isinstance(old[key], dict) and isinstance(new[key], dict):
            yield from differences(old[key], new[key], f"{place}.")
        elif old[key] != new[key]:
            yield f"{place} was {old[key]!r} and is now {new[key]!r}"
    if within == "variables." and set(old) == set(new) and list(old) != list(new):
        yield "the variables are in another order"
