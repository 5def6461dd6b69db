from contextlib import ExitStack

import pytest

from mechopt.optimize.report.explorer.page import write_explorer
from tests.browser import chromium, opened
from tests.optimize.report.explorer.driving import Explorer


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def explore(browser, cli, tmp_path):
    """Writes a selection's page, and opens it."""

    def explore(selection):
        path = tmp_path / "report.html"
        write_explorer(selection, path)
        return Explorer(pages.enter_context(opened(browser, path)), cli)

    with ExitStack() as pages:
        yield explore
