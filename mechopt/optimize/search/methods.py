"""The searches by name. Each is imported only when it is started."""

from __future__ import annotations

from mechopt.optimize.errors import unknown_name
from mechopt.optimize.search import pymoo_algorithms
from mechopt.optimize.search.base import Search, Space
from mechopt.optimize.search.lptau import LpTau
from mechopt.optimize.search.numerators import TABULATED_DIMENSIONS

#: mechopt's own methods.
METHODS: tuple[str, ...] = ("lptau", "nsga2", "hybrid", "random", "surrogate")


def check_method(method: str) -> None:
    if method not in METHODS and not pymoo_algorithms.is_known(method):
        raise unknown_name("method", method, [*METHODS, *pymoo_algorithms.METHODS])


def start_search(
    method: str,
    space: Space,
    seed: int,
    *,
    shifted: bool = False,
    population: int | None = None,
    under_way: int | None = None,
    algorithm: bytes | None = None,
) -> Search:
    """A new search. `lptau` ignores the seed, unless `shifted` asks for a random digital shift."""
    check_method(method)
    if method == "lptau":
        return LpTau(space, seed, shifted=shifted)
    if method == "random":
        from mechopt.optimize.search.random import RandomSearch

        return RandomSearch(space, seed)

    def start(space: Space) -> Search:
        if method == "hybrid":
            from mechopt.optimize.search.hybrid import Hybrid

            return Hybrid(space, seed)
        if method == "surrogate":
            from mechopt.optimize.search.surrogate.search import UNDER_WAY, Surrogate

            return Surrogate(space, seed, under_way or UNDER_WAY)
        from mechopt.optimize.search.nsga2 import POPULATION, Nsga2

        if method == "nsga2":
            return Nsga2(space, seed, population or POPULATION)
        from mechopt.optimize.search.pymoo_search import PymooSearch

        made = pymoo_algorithms.algorithm_for(method, space, population or POPULATION, algorithm)
        return PymooSearch(space, seed, made, method)

    if space.catalogues:
        from mechopt.optimize.search.catalogues import InSimilarOrder

        return InSimilarOrder(space, seed, start)
    return start(space)


def sequence_name(dimensions: int) -> str:
    """Whose points `lptau` gives for this many variables, for the run's record."""
    return "sobol-levitan" if dimensions <= TABULATED_DIMENSIONS else "scipy-sobol"
