import pytest


@pytest.fixture
def board(daemon, tmp_path, monkeypatch):
    """Makes a chip `c` on the real clock; all temporary files go to the folder `temporary`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "temporary").mkdir()
    daemon.env["TMPDIR"] = str(tmp_path / "temporary")
    daemon.vnor("create", "c", "--part", "M29F800DB")
    return daemon
