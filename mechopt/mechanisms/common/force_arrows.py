"""Forces in the drawings of heavy machines."""

from __future__ import annotations

from mechopt.optimize.model.figures import Arrow, Marker, Point, Shape


def force_label(name: str, force: float) -> str:
    """``H 700 kN``"""
    return f"{name} {force / 1e3:.4g} kN"


def weight_arrow(at: Point, length: float, name: str, weight: float) -> list[Shape]:
    """A weight that hangs from its centre of gravity."""
    return [Marker(at, kind="mass"), Arrow(at, (at[0], at[1] - length), force_label(name, weight))]
