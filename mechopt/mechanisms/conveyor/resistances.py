"""What ISO 5048 adds to the belt and its load: idlers, the loading point, skirts and cleaners."""

from __future__ import annotations

import numpy as np

from mechopt.optimize.model import Designs, Flags, Floats, InputError

#: The inputs without which a resistance is not counted, and what each is the resistance of.
_NEEDED = {
    "idler_mass": "the idlers",
    "return_idler_mass": "the return idlers",
    "feed_speed": "accelerating the load",
    "skirt_width": "the skirts",
    "cleaner_force": "the cleaners",
}


def added_resistances(designs: Designs) -> dict[str, Floats]:
    """The idlers' mass per metre, and the forces at each loading and each discharge point."""
    speed = designs.belt_speed
    landing = np.minimum(designs.feed_speed, speed) if "feed_speed" in designs else speed
    return {
        "idlers_per_metre": _or_zero(designs, "idler_mass") / designs.idler_spacing,
        "return_idlers_per_metre": _or_zero(designs, "return_idler_mass")
        / designs.return_idler_spacing,
        "feed_resistance": designs.load_mass * speed * (speed - landing),
        "skirt_resistance": _skirt_resistance(designs, landing),
        "cleaner_force": _or_zero(designs, "cleaner_force"),
    }


def loading_and_discharge(route: Designs) -> tuple[Flags, Flags]:
    """The sections that start where the load comes on, and those that start where it has left."""
    loaded = route.loaded > 0
    loading, discharged = loaded & ~np.roll(loaded, 1), ~loaded & np.roll(loaded, 1)
    if not loading.any():
        loading[0], discharged[0] = loaded[0], True
    return loading, discharged


def left_out_warnings(design: Designs) -> list[str]:
    missing = {name: part for name, part in _NEEDED.items() if name not in design}
    if not missing:
        return []
    return [
        f"The motor is undersized, perhaps by half: the resistances of "
        f"{', '.join(missing.values())} are left out. Give {', '.join(missing)}. "
        "For a part that is not there, give zero."
    ]


def _or_zero(designs: Designs, name: str) -> Floats:
    return designs[name] if name in designs else np.zeros(len(designs))


def _skirt_resistance(designs: Designs, landing: Floats) -> Floats:
    """The load's friction on the skirts while it accelerates, and then over `skirt_length`."""
    width = _or_zero(designs, "skirt_width")
    length = _or_zero(designs, "skirt_length")
    if not width.any():
        if length.any() and "skirt_width" not in designs:
            raise InputError("skirt_length is given without skirt_width. Give both.")
        return width
    if "bulk_density" not in designs:
        raise InputError("the skirts' friction depends on bulk_density. Give it with skirt_width.")
    speed, gravity = designs.belt_speed, designs.gravity
    flow = designs.load_mass * speed
    accelerating = (speed**2 - landing**2) / (2 * gravity * designs.load_friction)
    length_over_speeds = accelerating / ((speed + landing) / 2) ** 2 + length / speed**2
    pressing = flow**2 * gravity / (designs.bulk_density * width**2)
    return np.where(width > 0, designs.skirt_friction * pressing * length_over_speeds, 0.0)
