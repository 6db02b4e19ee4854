"""The options that decide where a file's bytes go, and the refusals that name them."""

import pytest

from firmware_rig import DATA, END, SIZE, blank_with, cells, elf, ihex, put, srec, tool

BOTH_FLASHES = (ihex(0, 4, b"\x08\x00") + ihex(0, 0, b"internal") + ihex(0, 4, b"\x60\x00")
                + ihex(0x100, 0, b"external") + END)


def test_crop_leaves_out_another_flash_and_says_how_much(chip):
    refusal = put(chip, BOTH_FLASHES, "--base", "0x60000000", status=1)
    assert "--crop" in refusal and "0x8000000 or 0x60000000" in refusal
    assert "8 bytes outside" in put(chip, BOTH_FLASHES, "--base", "0x60000000", "--crop")
    assert cells(chip) == blank_with((0x100, b"external"))
    assert chip.json("verify", "c", "-", "--base", "0x60000000", "--crop",
                     input=BOTH_FLASHES)["cropped"] == 8


def test_crop_never_leaves_out_everything(chip):
    assert "--base 0x8000000" in put(chip, BOTH_FLASHES, "--crop", status=1)


def test_crop_cuts_a_segment_at_both_ends_of_the_chip(chip):
    data = (DATA * 16)[:SIZE + 5]
    assert "5 bytes" in put(chip, elf([(0x1000, data)]), "--base", 0x1002, "--crop")
    assert cells(chip) == data[2:-3]


def test_overlays_outside_the_chip_do_not_matter_with_crop(chip):
    file = elf([(0, b"code"), (0x20000000, b"one"), (0x20000000, b"two")])
    put(chip, file, "--crop")
    assert cells(chip) == blank_with((0, b"code"))


@pytest.mark.parametrize("file", [
    ihex(0x10, 0, b"abcd") + ihex(0x12, 0, b"efgh") + END,
    srec(1, 0x10, b"abcd") + srec(1, 0x12, b"efgh") + srec(9, 0),
    "@10\n61 62 63 64\n@12\n65 66 67 68\nq\n",
    elf([(0x10, b"abcd"), (0x12, b"efgh")]),
], ids=["ihex", "srec", "ti-txt", "elf"])
def test_word_addresses_are_refused_with_the_option_that_reads_them(chip, file):
    assert "--word-addresses" in put(chip, file, status=1)
    put(chip, file, "--word-addresses")
    put(chip, file, "--word-addresses", "--base", 0x10)
    assert cells(chip) == blank_with((0, b"abcdefgh"), (0x20, b"abcdefgh"))


def test_the_base_that_a_word_addressed_file_is_told_works(chip):
    file = ihex(0, 4, b"\0\x10") + ihex(1, 0, b"ab") + END
    assert "--base 0x100000" in put(chip, file, "--word-addresses", status=1)
    put(chip, file, "--word-addresses", "--base", 0x100000)
    assert cells(chip) == blank_with((2, b"ab"))
    assert "no addresses" in put(chip, b"ab", "--word-addresses", status=1)


@pytest.mark.parametrize("name", ["o.hex", "o.srec", "o.vmem"])
def test_word_addresses_read_back(chip, name):
    chip.vnor("load", "c", "data.bin", "--offset", 0x1F000)
    options = ["--word-addresses", "--base", 0x7000, "--swap-bytes"]
    chip.vnor("read", "c", "--offset", 0x1F002, "--length", 40_000, "-o", name, *options)
    found = chip.json("verify", "c", name, *options)
    assert (found["offset"], found["size"]) == (0x1F002, 40_000)
    assert "whole words" in chip.vnor("read", "c", "--offset", 1, "-o", name, *options,
                                      status=2).stderr


def test_a_header_is_skipped_by_the_amount_that_the_refusal_names(chip):
    image = (DATA * 16)[:SIZE]
    assert "--skip 64" in put(chip, bytes(64) + image, status=1)
    put(chip, bytes(64) + image, "--skip", 64)
    assert cells(chip) == image


def test_the_format_is_that_of_what_follows_the_header(chip):
    put(chip, b"SIGN" + elf([(0x10, b"text")]), "--skip", 4)
    assert cells(chip) == blank_with((0x10, b"text"))


@pytest.mark.parametrize("header", ["#\2\3", "FWHDR v1\n", "\1\2\3"])
def test_a_header_before_records_is_never_passed_in_silence_and_can_be_skipped(chip, header):
    file = header + ihex(0, 0, b"ab") + ihex(2, 0, b"cd") + END
    put(chip, file, "--skip", len(header))
    assert cells(chip) == blank_with((0, b"abcd"))
    assert put(chip, file, status=None)


def test_skip_drops_no_record_and_not_the_whole_file(chip):
    first = ihex(0, 0, b"ab")
    assert "no header" in put(chip, first + ihex(2, 0, b"cd") + END, "--skip", len(first), status=1)
    assert "leaves nothing" in put(chip, b"ab", "--skip", 2, status=1)


@pytest.mark.parametrize("lane, first", [("even", 0), ("odd", 1)])
def test_a_lane_is_what_srec_cat_splits_off(chip, lane, first):
    tool("srec_cat data.bin -binary -offset 0x60000101 -o out -intel")
    chip.vnor("load", "c", "out", "--base", "0x60000000", "--lane", lane)
    assert cells(chip) == tool(f"srec_cat ( out -intel -offset -0x60000000 -split 2 {first} ) "
                               f"-fill 0xFF 0 {SIZE} -o - -binary")


def test_an_image_for_two_chips_is_refused_with_the_option_that_splits_it(chip):
    image = (DATA * 32)[:2 * SIZE]
    assert "--lane" in put(chip, image, status=1)
    put(chip, image, "--lane", "odd")
    assert cells(chip) == image[1::2]
    put(chip, image, "--lane", "even", "--swap-bytes", command="verify")
    assert "no data in that lane" in put(chip, b"a", "--lane", "odd", status=1)


def test_exec_takes_the_same_options(chip, tmp_path):
    (tmp_path / "both.hex").write_text(BOTH_FLASHES)
    done = chip.vnor("exec", "--part", "M29F800DB", "--image", "both.hex", "--base", "0x60000000",
                     "--crop", "--", "vnor", "read", "--offset", 0x100, "--length", 8)
    assert done.stdout == "external"
    assert "--crop needs --image" in chip.vnor("exec", "--crop", "--", "true", status=2).stderr


def test_inspect_shows_a_files_segments_without_a_daemon(tmp_path):
    (tmp_path / "both.hex").write_text(BOTH_FLASHES)
    shown = tool(f"vnor --connect {tmp_path}/none inspect {tmp_path}/both.hex")
    assert shown.decode().split()[1:] == (
        "Intel HEX, 16 bytes in 2 segments 0x08000000-0x08000007 8 bytes "
        "0x60000100-0x60000107 8 bytes").split()


def test_a_long_path_leaves_room_for_the_cause(chip, tmp_path):
    folder = tmp_path.joinpath(*["folder" * 20] * 6)
    folder.mkdir(parents=True)
    (folder / "both.hex").write_text(BOTH_FLASHES)
    assert "both.hex lies at" in chip.vnor("load", "c", folder / "both.hex", status=1).stderr
