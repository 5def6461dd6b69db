"""A selection as Python sees it: the analyses, and the plot."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mechopt.optimize.selection import selecting

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Selection(selecting.Selection):
    """What is left of a run under a set of limits. Get one from `Run.select`.

    Tables are in the units that the model declares. Nothing is evaluated, and nothing written.
    """

    def figure(self) -> Figure:
        """The Pareto plot, as a new Matplotlib figure."""
        from mechopt.optimize.report.pareto_plot import pareto_figure
        from mechopt.optimize.report.plotting import house_style

        with house_style():
            return pareto_figure(self)

    def _repr_html_(self) -> str:
        from mechopt.optimize.report.notebook import selection_html

        return selection_html(self)
