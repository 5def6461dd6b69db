import pytest

from tests.optimize.verification.designs import run_of_study, verified_at


@pytest.fixture
def verified(tmp_path, monkeypatch):
    """Verifies one design of the study with these tables."""
    return lambda design, **tables: verified_at(
        run_of_study(tmp_path, **tables), design, monkeypatch
    )
