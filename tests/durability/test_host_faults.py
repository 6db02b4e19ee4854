"""The disk, the descriptors or the memory give out under a running daemon."""

import errno
import itertools
import resource
import signal
import subprocess

import pytest

import vnor
from contents import contents
from faulty_host import ALLOCATE, SYNC, WRITE
from rig import wait_until

# What changes both files and the database, and what changes the database alone.
FILE_CHANGES = {
    "create": lambda client: client.create("new", "M29F010B", clock="skip"),
    "clone": lambda client: client.open("boot").clone("new"),
    "delete": lambda client: client.delete("boot"),
    "snapshot": lambda client: client.open("boot").snapshot_save("new"),
    "snapshot-delete": lambda client: client.open("boot").snapshot_delete("kept"),
    "restore": lambda client: client.open("boot").restore("kept"),
}
ROW_CHANGES = {
    "erase": lambda client: client.open("boot").erase([2]),
    "protect": lambda client: client.open("boot").protect([3]),
    "age": lambda client: client.open("boot").set_erases([3], 77),
    "fault": lambda client: client.open("boot").fault_add("erase", 0x10000),
    "cut": lambda client: client.open("boot").arm_cut("after", 9),
}
each_file_change = pytest.mark.parametrize("change", FILE_CHANGES.values(), ids=FILE_CHANGES)
each_row_change = pytest.mark.parametrize("change", ROW_CHANGES.values(), ids=ROW_CHANGES)


def contents_of(daemon):
    with daemon.connect() as client:
        return contents(client)


def assert_survives_a_crash(daemon):
    expected = contents_of(daemon)
    daemon.crash_and_restart()
    assert contents_of(daemon) == expected
    assert daemon.files() == sorted(
        [name + suffix for name in expected for suffix in (".img", ".side")]
        + [f"{name}@{snapshot}.snap" for name in expected
           for snapshot in expected[name]["snapshots"]])
    assert daemon.sql("PRAGMA integrity_check") == [("ok",)]


def assert_refused_then_done(daemon, change, trouble, words):
    before, files = contents_of(daemon), daemon.files()
    with daemon.connect() as client:
        with trouble:
            with pytest.raises(vnor.StorageError, match=words) as refusal:
                change(client)
            assert str(daemon.state) in str(refusal.value)
            assert client.open("other").read(0, 5) == b"other"
        assert contents(client) == before and daemon.files() == files
        change(client)
        assert contents(client) != before
    assert_survives_a_crash(daemon)


@pytest.mark.parametrize("name", ["create", "clone", "snapshot", "restore"])
def test_a_full_disk_refuses_a_change_that_needs_room(daemon, name):
    assert_refused_then_done(daemon, FILE_CHANGES[name], daemon.failing(WRITE, errno.ENOSPC),
                             "space|full")


@each_file_change
def test_a_disk_that_cannot_write_refuses_a_change(daemon, change):
    assert_refused_then_done(daemon, change, daemon.failing(WRITE, errno.EIO), "I/O|Input/output")


@each_file_change
def test_a_disk_that_cannot_sync_refuses_a_change(daemon, change):
    assert_refused_then_done(daemon, change, daemon.failing(SYNC, errno.EIO), "Input/output error")


@each_file_change
def test_a_read_only_folder_refuses_a_change(daemon, change):
    assert_refused_then_done(daemon, change, daemon.read_only(), "Permission denied")


def test_a_read_only_folder_refuses_a_start(daemon):
    before = contents_of(daemon)
    daemon.stop()
    with daemon.read_only():
        assert str(daemon.state) in daemon.refusal()
    assert contents_of(daemon.start()) == before


def test_a_disk_that_cannot_write_refuses_a_start(daemon):
    before = contents_of(daemon)
    daemon.stop()
    with daemon.failing(WRITE, errno.EIO):
        assert str(daemon.state / "vnor.db") in daemon.refusal()
    assert contents_of(daemon.start()) == before


@each_row_change
@pytest.mark.parametrize("cause", [errno.ENOSPC, errno.EIO], ids=errno.errorcode.get)
def test_what_cannot_be_committed_is_not_acknowledged(daemon, change, cause):
    with daemon.connect() as client:
        with daemon.failing(WRITE, cause):
            with pytest.raises(vnor.StorageError, match="vnor.db"):
                change(client)
            client.open("other").program(0x100, b"needs no write")
        client.open("boot").erase([5])
    assert_survives_a_crash(daemon)


def test_an_erase_on_the_bus_is_not_shown_finished_unless_it_is_committed(daemon, either_path):
    script = daemon.folder / "erase.bus"
    script.write_text("write 555 AA 2AA 55 555 80 555 AA 2AA 55 C000 30\npoll C000\n")
    with daemon.failing(WRITE, errno.ENOSPC):
        assert "vnor.db" in daemon.vnor("script", "--chip", "boot", script, status=1).stdout


def test_a_failed_erase_is_not_reported_unless_it_is_committed(daemon):
    with daemon.connect() as client:
        chip = client.open("boot")
        chip.fault_add("erase", 0xC000)
        with daemon.failing(WRITE, errno.ENOSPC), pytest.raises(vnor.StorageError):
            chip.erase([3])


def test_events_wait_for_the_commit_and_a_later_sync_makes_it(daemon):
    with daemon.connect() as client, client.open("boot").subscribe() as events:
        with daemon.failing(WRITE, errno.ENOSPC):
            for request in lambda: client.open("boot").erase([3]), client.sync:
                with pytest.raises(vnor.StorageError):
                    request()
            assert events.next_event(wait=0.1) is None
        client.sync()
        assert events.next_event(wait=20).name == "block-erase"
        daemon.crash_and_restart()
    assert daemon.json("wear", "boot")["blocks"][3]["erases"] == 1


def test_an_endurance_run_stops_when_its_counts_cannot_be_committed(daemon):
    with daemon.connect() as client:
        chip = client.create("worn", "M29F010B", clock="virtual", endurance=10**9)
        chip.endure([0], 10**9)
        with daemon.failing(WRITE, errno.ENOSPC):
            with pytest.raises(vnor.StorageError, match="full"):
                chip.endure_wait(20)
        run = chip.endure_wait(0)
    assert (run.running, run.status) == (False, "storage") and "full" in run.message


def test_a_limit_on_the_size_of_files_is_an_error_and_not_a_signal(daemon):
    resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (2**20, 2**20))
    assert "File too large" in daemon.vnor("create", "big", "--part", "M29DW323DB", status=1).stderr
    assert_survives_a_crash(daemon)


def test_sync_reports_a_disk_that_cannot(daemon):
    with daemon.failing(SYNC, errno.EIO):
        assert "Input/output error" in daemon.vnor("sync", status=1).stderr
    daemon.forget_writes()
    daemon.vnor("sync")
    assert not daemon.unsynced("chips/boot.img", "chips/other.img", "vnor.db-wal")
    assert daemon.vnor("read", "boot", "--length", 4).stdout == "boot"


@pytest.mark.parametrize("how", ["sync", "stop"])
def test_all_is_on_the_disk_after_a_sync_or_a_stop(daemon, either_path, how):
    daemon.vnor("sync")
    daemon.forget_writes()
    daemon.vnor("program", "other", "-", "--offset", 0x100, input="data")
    daemon.vnor("erase", "boot", "--block", 2)
    daemon.vnor("sync") if how == "sync" else daemon.stop()
    assert not daemon.unsynced(*(f"chips/{name}" for name in daemon.files() if "@" not in name))


def test_a_stop_that_comes_during_the_start_is_a_clean_one(daemon):
    def have_it_pending():
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
        signal.raise_signal(signal.SIGTERM)

    before = contents_of(daemon)
    daemon.stop()
    subprocess.run(daemon.command(), preexec_fn=have_it_pending, timeout=20, check=True)
    assert contents_of(daemon.start()) == before


def test_a_change_reaches_the_disk_unasked(daemon):
    daemon.vnor("sync")
    daemon.forget_writes()
    daemon.vnor("write", "boot", "-", input="other data")
    wait_until(lambda: not daemon.unsynced("chips/boot.img", "chips/boot.side"), seconds=60)


@pytest.mark.parametrize("name", ["create", "snapshot", "restore"])
def test_no_descriptors_refuse_a_change_that_needs_one(daemon, name):
    assert_refused_then_done(daemon, FILE_CHANGES[name], daemon.out_of_descriptors(), "Too many")


def test_no_descriptors_turn_away_only_new_clients(daemon):
    with daemon.connect() as client:
        with daemon.out_of_descriptors():
            assert "no descriptors left" in daemon.vnor("list", status=1).stderr
            client.open("boot").erase([2])
            client.sync()
        assert daemon.json("wear", "boot")["blocks"][2]["erases"] == 2
    assert_survives_a_crash(daemon)


def session(client):
    """Some of every kind of request, which leaves the stored chips as they were."""
    chip = client.create("new", "M29F010B", clock="skip")
    chip.write(0, b"data")
    chip.set_tracing(True)
    chip.bus_run([vnor.Step.write(0, 0x12), vnor.Step.read(0)])
    chip.trace(), chip.set_tracing(False)
    chip.erase([1])
    chip.snapshot_save("one")
    chip.restore("one")
    client.import_chip(None, chip.export("one"), scratch=True).read(0, 16)
    chip.endure([2], 2)
    chip.endure_wait()
    chip.wear(), chip.findings(), chip.snapshots(), client.list(), client.sync()


@pytest.mark.parametrize("count", [1, 10**6], ids=["once", "for-good"])
def test_any_failed_allocation_costs_at_most_a_request_or_its_connection(daemon, count):
    before = contents_of(daemon)
    refusals = 0
    for first in itertools.count():
        with daemon.failing(ALLOCATE, errno.ENOMEM, first, count):
            try:
                with daemon.connect() as client:
                    session(client)
            except (vnor.NoMemoryError, vnor.LimitError, vnor.ConnectionError):
                refusals += 1
        assert daemon.process.poll() is None, daemon.log.read_text()
        with daemon.connect() as client:
            client.sync()  # which queues behind what the lost connection had asked for
            if any(info.name == "new" for info in client.list()):
                client.delete("new")
        if daemon.calls_seen <= first:
            break
    assert refusals > 0 and contents_of(daemon) == before
    daemon.restart()  # which shows any leak, under the sanitizers
    assert_survives_a_crash(daemon)


def test_a_create_that_is_refused_for_memory_has_made_no_chip(daemon):
    refusals = 0
    for attempt in range(200):  # several for each allocation, whose number varies a little
        with daemon.connect() as client:
            try:
                with daemon.failing(ALLOCATE, errno.ENOMEM, attempt % 40, 1):
                    client.create(f"new{attempt}", "M29F010B")
            except (vnor.NoMemoryError, vnor.LimitError):
                refusals += 1
                assert not daemon.image(f"new{attempt}").exists()
            except vnor.ConnectionError:
                pass  # there was none for the reply, so the client cannot know
    assert refusals > 0
