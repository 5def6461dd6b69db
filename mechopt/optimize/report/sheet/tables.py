"""The sheet's tables, for designs that stand side by side."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from mechopt.optimize.files.display import display_for
from mechopt.optimize.model import Check
from mechopt.optimize.report.sheet.cells import (
    NOTHING,
    Cell,
    Table,
    difference,
    margin_cell,
    named,
    percent_of,
    size_cell,
    size_text,
    value_cell,
)
from mechopt.optimize.report.verdicts import interval_text, percentage
from mechopt.optimize.selection.prototype import gain, prototype_of
from mechopt.optimize.study.names import RESERVED
from mechopt.optimize.study.problem import Bound, Criterion
from mechopt.optimize.verification.results import (
    ROUNDED,
    RUN,
    STAGES,
    Effect,
    MadeSize,
    Row,
    Scatter,
    VerifiedDesign,
    VerifiedDesigns,
)

_LONGEST_LIST = 100


class Tables:
    """Each method gives the tables of one section of the sheet; none if it has nothing to say."""

    def __init__(self, verified: VerifiedDesigns, designs: Sequence[VerifiedDesign]) -> None:
        self._verified, self._designs, self._problem = (
            verified,
            designs,
            verified.problem,
        )
        self._prototype = prototype_of(verified.selection)

    def sizes(self) -> Iterator[Table]:
        """One design has its own and the prototype's beside them. Several stand side by side."""
        listed = [{s.name: s for s in self._sizes_of(design)} for design in self._designs]
        sizes = {name: size for each in listed for name, size in each.items()}
        header = ["", *(design.name for design in self._designs)]
        rows = [
            [Cell(name, self._meaning(size)), *(size_cell(each.get(name)) for each in listed)]
            for name, size in sizes.items()
        ]
        others = ["prototype"] * any(size.prototype is not None for size in sizes.values())
        if len(self._designs) == 1:
            header[1] = "To make" if self._designs[0].buildable else "As run"
            others = ["as_run"] * (ROUNDED in self._designs[0].stages) + others
        for other in others:
            header.append(other.replace("_", " ").capitalize())
            for row, size in zip(rows, sizes.values(), strict=True):
                row.append(Cell(size_text(size, getattr(size, other))))
        yield Table(header, rows)

    def parts(self) -> Iterator[Table]:
        """What the catalogue says of each part that was chosen."""
        for variable in self._problem.variables:
            names = [column.name for column in variable.columns]
            rows = [design.stages[RUN] for design in self._designs]
            cells = [
                [
                    named(self._problem, n),
                    *(value_cell(self._problem, n, r.get(n), exact=True) for r in rows),
                ]
                for n in names
            ]
            if cells:
                yield Table([variable.name, *(row[variable.name] for row in rows)], cells)

    def margins(self) -> Iterator[Table]:
        problem = self._problem
        kinds = [(bound, "constraint") for bound in problem.constraints]
        kinds += [(bound, "limit") for bound in problem.limits]
        for corner, columns in self._by_stage(*STAGES) if kinds else ():
            rows = [
                [
                    Cell(problem.describe(bound), kind),
                    *(self._margin(bound, r) for r in columns.values()),
                ]
                for bound, kind in kinds
            ]
            yield Table([corner, *columns], rows)

    def criteria(self) -> Iterator[Table]:
        """At the run's resolution, which is the prototype's too."""
        for corner, columns in self._by_stage(RUN, ROUNDED):
            columns |= {"Prototype": self._prototype} if self._prototype else {}
            rows = [
                [
                    Cell(each.name, f"{each.goal}imise" + ", pseudo" * each.pseudo),
                    *(self._gain(each, row) for row in columns.values()),
                ]
                for each in self._problem.criteria
            ]
            yield Table([corner, *columns], rows)

    def tolerances(self) -> Iterator[Table]:
        for design in self._designs:
            if design.scatter and design.scatter.effects:
                effects = design.scatter.effects
                header = [design.name, "Comes nearest to breaking", "Moves it by", "Margin used"]
                header += ["Feasible if exact"] * (effects[0].without is not None)
                yield Table(header, [self._effect(design, effect) for effect in effects], words=2)

    def samples(self) -> Iterator[str]:
        """What became of each design's sampled machines."""
        for design in self._designs:
            if design.scatter and design.scatter.share is not None:
                yield f"{design.name}: {self._sample(design.scatter, bool(design.fine))}"

    def checks(self) -> Iterator[Table]:
        found = [{check.name: check for check in design.checks} for design in self._designs]
        if names := list(dict.fromkeys(name for checks in found for name in checks)):
            rows = [[Cell(name), *(_check(each.get(name)) for each in found)] for name in names]
            yield Table(["", *(design.name for design in self._designs)], rows)

    def results(self) -> Iterator[Table]:
        problem = self._problem
        working = [each for each in self._designs if each.stages[each.final]["shortfall"] == 0]
        columns = {
            f"Trial {each.number}, {each.final}": each.stages[each.final] for each in working
        }
        sizes = (size.name for design in self._designs for size in self._sizes_of(design))
        left_out = {*RESERVED, *sizes, *(c.name for v in problem.variables for c in v.columns)}
        names = [name for name in self._verified.selection.run.columns if name not in left_out]
        if names and columns:
            columns |= {"Prototype": self._prototype} if self._prototype else {}
            rows = [
                [named(problem, n), *(value_cell(problem, n, r.get(n)) for r in columns.values())]
                for n in names
            ]
            yield Table(["", *columns], rows)

    def lists(self) -> Iterator[Table]:
        for design in self._designs:
            rows = [
                [Cell(each.name, each.meaning), _listed(design.lists[each.name], each.unit)]
                for each in self._verified.model.outputs
                if each.name in design.lists
            ]
            if rows:
                yield Table([design.name, ""], rows, words=2)

    def _by_stage(self, *wanted: str) -> Iterator[tuple[str, dict[str, Row]]]:
        """One design has its stages as columns. Several have a table for each stage."""
        stages = [s for s in wanted if any(s in design.stages for design in self._designs)]
        if len(self._designs) == 1:
            yield "", {stage.capitalize(): self._designs[0].stages[stage] for stage in stages}
            return
        for stage in stages:
            columns = {f"Trial {each.number}": each.stages.get(stage, {}) for each in self._designs}
            yield stage.capitalize(), columns

    def _sizes_of(self, design: VerifiedDesign) -> list[MadeSize]:
        """Where nothing was evaluated, they are the variables as stored."""
        today = self._verified.selection.run.prototype or {}
        return [*design.sizes, *design.adjustments] or [
            MadeSize(
                each.name,
                quantity.meaning,
                quantity.unit,
                self._problem.display(each.name).unit,
                design.stages[RUN][each.name],
                None,
                today.get(each.name),
                each.tolerance,
            )
            for each in self._problem.variables
            for quantity in [self._problem.quantity(each.name)]
        ]

    def _meaning(self, size: MadeSize) -> str:
        is_set = any(size.name == each.name for d in self._designs for each in d.adjustments)
        return "; ".join(filter(None, [size.meaning, "set once, not made to size" * is_set]))

    def _tolerance(self, design: VerifiedDesign, name: str) -> str:
        for size in design.sizes:
            if size.name == name:
                return size_cell(size).aside
        study = self._verified.study
        spread = study.build.scatter.get(name) if study else None
        return f"± {difference(self._problem.display(name), spread)} in service" if spread else ""

    def _margin(self, bound: Bound, row: Row) -> Cell:
        value = row.get(bound.name, math.nan)
        return margin_cell(self._problem.display(bound.name), bound, value)

    def _gain(self, criterion: Criterion, row: Row) -> Cell:
        name = criterion.name
        cell = value_cell(self._problem, name, row.get(name))
        if self._prototype is None or row is self._prototype or cell.text == NOTHING:
            return cell
        better = gain(criterion, row[name], self._prototype[name])
        if math.isnan(better) or abs(better) < 0.005:
            return replace(cell, aside="" if math.isnan(better) else "the same")
        aside = f"{percent_of(better / 100)} {'better' if better > 0 else 'worse'}"
        return replace(cell, aside=aside, mood="good" if better > 0 else "warning")

    def _effect(self, design: VerifiedDesign, effect: Effect) -> list[Cell]:
        cells = [Cell(effect.name, self._tolerance(design, effect.name))]
        if effect.bound is None:
            stops = Cell("the machine stops working", mood="bad")
            cells += [stops if effect.used else Cell("nothing"), Cell(NOTHING), Cell(NOTHING)]
        else:
            shift = difference(
                self._problem.display(effect.bound.name), effect.shift, 3, signed=True
            )
            used = percent_of(effect.used)
            cells += [
                Cell(self._problem.describe(effect.bound)),
                Cell(shift),
                Cell(used)
                if effect.used <= 1
                else Cell("all" if effect.used > 99 else used, "", "bad"),
            ]
        return cells if effect.without is None else [*cells, Cell(percentage(effect.without))]

    def _sample(self, scatter: Scatter, is_fine: bool) -> str:
        causes = [
            f"{count:,} break {self._problem.describe(bound)}"
            for bound, count in sorted(scatter.broken, key=lambda item: -item[1])
        ]
        causes += [f"{scatter.stopped:,} do not work"] * bool(scatter.stopped)
        return (
            f"{scatter.good:,} of {scatter.machines:,} sampled machines are feasible"
            + " in the fine sweep" * is_fine
            + f" ({interval_text(scatter)})"
            + "".join(f"; {cause}" for cause in causes)
            + "."
        )


def _check(check: Check | None) -> Cell:
    if check is None:
        return Cell(NOTHING)
    display = display_for(check.unit, [check.allowed or check.value])
    bound = Bound(check.name, check.relation, float(check.allowed))
    cell = margin_cell(display, bound, float(check.value))
    allowed = f"{'≤' if check.relation == '<=' else '≥'} {display.chosen(bound.value, 4)}"
    return replace(
        cell, text=f"{cell.text} {allowed}" if check.passed else f"{cell.text}, not {allowed}"
    )


def _listed(items: object, unit: str) -> Cell:
    flat = np.ravel(np.asarray(items))
    if flat.dtype.kind == "f":
        display = display_for(unit, flat)
        texts, unit = [display.number(item) for item in flat[:_LONGEST_LIST]], display.label
    else:
        texts = [str(item) for item in flat[:_LONGEST_LIST]]
    rest = f" (the first {_LONGEST_LIST} of {len(flat):,})" if len(flat) > _LONGEST_LIST else ""
    return Cell(", ".join(texts) or "none", unit + rest if texts else "")
