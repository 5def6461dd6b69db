"""pymoo's algorithms as methods: by name, or as objects that were made in Python."""

from __future__ import annotations

import importlib
import math
import pickle
import re
from typing import Any, NamedTuple

from mechopt.optimize.errors import InputError
from mechopt.optimize.search.base import Space

PREFIX = "pymoo:"


class _Kind(NamedTuple):
    """`sized_by` are the arguments that the population decides."""

    module: str
    name: str
    sized_by: tuple[str, ...] = ("pop_size",)


_KINDS = {
    "nsga2": _Kind("moo.nsga2", "NSGA2"),
    "nsga3": _Kind("moo.nsga3", "NSGA3", ("pop_size", "ref_dirs")),
    "unsga3": _Kind("moo.unsga3", "UNSGA3", ("pop_size", "ref_dirs")),
    "sms-emoa": _Kind("moo.sms", "SMSEMOA"),
    "age-moea": _Kind("moo.age", "AGEMOEA"),
    "age-moea2": _Kind("moo.age2", "AGEMOEA2"),
    "spea2": _Kind("moo.spea2", "SPEA2"),
    "moead": _Kind("moo.moead", "ParallelMOEAD", ("ref_dirs",)),
    "ga": _Kind("soo.nonconvex.ga", "GA"),
    "de": _Kind("soo.nonconvex.de", "DE"),
    "pso": _Kind("soo.nonconvex.pso", "PSO"),
}
METHODS = tuple(PREFIX + name for name in _KINDS)


def is_known(method: str) -> bool:
    return _kind(method) is not None or is_object(method)


def is_object(method: str) -> bool:
    """Whether `method` stands for an object, which no name could make again."""
    return re.fullmatch(rf"{PREFIX}\w+\(object( \d+)?\)", method) is not None


def packed(algorithm: object, place: int = 1) -> tuple[str, bytes]:
    """A method's name for `algorithm`, and a copy of it. `place` tells those of one class apart."""
    import cloudpickle
    from pymoo.core.algorithm import Algorithm

    if not isinstance(algorithm, Algorithm):
        raise InputError(
            f"{repr(algorithm)[:60]} is no method. "
            'Give a name, such as "hybrid", or a pymoo algorithm, such as NSGA2(pop_size=40).'
        )
    if algorithm.problem is not None:
        raise InputError("this algorithm is set up for another problem already. Make a new one.")
    name = f"{PREFIX}{type(algorithm).__name__}(object{f' {place}' * (place > 1)})"
    try:
        return name, cloudpickle.dumps(algorithm)
    except Exception as error:
        raise InputError(
            f"the algorithm cannot be saved with the run ({error}). Leave that part out of it."
        ) from None


def algorithm_for(method: str, space: Space, population: int, copy: bytes | None) -> Any:
    """The algorithm with pymoo's own settings, or else the one of which `packed` made `copy`."""
    if (kind := _kind(method)) is None:
        return _unpacked(method, copy)
    if kind.module.startswith("soo") and space.criteria > 1:
        raise InputError(
            f"{method} follows one criterion, and the study has {space.criteria}. "
            f"Choose {PREFIX}nsga2, or keep one criterion and make constraints of the others."
        )
    if kind.name in ("SMSEMOA", "ParallelMOEAD") and space.criteria == 1:
        raise InputError(f"{method} needs two criteria or more. For one, choose {PREFIX}ga.")
    sizes: dict[str, Any] = {"pop_size": population}
    if "ref_dirs" in kind.sized_by:
        sizes["ref_dirs"] = _directions(space.criteria, population)
    module = importlib.import_module(f"pymoo.algorithms.{kind.module}")
    return getattr(module, kind.name)(**{name: sizes[name] for name in kind.sized_by})


def _kind(method: str) -> _Kind | None:
    """The literature's spellings count too: NSGA-III, SMSEMOA, MOEA/D."""

    def plain(name: str) -> str:
        return re.sub(r"[-_/ ]", "", name.lower()).replace("iii", "3").replace("ii", "2")

    kinds = {PREFIX + plain(name): kind for name, kind in _KINDS.items()}
    return kinds.get(plain(method))


def _directions(criteria: int, most: int) -> Any:
    """Das and Dennis's reference directions, as finely as the population allows."""
    from pymoo.util.ref_dirs import get_reference_directions

    steps = 1
    while criteria > 1 and math.comb(steps + criteria, criteria - 1) <= most:
        steps += 1
    return get_reference_directions("das-dennis", criteria, n_partitions=steps)


def _unpacked(method: str, copy: bytes | None) -> Any:
    remedy = "Start a new run with that object as `method`, or with another method."
    if copy is None:
        raise InputError(f"{method} was an object in Python, and there is no copy of it. {remedy}")
    try:
        return pickle.loads(copy)
    except Exception as error:
        raise InputError(f"the copy of {method} cannot be read ({error}). {remedy}") from None
