import pytest

from firmware_rig import DATA
from rig import Daemon


@pytest.fixture
def board(daemon, tmp_path, monkeypatch):
    """Makes a chip `c` on the real clock; all temporary files go to the folder `temporary`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "temporary").mkdir()
    daemon.env["TMPDIR"] = str(tmp_path / "temporary")
    daemon.vnor("create", "c", "--part", "M29F800DB")
    return daemon


@pytest.fixture(scope="module")
def shared():
    with Daemon() as running:
        yield running


@pytest.fixture
def chip(shared, tmp_path, monkeypatch):
    """The daemon with a blank chip `c`, in a folder that holds DATA as data.bin."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.bin").write_bytes(DATA)
    shared.vnor("create", "c", "--part", "M29F800DB", "--clock", "skip")
    yield shared
    shared.vnor("delete", "c")
