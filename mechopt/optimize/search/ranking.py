"""The order of merit of a population: feasibility, then dominance, then elbow room."""

from __future__ import annotations

import moocore
import numpy as np

from mechopt.optimize.arrays import Floats, Integers
from mechopt.optimize.search.population import Population


def merit_order(population: Population, generator: np.random.Generator) -> tuple[Integers, Floats]:
    """The rows, best first, and each row's crowding distance. Chance breaks ties."""
    feasible = population.feasible
    fronts = np.zeros(len(population), dtype=np.int64)
    crowding = np.zeros(len(population))
    if feasible.any():
        objectives = population.objectives.compress(feasible, axis=0)
        fronts[feasible] = front_numbers(objectives)
        crowding[feasible] = crowding_distances(objectives, fronts[feasible])
    chance = generator.random(len(population))
    return np.lexsort((chance, -crowding, fronts, population.infeasibility)), crowding


def front_numbers(objectives: Floats) -> Integers:
    """0 for the non-dominated rows, 1 for those that only they dominate, and so on."""
    if objectives.shape[1] == 1:
        return np.unique(objectives[:, 0], return_inverse=True)[1]
    return moocore.pareto_rank(objectives).astype(np.int64)


def crowding_distances(objectives: Floats, fronts: Integers) -> Floats:
    """Deb's crowding distance of each row within its front, for all fronts at once."""
    count, criteria = objectives.shape
    sizes = np.bincount(fronts)
    lasts = sizes.cumsum() - 1
    firsts = lasts - sizes + 1
    # One line for each criterion, rising within each front.
    order = np.lexsort((objectives.T, fronts[None].repeat(criteria, axis=0)))
    rising = objectives[order, np.arange(criteria)[:, None]]
    gaps = np.empty(rising.shape)
    gaps[:, 1:-1] = rising[:, 2:] - rising[:, :-2]
    gaps[:, firsts] = gaps[:, lasts] = np.inf
    spans = (rising[:, lasts] - rising[:, firsts]).repeat(sizes, axis=1)
    shares = np.divide(gaps, spans, out=np.zeros(gaps.shape), where=spans > 0)
    total = np.bincount(order.ravel(), shares.ravel(), minlength=count)
    total[sizes[fronts] <= 2] = np.inf
    return total / criteria
