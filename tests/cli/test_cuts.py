"""Power cuts and snapshots."""

from pathlib import Path

import pytest

from chip_rig import BLOCK_4, Chip, noise


@pytest.mark.parametrize("moment, whole_words, torn", [
    ("before", 2, False), ("0.5", 2, True), ("after", 3, False)])
def test_a_cut_stops_a_program_at_the_nth_word(either_chip, moment, whole_words, torn):
    chip = either_chip
    chip("cut", "--op", 3, "--at", moment)
    assert "power" in chip.put("program", 0, bytes(16), status=1).stderr
    words = [chip.cells()[i:i + 2] for i in range(0, 16, 2)]
    assert words[:whole_words] == [b"\0\0"] * whole_words and words[3:] == [b"\xff\xff"] * 5
    assert (words[2] not in (b"\0\0", b"\xff\xff")) == torn


def test_the_chip_stays_off_until_it_is_switched_on(either_chip):
    chip = either_chip
    chip("cut", "--op", 1, "--at", "before")
    for _ in range(2):
        assert chip.json("erase", "--block", 0, status=1)["error"]["status"] == "power"
    chip("power", "on")
    chip("erase", "--block", 0)
    assert chip.json("info")["cut"] is None


def cut_erase(daemon, name, *options):
    """Blocks 4 to 6 are full, and power fails half-way through the erase of the three."""
    chip = Chip(daemon, *options, name=name)
    chip.put("load", BLOCK_4, noise(0x30000))
    chip("cut", "--in", "1.2s")
    chip("erase", "--block", "4-6", status=1)
    chip("power", "on")
    return chip


def test_a_cut_erase_tears_only_its_block_and_replays_from_the_seed(either_path):
    first, again = (cut_erase(either_path, name, "--seed", 5).read(BLOCK_4, 0x30000)
                    for name in "ab")
    old = noise(0x30000)
    assert first == again
    assert set(first[:0x10000]) == {0xFF} and first[0x20000:] == old[0x20000:]
    assert first[0x10000:0x20000] != old[0x10000:0x20000]


def test_unstable_bits_vary_from_read_to_read_but_not_to_a_peek(either_path):
    chip = Chip(either_path, "--unstable")
    for offset in range(0, 16, 2):
        chip("cut", "--op", 1)
        chip.put("program", offset, bytes(2), status=1)
        chip("power", "on")
    assert len({chip.read(0, 16) for _ in range(6)}) > 1
    assert len({chip.read(0, 16, "--peek") for _ in range(3)}) == 1


def test_a_cut_can_be_seen_and_taken_back(either_chip):
    chip = either_chip
    assert "25% into operation 2" in chip("cut", "--op", 2, "--at", 0.25).stdout
    chip("erase", "--block", 0)
    assert "25% into operation 1" in chip("info").stdout
    assert chip.json("cut", "--disarm")["cut"] is None
    chip("erase", "--block", 0)


def kept(chip):
    return chip.cells(), chip.json("wear")["blocks"], chip.json("fault list")["faults"]


@pytest.fixture
def saved(either_chip):
    """Gives a chip that has changed since its snapshot "old", and that snapshot's data."""
    chip = either_chip
    chip.put("write", 0, noise(5000))
    chip("erase", "--block", 7)
    chip("protect", "--block", 0)
    chip("fault add", "program", "--offset", "512K", "--length", 16)
    chip("snapshot", "old")
    old = kept(chip)
    chip("unprotect", "--all")
    chip("fault clear")
    chip("erase", "--all")
    return chip, old


def test_restore_brings_back_cells_wear_protection_and_faults(saved):
    chip, old = saved
    chip("restore", "old")
    assert kept(chip) == old


def test_a_clone_is_of_the_chip_or_of_a_snapshot(saved):
    chip, old = saved
    chip("clone", "twin")
    assert chip.json("clone", "past", "--snapshot", "old", "--clock", "skip")["options"][
        "clock"] == "skip"
    assert kept(Chip(chip.daemon, name="twin", part=None)) == kept(chip)
    assert kept(Chip(chip.daemon, name="past", part=None)) == old


def test_an_export_comes_back_from_a_file_or_a_pipe(saved):
    chip, old = saved
    chip("snapshot export", "old", "-o", "bug.vnor")
    filed, piped = (Chip(chip.daemon, name=name, part=None) for name in ("filed", "piped"))
    filed("snapshot import", "bug.vnor")
    piped("snapshot import", "-", input=chip("snapshot export", text=False).stdout, text=False)
    assert kept(filed) == old and kept(piped) == kept(chip)


def test_a_damaged_export_makes_no_chip(chip):
    data = bytearray(chip("snapshot export", text=False).stdout)
    data[len(data) // 2] ^= 1
    Path("bad.vnor").write_bytes(data)
    error = chip.daemon.json("snapshot", "import", "copy", "bad.vnor", status=1)["error"]
    assert error["status"] == "corrupt" and len(chip.daemon.json("list")["chips"]) == 1


def test_a_failed_export_leaves_its_file_alone(chip):
    Path("bug.vnor").write_text("precious")
    chip("snapshot export", "never", "-o", "bug.vnor", status=1)
    assert Path("bug.vnor").read_text() == "precious"


def test_snapshots_are_listed_until_deleted_and_never_overwritten(daemon):
    chip = Chip(daemon, name="list")
    for snapshot in ("one", "two"):
        chip("snapshot save", snapshot)
    assert chip.json("snapshot save", "two", status=1)["error"]["status"] == "exists"
    chip("snapshot delete", "one")
    assert [each["name"] for each in chip.json("snapshot list")["snapshots"]] == ["two"]
