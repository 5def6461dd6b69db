"""The one place that checks what a user's function, solver or workbook returned."""

from __future__ import annotations

import dataclasses
import math
import reprlib
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from mechopt.optimize.adapters.worker.printed_numbers import has_doubtful_comma, printed_number
from mechopt.optimize.adapters.worker.quantities import has_unit, magnitude_in
from mechopt.optimize.adapters.worker.verdicts import is_missing, is_verdict, verdict_of
from mechopt.optimize.errors import InputError, ModelError

LONGEST_REASON = 300
#: What a model may say of a trial. No study can use these names.
NOT_OUTPUTS = ("trial", "status", "reason", "shortfall")


class Wanted(NamedTuple):
    """The outputs that a study cannot do without, and the unit that it stores each name in."""

    needed: tuple[str, ...]
    units: dict[str, str]


class Ends(NamedTuple):
    """All that a constraint needs to know of a list."""

    least: float
    greatest: float


class Row(NamedTuple):
    """One design's numbers. With a `reason` it cannot work, and falls short by `shortfall`.

    A `shortfall` of NaN marks a failed trial. `warnings` has a message for each topic.
    """

    outputs: dict[str, float | Ends]
    reason: str
    shortfall: float
    warnings: dict[str, str]


class NoNumberError(Exception):
    """Says why there is no number. A solver or a workbook gives one in place of the value."""


_ANYTHING = Wanted((), {})
_NO_WARNINGS: Mapping[str, str] = MappingProxyType({})


def as_row(
    returned: Any, wanted: Wanted = _ANYTHING, warnings: Mapping[str, str] = _NO_WARNINGS
) -> Row:
    """What is no number fails the trial if the study needs it, and is left out otherwise."""
    values = as_mapping(returned)
    outputs: dict[str, float | Ends] = {}
    fault = ""
    for name, value in values.items():
        if name and name not in NOT_OUTPUTS:
            try:
                outputs[name] = value if type(value) is float else _output(name, value, wanted)
            except (NoNumberError, InputError) as error:
                if name in wanted.needed or isinstance(value, NoNumberError):
                    outputs[name] = math.nan
                if name in wanted.needed:
                    fault = fault or f"no number for {name}: {error}"
    verdict, reason = verdict_of(values, wanted.needed), _reason(values.get("reason"))
    noted = {**warnings}
    if verdict.failure:
        return Row(outputs, clean(f"{verdict.failure}: {reason}".rstrip(": ")), math.nan, noted)
    if reason or verdict.rejection:
        return Row(outputs, reason or clean(verdict.rejection), _shortfall(values), noted)
    if verdict.doubt:
        noted["status"] = clean(verdict.doubt)
    return Row(outputs, clean(fault), math.nan if fault else 0.0, noted)


def as_rows(returned: Any, count: int, wanted: Wanted) -> tuple[dict[str, Any], list[Row]]:
    """What a vectorized function gave: its plain columns, and a row a design for the rest.

    There are no rows if all is plain. Raises `ModelError` where a smaller batch would tell more.
    """
    columns, others = {}, {}
    for name, value in as_mapping(returned).items():
        is_report = name in NOT_OUTPUTS or is_verdict(name)
        try:
            values = _for_each_design(_plain(value, wanted.units.get(name, "")), count)
        except (InputError, ValueError) as error:
            if name in wanted.needed or is_report:
                raise ModelError(f"no number for {name}: {error}") from None
            continue
        kinds = "iuf" if wanted.units.get(name) else "biuf"
        if name and not is_report and values.ndim == 1 and values.dtype.kind in kinds:
            columns[name] = values.astype(float)
        elif values.ndim == 1 or name in wanted.needed:
            others[name] = values.tolist()
    designs = zip(*others.values(), strict=True)
    return columns, [as_row(dict(zip(others, each, strict=True)), wanted) for each in designs]


def as_mapping(returned: Any) -> dict[str, Any]:
    """A dictionary, a named tuple, a pandas row or a plain object, as a dictionary."""
    if hasattr(returned, "_asdict"):
        returned = returned._asdict()
    elif dataclasses.is_dataclass(returned) and not hasattr(returned, "__dict__"):
        returned = {
            each.name: getattr(returned, each.name) for each in dataclasses.fields(returned)
        }
    elif not hasattr(returned, "items") and getattr(returned, "__dict__", None):
        returned = returned if has_unit(returned) else vars(returned)
    if not hasattr(returned, "items"):
        what = "nothing" if returned is None else f"a {type(returned).__name__}"
        raise ModelError(f'the model returned {what}, not a dictionary like {{"mass": 12.5}}')
    return {clean(name): value for name, value in returned.items()}


def clean(text: object) -> str:
    """`text` as one short line that any file can hold."""
    line = " ".join(str(text).split())[:LONGEST_REASON]
    return line.encode("utf-8", "replace").decode("utf-8")


def _output(name: str, value: Any, wanted: Wanted) -> float | Ends:
    unit = wanted.units.get(name, "")
    if name not in wanted.needed and _length(value) != 1:
        raise NoNumberError("it is a list")
    items = [_number(item, unit) for item in _items(_plain(value, unit))]
    if not items:
        raise NoNumberError("the model returned an empty list")
    if len(items) == 1:
        return items[0]
    return Ends(math.nan, math.nan) if any(map(math.isnan, items)) else Ends(min(items), max(items))


def _length(value: Any) -> int:
    """Spares us the items of a long curve that nobody asked for."""
    size = len(value) if isinstance(value, list | tuple) else getattr(value, "size", 1)
    return size if isinstance(size, int) else 1


def _plain(value: Any, unit: str) -> Any:
    """`value` without the units and masks that NumPy would drop in silence."""
    if isinstance(value, list | tuple):
        return [item if type(item) is float else _plain(item, unit) for item in value]
    if has_unit(value):
        value = magnitude_in(unit, value)
    if hasattr(type(value), "filled") and value.dtype.kind in "biufc":
        return (value * 1.0).filled(math.nan)
    return value


def _items(value: Any) -> Iterator[Any]:
    is_time = getattr(getattr(value, "dtype", None), "kind", "") in ("m", "M")
    if hasattr(value, "tolist") and not is_time:  # NumPy would give a time as a bare count
        value = value.tolist()
    if isinstance(value, list):
        for item in value:
            yield from _items(item)
    else:
        yield str(value) if is_time else value


def _number(value: Any, unit: str) -> float:
    if isinstance(value, NoNumberError):
        raise value
    number = None
    if isinstance(value, str):
        number = None if has_doubtful_comma(value) else printed_number(value)
    elif isinstance(value, complex):  # as Python gives for the root of a negative number
        number = math.nan if value.imag else value.real
    elif is_missing(value):
        number = math.nan
    elif not (isinstance(value, bool) and unit):  # a flag is a number, but False is no stress
        try:
            number = float(value)
        except OverflowError:
            number = math.inf if value > 0 else -math.inf
        except (TypeError, ValueError):
            pass
    if number is None:
        is_plain = isinstance(value, str | bool | dict)  # others may show their address
        shown = reprlib.repr(value) if is_plain else f"a {type(value).__name__}"
        raise NoNumberError(f"the model returned {shown}")
    return number


def _for_each_design(value: Any, count: int) -> Any:
    """An array whose first axis runs over the designs. A single value serves them all."""
    import numpy as np

    try:
        values = np.asarray(value)
    except ValueError:  # lists of several lengths
        if count > 1:
            raise
        return np.fromiter([value], object)
    if values.dtype.kind in "mM":
        raise ValueError("the model returned a time or a date")
    if values.dtype.kind not in "biufc":
        values = np.asarray(value, object)
    if values.size == 1 or values.size == count in values.shape:
        return np.broadcast_to(values.ravel(), count)
    if count == 1:
        return values.reshape(1, values.size)
    if values.shape.count(count) != 1:
        raise ValueError(f"an array of the shape {values.shape} does not fit {count} designs")
    return np.moveaxis(values, values.shape.index(count), 0)


def _reason(value: Any) -> str:
    is_none = isinstance(value, NoNumberError) or is_missing(value) or not value
    return "" if is_none else clean(value)


def _shortfall(values: Mapping[str, Any]) -> float:
    try:
        shortfall = _number(next(_items(_plain(values.get("shortfall"), "")), None), "")
    except (NoNumberError, InputError):
        return 1.0
    return shortfall if shortfall and math.isfinite(shortfall) else 1.0
