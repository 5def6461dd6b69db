"""A run as Python sees it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mechopt.optimize.api.arguments import as_address, as_path, optional_path, worker_count
from mechopt.optimize.api.progress import progress_bar
from mechopt.optimize.api.selections import Selection
from mechopt.optimize.errors import InputError, surviving
from mechopt.optimize.selection import selecting
from mechopt.optimize.storage.folder import EXPLORER, PARETO_PLOT, RunFolder

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from mechopt.optimize.api.verifications import Verification
    from mechopt.optimize.running.runner import Progress
    from mechopt.optimize.verification.results import VerifiedDesign, VerifiedDesigns
    from mechopt.optimize.verification.verifying import Purpose


class Run:
    """A run folder. Get one from `run`, `resume`, `open_run` or `import_trials`.

    Tables are in the units that the model declares. Wherever a method takes `limits`, such as
    ``["peak_torque <= 28 kN*m"]``, each replaces the study's limit on that name.
    """

    def __init__(self, folder: RunFolder) -> None:
        self._folder = folder
        self._is_plot_drawn: Callable[[], bool] = lambda: False  # by another process

    def __repr__(self) -> str:
        return f"<Run {str(self.path)!r}: {self._folder.count():,} trials, {self.state}>"

    def _repr_html_(self) -> str:
        return self.select()._repr_html_()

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
        return Selection.under(self._folder, limits) if limits else self._under_own_limits

    def refine(self, to: str | Path, limits: Sequence[str] = ()) -> Path:
        """Write the study to the new file `to`, with the bounds that this run advises.

        This loads the study's model, for its valid ranges, but evaluates nothing.
        """
        from mechopt.optimize.selection.refining import refine

        return refine(self.select(limits), as_path(to, "to")).path

    def export(
        self, to: str | Path, limits: Sequence[str] = (), *, overwrite: bool = False
    ) -> Path:
        """Write an .xlsx workbook for people, or a .csv file of every trial."""
        from mechopt.optimize.report.export.exporting import export

        export(self.select(limits), path := as_path(to, "to"), overwrite=overwrite)
        return path

    def verify(
        self,
        *trials: int,
        limits: Sequence[str] = (),
        jobs: int | None = None,
        scheduler: str | None = None,
        seconds: float | None = None,
        progress: Progress | bool | None = None,
    ) -> Verification:
        """Evaluate `trials`, by default the shortlist, again: alone, finely, rounded and as built.

        This runs the study's model, on workers as `run` does, and stores the result in the run.
        With `seconds` it does what fits into about that time.
        """
        from mechopt.optimize.api.verifications import Verification

        options = {"jobs": jobs, "scheduler": as_address(scheduler), "seconds": seconds}
        with progress_bar("designs", progress) as bar:
            found = verified(self.select(limits), trials, "verify", **options, progress=bar)
        return Verification(found)

    def sheet(
        self,
        *trials: int,
        limits: Sequence[str] = (),
        to: str | Path | None = None,
        seconds: float | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> Path:
        """Write a design sheet for `trials` to the page `to`, or else into the run folder.

        A `to` that ends in .dxf gets the drawing, and one in .csv the sizes. A trial that is not
        verified yet is verified first.
        """
        from mechopt.optimize.report.hand_over import hand_over, target_for

        path = target_for(self.path, trials, optional_path(to, "to"))
        options = {"jobs": jobs, "scheduler": as_address(scheduler), "seconds": seconds}
        hand_over(verified(self.select(limits), trials, "sheet", **options), path)
        return path

    def figure(self) -> Figure:
        """The Pareto plot, as a new Matplotlib figure."""
        return self.select().figure()

    def drawing(self, trial: int, limits: Sequence[str] = ()) -> Figure:
        """The drawing on the sheet of `trial`, as a new Matplotlib figure."""
        from mechopt.optimize.report.pictures import drawings_figure

        design = self._with_figures("drawings", trial, limits)
        return drawings_figure(design.drawings, design.length_unit)

    def curves(self, trial: int, limits: Sequence[str] = ()) -> Figure:
        """The load curves on the sheet of `trial`, as a new Matplotlib figure."""
        from mechopt.optimize.report.pictures import charts_figure

        return charts_figure(self._with_figures("charts", trial, limits).charts)

    def report(self) -> Path:
        """Write the plot and the explorer into the run folder, and return the explorer's path."""
        from mechopt.optimize.report.explorer.page import write_explorer

        write_explorer(self.select(), self.path / EXPLORER)
        if not self._is_plot_drawn():
            from mechopt.optimize.report.pareto_plot import save_pareto_plot

            save_pareto_plot(self.select(), self.path / PARETO_PLOT)
        return self.path / EXPLORER

    def _with_figures(self, kind: str, trial: int, limits: Sequence[str]) -> VerifiedDesign:
        [design] = verified(self.select(limits), [trial], "sheet").designs
        if not getattr(design, kind):
            cause = (
                design.finest["reason"] if design.finest["shortfall"] else "its model gives none"
            )
            raise InputError(f"{self.path}: trial {trial} has no {kind}: {cause}.")
        return design

    @cached_property
    def _under_own_limits(self) -> Selection:
        return Selection.under(self._folder)


def verified(
    selection: selecting.Selection, trials: Sequence[int], purpose: Purpose, **options: Any
) -> VerifiedDesigns:
    """`trials` of `selection` verified, or without any its shortlist."""
    from mechopt.optimize.verification.verifying import verify

    numbers = trials or selection.shortlist()["trial"].tolist()
    options["jobs"] = worker_count(options.get("jobs"))
    found = verify(selection, numbers, purpose, **options)
    page, is_own = (
        selection.run.path / EXPLORER,
        selection.problem.limits == selection.run.problem.limits,
    )
    if found.has_news and is_own and page.exists():
        from mechopt.optimize.report.explorer.verified import renew_verified_part

        with surviving("The explorer does not show the verification", []):
            renew_verified_part(selection, page)
    return found


def open_run(folder: str | Path) -> Run:
    """Open a run folder, finished or not. This runs none of the model's code."""
    return Run(RunFolder.open(as_path(folder, "folder")))
