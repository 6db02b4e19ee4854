import pytest

from peer import Capped, Peer, listening


@pytest.fixture
def daemon():
    """Gives a daemon, and checks after the test that it still serves an innocent client."""
    with Capped() as running:
        yield running


@pytest.fixture
def peer(daemon):
    with Peer(daemon.address) as connected:
        yield connected


@pytest.fixture
def tcp_daemon(tmp_path):
    with listening(tmp_path) as running:
        yield running
