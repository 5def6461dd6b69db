"""Stands in for a real solver: it reads a deck, and prints the results for a two-bar truss."""

import math
import sys
from pathlib import Path


def main(deck: Path) -> None:
    cards = [line.split() for line in deck.read_text().splitlines() if not line.startswith("*")]
    span, rise, diameter, wall, load = (float(value) for _, value in cards)
    length = math.hypot(span / 2, rise)
    area = math.pi * (diameter - wall) * wall
    inertia = math.pi * (diameter**4 - (diameter - 2 * wall) ** 4) / 64
    force = load * length / (2 * rise)
    print(f"TOTAL MASS     = {2 * 7850 * area * length:.6E}")
    print(f"MAX STRESS     = {force / area:.6E}")
    print(f"APEX SAG       = {force * length**2 / (210e9 * area * rise):.6E}")
    print(f"BUCKLING RATIO = {math.pi**2 * 210e9 * inertia / length**2 / force:.6E}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
