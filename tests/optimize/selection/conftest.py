import pytest

import mechopt
from mechopt.optimize.storage import parts, writer


@pytest.fixture(scope="session")
def pump(tmp_path_factory):
    return mechopt.run("rod-pump", out=tmp_path_factory.mktemp("pump") / "run", report=False)


@pytest.fixture
def small_parts(monkeypatch):
    """Makes a short run span several parts, as a long one does."""
    for module in (parts, writer):
        monkeypatch.setattr(module, "PART_SIZE", 100)
