"""One run of SciPy's SLSQP, turned into ask and tell."""

from __future__ import annotations

import warnings

import numpy as np

from mechopt.optimize.arrays import Floats, Integers

_PROBE = 2.0**-20
# SLSQP nears a constraint from outside, so it is given one that is slightly tighter.
_MARGIN = 1e-6
_MOST_STEPS = 12
_TOLERANCE = 1e-7
_WALL = 1e3


class _UnknownPointError(Exception):
    def __init__(self, coordinates: Floats) -> None:
        self.coordinates = coordinates


class Descent:
    """Lowers a cost from `start` along the `free` coordinates, keeping some values at most 0.

    SLSQP calls its function and cannot wait for a batch. So each step runs it again from the
    start, on the values known so far, until it asks for a new point. That point is then evaluated
    together with the probes for its gradient.
    """

    def __init__(self, start: Floats, free: Integers) -> None:
        self._start, self._free = start, free
        self._known: dict[bytes, tuple[Floats, Floats]] = {}
        self._wanted = start[free]

    def ask(self) -> Floats:
        """The point that SLSQP wants, and a probe along each free coordinate."""
        points = np.tile(self._start, (1 + len(self._free), 1))
        points[:, self._free] = self._wanted
        points[1 + np.arange(len(self._free)), self._free] += self._probes()
        return points

    def tell(self, values: Floats) -> bool:
        """Take each point's cost and then its restricted values. False if the descent is over."""
        if np.isfinite(values).all():
            slopes = np.ascontiguousarray((values[1:] - values[0]).T / self._probes())
            self._known[self._wanted.tobytes()] = values[0], slopes
        elif self._known:  # SLSQP steps back from a wall
            _, slopes = next(reversed(self._known.values()))
            self._known[self._wanted.tobytes()] = np.full(values.shape[1], _WALL), slopes
        return 0 < len(self._known) < _MOST_STEPS and self._find_next()

    def _probes(self) -> Floats:
        return np.where(self._wanted > 0.5, -_PROBE, _PROBE)

    def _find_next(self) -> bool:
        from scipy.optimize import Bounds, minimize

        start = self._start[self._free]
        at_start = self._look_up(start)[0][1:]
        margins = np.where(at_start == 0, 0.0, _MARGIN)
        restrictions = {
            "type": "ineq",
            "fun": lambda at: -margins - self._look_up(at)[0][1:],
            "jac": lambda at: -self._look_up(at)[1][1:],
        }
        try:
            with warnings.catch_warnings(action="ignore"):
                minimize(
                    lambda at: self._look_up(at)[0][0],
                    start,
                    jac=lambda at: self._look_up(at)[1][0].copy(),
                    method="SLSQP",
                    bounds=Bounds(0.0, 1.0),
                    constraints=[restrictions] if len(at_start) else [],
                    tol=_TOLERANCE,
                )
        except _UnknownPointError as unknown:
            self._wanted = unknown.coordinates
            return bool(np.isfinite(self._wanted).all())
        return False

    def _look_up(self, coordinates: Floats) -> tuple[Floats, Floats]:
        coordinates = np.minimum(np.maximum(coordinates, 0.0), 1.0)
        if (known := self._known.get(coordinates.tobytes())) is None:
            raise _UnknownPointError(coordinates)
        return known
