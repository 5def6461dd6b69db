from pathlib import Path

import nbformat
import pytest
from matplotlib.figure import Figure
from nbclient import NotebookClient

import mechopt
from tests.optimize.report.sheet.machines import CRANK_STUDY
from tests.support import run_of

NOTEBOOK = Path(__file__).parents[1] / "docs/bracket.ipynb"


def test_the_shipped_notebook_runs_and_everything_shows_itself(tmp_path):
    notebook = nbformat.read(NOTEBOOK, 4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    cells = [cell.outputs for cell in notebook.cells if cell.cell_type == "code"]
    assert not [each for outputs in cells for each in outputs if each.get("name") == "stderr"]
    run, selection, verification, figure = (outputs[-1].data for outputs in cells)
    assert "512 of 512 trials" in str(cells[0][0].data)
    for shown in (run, selection):
        assert all(part in shown["text/html"] for part in ("funnel", "best compromise", "<img"))
    assert "mass ≤ 7 kg" in selection["text/html"]
    assert "100% of machines as built" in verification["text/html"]
    assert "image/png" in figure


def test_users_text_stays_text_and_figures_are_matplotlibs(tmp_path):
    run = run_of(tmp_path, **CRANK_STUDY)
    pages = [run.verify()._repr_html_(), run._repr_html_(), run.select(["torque<=0"])._repr_html_()]
    assert all("<script>" not in page and "&lt;script&gt;" in page for page in pages)
    assert ("<svg" in pages[0], "does not hold" in pages[1], "nearest misses" in pages[2]) == (
        True,
    ) * 3
    figures = run.figure(), run.drawing(1), run.curves(1)
    assert all(isinstance(each, Figure) and each.axes for each in figures)
    with pytest.raises(mechopt.InputError, match="trial 1 has no drawings: its model gives none"):
        run_of(tmp_path / "other").drawing(1)
