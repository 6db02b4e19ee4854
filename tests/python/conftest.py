import pytest

import vnor


@pytest.fixture
def client(daemon):
    with vnor.connect(daemon.address) as connected:
        yield connected


@pytest.fixture
def other(daemon):
    """A second client of the same daemon."""
    with vnor.connect(daemon.address) as connected:
        yield connected


@pytest.fixture
def chip(client):
    return client.create("boot", part="M29F800DB", clock="skip")
