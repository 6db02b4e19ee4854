import pytest

from rig import Daemon


@pytest.fixture
def daemon():
    with Daemon() as running:
        yield running


@pytest.fixture(params=["direct", "socket"])
def either_path(request, daemon):
    """The daemon, once for each way in which the C client reaches a chip."""
    daemon.env["VNOR_DIRECT"] = "1" if request.param == "direct" else "0"
    return daemon
