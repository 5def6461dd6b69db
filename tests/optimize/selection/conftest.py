import pytest

import mechopt
from mechopt.optimize.storage import parts, writer


@pytest.fixture(scope="session")
def pump(tmp_path_factory):
    """With sampled peaks, for which the known figures were counted."""
    folder = tmp_path_factory.mktemp("pump")
    text = mechopt.load_study("rod-pump").text.replace("[fixed]", '[fixed]\npeaks = "sampled"', 1)
    (folder / "rod-pump.toml").write_text(text, "utf-8")
    return mechopt.run(folder / "rod-pump.toml", out=folder / "run", report=False)


@pytest.fixture
def small_parts(monkeypatch):
    """Makes a short run span several parts, as a long one does."""
    for module in (parts, writer):
        monkeypatch.setattr(module, "PART_SIZE", 100)
