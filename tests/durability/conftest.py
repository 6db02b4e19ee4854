import pytest

from faulty_host import FaultyDaemon


@pytest.fixture
def daemon():
    """With two chips, of which boot has data, wear, protection and a snapshot."""
    with FaultyDaemon() as running:
        with running.connect() as client:
            client.create("other", "M29F010B", clock="skip").program(0, b"other")
            boot = client.create("boot", "M29F010B", clock="skip")
            boot.erase([2])
            boot.program(0, b"boot")
            boot.snapshot_save("kept")
            boot.protect([1])
            boot.program(0x8000, b"later")
        yield running
