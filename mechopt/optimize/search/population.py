"""Scored points, as the evolutionary searches hold them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from mechopt.optimize.arrays import Flags, Floats, Integers
from mechopt.optimize.search.base import Scores, Space

_LEAST_OFF = 1e-3
_FARTHEST = 1e3


@dataclass(frozen=True)
class Population:
    """Points and their scores, row by row."""

    points: Floats
    objectives: Floats
    violations: Floats
    infeasibility: Floats

    @classmethod
    def empty(cls, space: Space) -> Population:
        widths = len(space.levels), space.criteria, space.restrictions
        points, objectives, violations = (np.empty((0, width)) for width in widths)
        return cls(points, objectives, violations, np.empty(0))

    @classmethod
    def scored(cls, points: Floats, scores: Scores) -> Population:
        """The points with their scores. Whatever is feasible here has finite objectives."""
        infeasibility, finite = scores.infeasibility, np.isfinite(scores.objectives)
        if not finite.all():
            unusable = (infeasibility == 0) & ~finite.all(axis=1)
            infeasibility = np.where(unusable, np.inf, infeasibility)
        return cls(points, scores.objectives, scores.violations, infeasibility)

    @classmethod
    def learnt(cls, space: Space, points: Floats, scores: Scores) -> Population:
        """Trials from elsewhere. One that is no design of `space` is infeasible, by how far off."""
        trials = cls.scored(points, scores)[np.flatnonzero(np.isfinite(points).all(axis=1))]
        off = np.abs(trials.points - np.clip(trials.points, 0, 1)).sum(axis=1) + _LEAST_OFF
        inside = space.contains(trials.points)
        floor = np.where(inside, 0.0, off / (1 + off))
        points = np.clip(trials.points, -_FARTHEST, 1 + _FARTHEST)
        points[inside] = np.clip(points[inside], 0, 1)
        return replace(trials, points=points, infeasibility=np.maximum(trials.infeasibility, floor))

    @property
    def feasible(self) -> Flags:
        return self.infeasibility == 0

    @property
    def worked(self) -> Flags:
        """Where the design works and has numbers, though it may break restrictions."""
        return (self.infeasibility < 1) & np.isfinite(self.objectives).all(axis=1)

    @property
    def answered(self) -> Flags:
        """Where the model did not fail."""
        return self.infeasibility < np.inf

    def __len__(self) -> int:
        return len(self.points)

    def __getitem__(self, rows: Integers | slice) -> Population:
        if isinstance(rows, slice):
            rows = np.arange(*rows.indices(len(self)))
        return Population(
            self.points.take(rows, axis=0),
            self.objectives.take(rows, axis=0),
            self.violations.take(rows, axis=0),
            self.infeasibility[rows],
        )

    def __add__(self, other: Population) -> Population:
        return Population(
            np.concatenate([self.points, other.points]),
            np.concatenate([self.objectives, other.objectives]),
            np.concatenate([self.violations, other.violations]),
            np.concatenate([self.infeasibility, other.infeasibility]),
        )
