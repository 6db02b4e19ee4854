"""Nobody but the daemon reaches the state: no other user, and no client of an earlier daemon."""

import mmap
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import vnor
from faulty_host import FaultyDaemon
from rig import wait_until


def open_to_others(daemon):
    return [path.name for path in daemon.state.rglob("*") if path.stat().st_mode & 0o077]


def test_new_files_are_private_whatever_the_umask_and_the_folder():
    daemon = FaultyDaemon()
    daemon.state.mkdir(0o755)
    try:
        daemon.start(umask=0)
        daemon.vnor("create", "boot", "--part", "M29F010B")
        daemon.vnor("snapshot", "boot", "blank")
        assert (daemon.state / "vnor.db-shm").exists() and open_to_others(daemon) == []
    finally:
        daemon.__exit__()


def test_the_files_of_an_earlier_release_become_private(daemon):
    daemon.stop(signal.SIGKILL)
    (daemon.state / "vnor.overflow").unlink(missing_ok=True)
    (daemon.state / "notes.txt").touch()
    for path in daemon.state.rglob("*"):
        path.chmod(0o755 if path.is_dir() else 0o644)
    assert open_to_others(daemon.start()) == ["notes.txt"]


@pytest.fixture
def stale_image(daemon):
    """A mapping of boot's image that has outlived its daemon and holds no lock, as on overlayfs."""
    daemon.forgets_locks = True
    with daemon.image("boot").open("r+b") as file, mmap.mmap(file.fileno(), 0) as mapping:
        daemon.stop(signal.SIGKILL)
        yield mapping


def test_an_old_client_cannot_reach_a_chip_that_has_been_used(daemon, stale_image, either_path):
    with daemon.start().connect() as client:
        boot = client.open("boot")
        boot.program(0x100, b"new")
        client.sync()
        stale_image[:0x200] = bytes(0x200)
        assert (boot.read(0, 4), boot.read(0x100, 3)) == (b"boot", b"new")
    assert daemon.image("boot").read_bytes()[0x100:0x103] == b"new"


def test_only_the_chips_that_are_used_are_copied(daemon, stale_image):
    inodes = {name: daemon.image(name).stat().st_ino for name in ("boot", "other")}
    daemon.start().vnor("list")
    daemon.vnor("read", "boot", "--length", 4)
    daemon.vnor("sync")
    assert [name for name in inodes if daemon.image(name).stat().st_ino != inodes[name]] == ["boot"]


@pytest.mark.parametrize("behind_a_sync", [False, True])
def test_a_first_use_waits_for_a_slow_copy(daemon, stale_image, behind_a_sync):
    daemon.start()
    with daemon.connect() as client, ThreadPoolExecutor() as pool:
        with daemon.stalling():
            if behind_a_sync:
                pool.submit(daemon.vnor, "sync")
                wait_until(lambda: daemon.sync_is_waiting)
            peek = pool.submit(client.open("boot").peek)
            wait_until(lambda: daemon.sync_is_waiting)
            time.sleep(0.2)  # After this long, a peek would not wait for a stopped client.
            assert not peek.done()
        assert peek.result(20)[:4] == b"boot"


def test_a_chip_that_cannot_be_copied_is_served_but_not_called_safe(daemon, stale_image):
    with daemon.start().connect() as client:
        with daemon.full():
            boot = client.open("boot")
            assert boot.read(0, 4) == b"boot"
            boot.program(0x100, b"new")
            with pytest.raises(vnor.StorageError, match="earlier daemon.*No space"):
                client.sync()
        client.sync()
        stale_image[:0x200] = bytes(0x200)
        assert boot.read(0x100, 3) == b"new"
