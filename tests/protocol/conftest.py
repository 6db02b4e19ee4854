import pytest

from peer import TOKEN, Capped, Peer


@pytest.fixture
def daemon():
    """After each test, it must still serve its bystander."""
    with Capped() as running:
        yield running


@pytest.fixture
def peer(daemon):
    with Peer(daemon.address) as connected:
        yield connected


@pytest.fixture
def tcp_daemon(tmp_path):
    token = tmp_path / "token"
    token.touch(0o600)
    token.write_bytes(TOKEN + b"\n")
    with Capped("--listen", "127.0.0.1:0", "--token-file", token) as running:
        yield running
