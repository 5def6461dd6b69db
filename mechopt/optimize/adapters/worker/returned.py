"""The one place that checks what a user's function returned."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from mechopt.optimize.errors import ModelError

LONGEST_REASON = 300
_NOT_OUTPUTS = ("trial", "status", "reason", "shortfall")


class Row(NamedTuple):
    """One design's numbers. With a `reason` it cannot work, and falls short by `shortfall`."""

    outputs: dict[str, float]
    reason: str
    shortfall: float


def as_mapping(returned: Any) -> dict[str, Any]:
    """A dictionary, a named tuple, a pandas row or a plain object, as a dictionary."""
    if hasattr(returned, "_asdict"):
        returned = returned._asdict()
    elif dataclasses.is_dataclass(returned) and not hasattr(returned, "__dict__"):
        returned = {
            each.name: getattr(returned, each.name) for each in dataclasses.fields(returned)
        }
    elif not hasattr(returned, "items") and getattr(returned, "__dict__", None):
        returned = vars(returned)
    if not hasattr(returned, "items"):
        what = "nothing" if returned is None else f"a {type(returned).__name__}"
        raise ModelError(f'the model returned {what}, not a dictionary like {{"mass": 12.5}}')
    return {clean(name): value for name, value in returned.items()}


def as_row(returned: Any) -> Row:
    values = as_mapping(returned)
    numbers = {name: as_number(value) for name, value in outputs_of(values).items()}
    shortfall = as_number(values.get("shortfall", 1.0))
    return Row(
        {name: number for name, number in numbers.items() if number is not None},
        as_reason(values.get("reason")),
        shortfall if shortfall and math.isfinite(shortfall) else 1.0,
    )


def as_reason(value: Any) -> str:
    """Empty for whatever stands for no reason, which in pandas is NaN or NA."""
    is_missing = not isinstance(value, str) and str(value) in ("nan", "<NA>")
    return "" if is_missing or not value else clean(value)


def outputs_of(values: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if name and name not in _NOT_OUTPUTS}


def as_number(value: Any) -> float | None:
    """`value` as a float, or None if it is text, a list or anything else that is no number."""
    if type(value) is float:
        return value
    try:
        if hasattr(value, "to_base_units"):
            value = value.to_base_units().magnitude
        if getattr(value, "size", None) == 1:
            value = value.item()
        if isinstance(value, complex):  # as Python gives for the root of a negative number
            return math.nan if value.imag else value.real
        return math.nan if value is None else float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    except (TypeError, ValueError, AttributeError):
        return None


def clean(text: object) -> str:
    """`text` as one short line that any file can hold."""
    line = " ".join(str(text).split())[:LONGEST_REASON]
    return line.encode("utf-8", "replace").decode("utf-8")
