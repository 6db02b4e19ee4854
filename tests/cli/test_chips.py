"""Parts, and making, seeing and deleting chips."""

import json

import pytest

from chip_rig import BLOCK_4, Chip, noise, vnor
from rig import wait_until


def test_parts_needs_no_daemon_and_each_block_map_covers_its_part():
    parts = json.loads(vnor("parts", "--json").stdout)["parts"]
    assert len(parts) == 15 == len(vnor("parts").stdout.splitlines()) - 1
    for part in parts:
        ends = [block["offset"] + block["size"] for block in part["blocks"]]
        assert [0, *ends] == [block["offset"] for block in part["blocks"]] + [part["size"]]


def test_a_part_shows_its_times_and_blocks():
    lines = [" ".join(line.split()) for line in vnor("parts", "m29dw323db").stdout.splitlines()]
    assert "Program 10 us, at most 200 us" in lines
    assert lines[-1] == "70 0x3F0000 64 KiB B 70"


def test_an_ordering_code_gives_the_part_and_its_grade(daemon):
    options = daemon.json("create", "boot", "--part", "m29f800db70n6t")["options"]
    assert (options["part"], options["grade_ns"], options["clock"]) == ("M29F800DB", 70, "real")


def test_every_option_reaches_the_chip_and_survives_a_restart(daemon):
    chip = Chip(daemon, "--width", 8, "--speed", 2.5, "--timing", "RANDOM", "--grade", 90,
                "--seed", 2**64 - 1, "--endurance", 50, "--unstable", "--id", "0x1:A4h",
                "--decode", "lenient", "--silent-overwrite", "--adverse", part="M29F400BT",
                clock="real")
    daemon.restart()
    assert chip.json("info")["options"] == {
        "part": "M29F400BT", "width": 8, "clock": "real", "speed": 2.5, "timing": "random",
        "grade_ns": 90, "seed": str(2**64 - 1), "endurance": 50, "unstable": True, "maker": 1,
        "device": 0xA4, "decode": "lenient", "factory_locked": False, "silent_overwrite": True,
        "adverse": True}
    assert "maker 01, device A4, no CFI" in chip("identify").stdout


def test_chips_are_listed_by_name_until_they_are_deleted(daemon):
    assert daemon.json("list") == {"chips": []} and daemon.vnor("list").stdout == ""
    for name in ("b", "a", "c"):
        Chip(daemon, name=name)
    daemon.vnor("delete", "b")
    assert [each["name"] for each in daemon.json("list")["chips"]] == ["a", "c"]
    assert daemon.vnor("list").stdout.splitlines()[1].split()[:2] == ["a", "M29F800DB"]
    assert not daemon.image("b").exists()


def test_a_chip_that_is_out_of_service_says_why(chip):
    chip.daemon.stop()
    chip.daemon.image("boot").unlink()
    chip.daemon.start()
    for shown in (chip("info").stdout, chip.daemon.vnor("list").stdout):
        assert "boot.img is missing" in shown and "x16" in shown


def test_identify_reads_the_signature_and_the_security_code(daemon):
    first, second = (Chip(daemon, "--seed", seed, name=f"s{seed}").json("identify")
                     for seed in (1, 2))
    assert (first["maker"], first["device"], first["has_cfi"]) == (0x20, 0x2258, True)
    assert len(first["security_code"]) == 16 and first["security_code"] != second["security_code"]


def test_info_names_the_client_that_holds_the_bus(daemon):
    chip = Chip(daemon, clock="real")
    with chip.start("erase", "--all") as eraser:
        holder, = wait_until(lambda: [p for p in chip.json("info")["peers"] if p["holds_bus"]])
        assert holder["pid"] == eraser.pid
        assert any(f"pid {eraser.pid}" in line and "holds the bus" in line
                   for line in chip("info").stdout.splitlines())
        chip("power", "off")
        assert eraser.wait(20) == 1


def test_erase_touches_only_its_blocks(chip):
    data = noise(3 * 0x10000)
    chip.put("load", BLOCK_4, data)
    chip("erase", "--block", 5)
    assert chip.read(BLOCK_4, len(data)) == data[:0x10000] + b"\xff" * 0x10000 + data[0x20000:]
    chip("erase", "--all")
    assert set(chip.cells()) == {0xFF}
    assert chip.blocks("erases") == [1] * 5 + [2] + [1] * 13


def test_protection_takes_whole_groups_and_says_so(daemon):
    chip = Chip(daemon, part="M29DW323DB")
    assert chip.json("protect", "--block", "0,9")["blocks"] == [0, 8, 9, 10]
    assert chip.those("protected") == [0, 8, 9, 10]
    assert "blocks 8-10" in chip("unprotect", "--block", 10).stdout
    assert chip.those("protected") == [0]


def test_instant_protection_needs_no_power(chip):
    chip("power", "off")
    chip("protect", "--all", status=1)
    chip("protect", "--all", "--instant")
    chip("unprotect", "--block", "1-18", "--instant")
    assert chip.those("protected") == [0]


def test_the_extended_blocks_lock_is_for_good(daemon):
    chip = Chip(daemon, part="M29DW323DT")
    chip("protect", "--extended", "--instant", status=2)
    assert not chip.json("info")["extended_locked"]
    chip("protect", "--extended")
    chip("unprotect", "--all")
    daemon.restart()
    assert chip.json("info")["extended_locked"]
    assert Chip(daemon, "--factory-locked", name="b", part="M29DW323DT").json("identify")[
        "factory_locked"]


def test_byte_sets_the_width_and_rp_holds_the_chip_in_reset(either_chip):
    chip = either_chip
    chip("pin", "byte", "LOW")
    info = chip.json("info")
    assert (info["width"], info["pins"]["BYTE"]) == (8, "low") and "WP" not in info["pins"]
    chip("pin", "RP", "low")
    assert chip.json("identify", status=1)["error"]["status"] == "reset"
    chip("pin", "RP", "high")
    assert chip.json("identify")["device"] == 0x58


@pytest.mark.parametrize("level, supply_mv, powered", [
    ("off", 0, False), ("3.0V", 3000, False), ("4500mV", 4500, True), ("cycle", 5000, True)])
def test_the_supply_is_a_level(either_chip, level, supply_mv, powered):
    assert either_chip.json("power", level) == {
        "name": "boot", "powered": powered, "supply_mv": supply_mv}
    either_chip("identify", status=0 if powered else 1)


def test_power_on_leaves_the_chip_ready_unless_told_not_to_wait(either_chip):
    either_chip("power", "cycle")
    either_chip.bus("read 0 FFFF")
    either_chip("check")
    either_chip("power", "cycle", "--no-wait")
    either_chip.bus("read 0")
    either_chip("check", status=1)


def test_a_reset_by_hand_is_no_mistake_unless_told_not_to_wait(either_chip):
    either_chip.bus("write 555 AA 2AA 55 555 80 555 AA 2AA 55 0 30", "wait 1ms")
    either_chip("pin", "RP", "low")
    either_chip("pin", "RP", "high")
    either_chip.bus("ready", "read 8000 FFFF")
    either_chip("check")
    either_chip("pin", "RP", "low", "--no-wait")
    either_chip("pin", "RP", "high")
    assert "short-reset" in either_chip("check", status=1).stdout
