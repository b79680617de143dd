import pytest


@pytest.fixture(params=["portable", "compiled"])
def each_engine(request, monkeypatch):
    """Makes each engine in turn the default, at any length."""
    monkeypatch.setattr(
        "aatgs_bench.solvers.engines.MAX_SHORT_LENGTH", -1 if request.param == "compiled" else 10**12
    )
    return request.param
