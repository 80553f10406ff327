import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def real_data_only(monkeypatch):
    """Unit tests ask for a twin by argument, whatever the chapters are run on."""
    monkeypatch.delenv("TAILCAST_SIMULATED", raising=False)
