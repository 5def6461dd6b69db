"""The folder of a comparison: claiming it, and writing the tables, the plots and the page."""

from __future__ import annotations

import base64
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from matplotlib.figure import Figure

from mechopt.optimize.comparing import wording
from mechopt.optimize.comparing.overlay import fronts_figure
from mechopt.optimize.comparing.plots import hypervolume_figure, measures_figure
from mechopt.optimize.comparing.scores import MethodScores
from mechopt.optimize.comparing.statistics import LEVEL
from mechopt.optimize.errors import InputError, unknown_name
from mechopt.optimize.files.csv_writing import save_csv
from mechopt.optimize.files.saving import cannot_write, save_text
from mechopt.optimize.report.pages import render
from mechopt.optimize.report.plotting import house_style, save_figure
from mechopt.optimize.storage.creating import claim_folder
from mechopt.optimize.storage.folder import SOLVER, STUDY
from mechopt.optimize.study.study import Study

PAGE = "comparison.html"

_TABLES = ("summary", "tests", "runs", "curves", "fronts")
_PLOTS = {"hypervolume": hypervolume_figure, "measures": measures_figure, "fronts": fronts_figure}


@contextmanager
def new_folder(study: Study, out: str | Path | None) -> Iterator[Path]:
    """A folder that the study's copy marks as taken. It is given up if nothing comes of it."""
    path = claim_folder(out, f"{study.name}-comparison")
    existed = path.exists()
    try:
        path.mkdir(parents=True, exist_ok=True)
        (path / STUDY).touch(exist_ok=False)  # fails for the second of two processes
    except OSError as error:
        raise cannot_write(path, error) from None
    try:
        save_text(path / STUDY, study.text)
        yield path
    finally:
        for folder in (*(path / SOLVER).glob("*"), path / SOLVER):
            with suppress(OSError):  # it holds a failed trial
                folder.rmdir()
        if list(path.iterdir()) == [path / STUDY]:
            (path / STUDY).unlink()
            if not existed:
                path.rmdir()


def write_results(scores: MethodScores, folder: Path) -> None:
    for name in _TABLES:
        save_csv([getattr(scores, name)], folder / f"{name}.csv")
    pictures = {}
    with house_style():
        for name, draw in _PLOTS.items() if len(scores.fronts) else ():
            save_figure(draw(scores), path := folder / f"{name}.png")
            pictures[name] = _embedded(path)
    page = render(
        "comparison.html",
        problem=scores.problem,
        scores=scores,
        wording=wording,
        pictures=pictures,
        prototype=scores.plan.from_prototype,
        level=f"{LEVEL:.0%}",
    )
    save_text(folder / PAGE, page)


def figure_named(scores: MethodScores, name: str) -> Figure:
    if not isinstance(name, str) or name not in _PLOTS:
        raise unknown_name("plot", str(name), _PLOTS)
    if not len(scores.fronts):
        raise InputError(" ".join(wording.verdict(scores)))
    with house_style():
        figure = _PLOTS[name](scores)
        figure.draw_without_rendering()  # ticks are made when first drawn, in the style of then
    return figure


def notebook_view(scores: MethodScores, folder: Path) -> str:
    """The verdict, the summary and the chief plots, as HTML that has no styles to leak."""
    plots = [folder / f"{name}.png" for name in ("hypervolume", "fronts")]
    pictures = {path.stem: _embedded(path) for path in plots if path.is_file()}
    values = {"scores": scores, "wording": wording, "pictures": pictures, "page": folder / PAGE}
    return render("comparison_cell.html", **values)


def _embedded(picture: Path) -> str:
    return base64.b64encode(picture.read_bytes()).decode()
