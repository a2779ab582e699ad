from types import SimpleNamespace

import pytest

from shrinkcov.errors import collecting_notes


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The waits between attempts at a download, which are not sat out."""
    waited = []
    monkeypatch.setattr("tenacity.nap.time", SimpleNamespace(sleep=waited.append))
    return waited


@pytest.fixture
def notes():
    with collecting_notes() as collected:
        yield collected
