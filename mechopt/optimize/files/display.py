"""The unit in which people see a quantity."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mechopt.optimize.errors import InputError
from mechopt.optimize.files.numbers import figures, shortest
from mechopt.optimize.files.units import Scale, pretty_unit, scale_between

# For each stored unit: the units that engineers read it in, with their size, smallest first.
_LADDERS: dict[str, dict[str, float]] = {
    "m": {"um": 1e-6, "mm": 1e-3, "m": 1},
    "m^2": {"mm^2": 1e-6, "m^2": 1},
    "m^3": {"cm^3": 1e-6, "L": 1e-3, "m^3": 1},
    "m^4": {"mm^4": 1e-12, "cm^4": 1e-8, "m^4": 1},
    "m^3/s": {"L/min": 1e-3 / 60, "m^3/s": 1},
    "rad": {"deg": math.pi / 180},
    "kg": {"g": 1e-3, "kg": 1},
    "N": {"N": 1, "kN": 1e3, "MN": 1e6},
    "N*m": {"N*m": 1, "kN*m": 1e3},
    "N/m": {"N/m": 1, "kN/m": 1e3, "MN/m": 1e6},
    "Pa": {"Pa": 1, "kPa": 1e3, "MPa": 1e6, "GPa": 1e9},
    "W": {"W": 1, "kW": 1e3, "MW": 1e6},
    "J": {"J": 1, "kJ": 1e3, "MJ": 1e6},
}
# A larger unit takes over from this many of itself: 0.6 m, but 1.2 GPa stays 1200 MPa.
_TAKES_OVER = {"m": 0.3, "m^2": 0.01, "m^3": 0.1, "m^4": 0.001, "kg": 0.5, "MN": 10, "GPa": 10}


@dataclass(frozen=True)
class Display:
    """Turns stored values into those that people see, in `unit`."""

    unit: str = ""
    scale: Scale = field(default_factory=Scale)
    whole: bool = False

    @property
    def label(self) -> str:
        return pretty_unit(self.unit)

    def __call__(self, values: Any) -> Any:
        return self.scale(values)

    def heading(self, name: str) -> str:
        """``peak_torque [kN·m]``"""
        has_it = any(name.endswith((f"[{u}]", f"({u})")) for u in (self.unit, self.label))
        return f"{name} [{self.label}]" if self.unit and not has_it else name

    def number(self, value: float | str, digits: int = 4) -> str:
        """``25.04``. A word stays as it is."""
        if isinstance(value, str):
            return value
        return shortest(value, 12) if self.whole else figures(self(value), digits)

    def text(self, value: float | str, digits: int = 4) -> str:
        """``25.04 kN·m``"""
        number = self.number(value, digits)
        return number if isinstance(value, str) or math.isnan(value) else self._with_unit(number)

    def difference(self, amount: float) -> str:
        """``1.20 kN·m``: a gap between two values, so without a temperature's offset."""
        return self.text(amount - self.scale.offset / self.scale.factor, 3)

    def chosen(self, value: float, digits: int = 6) -> str:
        """``30 kN·m``: a value that somebody chose, such as a limit."""
        return self._with_unit(shortest(self(value), digits))

    def _with_unit(self, number: str) -> str:
        return number + ("" if self.label in ("", "°") else " ") + self.label


def display_for(
    unit: str, values: ArrayLike = (), *, shown: str | None = None, whole: bool = False
) -> Display:
    """Show values stored in `unit` in the unit `shown`, or else with a prefix that suits them."""
    # Release 0.1.0 took some units for others, and its runs hold such pairs as "pcs" and "m".
    with contextlib.suppress(InputError):
        if shown is not None:
            return Display(shown, scale_between(unit, shown), whole and shown == unit)
    ladder = _LADDERS.get(unit.replace("**", "^"))
    if ladder is None or whole:
        return Display(unit, whole=whole)
    sizes = np.abs(np.asarray(values, float)).ravel()
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    typical = float(np.median(sizes)) if sizes.size else 1.0
    fitting = [name for name, size in ladder.items() if typical >= size * _TAKES_OVER.get(name, 1)]
    chosen = fitting[-1] if fitting else next(iter(ladder))
    return Display(chosen, Scale(1 / ladder[chosen]))
