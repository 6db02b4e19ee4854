"""The way out of a full disk always works, and nothing is lost on the way."""

import contextlib
import signal

import pytest

import vnor
from contents import contents
from faulty_host import FaultyDaemon
from test_samples import assert_holds, unpack


def erases(daemon, name, block):
    return daemon.json("wear", name)["blocks"][block]["erases"]


def test_erases_go_on_long_after_the_log_has_used_its_reserve(daemon):
    with daemon.full():
        with daemon.connect() as client, client.open("boot") as chip:
            for _ in range(1000):
                chip.erase([5])
            client.sync()
        daemon.crash_and_restart()
        assert erases(daemon, "boot", 5) == 1000
    daemon.restart()
    assert erases(daemon, "boot", 5) == 1000


def remove_reserves(daemon):
    """Leaves the folder of a daemon that has stopped cleanly as release 1.0.0 would."""
    for name in "vnor.db-wal", "vnor.overflow":
        (daemon.state / name).unlink(missing_ok=True)


def test_the_reserves_outlast_a_clean_stop(daemon):
    daemon.stop()
    with daemon.full():
        with daemon.start().connect() as client, client.open("boot") as chip:
            for _ in range(1000):
                chip.erase([5])
            client.sync()
        daemon.crash_and_restart()
        assert erases(daemon, "boot", 5) == 1000


def test_a_clean_stop_leaves_nothing_to_apply_to_a_database_that_is_put_back(daemon):
    daemon.stop()
    backup = (daemon.state / "vnor.db").read_bytes()
    with daemon.start().connect() as client, client.open("boot") as chip, daemon.full():
        for _ in range(1000):
            chip.erase([5])
    daemon.stop()
    (daemon.state / "vnor.db").write_bytes(backup)
    assert erases(daemon.start(), "boot", 5) == 0


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL], ids=["stopped", "killed"])
def test_a_daemon_with_no_room_at_all_starts_reads_exports_and_deletes(daemon, how):
    with daemon.connect() as client:
        boot = client.open("boot")
        boot.snapshot_save("extra")
        client.open("other").snapshot_save("first")
        expected, snapshot = contents(client), boot.export("kept")
    daemon.stop(how)
    if how == signal.SIGTERM:
        remove_reserves(daemon)

    with daemon.full():
        with daemon.start().connect() as client:
            boot = client.open("boot")
            assert contents(client) == expected
            assert boot.read(0, 4) == b"boot"
            boot.snapshot_delete("extra")
            client.delete("other")
            del expected["other"]
            expected["boot"]["snapshots"].remove("extra")
            assert contents(client) == expected
            assert [name for name in daemon.files() if not name.startswith(".")] == [
                "boot.img", "boot.side", "boot@kept.snap"]
            assert boot.export("kept") == snapshot
            assert client.import_chip(None, boot.export(), scratch=True).read(0, 4) == b"boot"
            with pytest.raises(vnor.StorageError, match="space|full"):
                client.create("other", "M29F010B")
            client.sync()
        daemon.restart(how)
        with daemon.connect() as client:
            assert contents(client) == expected

    with daemon.connect() as client:
        client.create("other", "M29F010B", clock="skip").erase([1])
        client.open("boot").snapshot_save("extra")
        client.sync()
        expected = contents(client)
    assert expected["other"]["snapshots"] == []
    daemon.crash_and_restart()
    with daemon.connect() as client:
        assert contents(client) == expected
    assert daemon.files() == ["boot.img", "boot.side", "boot@extra.snap", "boot@kept.snap",
                              "other.img", "other.side"]
    assert daemon.sql("PRAGMA foreign_key_check") == []


def test_a_chip_whose_erase_could_not_be_saved_can_be_read_exported_and_deleted(daemon):
    daemon.stop()
    remove_reserves(daemon)
    with daemon.full(), daemon.start().connect() as client:
        boot = client.open("boot")
        with pytest.raises(vnor.StorageError, match="full"):
            boot.erase([5])
        assert boot.read(0, 4) == b"boot"
        assert client.import_chip(None, boot.export(), scratch=True).read(0, 4) == b"boot"
        client.delete("boot")
    daemon.restart()
    assert daemon.files() == ["other.img", "other.side"]


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL], ids=["stopped", "killed"])
def test_a_full_disk_only_delays_the_migration(how):
    daemon = FaultyDaemon()
    said = unpack("format-1.tar.xz", daemon)
    daemon.sql("PRAGMA wal_checkpoint(TRUNCATE)")  # The last block of the log has room left.
    with contextlib.ExitStack() as stack:
        with daemon.full():
            with stack.enter_context(daemon).connect() as client:
                assert_holds(client.open("worn"), said["worn"])
                client.delete("real")
            daemon.stop(how)
            assert daemon.sql("PRAGMA user_version") == [(1,)]
            daemon.start()
        with daemon.connect() as client:
            client.create("real", "M29F010B", clock="skip").erase([1])
        daemon.stop(how)
        assert daemon.sql("PRAGMA user_version") == [(3,)]
        with daemon.start().connect() as client:
            assert_holds(client.open("worn"), said["worn"])
            assert client.open("real").wear().blocks[1].erases == 1


def test_a_recording_that_finds_no_room_fails_and_leaves_the_chip_working(daemon):
    with daemon.connect() as client, client.open("boot") as chip:
        recording = chip.record()
        with daemon.full():
            for first in range(4):
                chip.write(0x8000, bytes(range(first, first + 128)) * 768)
        with pytest.raises(vnor.StorageError, match="No space left"):
            recording.finish()
        assert chip.read(0x8000, 2) == b"\3\4"
