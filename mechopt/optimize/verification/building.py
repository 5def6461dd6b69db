"""From a trial to the sizes that a workshop makes, and the share of its machines that pass."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from mechopt.optimize.model.declarations import Range
from mechopt.optimize.study.problem import Bound
from mechopt.optimize.study.sizes import SizeToMake
from mechopt.optimize.verification.as_built import AsBuilt
from mechopt.optimize.verification.effort import effort_for
from mechopt.optimize.verification.repeating import LIKELY_CAUSES, is_users
from mechopt.optimize.verification.results import (
    ROUNDED,
    ROUNDED_FINE,
    MadeSize,
    Rounding,
    Row,
    VerifiedDesign,
    is_feasible,
)
from mechopt.optimize.verification.rounding import RoundingSearch
from mechopt.optimize.verification.tolerances import Sample, bands_of
from mechopt.optimize.verification.workshop_sizes import Steps, steps_for, workshop_display


class Builder:
    """`others` are the sizes of some other designs, which show the sizes that the study fixes.

    `prototype` are those of today's design, and `own_limits` the study's.
    """

    def __init__(
        self, others: Sequence[Row], prototype: Row, own_limits: tuple[Bound, ...]
    ) -> None:
        self._others, self._prototype, self._own_limits = others, prototype, own_limits

    def build(self, design: VerifiedDesign, built: AsBuilt, seconds: float) -> None:
        """Fill in the sizes, the rounded stages and the scatter of `design`."""
        counter = built.counter
        sample = self._round(design, built, seconds)
        if sample and is_users(built.study) and not counter.one_at_a_time and not sample.repeats():
            design.warnings.append(
                "Machines evaluated side by side gave other values than alone, so they were "
                f"evaluated one at a time. {LIKELY_CAUSES}"
            )
            counter.one_at_a_time = True
            sample = self._round(design, built, seconds)
        design.scatter = sample.scatter(self._own_limits) if sample else None

    def _round(self, design: VerifiedDesign, built: AsBuilt, seconds: float) -> Sample | None:
        study, counter = built.study, built.counter
        grids = [grid for size in study.build.sizes if (grid := self._steps(built, size))]
        sizes: Row = built.sizes
        sample = None
        scatters, effort = bool(bands_of(built, sizes)), effort_for(study.required_model())
        design.buildable = is_feasible(built.problem, design.finest)
        for stage in (ROUNDED, ROUNDED_FINE):
            design.stages.pop(stage, None)
        counter.allow(seconds / 2 if grids and scatters else seconds)
        if grids:
            search = RoundingSearch(built, grids, effort)
            best, design.buildable = search.best, search.best is not None
            is_nearest = best is not None and best.choice == search.nearest_choice
            design.rounding = Rounding(
                len(search.tried), None if is_nearest else search.nearest.row()
            )
            if best is not None:
                sizes, sample = best.sizes, best.sample
                design.stages[ROUNDED] = best.as_run.row()
                design.stages |= {ROUNDED_FINE: best.fine.row()} if built.fine else {}
                design.inputs = built.inputs(sizes)
            counter.allow(seconds * 0.45 if scatters else 0)
        if scatters and sample is None:
            sample = Sample(built, sizes, built.evaluate(sizes, {}), effort.machines)
        if sample:
            sample.complete()
            counter.allow(seconds / 10)
        rounded = {grid.name for grid in grids if design.buildable}
        self._list(design, built, sizes, rounded)
        return sample

    def _steps(self, built: AsBuilt, size: SizeToMake) -> Steps | None:
        value, problem = built.sizes[size.name], built.problem
        if isinstance(value, str):
            return None
        is_free = size.variable is not None or any(
            not math.isclose(other[size.name], value, rel_tol=1e-9, abs_tol=1e-12)
            for other in self._others
        )
        shown = workshop_display(problem, built.study.build, size.name)
        valid, unit = built.valid_range(size.name) or Range(), problem.quantity(size.name).unit
        return steps_for(size, value, shown, unit, valid, is_free=is_free)

    def _list(self, design: VerifiedDesign, built: AsBuilt, sizes: Row, rounded: set[str]) -> None:
        problem, build, bands = built.problem, built.study.build, bands_of(built, sizes)

        def made(name: str, value: Any, as_run: Any, **more: Any) -> MadeSize:
            quantity, shown = problem.quantity(name), workshop_display(problem, build, name)
            today = self._prototype.get(name)
            return MadeSize(
                name, quantity.meaning, quantity.unit, shown.unit, value, as_run, today, **more
            )

        design.length_unit = build.length_unit
        design.sizes = [
            made(
                size.name,
                sizes[size.name],
                built.sizes[size.name],
                tolerance=size.tolerance if size.name in bands else None,
                is_rounded=size.name in rounded,
                lacks_tolerance=size.variable is None and not size.tolerance,
            )
            for size in build.sizes
        ]
        design.adjustments = [
            made(name, value, design.finest.get(name))
            for name, value in built.adjustments(sizes).items()
        ]
        wanting = [
            size.name
            for size in build.sizes
            if size.round_to
            and size.name not in rounded
            and not (size.variable and size.variable.values)
        ]
        if wanting and design.buildable:
            names = ", ".join(wanting)
            design.warnings.append(
                f"Not rounded, for want of a multiple that it may take: {names}."
            )
