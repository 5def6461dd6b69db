"""Runs, selections and verifications as Jupyter shows them."""

from __future__ import annotations

import base64
import io
from collections.abc import Sequence
from typing import Any

import pandas as pd

from mechopt.optimize.report.explorer.verified import panels_of
from mechopt.optimize.report.pages import render
from mechopt.optimize.report.pareto_plot import pareto_figure
from mechopt.optimize.report.plotting import house_style
from mechopt.optimize.report.verdicts import verdict
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.selection.shortlist import WHY
from mechopt.optimize.study.problem import names_of
from mechopt.optimize.verification.results import VerifiedDesigns
from mechopt.optimize.verification.stored import stored_designs

_MISSES = 3
_DPI = 130


def selection_html(selection: Selection) -> str:
    """The funnel, the shortlist or else the nearest misses, and the plot."""
    funnel = [
        ["" if pd.isna(c) else c if isinstance(c, str) else f"{c:,}" for c in row]
        for row in selection.funnel().itertuples(index=False)
    ]
    funnel.append(["Pareto set", f"{selection.counts['pareto']:,}", "", ""])
    is_feasible = bool(selection.counts["feasible"])
    designs = selection.shortlist() if is_feasible else selection.nearest_misses(_MISSES)
    verdicts = {d.number: verdict(selection.problem, d) for d in stored_designs(selection)}
    with house_style():
        figure = pareto_figure(selection)
        figure.savefig(image := io.BytesIO(), format="png", dpi=_DPI)
    return render(
        "notebook.html",
        selection=selection,
        funnel=funnel,
        is_feasible=is_feasible,
        designs=_side_by_side(selection, designs.to_dict("records")),
        reasons={row["trial"]: row.get(WHY, "") for row in designs.to_dict("records")},
        verdicts=verdicts,
        plot=base64.b64encode(image.getvalue()).decode("ascii"),
        plot_width=round(figure.get_figwidth() * 90),
        panels=[],
    )


def verification_html(verified: VerifiedDesigns) -> str:
    """Each design's verdict, drawing and sizes."""
    panels = panels_of(verified.problem, verified.designs)
    return render("notebook.html", selection=None, panels=panels)


def _side_by_side(selection: Selection, rows: Sequence[dict[str, Any]]) -> list[list[str]]:
    problem = selection.problem
    names = [n for n in names_of(problem.variables, problem.criteria) if all(n in r for r in rows)]
    table = [["", *(f"trial {row['trial']}" for row in rows)]]
    for name, display in ((name, problem.display(name)) for name in names):
        table.append([display.heading(name), *(display.number(row[name]) for row in rows)])
    return table if rows else []
