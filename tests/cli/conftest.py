import pytest

from chip_rig import Chip


@pytest.fixture(autouse=True)
def no_default_daemon(monkeypatch, tmp_path):
    """No test may reach a daemon that it did not start."""
    monkeypatch.setenv("VNOR_ADDRESS", "/nonexistent/vnor.sock")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def chip(daemon):
    return Chip(daemon)


@pytest.fixture
def either_chip(either_path):
    return Chip(either_path)
