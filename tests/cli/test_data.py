"""What write and verify report, and erasing by range, blank, checksum and diff."""

import json
import zlib

import pytest

from chip_rig import BLOCK_4, Chip, noise

WORK = ("erased_blocks", "erased_bytes", "programmed_bytes")


def work_of_write(chip, offset, data):
    path = chip.daemon.folder / "data.bin"
    path.write_bytes(data)
    result = chip.json("write", path, "--offset", offset)
    return tuple(result[key] for key in WORK)


@pytest.mark.parametrize("options", [(), ("--timing", "random"), ("--width", 8)])
def test_write_counts_what_it_has_erased_and_programmed(daemon, options):
    chip = Chip(daemon, *options)
    assert work_of_write(chip, BLOCK_4, bytes(100)) == (0, 0, 100)
    assert work_of_write(chip, BLOCK_4, bytes(100)) == (0, 0, 0)
    assert work_of_write(chip, BLOCK_4, b"ab") == (1, 0x10000, 100)
    assert chip.put("write", BLOCK_4, b"cd").stdout.endswith(
        ": erased 1 block (64 KiB), programmed 100 bytes\n")


def test_verify_counts_the_differences_and_shows_the_first_ranges(chip):
    data = bytearray(noise(0x3000))
    chip.put("load", 0x100, data)
    for at in (0x10, 0x12, *range(0x1000, 0x2000, 0x100)):
        data[at] ^= 1
    before = chip.json("info")["time_ns"]
    failure = chip.put("verify", 0x100, data, status=1).stderr
    assert "18 of 12288 bytes, in 17 ranges: 0x110-0x112, 0x1100," in failure
    assert failure.endswith("0x1700 and 9 more\n")
    assert chip.json("info")["time_ns"] - before < 55 * 100  # The count takes no bus cycle.
    result = json.loads(chip("verify", "-", "--json", "--offset", 0x100, input=bytes(data),
                             text=False, status=1).stdout)
    assert result["error"]["status"] == "mismatch" and result["error"]["offset"] == 0x110
    assert (result["differing"], result["range_count"], result["swapped"]) == (18, 17, False)
    assert result["ranges"][0] == {"offset": 0x110, "size": 3, "differing": 2}


@pytest.mark.parametrize("offset, size", [(0, 64), (1, 63), (1, 64)])
def test_verify_notices_swapped_bytes_either_way(chip, tmp_path, offset, size):
    (tmp_path / "a").write_bytes(noise(size))
    assert "blank" in chip("verify", "a", "--offset", offset, status=1).stderr
    chip("load", "a", "--offset", offset, "--swap-bytes")
    assert "so use --swap-bytes" in chip("verify", "a", "--offset", offset, status=1).stderr
    chip("erase", "--all")
    chip("load", "a", "--offset", offset)
    assert "leave out --swap-bytes" in chip("verify", "a", "--offset", offset, "--swap-bytes",
                                            status=1).stderr


def test_a_range_is_erased_only_in_whole_blocks(chip):
    chip.put("load", 0, bytes(0x30000))
    refusal = chip("erase", "--offset", 0x5000, "--length", "8K", status=1).stderr
    assert "blocks 1-2" in refusal and "0x4000-0x7FFF" in refusal and "--whole-blocks" in refusal
    assert "past the end" in chip("erase", "--offset", "960K", "--length", "128K", status=1).stderr
    chip("erase", "--offset", 0, status=2)
    chip("erase", "--block", 0, "--length", 1, status=2)
    assert chip.those("erases") == []
    assert chip.json("erase", "--offset", 0x8000, "--length", "96K")["blocks"] == [3, 4]
    assert chip.json("erase", "--offset", 0x5000, "--length", 1, "--whole-blocks")["blocks"] == [1]
    assert chip.those("erases") == [1, 3, 4]


def test_blank_finds_each_programmed_byte(chip):
    assert chip("blank").stdout == "boot: blank\n"
    chip.put("load", 0x4FFFF, b"\xfe\0")
    assert "2 of 1048576 bytes, in 1 range: 0x4FFFF-0x50000" in chip("blank", status=1).stdout
    assert chip.json("blank", "--block", "0-6,9")["blank"]
    assert chip.json("blank", "--offset", 0x50000, status=1)["differing"] == 1
    chip("blank", "--block", 0, "--offset", 0, status=2)
    chip("power", "off")
    assert "power" in chip("blank", "--block", 0, status=1).stderr
    chip("blank", "--block", 0, "--peek")


def test_the_checksums_are_zlibs_crc_and_the_sum(chip):
    chip.put("load", 5, noise(700_000))
    cells = chip.cells()
    for options, data in [((), cells), (("--offset", 3, "--length", 300_001), cells[3:300_004]),
                          (("--block", "0,4"), cells[:0x4000] + cells[BLOCK_4:2 * BLOCK_4])]:
        assert chip.json("checksum", *options) == {
            "name": "boot", "size": len(data), "crc32": zlib.crc32(data), "sum": sum(data)}


def test_diff_compares_chips_snapshots_and_files_without_touching_them(chip):
    chip("snapshot", "clean")
    chip("snapshot export", "-o", "clean.vnor")
    assert chip("diff", "boot@clean").stdout == "boot and boot@clean hold the same data\n"
    chip("erase", "--block", 5)
    chip("protect", "--block", 0)
    same = chip.json("diff", "./clean.vnor")
    assert (same["same"], same["erases_differ"], same["protection_differs"]) == (True, [5], [0])
    chip.put("load", BLOCK_4 - 1, b"ab")
    chip("power", "off")
    before = chip.json("info")["time_ns"]
    report = chip("diff", "boot@clean", status=1).stdout
    assert "blocks 3-4: 2 of 1048576 bytes, in 1 range: 0xFFFF-0x10000" in report
    assert chip.json("info")["time_ns"] == before
    assert [each["name"] for each in chip.daemon.json("list")["chips"]] == ["boot"]
    assert "./clean.vnor" in chip("diff", "clean.vnor", status=1).stderr
    Chip(chip.daemon, name="small", part="M29F010B")
    assert "cannot be compared" in chip("diff", "small", status=1).stderr


def test_diff_names_unstable_bits_and_another_parts_protection(daemon):
    top, bottom = Chip(daemon, "--unstable", name="top", part="M29F800DT"), Chip(daemon)
    for chip in top, bottom:
        chip("protect", "--block", 0)
    top("unstable add", "--offset", BLOCK_4, "--bit", 0)
    found = top.json("diff", "boot")
    assert (found["protection_differs"], found["unstable_differs"]) == ([0], [1])
    assert bottom.json("diff", "top")["protection_differs"] == [1, 2, 3]
    assert "M29F800DT and M29F800DB" in top("diff", "boot").stdout


def test_diff_sees_the_extended_block(daemon):
    chip = Chip(daemon, part="M29DW323DB")
    chip("snapshot", "clean")
    chip("program", "-", "--extended", "--offset", 7, input="a")
    chip("cut", "--in", "1ns")
    found = chip.json("diff", "boot@clean", status=1)
    assert found["differing"] == 0 and found["extended"]["ranges"][0]["offset"] == 7


def test_info_shows_protection_and_faults(chip):
    assert chip.json("info")["faults"] == chip.json("info")["protected"] == []
    chip("protect", "--block", "0-2,9")
    chip("fault add", "stuck-1", "--offset", 0x4000, "--bit", 3)
    rows = [" ".join(line.split()) for line in chip("info").stdout.splitlines()]
    assert "Protected blocks 0-2,9" in rows and "Fault 1 stuck-1, bit 3 at 0x4000" in rows
    assert chip.json("info")["protected"] == [0, 1, 2, 9]
    assert chip.json("info")["faults"] == chip.json("fault list")["faults"]
