"""The searches by name. Each is imported only when it is started."""

from __future__ import annotations

from mechopt.optimize.errors import unknown_name
from mechopt.optimize.search.base import Search, Space
from mechopt.optimize.search.lptau import LpTau
from mechopt.optimize.search.numerators import TABULATED_DIMENSIONS

METHODS: tuple[str, ...] = ("lptau", "nsga2", "hybrid", "random")


def start_search(method: str, space: Space, seed: int, *, shifted: bool = False) -> Search:
    """A new search. `lptau` ignores the seed, unless `shifted` asks for a random digital shift."""
    if method == "lptau":
        return LpTau(space, seed, shifted=shifted)
    if method == "nsga2":
        from mechopt.optimize.search.nsga2 import Nsga2

        return Nsga2(space, seed)
    if method == "hybrid":
        from mechopt.optimize.search.hybrid import Hybrid

        return Hybrid(space, seed)
    if method == "random":
        from mechopt.optimize.search.random import RandomSearch

        return RandomSearch(space, seed)
    raise unknown_name("method", method, METHODS)


def sequence_name(dimensions: int) -> str:
    """Whose points `lptau` gives for this many variables, for the run's record."""
    return "sobol-levitan" if dimensions <= TABULATED_DIMENSIONS else "scipy-sobol"
