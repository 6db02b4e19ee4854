"""The database's log under a slow or failing disk, an outside reader, and a careless hand."""

import errno
import os
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

import vnor
from faulty_host import SYNC
from rig import wait_until

LONG_LOG = 2048  # pages, of which an erase writes at least one


def erase(chip, times):
    for _ in range(times):
        chip.erase([5])


def erases(daemon):
    return daemon.json("wear", "boot")["blocks"][5]["erases"]


def log_size(daemon):
    return (daemon.state / "vnor.db-wal").stat().st_size


def work_on_other_chips(client):
    client.open("other").erase([3])
    scratch = client.create("passing", "M29F010B", clock="skip", scratch=True)
    scratch.erase([1])
    scratch.clone(scratch=True)
    client.delete("passing")


def test_nobody_else_waits_for_any_sync_of_a_checkpoint(daemon):
    with daemon.connect() as client, daemon.connect() as syncer, ThreadPoolExecutor() as pool:
        erase(client.open("boot"), 100)
        rounds = 0
        with daemon.stalling():
            sync = pool.submit(syncer.sync)
            while wait_until(lambda: daemon.sync_is_waiting or sync.done()) and not sync.done():
                pool.submit(work_on_other_chips, client).result(20)
                rounds += 1
                daemon.release_sync()
        sync.result()
    assert rounds >= 4  # the log, the log again, the database, and the new log's header
    daemon.crash_and_restart()
    assert daemon.json("wear", "other")["blocks"][3]["erases"] == rounds


def test_erases_neither_wait_for_a_stalled_disk_nor_are_lost_to_a_kill(daemon):
    with daemon.connect() as client, ThreadPoolExecutor() as pool, daemon.stalling():
        pool.submit(erase, client.open("boot"), LONG_LOG + 500).result(60)
        wait_until(lambda: daemon.sync_is_waiting)  # The long log has asked for a checkpoint.
        daemon.stop(signal.SIGKILL)
    assert erases(daemon.start()) == LONG_LOG + 500


def test_the_log_stops_growing_under_an_outside_reader_and_shrinks_afterwards(daemon):
    with daemon.connect() as client:
        with daemon.outside_reader():
            erase(client.open("boot"), 3 * LONG_LOG)
            client.sync()
            assert log_size(daemon) < 2.5 * 2**20
            assert daemon.sql("SELECT max(erases) FROM blocks") == [(3 * LONG_LOG,)]
        client.sync()
        assert log_size(daemon) <= 256 * 2**10
    daemon.crash_and_restart()
    assert erases(daemon) == 3 * LONG_LOG


def test_another_programs_checkpoint_is_not_taken_for_damage(daemon):
    with daemon.connect() as client:
        erase(client.open("boot"), 3)
        daemon.sql("PRAGMA wal_checkpoint(TRUNCATE)")
        assert log_size(daemon) == 0
        client.sync()
        erase(client.open("boot"), 1)
    daemon.crash_and_restart()
    assert erases(daemon) == 4


def fail_to_sync_the_log(daemon, client):
    client.sync()
    with daemon.failing(SYNC, errno.EIO), pytest.raises(vnor.StorageError, match="vnor.db-wal"):
        client.sync()


def test_the_log_is_written_again_after_a_failed_sync(daemon):
    with daemon.connect() as client:
        erase(client.open("boot"), 3)
        fail_to_sync_the_log(daemon, client)
        daemon.forget_writes()
        client.sync()
    calls = daemon.disk_log.read_text().splitlines()
    assert calls.index("write ./vnor.db-wal") < calls.index("write ./vnor.db")
    assert not daemon.unsynced()
    # The old log is not needed any more.
    daemon.stop(signal.SIGKILL)
    (daemon.state / "vnor.db-wal").unlink()
    assert erases(daemon.start()) == 3


def replace_with_a_copy(path):
    shutil.copy(path, path.with_name("copy"))
    path.with_name("copy").replace(path)


def zero_the_end(path):
    """This is what a page reads as after its write has failed and the kernel has dropped it."""
    with path.open("r+b") as file:
        file.seek(-2048, os.SEEK_END)
        file.write(bytes(2048))


@pytest.mark.parametrize("name, spoil, words", [
    ("vnor.db", os.unlink, "removed"),
    ("vnor.db", replace_with_a_copy, "replaced"),
    ("vnor.db", lambda path: os.truncate(path, 0), "cut short"),
    ("vnor.db-wal", os.unlink, "removed"),
    ("vnor.db-wal", replace_with_a_copy, "replaced"),
    ("vnor.db-wal", lambda path: os.truncate(path, 0), "damaged"),
    ("vnor.db-wal", zero_the_end, "damaged"),
])
def test_nothing_is_called_safe_once_a_file_of_the_database_is_lost(daemon, name, spoil, words):
    daemon.restart()
    with daemon.connect() as client:
        boot = client.open("boot")
        erase(boot, 3)
        spoil(daemon.state / name)
        for request in client.sync, client.sync, lambda: boot.protect([6]):
            with pytest.raises(vnor.StorageError, match=f"{name} was {words} while in use"):
                request()
        rescued = client.import_chip(None, boot.export(), scratch=True)
        assert rescued.wear().blocks[5].erases == 3
    daemon.stop(signal.SIGKILL)


def test_a_removed_log_costs_nothing_once_a_sync_has_noticed(daemon):
    with daemon.connect() as client:
        erase(client.open("boot"), 3)
    (daemon.state / "vnor.db-wal").unlink()
    daemon.vnor("sync", status=1)
    daemon.crash_and_restart()
    assert erases(daemon) == 3


def test_sync_notices_a_lost_image_that_has_not_changed(daemon):
    daemon.vnor("sync")
    daemon.image("other").unlink()
    assert "other.img is missing" in daemon.vnor("sync", status=1).stderr
