"""Numbers that a model returns with their units, as Pint, unyt, Astropy and forallpeople do."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterator
from typing import Any

from mechopt.optimize.errors import InputError


def has_unit(value: Any) -> bool:
    kind = type(value)  # of the type, since a pandas row has an attribute for each label
    if any(hasattr(kind, name) for name in ("to_base_units", "in_mks", "si", "dimensions")):
        return True
    return not hasattr(kind, "items") and hasattr(value, "units")


def magnitude_in(unit: str, quantity: Any) -> Any:
    """The plain number or array, in `unit`, or in SI units where there is none.

    Raises `InputError` if it is of another kind.
    """
    from mechopt.optimize.files.units import scale_between

    magnitude, base, written = _in_base_units(quantity)
    if not unit:
        return magnitude
    for source in _readings(base, written):
        with contextlib.suppress(InputError):
            return scale_between(source, unit)(magnitude)
    raise InputError(f"it is in {written or 'pure numbers'}, which cannot be converted to {unit}")


def _in_base_units(quantity: Any) -> tuple[Any, str, str]:
    """Its own library converts it that far, since it may know units that we do not."""
    if hasattr(quantity, "to_base_units"):
        base = quantity.to_base_units()
        return base.magnitude, f"{base.units:~C}", f"{quantity.units:~C}"
    if hasattr(quantity, "in_mks"):
        base = quantity.in_mks()
        return base.value, str(base.units).replace("dimensionless", ""), str(quantity.units)
    if hasattr(quantity, "si") and hasattr(quantity, "unit"):
        return quantity.si.value, str(quantity.si.unit), str(quantity.unit)
    if hasattr(getattr(quantity, "dimensions", None), "_asdict"):  # its float() has any prefix
        powers = quantity.dimensions._asdict().items()
        base = "*".join(f"{name}^{power:g}" for name, power in powers if power)
        return quantity.value, base, base
    raise InputError("its unit is of a library not known here, so return the plain number")


def _readings(base: str, written: str) -> Iterator[str]:
    """Those libraries take a radian for 1, a hertz for 1/s, and Δ°C for a plain kelvin."""
    if re.fullmatch(r"\w?Hz", written):
        yield "Hz"
    yield "delta_K" if base == "K" and written.startswith("Δ") else base
    for radians in ("*rad", "/rad", "/rad^2"):
        yield f"{base}{radians}" if base else radians.removeprefix("*")
