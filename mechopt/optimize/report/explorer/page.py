"""Writing the explorer as one file."""

from __future__ import annotations

from importlib.util import find_spec
from pathlib import Path

from mechopt.optimize.files.saving import save_text
from mechopt.optimize.report.explorer.data import page_data
from mechopt.optimize.report.explorer.findings import failure_rows, influence_tables
from mechopt.optimize.report.explorer.verified import verified_part
from mechopt.optimize.report.pages import render
from mechopt.optimize.selection.selecting import Selection
from mechopt.optimize.storage.record import IMPORTED

_HERE = Path(__file__).parent
_STYLES = ("layout", "controls", "plots", "tables", "paper")
# They share one scope, and each uses only those before it.
_SCRIPTS = (
    *("run", "text", "limits", "selection", "choices", "state", "plots"),
    *("sliders", "summary", "design", "scatter", "parallel", "histograms", "tables", "download"),
    "start",
)


def write_explorer(selection: Selection, path: Path) -> None:
    """Write the page, which opens with the limits of `selection`."""
    data, record = page_data(selection), selection.run.record
    page = render(
        "explorer/templates/explorer.html",
        problem=selection.problem,
        record=record,
        imported=record.method == IMPORTED,
        counts=selection.counts,
        sample_warning=selection.sample_warning,
        failures=failure_rows(selection),
        influence=influence_tables(selection),
        data=data,
        verified=verified_part(selection),
        styles=_joined("styles/{}.css", _STYLES),
        scripts=_joined("scripts/{}.js", _SCRIPTS),
        plotly=_plotly(),
    )
    save_text(path, page)


def _joined(pattern: str, names: tuple[str, ...]) -> str:
    return "\n".join((_HERE / pattern.format(name)).read_text("utf-8") for name in names)


def _plotly() -> str:
    """The library's bundle, found without importing its package, which is slow."""
    package = find_spec("plotly")
    assert package is not None
    assert package.origin is not None
    return (
        Path(package.origin).with_name("package_data").joinpath("plotly.min.js").read_text("utf-8")
    )
