"""The nearest design in workshop sizes whose machines, as built, are feasible."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import numpy as np

from mechopt.optimize.arrays import Floats
from mechopt.optimize.evaluation.trials import Columns, Trials
from mechopt.optimize.model.base import sizes_of
from mechopt.optimize.study.problem import Bound
from mechopt.optimize.verification.as_built import AsBuilt, meeting, violations
from mechopt.optimize.verification.effort import Effort
from mechopt.optimize.verification.results import WANTED_SHARE, Row
from mechopt.optimize.verification.steering import Forecast, nearest_within
from mechopt.optimize.verification.tolerances import Sample, bands_of
from mechopt.optimize.verification.workshop_sizes import Steps, nearest_first

#: A rounded design: for each size, which of its steps.
Choice: TypeAlias = tuple[int, ...]

#: How nearly a fixed value that follows from the sizes, such as a pump's stroke, is kept.
KEPT_WITHIN = 0.005

# With more free sizes than this, the nearest designs are too many to hold one with room to spare.
_FEW_SIZES, _NEIGHBOURS_OF_MANY = 3, 21
_STEERING_ROUNDS = 6
_ROOM_FACTORS = (0.8, 1.0, 1.3, 1.8)
_AROUND_EACH_AIM = 48


@dataclass
class Candidate:
    """A feasible rounded design, in the fine sweep and at the run's resolution."""

    choice: Choice
    sizes: Row
    fine: Trials
    as_run: Trials
    sample: Sample | None = None

    @property
    def share(self) -> float:
        return self.sample.share if self.sample else 1.0


class RoundingSearch:
    """Tries the nearest rounded designs in turn, and then steers by the slopes of the bounds.

    Distance is Euclidean, in steps. `best` is the nearest that holds, or else the one with the
    greatest share; None if no rounded design is feasible. `nearest` is the first of the `tried`.
    """

    def __init__(self, built: AsBuilt, grids: Sequence[Steps], effort: Effort) -> None:
        self._built, self._grids, self._effort = built, grids, effort
        self._places = np.array([grid.place for grid in grids])
        self._scatters = bool(bands_of(built, built.sizes))
        self._samples_left = effort.samples
        order = nearest_first(grids, self._places.tolist())
        self.nearest_choice = next(order)
        self.nearest = built.evaluate(built.sizes, self._columns([self.nearest_choice]))
        self._kept = self._kept_values()
        self._bounds = built.problem.bounds + self._kept
        self._forecast = Forecast(grids, len(self._bounds))
        self.tried: dict[Choice, Floats] = {}
        self._feasible: dict[Choice, Trials] = {}
        self.best: Candidate | None = None
        self._consider([self.nearest_choice], self.nearest)
        self._try_neighbours(order)
        if not self._holds:
            self._steer_for(_STEERING_ROUNDS, until_one_holds=True)
            self._steer_for(effort.refinements * self._holds, until_one_holds=False)
            self._settle_for_less()

    @property
    def _holds(self) -> bool:
        return self.best is not None and self.best.share >= WANTED_SHARE

    def _may_go_on(self, evaluations: int = 1) -> bool:
        return self._samples_left > 0 and self._built.counter.has_time_for(evaluations)

    def _steer_for(self, rounds: int, *, until_one_holds: bool) -> None:
        for _ in range(rounds):
            is_done = until_one_holds and self._holds
            if is_done or not (self._may_go_on(2 * len(self._grids) + 1) and self._steer()):
                return

    def _kept_values(self) -> tuple[Bound, ...]:
        """Without these, a shorter stroke would be the easy way to a lower torque."""
        study, kept = self._built.study, []
        replaced = {name for size in sizes_of(study.required_model()) for name in size.replaces}
        for name in sorted(replaced & study.constants.keys() & self.nearest.columns.keys()):
            wanted = study.constants[name]
            unavoidable = abs(self.nearest.columns[name][0] - wanted)
            if slack := 1.001 * float(np.fmax(KEPT_WITHIN * abs(wanted), unavoidable)):
                kept += [Bound(name, "<=", wanted + slack), Bound(name, ">=", wanted - slack)]
        return tuple(kept)

    def _try_neighbours(self, order: Iterable[Choice]) -> None:
        is_few = sum(grid.last > grid.first for grid in self._grids) <= _FEW_SIZES
        most = (
            self._effort.neighbours if is_few else min(self._effort.neighbours, _NEIGHBOURS_OF_MANY)
        )
        order, size = islice(order, most - 1), 4
        # Half of the samples are left for steering.
        while (
            not self._holds and self._may_go_on() and 2 * self._samples_left > self._effort.samples
        ):
            if not (choices := list(islice(order, size))):
                return
            self._evaluate(choices)
            size *= 4

    def _steer(self) -> bool:
        """One round from the most promising design so far. False if it has nothing new to try."""
        working = [choice for choice, found in self.tried.items() if not np.isnan(found).any()]
        if not working or not self._grids:
            return False
        margins = self._forecast.margins
        centre = min(working, key=lambda c: np.fmax(self.tried[c] + margins, 0).sum().round(9))
        farthest = self._distance(self.best.choice) if self.best and self._holds else np.inf
        centre = self.best.choice if self.best and self._holds else centre
        slopes, here = self._slopes(centre), self.tried[centre]
        choices = dict.fromkeys(
            choice
            for factor in _ROOM_FACTORS
            for aim in [self._aim(centre, slopes, here + factor * margins)]
            for choice in islice(nearest_first(self._grids, aim.tolist()), _AROUND_EACH_AIM)
            if choice not in self.tried and self._distance(choice) < farthest
        )

        def promise(choice: Choice) -> tuple[float, float]:
            share = self._forecast.share(choice, here + slopes @ np.subtract(choice, centre))
            return -min(share, WANTED_SHARE + 0.002), self._distance(choice)

        promises = {choice: promise(choice) for choice in choices}
        ranked = sorted(choices, key=promises.__getitem__)[: self._effort.steered]
        if self._holds:
            ranked = [choice for choice in ranked if -promises[choice][0] >= WANTED_SHARE]
        if ranked:
            self._evaluate(sorted(ranked, key=self._distance))
        return bool(ranked)

    def _aim(self, centre: Choice, slopes: Floats, needed: Floats) -> Floats:
        """The nearest unrounded design that has the room, if all were linear."""
        sides = np.eye(len(self._grids))
        edges = self._forecast.edges
        normals = np.vstack([slopes, sides, -sides, *(normal for normal, _ in edges)])
        ends = [grid.last for grid in self._grids] + [-grid.first for grid in self._grids]
        limits = np.concatenate([slopes @ centre - needed, ends, [limit for _, limit in edges]])
        return nearest_within(self._places, normals, limits)

    def _slopes(self, centre: Choice) -> Floats:
        """Of each bound along each size, over a step each way. One way serves at an edge."""
        free = [at for at, grid in enumerate(self._grids) if grid.last > grid.first]
        slopes = np.zeros((len(self._bounds), len(self._grids)))
        for at, (below, above), (down, up) in self._steps_aside(centre, free):
            sides = [(k, v) for k, v in ((below, down), (above, up)) if not np.isnan(v).any()]
            sides += [(centre[at], self.tried[centre])] * (2 - len(sides))
            (first, low), (last, high) = sides
            slopes[:, at] = (high - low) / (last - first) if last != first else 0.0
        return slopes

    def _steps_aside(
        self, centre: Choice, free: list[int]
    ) -> Iterable[tuple[int, tuple[int, int], Floats]]:
        ends = [
            (max(centre[at] - 1, self._grids[at].first), min(centre[at] + 1, self._grids[at].last))
            for at in free
        ]
        choices = [
            (*centre[:at], k, *centre[at + 1 :])
            for at, ks in zip(free, ends, strict=True)
            for k in ks
        ]
        if not choices:
            return ()
        trials = self._built.evaluate(self._built.sizes, self._columns(choices))
        found = violations(trials, self._bounds).reshape(len(free), 2, len(self._bounds))
        return zip(free, ends, found, strict=True)

    def _evaluate(self, choices: Sequence[Choice]) -> None:
        trials = self._built.evaluate_in_time(self._built.sizes, self._columns(choices))
        self._consider(choices[: len(trials)], trials)

    def _consider(self, choices: Sequence[Choice], trials: Trials) -> None:
        """Build machines to each feasible design that is predicted to hold, until one does."""
        feasible = meeting(trials, self._built.problem.limits + self._kept)
        for at, found in enumerate(violations(trials, self._bounds)):
            if self.best is not None and not self._may_go_on():
                return
            self.tried[choice := choices[at]] = found
            if feasible[at]:
                self._feasible[choice] = trials.take([at])
                if self._predicted(choice) >= WANTED_SHARE - self._forecast.uncertainty:
                    self._build(choice)
                    if self._holds and self.best and self.best.choice == choice:
                        return

    def _settle_for_less(self) -> None:
        """Where none holds, the one that is predicted to come nearest gets its turn."""
        if self._feasible and not self._holds:
            choice = min(self._feasible, key=lambda c: (-self._predicted(c), self._distance(c)))
            is_better = self.best is None or self._predicted(choice) > self.best.share
            if is_better and self._built.counter.has_time_for(1):
                self._build(choice)

    def _build(self, choice: Choice) -> None:
        built, fine = self._built, self._feasible.pop(choice)
        sizes = self.sizes(choice)
        as_run = built.evaluate(sizes, {}, fine=False) if built.fine else fine
        if not meeting(as_run, built.problem.limits)[0]:
            return
        candidate = Candidate(choice, sizes, fine, as_run)
        if self._scatters:
            candidate.sample = sample = Sample(built, sizes, fine, self._effort.machines)
            sample.grow_while_it_may_hold()
            self._forecast.learn(sample, choice)
            self._samples_left = self._samples_left - 1
        if (
            self.best is None
            or candidate.share >= WANTED_SHARE
            or candidate.share > self.best.share
        ):
            self.best = candidate

    def sizes(self, choice: Choice) -> Row:
        rounded = {grid.name: grid.value(k) for grid, k in zip(self._grids, choice, strict=True)}
        return self._built.sizes | rounded

    def _predicted(self, choice: Choice) -> float:
        return self._forecast.share(choice, self.tried[choice])

    def _distance(self, choice: Choice) -> float:
        return round(float(np.linalg.norm(choice - self._places)), 6)

    def _columns(self, choices: Sequence[Choice]) -> Columns:
        columns = {}
        for grid, ks in zip(self._grids, zip(*choices, strict=True), strict=True):
            values = {k: grid.value(k) for k in set(ks)}
            columns[grid.name] = np.array([values[k] for k in ks])
        return columns
