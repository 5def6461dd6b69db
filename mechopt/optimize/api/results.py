"""A run as Python sees it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mechopt.optimize.selection.selecting import Selection, select
from mechopt.optimize.storage.folder import EXPLORER, PARETO_PLOT, RunFolder

if TYPE_CHECKING:
    import pandas as pd


class Run:
    """A run folder. Get one from `run`, `resume`, `open_run` or `import_trials`.

    Tables are in the units that the model declares. Wherever a method takes `limits`, such as
    ``["peak_torque <= 28 kN*m"]``, each replaces the study's limit on that name.
    """

    def __init__(self, folder: RunFolder) -> None:
        self._folder = folder

    def __repr__(self) -> str:
        return f"<Run {str(self.path)!r}: {self._folder.count():,} trials, {self.state}>"

    @property
    def path(self) -> Path:
        return self._folder.path

    @property
    def state(self) -> str:
        """One of complete, interrupted, failed, and running, which a killed run is too."""
        return self._folder.record.state

    @property
    def prototype(self) -> dict[str, Any] | None:
        """Today's design, like a row of the trial table."""
        return self._folder.prototype and dict(self._folder.prototype)

    @property
    def units(self) -> dict[str, str]:
        """The unit of each column, which is "" for a pure number or a word."""
        return {name: self._folder.problem.quantity(name).unit for name in self._folder.columns}

    def trials(self, columns: Sequence[str] | None = None) -> pd.DataFrame:
        """Every evaluation."""
        return self._folder.table(columns)

    def feasible(self) -> pd.DataFrame:
        """The trials that meet every constraint and every limit of the study."""
        return self.select().feasible()

    def pareto(self) -> pd.DataFrame:
        """The feasible trials that no other feasible trial dominates."""
        return self.select().pareto()

    def select(self, limits: Sequence[str] = ()) -> Selection:
        """The funnel, the feasible set and the Pareto set under `limits`. Nothing is evaluated."""
        return select(self._folder, limits) if limits else self._under_own_limits

    def refine(self, to: str | Path, limits: Sequence[str] = ()) -> Path:
        """Write the study to the new file `to`, with the bounds that this run advises.

        This loads the study's model, for its valid ranges, but evaluates nothing.
        """
        from mechopt.optimize.selection.refining import refine

        return refine(self.select(limits), to).path

    def export(
        self, to: str | Path, limits: Sequence[str] = (), *, overwrite: bool = False
    ) -> Path:
        """Write an .xlsx workbook for people, or a .csv file of every trial."""
        from mechopt.optimize.report.export.exporting import export

        export(self.select(limits), Path(to), overwrite=overwrite)
        return Path(to)

    def sheet(
        self,
        *trials: int,
        limits: Sequence[str] = (),
        to: str | Path | None = None,
        seconds: float | None = None,
    ) -> Path:
        """Write a design sheet for `trials` to the page `to`, or else into the run folder.

        This runs the study's model. A slow one gets about `seconds`, by default 60, for rounding
        and tolerances.
        """
        from mechopt.optimize.report.sheet.page import write_sheet
        from mechopt.optimize.verification.verifying import Verification

        return write_sheet(Verification(self.select(limits), trials, seconds), to).path

    def report(self) -> Path:
        """Write the plot and the explorer into the run folder, and return the explorer's path."""
        from mechopt.optimize.report.explorer.page import write_explorer
        from mechopt.optimize.report.pareto_plot import save_pareto_plot

        save_pareto_plot(self.select(), self.path / PARETO_PLOT)
        write_explorer(self.select(), self.path / EXPLORER)
        return self.path / EXPLORER

    @cached_property
    def _under_own_limits(self) -> Selection:
        return select(self._folder)


def open_run(folder: str | Path) -> Run:
    """Open a run folder, finished or not. This runs none of the model's code."""
    return Run(RunFolder.open(folder))
