"""Scales on which an output may be smoother than on its own, such as its logarithm."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from mechopt.optimize.arrays import Floats

_LEAST_RATIO = 1.3  # over a narrower span, a logarithm is as good as straight
_STRAIGHT = 1e4
_SMALLEST = 1e-100


@dataclass(frozen=True)
class Warp:
    """A rising scale: straight within `knee` of `origin`, and logarithmic further out.

    It gives the values that it was made for a mean of 0 and a deviation of 1.
    """

    kind: str
    origin: float
    knee: float
    mean: float = 0.0
    deviation: float = 1.0

    @classmethod
    def suited(cls, kind: str, origin: float, knee: float, values: Floats) -> Warp:
        knee = max(knee, _SMALLEST)
        warped = cls(kind, origin, knee)(values)
        return cls(kind, origin, knee, warped.mean(), warped.std() or 1 / _STRAIGHT)

    def __call__(self, values: Floats) -> Floats:
        return (np.arcsinh((values - self.origin) / self.knee) - self.mean) / self.deviation

    def undo(self, warped: Floats) -> Floats:
        angles = (warped * self.deviation + self.mean).clip(-300, 300)
        return self.origin + self.knee * np.sinh(angles)

    def cost(self, values: Floats) -> float:
        """What makes the negative log likelihoods on different scales comparable."""
        return np.log(self.deviation * np.hypot(values - self.origin, self.knee)).sum()


def warps_for(values: Floats) -> list[Warp]:
    """The straight scale first, and then those that may suit the values better."""
    least, middle, most = np.quantile(values, [0, 0.5, 1])
    if most - least <= 1e-12 * abs(middle) + _SMALLEST:
        size = abs(middle) if abs(middle) > _SMALLEST else 1.0
        return [Warp("straight", middle, _STRAIGHT * size, 0.0, 0.3 / _STRAIGHT)]
    choices = [("straight", middle, _STRAIGHT * (most - least))]
    # A criterion has its zero at 0. A violation is relative to its bound, so it has it at ±1.
    for zero in (0.0, -1.0, 1.0):
        near, far = sorted([abs(least - zero), abs(most - zero)])
        if not least <= zero <= most and far > _LEAST_RATIO * near:
            choices.append((f"logarithm from {zero}", zero, 1e-3 * near))
    if 0 < middle - least < most - middle:
        choices.append(("long upper tail", least, middle - least))
    if 0 < most - middle < middle - least:
        choices.append(("long lower tail", most, most - middle))
    if (usual := np.median(np.abs(values - middle))) > 0:
        choices.append(("long tails", middle, 2 * usual))
    return [Warp.suited(*choice, values) for choice in choices]
