"""Something else has changed the daemon's files."""

import os
import shutil
import signal

import pytest

import vnor
from contents import chip_contents

DAMAGE = {
    "missing": (os.unlink, "is missing"),
    "short": (lambda path: os.truncate(path, 10), "wrong size: 10 bytes"),
    "long": (lambda path: os.truncate(path, 2**20), "wrong size: 1048576 bytes"),
    "unreadable": (lambda path: path.chmod(0), "Permission denied"),
}


def size_of(path):
    return path.stat().st_size if path.exists() else None


def problems(daemon):
    return {chip["name"]: chip["problem"] for chip in daemon.json("list")["chips"]}


def assert_only_boot_is_broken(daemon, *words):
    found = problems(daemon)
    assert found["other"] is None and all(word in found["boot"] for word in words)
    for command in (["read", "boot"], ["erase", "boot", "--all"], ["snapshot", "boot", "new"]):
        assert found["boot"] in daemon.vnor(*command, status=1).stderr
    daemon.vnor("erase", "other", "--block", 1)
    assert daemon.vnor("read", "other", "--length", 5).stdout == "other"


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("name", ["boot.img", "boot.side"])
def test_a_bad_file_breaks_one_chip_until_it_is_put_back(daemon, name, damage):
    with daemon.connect() as client:
        before = chip_contents(client.open("boot"))
    daemon.stop()
    path = daemon.state / "chips" / name
    whole = path.read_bytes()
    spoil, words = DAMAGE[damage]
    spoil(path)
    size = size_of(path)

    assert_only_boot_is_broken(daemon.start(), str(path), words)
    assert str(path) in daemon.log.read_text()
    daemon.vnor("create", "boot", "--part", "M29F010B", status=1)
    daemon.stop()
    assert size_of(path) == size

    path.unlink(missing_ok=True)
    path.write_bytes(whole)
    with daemon.start().connect() as client:
        assert chip_contents(client.open("boot")) == before


@pytest.fixture(params=["no image", "bad record", "cut short in use"])
def broken(request, daemon):
    if request.param == "cut short in use":
        os.truncate(daemon.image("boot"), 0)
        daemon.vnor("read", "boot", status=1)
        return daemon
    daemon.stop()
    if request.param == "no image":
        daemon.image("boot").unlink()
    else:
        daemon.sql("DELETE FROM blocks WHERE chip = 2 AND position = 3")
    return daemon.start()


def test_a_snapshot_repairs_a_broken_chip(broken):
    assert_only_boot_is_broken(broken)
    broken.vnor("restore", "boot", "kept")
    assert broken.vnor("read", "boot", "--length", 4).stdout == "boot"
    broken.crash_and_restart()
    assert problems(broken) == {"boot": None, "other": None}


def test_a_broken_chip_can_be_deleted(broken):
    broken.vnor("delete", "boot")
    assert broken.files() == ["other.img", "other.side"]


TOUCHES = {
    "read": lambda chip: chip.read(),
    "peek": lambda chip: chip.peek(),
    "bus": lambda chip: chip.bus_read(0x10000),
    "program": lambda chip: chip.program(0x10000, b"data"),
    "load": lambda chip: chip.load(0x10000, b"data"),
    "erase": lambda chip: chip.erase([4]),
    "snapshot": lambda chip: chip.snapshot_save("new"),
    "export": lambda chip: chip.export(),
    "clone": lambda chip: chip.clone("new"),
    "age": lambda chip: chip.age(100),
}


@pytest.mark.parametrize("touch", TOUCHES.values(), ids=TOUCHES)
@pytest.mark.parametrize("name", ["boot.img", "boot.side"])
def test_a_file_cut_short_in_use_breaks_one_chip(daemon, name, touch):
    blocks = daemon.sql("SELECT * FROM blocks WHERE chip = 2")
    with daemon.connect() as client:
        chip = client.open("boot")
        os.truncate(daemon.state / "chips" / name, 0)
        with pytest.raises(vnor.StorageError, match="boot"):
            touch(chip)
    assert_only_boot_is_broken(daemon)
    daemon.restart()
    assert size_of(daemon.state / "chips" / name) == 0
    assert daemon.sql("SELECT * FROM blocks WHERE chip = 2") == blocks
    assert daemon.files() == ["boot.img", "boot.side", "boot@kept.snap", "other.img", "other.side"]


def test_a_new_client_of_an_image_cut_short_gets_an_error_and_not_a_signal(daemon, either_path):
    os.truncate(daemon.image("boot"), 0x4000)
    assert "boot" in daemon.vnor("read", "boot", status=1).stderr


def test_an_image_cut_short_under_an_endurance_run_ends_the_run(daemon):
    with daemon.connect() as client:
        chip = client.create("worn", "M29F010B", clock="virtual", endurance=10**9)
        chip.endure([4], 10**9)
        os.truncate(daemon.image("worn"), 0)
        with pytest.raises(vnor.StorageError):
            chip.endure_wait(20)
            chip.peek()
        assert client.open("boot").read(0, 4) == b"boot"


def test_sync_reports_an_image_that_was_removed_in_use(daemon):
    daemon.image("boot").unlink()
    assert "boot.img is missing" in daemon.vnor("sync", status=1).stderr
    assert_only_boot_is_broken(daemon, "boot.img is missing")
    assert not daemon.image("boot").exists()


def test_syncs_keep_failing_until_a_chip_that_lost_its_image_is_restored(daemon):
    daemon.image("boot").unlink()
    for _ in range(3):
        assert "boot.img is missing" in daemon.vnor("sync", status=1).stderr
    daemon.vnor("restore", "boot", "kept")
    daemon.vnor("sync")


@pytest.mark.parametrize("words", ["removed", "replaced"])
@pytest.mark.parametrize("name", ["chips", "snapshots"])
def test_nothing_is_called_safe_until_a_subfolder_that_was_moved_is_back(daemon, name, words):
    folder, moved = daemon.state / name, daemon.state / "moved"
    folder.rename(moved)
    if words == "replaced":
        shutil.copytree(moved, folder)
    daemon.vnor("write", "boot", "-", input="late")
    change = ["clone", "boot", "new"] if name == "chips" else ["snapshot", "boot", "new"]
    for command in ["sync"], ["sync"], change:
        assert f"{folder} was {words} while in use" in daemon.vnor(*command, status=1).stderr
    daemon.vnor("snapshot", "export", "boot", "-o", daemon.folder / "rescued")

    shutil.rmtree(folder, ignore_errors=True)
    moved.rename(folder)
    daemon.vnor("sync")
    daemon.restart()
    assert daemon.vnor("read", "boot", "--length", 4).stdout == "late"


def test_a_stop_fails_if_the_chips_were_written_to_a_folder_that_has_been_replaced(daemon):
    (daemon.state / "chips").rename(daemon.state / "moved")
    shutil.copytree(daemon.state / "moved", daemon.state / "chips")
    process, daemon.process = daemon.process, None
    process.send_signal(signal.SIGTERM)
    assert process.wait(30) == 1 and "chips was replaced" in daemon.log.read_text()


def test_syncs_fail_until_a_lost_snapshot_is_back_or_deleted_but_a_stop_does_not(daemon):
    path = daemon.state / "snapshots" / "boot@kept.snap"
    whole = path.read_bytes()
    path.unlink()
    for _ in range(2):
        assert f"{path} is missing" in daemon.vnor("sync", status=1).stderr
        daemon.restart()  # This checks that the stop's status is 0.
    path.write_bytes(whole)
    daemon.vnor("sync")
    path.unlink()
    daemon.vnor("sync", status=1)
    daemon.vnor("snapshot", "delete", "boot", "kept")
    daemon.vnor("sync")


def test_a_damaged_snapshot_is_not_restored(daemon):
    with (daemon.state / "snapshots" / "boot@kept.snap").open("r+b") as file:
        file.seek(5000)
        file.write(b"?")
    assert "checksum" in daemon.vnor("restore", "boot", "kept", status=1).stderr
    assert daemon.vnor("read", "boot", "--offset", 0x8000, "--length", 5).stdout == "later"


def scribble(path):
    with path.open("r+b") as file:
        file.seek(3 * 1024)
        file.write(b"\xA5" * 2048)


@pytest.mark.parametrize("spoil, words", [
    (lambda daemon, path: path.unlink(), "missing or empty"),
    (lambda daemon, path: os.truncate(path, 0), "missing or empty"),
    (lambda daemon, path: os.truncate(path, 5000), "damaged"),
    (lambda daemon, path: scribble(path), "damaged"),
    (lambda daemon, path: path.write_text("some other file\n" * 100), "damaged"),
    (lambda daemon, path: daemon.sql("PRAGMA user_version = 4"), "version 4, newer"),
], ids=["missing", "empty", "short", "scribbled", "foreign", "newer"])
def test_a_bad_database_refuses_a_start_and_nothing_changes(daemon, spoil, words):
    def everything():
        return {path: path.read_bytes() for path in daemon.state.rglob("*") if path.is_file()}

    daemon.stop()
    spoil(daemon, daemon.state / "vnor.db")
    before = everything()
    refusal = daemon.refusal()
    assert str(daemon.state / "vnor.db") in refusal and words in refusal
    assert everything() == before
