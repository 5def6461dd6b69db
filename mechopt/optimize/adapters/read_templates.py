"""A solver's templates and commands, split into their text and their placeholders."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mechopt.optimize.adapters.worker.placeholders import Placeholder, Template
from mechopt.optimize.errors import InputError, located, unknown_name, warn
from mechopt.optimize.files.units import read_unit, scale_between, unit_doubt
from mechopt.optimize.study.problem import Problem

_PLACEHOLDER = re.compile(rb"\{\{\s*([^{}:|\n]+?)\s*(?:\|([^{}:\n]*))?(?::([^{}\n]{1,20}))?\}\}")
_FORMAT = re.compile(r"(?:.?[<>^=])?[-+ ]?#?0?[0-9]{0,3}(?:\.[0-9]{1,2})?[deEfFgGs]?")


def read_template(content: bytes, place: str, *, is_file: bool = True) -> Template:
    """`place` is what messages call it. Its bytes pass through, in whatever code page."""
    if b"\0" in content:
        raise InputError(f"{place}: it is UTF-16, or no text. Save it as UTF-8.")
    return tuple(_pieces(content.removeprefix(b"\xef\xbb\xbf"), place, is_file))


def placeholders_of(template: Template) -> list[Placeholder]:
    return [piece for piece in template if isinstance(piece, Placeholder)]


def with_units(template: Template, samples: dict[str, Any], problem: Problem) -> Template:
    """`template`, ready to fill. `samples` has a value for each name that it may use."""
    return tuple(
        piece if isinstance(piece, bytes) else _checked(piece, samples, problem)
        for piece in template
    )


def _pieces(content: bytes, place: str, is_file: bool) -> Iterator[bytes | Placeholder]:
    line, done = 1, 0
    for found in _PLACEHOLDER.finditer(content):
        yield content[done : found.start()]
        line += content.count(b"\n", done, found.start())
        name, unit, form = (_text(part).rstrip() for part in found.groups(b""))
        here = f"{place}: line {line}" if is_file else place
        yield Placeholder(name, unit.strip(), form, _text(found[0]), here)
        line, done = line + found[0].count(b"\n"), found.end()
    yield content[done:]


def _text(content: bytes) -> str:
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def _checked(placeholder: Placeholder, samples: dict[str, Any], problem: Problem) -> Placeholder:
    name = placeholder.name
    with located(placeholder.place):
        if name not in samples:
            raise unknown_name("name", name, samples)
        if placeholder.unit:
            with located(placeholder.written):
                placeholder = _converting(placeholder, problem.quantity(name).unit)
        try:
            if not _FORMAT.fullmatch(placeholder.format):
                raise ValueError
            placeholder.filled(samples, {})
        except (ValueError, TypeError):
            raise InputError(
                f"{placeholder.format!r} is not a number format, or {name} is no number. "
                "Write it like {{width:10.4f}}, or with a unit {{width|mm:.6e}}."
            ) from None
    return placeholder


def _converting(placeholder: Placeholder, stored: str) -> Placeholder:
    unit = read_unit(placeholder.unit)
    try:
        scale = scale_between(stored, unit)
    except InputError:
        if stored:
            raise InputError(
                f"{placeholder.name} is in {stored}, which cannot be converted to {unit}. "
                "Give a unit of that kind."
            ) from None
        raise InputError(
            f"{placeholder.name} has no unit to convert from. Write its values with their "
            "unit, or give it one under [units]."
        ) from None
    if doubt := unit_doubt(placeholder.unit, stored, placeholder.name):
        warn(f"{placeholder.place}: {doubt}")
    return replace(placeholder, factor=scale.factor, offset=scale.offset)
