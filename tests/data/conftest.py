from types import SimpleNamespace

import pytest


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The waits between attempts at a download, which are not sat out."""
    waited = []
    monkeypatch.setattr("tenacity.nap.time", SimpleNamespace(sleep=waited.append))
    return waited
