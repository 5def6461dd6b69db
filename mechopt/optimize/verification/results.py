"""What a verification finds, as plain data."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeAlias

from mechopt.optimize.files.display import Display, display_for
from mechopt.optimize.model import Check, Model
from mechopt.optimize.model.figures import Chart, Drawing
from mechopt.optimize.selection.prototype import breaches
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.study.problem import Bound, Problem
from mechopt.optimize.study.study import Study

#: One design with its results, under the trial table's column names.
Row: TypeAlias = Mapping[str, Any]

#: The stages of a design, as the sheet heads them.
RUN, AGAIN, FINE = "as run", "evaluated again", "fine sweep"
ROUNDED, ROUNDED_FINE = "rounded", "rounded, fine sweep"
STAGES = (RUN, AGAIN, FINE, ROUNDED, ROUNDED_FINE)

#: The share of built machines that must be feasible for a design to hold.
WANTED_SHARE = 0.99
#: Of fewer machines, a share would say next to nothing.
FEWEST_MACHINES = 10


@dataclass(frozen=True)
class MadeSize:
    """A size to make, or an adjustment, in the stored `unit`. The workshop reads it in `shown`.

    `as_run` is the trial's own value, and `prototype` today's design's.
    """

    name: str
    meaning: str
    unit: str
    shown: str
    value: Any
    as_run: Any
    prototype: Any = None
    tolerance: float | None = None
    is_rounded: bool = False
    lacks_tolerance: bool = False

    @property
    def display(self) -> Display:
        return display_for(self.unit, shown=self.shown)


@dataclass(frozen=True)
class Effect:
    """What one tolerance does alone: at the worse end of its band, it moves the quantity of
    `bound` by `shift`, which is the share `used` of its margin. Without a `bound`, an infinite
    `used` means that the machine stops working there.

    `without` estimates the share of feasible machines if this value were exact, where some fail.
    """

    name: str
    bound: Bound | None
    shift: float
    used: float
    without: float | None


@dataclass(frozen=True)
class Scatter:
    """Of `machines` as built, `good` were feasible, and `good_for_study` under the study's limits.

    `broken` counts those that break each bound, and `stopped` those that do not work at all.
    `effects` has the tolerance that matters most first.
    """

    machines: int
    good: int
    good_for_study: int
    broken: Sequence[tuple[Bound, int]]
    stopped: int
    effects: Sequence[Effect]

    @property
    def share(self) -> float | None:
        return self.good / self.machines if self.machines >= FEWEST_MACHINES else None


@dataclass(frozen=True)
class Rounding:
    """`tried` rounded designs were evaluated. `nearest` is the first, unless that was taken."""

    tried: int
    nearest: Row | None


@dataclass
class VerifiedDesign:
    """One trial. Its figures, notes and lists, and its last `checks`, are of its `final` stage.

    `extent` says how far the verification went. `differences` name what did not repeat.
    `buildable` tells whether the nominal design with these `sizes` is feasible.
    `inputs` give the model the final stage, and `fingerprint` tells which model that was.
    """

    number: int
    stages: dict[str, Row]
    extent: Literal["stored only", "repeated", "cut short", "complete"] = "stored only"
    differences: Sequence[str] = ()
    sizes: Sequence[MadeSize] = ()
    adjustments: Sequence[MadeSize] = ()
    buildable: bool = False
    rounding: Rounding | None = None
    scatter: Scatter | None = None
    checks: Sequence[Check] = ()
    failed_checks: Sequence[str] = ()
    notes: Sequence[str] = ()
    warnings: list[str] = field(default_factory=list)
    drawings: Sequence[Drawing] = ()
    charts: Sequence[Chart] = ()
    lists: Row = field(default_factory=dict)
    inputs: Row = field(default_factory=dict)
    length_unit: str = "mm"
    fine: Row = field(default_factory=dict)
    evaluations: int = 0
    fingerprint: Mapping[str, str] = field(default_factory=dict)

    @property
    def final(self) -> str:
        """The last stage at which it works, or else the run's."""
        working = [s for s in STAGES if s in self.stages and self.stages[s]["shortfall"] == 0]
        return [RUN, *working][-1]

    @property
    def name(self) -> str:
        return f"Trial {self.number}" + ", rounded" * (ROUNDED in self.stages)

    @property
    def repeats(self) -> bool | None:
        return None if self.extent == "stored only" else not self.differences

    @property
    def finest(self) -> Row:
        """The best that is known of the trial itself."""
        return next(self.stages[stage] for stage in (FINE, AGAIN, RUN) if stage in self.stages)

    @property
    def share(self) -> float | None:
        return self.scatter.share if self.scatter and self.buildable else None

    @property
    def is_out_of_range(self) -> bool:
        """As one taken over from a run with wider ranges may be."""
        return str(self.stages[RUN]["reason"]).endswith("is outside its range")

    def holds(self, problem: Problem) -> bool:
        """Whether nothing that was looked at speaks against it."""
        built = self.buildable or self.extent in ("stored only", "repeated")
        return (
            not (self.differences or self.failed_checks)
            and is_feasible(problem, self.finest)
            and built
            and not self.is_out_of_range
            and (self.share is None or self.share >= WANTED_SHARE)
        )


@dataclass
class VerifiedDesigns:
    """Some trials of `selection`. `study` is None where it cannot be loaded.

    `has_news` tells whether anything was stored.
    """

    selection: Selection
    designs: list[VerifiedDesign]
    study: Study | None = None
    has_news: bool = False
    warnings: list[str] = field(default_factory=list)

    @property
    def problem(self) -> Problem:
        """The run's, with the names that the model has gained since."""
        own, today = self.selection.problem, self.study.problem.quantities if self.study else {}
        return replace(own, quantities={**today, **own.quantities})

    @property
    def model(self) -> Model:
        """For its declarations alone. It is a blank one where there is none."""
        return (self.study and self.study.model) or Model()

    def as_data(self) -> dict[str, Any]:
        """Ready for JSON, in the stored units."""
        return {"designs": [_as_data(self.problem, design) for design in self.designs]}


def is_feasible(problem: Problem, row: Row) -> bool:
    return row["status"] == "ok" and not breaches(problem, row)


def _as_data(problem: Problem, design: VerifiedDesign) -> dict[str, Any]:
    def listed(sizes: Sequence[MadeSize]) -> dict[str, Any] | None:
        table = {
            s.name: {"value": s.value, "tolerance": s.tolerance, "unit": s.unit} for s in sizes
        }
        return table if design.buildable else None

    scatter = None if design.share is None else design.scatter
    return {
        "trial": design.number,
        "repeats": design.repeats,
        "feasible": is_feasible(problem, design.finest) and not design.is_out_of_range,
        "sizes": listed(design.sizes),
        "share": design.share,
        "failed_checks": list(design.failed_checks),
        "holds": design.holds(problem),
        "extent": design.extent,
        "adjustments": listed(design.adjustments),
        "machines": scatter.machines if scatter else 0,
        "study_share": scatter.good_for_study / scatter.machines if scatter else None,
        "matters_most": [each.name for each in scatter.effects if each.used] if scatter else [],
    }
