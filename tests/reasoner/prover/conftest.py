import pytest


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch):
    """Only the limits on work apply, so a busy machine gives the same answers."""
    monkeypatch.setattr("gkp_reasoner.budget.monotonic", lambda: 0.0)
