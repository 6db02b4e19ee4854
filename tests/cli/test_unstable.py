"""Named tears, unstable bits and weak blocks."""

from pathlib import Path

import pytest

from chip_rig import BLOCK_4, Chip, noise


@pytest.fixture
def chip(daemon):
    return Chip(daemon, "--unstable")


def tear_block_4(chip, tear, *options):
    chip("cut", "--op", 1, "--tear", tear, *options)
    chip("erase", "--block", 4, status=1)
    chip("power", "on")


def test_a_tear_is_shown_and_its_seed_decides_the_bits(chip):
    armed = chip.json("cut", "--op", 2, "--at", 0.25, "--tear", "rising", "--seed", 7)["cut"]
    assert armed == chip.json("info")["cut"] == {
        "kind": "inside", "operation": 2, "fraction": 0.25, "time_ns": 0, "tear": "rising",
        "seed": 7}
    assert "25% into operation 2, with the tear rising and seed 7" in chip("info").stdout
    chip.put("load", BLOCK_4, bytes(0x10000))
    chip("snapshot", "start")
    torn = []
    for seed in 1, 2, 1:
        chip("restore", "start")
        tear_block_4(chip, "rising", "--seed", seed)
        torn.append(chip.read(BLOCK_4, 0x10000, "--peek"))
    assert torn[0] == torn[2] != torn[1]


@pytest.mark.parametrize("command, arguments, words", [
    ("cut", "--op 1 --at after --tear blank", "inside an operation"),
    ("cut", "--in 1s --tear blank", "inside an operation"),
    ("cut", "--op 1 --tear blanc", "blank"),
    ("cut", "--op 1 --seed 1", "--seed needs"),
    ("unstable add", "--bit 1", "--offset"),
    ("unstable list", "--block 1 --length 2", "--length goes with --offset"),
    ("unstable force", "2", "'2'"),
])
def test_bad_usage_is_named(chip, command, arguments, words):
    assert words in chip(command, *arguments.split(), status=2).stderr


def test_a_place_past_the_end_and_a_stable_chip_are_refused(chip):
    for place in [0xFFFFF, "--length", 2], [0xFFFFFFFF]:
        assert "past the end" in chip("unstable add", "--offset", *place, status=1).stderr
    plain = Chip(chip.daemon, name="plain")
    assert plain("unstable list").stdout == "0 unstable bits; no blocks are weak\n"
    for command, *arguments in ["unstable add", "--all"], ["cut", "--op", 1, "--tear", "weak"]:
        assert plain.json(command, *arguments, status=1)["error"]["status"] == "unsupported"


def test_weak_blocks_and_armed_tears_are_shown_and_stored(chip):
    tear_block_4(chip, "weak")
    armed = chip.json("cut", "--op", 9, "--tear", "one-bit", "--seed", 2**64 - 1)["cut"]
    chip("snapshot", "weak")
    chip("snapshot export", "-o", "boot.snap")
    chip.daemon.restart()
    chip.daemon.vnor("snapshot", "import", "copy", "boot.snap")
    for each in chip, Chip(chip.daemon, name="copy", part=None):
        assert each.those("weak") == [4] and each.json("info")["cut"] == armed
    chip("erase", "--block", 4)
    assert chip.those("weak") == []
    chip("restore", "weak")
    assert chip.json("unstable list")["weak_blocks"] == [4]
    assert chip.json("unstable list", "--block", 5)["weak_blocks"] == []
    assert "block 4 is weak" in chip("unstable list").stdout
    assert chip("wear").stdout.splitlines()[5].endswith(" weak")
    chip("wear", "--html", "wear.html")
    assert Path("wear.html").read_text().count("weak</li>") == 1


def test_added_bits_are_listed_and_vary(chip):
    chip("fault add", "stuck-1", "--offset", 0x201, "--bit", 0)
    assert chip.json("unstable add", "--offset", 0x100, "--bit", 3)["bits"] == 1
    assert chip.json("unstable add", "--offset", 0x200, "--length", 9)["bits"] == 71
    assert chip.json("unstable list") == {"name": "boot", "bits": 72, "weak_blocks": [], "ranges": [
        {"offset": 0x100, "size": 1, "masks": "08"},
        {"offset": 0x200, "size": 9, "masks": "FFFE" + "FF" * 7}]}
    assert chip("unstable list", "--bit", 3).stdout.splitlines() == [
        "Offset    Bytes  Bits  Masks",
        "0x000100      1     1  08",
        "0x000200      9     9  08 08 08 08 08 08 08 08 ...",
        "10 unstable bits; no blocks are weak"]
    assert chip.read(0x200, 9) != chip.read(0x200, 9)


def test_many_ranges_are_summed_up_by_block(chip):
    chip.put("load", BLOCK_4, noise(0x10000))
    tear_block_4(chip, "rising")
    listed = chip.json("unstable list")
    first = listed["ranges"][0]["offset"]
    assert len(listed["ranges"]) > 32
    assert chip("unstable list").stdout.split()[:7] == [
        "Offset", "Block", "Bits", f"0x{first:06X}", "4", *[str(listed["bits"])] * 2]


@pytest.mark.parametrize("value", [0, 1])
def test_forcing_changes_no_other_bit_fault_or_weakness(chip, value):
    tear_block_4(chip, "weak")
    chip.put("load", BLOCK_4, bytes([0x50 if value else 0x5F]) * 0xFFFF)
    chip.put("load", BLOCK_4 + 0xFFFF, bytes([0x50 if value else 0x5F]))
    chip("unstable add", "--block", 4, "--bit", 1)
    chip("unstable add", "--offset", BLOCK_4 + 5, "--bit", 2)
    chip("fault add", "flip", "--offset", 7, "--bit", 0)
    chip("fault add", "flip", "--offset", BLOCK_4 + 5, "--bit", 7)
    faults, expected = chip.json("fault list")["faults"], bytearray(chip.cells())
    for offset in range(BLOCK_4, BLOCK_4 + 0x10000):
        expected[offset] ^= 2

    assert chip.json("unstable force", value, "--bit", 1)["bits"] == 0x10000
    assert chip.cells() == expected
    assert chip.json("fault list")["faults"] == faults
    assert chip.json("unstable list") == {"name": "boot", "bits": 1, "weak_blocks": [4], "ranges": [
        {"offset": BLOCK_4 + 5, "size": 1, "masks": "04"}]}
    assert chip("unstable force", 1 - value).stdout == (
        f"forced 1 unstable bit of boot to {1 - value}\n")
    assert chip.cells() == expected and chip.json("unstable list")["bits"] == 0
