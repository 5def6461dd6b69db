"""What Pint knows about a unit. Pint is used here alone.

Loading Pint would take a third of an everyday run, to answer the same few questions as the day
before. So its answers are kept in the user's cache folder, where that can be written.
"""

from __future__ import annotations

import contextlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from platformdirs import user_cache_path

from mechopt.optimize.errors import MechoptError
from mechopt.optimize.files.saving import save_text

_HIGHEST_POWER = 12
_MOST_KEPT = 500
_CACHE_FORMAT = 2


class UnitFacts(NamedTuple):
    """A value is ``factor * value + zero`` in the units `root`, which are one for each dimension.

    `base` is the same dimension in SI base units, and `name` the unit spelt out.
    """

    factor: float
    zero: float
    root: str
    base: str
    name: str


@cache
def facts_of(unit: str) -> UnitFacts | None:
    """None if Pint does not know `unit`, which must have passed our grammar."""
    kept = _kept()
    if unit not in kept:
        if (facts := _ask_pint(unit)) is None:
            return None
        kept[unit] = facts
        with contextlib.suppress(MechoptError):
            save_text(_cache_file(), json.dumps(dict(list(kept.items())[-_MOST_KEPT:])))
    return kept[unit]


def _cache_file() -> Path:
    return user_cache_path("mechopt") / f"units-{_CACHE_FORMAT}-pint-{version('pint')}.json"


@cache
def _kept() -> dict[str, UnitFacts]:
    try:
        stored = json.loads(_cache_file().read_bytes())
        return {unit: UnitFacts(*facts) for unit, facts in stored.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}


def _ask_pint(unit: str) -> UnitFacts | None:
    registry = _registry()
    try:
        powers = registry.parse_units_as_container(unit).values()
        if any(abs(power) > _HIGHEST_POWER for power in powers):
            return None
        factor, root = registry.get_root_units(unit)
        zero = registry.Quantity(0.0, unit).to_base_units()
        names = sorted(registry.parse_units_as_container(str(root)).items())
        dimension = " ".join(f"{name}^{power:g}" for name, power in names)
        facts = UnitFacts(
            float(factor),
            float(zero.to(root).magnitude),
            dimension,
            f"{zero.units:~C}",
            f"{registry.Unit(unit):C}",
        )
    except Exception:  # Pint's parser raises half a dozen unrelated kinds
        return None
    return facts if facts.factor > 0 else None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
