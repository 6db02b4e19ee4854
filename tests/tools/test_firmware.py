"""Checks the firmware readers and writers against srec_cat and objcopy."""

import os
import pty
import subprocess

import pytest

from firmware_rig import DATA, END, SIZE, blank_with, cells, elf, ihex, put, srec, tool
from spellings import SPELLINGS


@pytest.mark.parametrize("command", ["write", "program", "load"])
def test_raw_bytes_land_at_an_odd_offset(chip, command):
    result = chip.json(command, "c", "data.bin", "--offset", "0x3001")
    work = {"erased_blocks": 0, "erased_bytes": 0, "programmed_bytes": len(DATA) + 1 - 2 * sum(
        pair == (0xFF, 0xFF) for pair in zip(b"\xff" + DATA[1::2], DATA[::2]))}
    assert result == {"name": "c", "format": "raw", "offset": 0x3001, "size": len(DATA),
                      "segments": 1, **(work if command == "write" else {})}
    assert cells(chip) == blank_with((0x3001, DATA))
    chip.vnor("verify", "c", "data.bin", "--offset", "0x3001")
    chip.vnor("verify", "c", "data.bin", "--offset", "0x3000", status=1)


@pytest.mark.parametrize("command", [
    "srec_cat data.bin -binary -offset 0xFFF1 -o out -intel",
    "srec_cat data.bin -binary -offset 0xFFF1 -o out -intel -address-length=3",
    "srec_cat data.bin -binary -offset 0xFFF1 -o out -intel -output-block-size=255",
    "srec_cat data.bin -binary -offset 0xFFF1 -o out -motorola",
    "srec_cat data.bin -binary -offset 0xFFF1 -o out -motorola -output-block-size=1",
    "objcopy -I binary -O ihex --change-addresses 0xFFF1 data.bin out",
    "objcopy -I binary -O srec --change-addresses 0xFFF1 data.bin out",
    "objcopy -I binary -O srec --srec-forceS3 --change-addresses 0xFFF1 data.bin out",
])
def test_other_tools_files_are_detected_and_read(chip, command):
    tool(command)
    chip.vnor("write", "c", "out")
    assert cells(chip) == blank_with((0xFFF1, DATA))


@pytest.mark.parametrize("name, flag, target", [("o.hex", "-intel", "ihex"),
                                                ("o.S19", "-motorola", "srec")])
@pytest.mark.parametrize("base, length", [(0, 100), (0, 70_000), (0xFFF00000, 70_000)])
def test_other_tools_read_what_read_writes(chip, tmp_path, name, flag, target, base, length):
    chip.vnor("load", "c", "data.bin")
    chip.vnor("read", "c", "--offset", 1, "--length", length, "--base", base, "-o", name)
    assert tool(f"srec_cat {name} {flag} -offset -{base + 1} -o - -binary") == DATA[1:1 + length]
    tool(f"objcopy -I {target} -O binary {name} back")
    assert (tmp_path / "back").read_bytes() == DATA[1:1 + length]


def test_write_keeps_the_gaps_even_in_a_block_that_it_erases(chip):
    put(chip, bytes(16))
    put(chip, ihex(9, 0, b"de") + ihex(1, 0, b"abc") + END, command="write")
    assert cells(chip)[:17] == b"\0abc\0\0\0\0\0de\0\0\0\0\0\xff"


def test_a_segmented_record_wraps_within_its_segment(chip):
    put(chip, ihex(0, 2, b"\x10\x00") + ihex(0xFFFF, 0, b"ab") + END)
    assert cells(chip) == blank_with((0x1FFFF, b"a"), (0x10000, b"b"))


def test_overlaps_that_agree_are_taken(chip):
    put(chip, ihex(0, 0, b"abcd") + ihex(2, 0, b"cdef") + ihex(1, 0, b"b") + END)
    assert cells(chip) == blank_with((0, b"abcdef"))


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("text", [ihex(0, 4, b"\0\0") + ihex(0xABC, 0, b"\xde\xad") + END,
                                  srec(0, 0) + srec(1, 0xABC, b"\xde\xad") + srec(9, 0)],
                         ids=["ihex", "srec"])
def test_every_spelling_gives_the_same_cells(chip, text, spelling):
    put(chip, SPELLINGS[spelling](text))
    assert cells(chip) == blank_with((0xABC, b"\xde\xad"))


GOOD = ihex(0, 0, b"abcd")


@pytest.mark.parametrize("text, complaint", [
    (GOOD + ":0100100041AF\n" + END, ":2: bad checksum"),
    ("\r\n\r\n" + GOOD + ":0100100041AF\r\n" + END, ":4: bad checksum"),
    (GOOD + GOOD, ":2: the end record"),
    (GOOD + GOOD[:9], ":2: the record has 8 digits"),
    (GOOD[:5], ":1: the record has 4 digits"),
    (ihex(2, 0, b"xy") + ihex(8, 0, b"z") + GOOD + END, ":3: the record overlaps that of line 1"),
    (GOOD + END + GOOD + END, ":3: the file goes on after the end record"),
    (";" + GOOD[1:] + GOOD + END, ":1: an Intel HEX record starts with ':'"),
    (GOOD.replace("4", "G", 1) + END, ":1: 'G' is no hexadecimal digit"),
    ("\0" * 512 + "\n" + GOOD + END, ":1: an Intel HEX record"),
    (GOOD + "\x1a\n" + GOOD + END, ":2: an Intel HEX record"),
    (GOOD + ihex(0, 6, b"") + END, ":2: there is no record type 06"),
    (GOOD + ihex(0, 4, b"\1") + END, ":2: a record of type 04 holds 2 bytes"),
    (srec(1, 0, b"ab") + "S1040010410B\n", ":2: bad checksum"),
    (srec(1, 0, b"ab") + srec(5, 2), ":2: the file counts 2 data records"),
    (srec(1, 0, b"ab") + srec(1, 1, b"c"), ":2: the record overlaps that of line 1"),
    (srec(1, 0, b"ab") + srec(4, 0), ":2: there is no record type S4"),
    (srec(1, 0, b"ab") + srec(3, 0), ":2: the record is too short"),
    (END, "holds no data"),
    ("", "holds no data"),
    (elf([(0, b"abcd")])[:-1], "runs past the end of the file"),
    (elf([(0, b"abcd"), (1, b"x")]), "overlap"),
    (elf([(0, b"")]), "no load segments"),
    (b"\x7fELF", "ELF"),
], ids=lambda value: ascii(value[:24]))
def test_a_damaged_file_is_refused_before_the_chip_is_touched(chip, text, complaint):
    assert complaint in put(chip, text, command="write", status=1)
    assert cells(chip) == blank_with()


@pytest.mark.parametrize("content", [b":" + DATA, b"S1" + DATA, b":-)\n", b"Settings\n",
                                     DATA[:9000] + b"\n" + END.encode() + DATA[:9]],
                         ids=range(5))
def test_raw_data_that_only_resembles_records_is_raw(chip, content):
    put(chip, content)
    assert cells(chip) == blank_with((0, content))


def test_a_file_named_hex_is_never_raw_unless_format_says_so(chip, tmp_path):
    (tmp_path / "ruined.hex").write_bytes(DATA)
    assert "--format" in chip.vnor("load", "c", "ruined.hex", status=1).stderr
    chip.vnor("load", "c", "ruined.hex", "--format", "raw")
    assert cells(chip) == blank_with((0, DATA))
    chip.vnor("load", "c", "ruined.hex", "--format", "coff", status=2)


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("wide", [False, True])
def test_elf_segments_land_at_their_physical_addresses(chip, order, wide):
    put(chip, elf([(0x900, b"data"), (0x100, b"text"), (0x200, b"")], order, wide))
    assert cells(chip) == blank_with((0x100, b"text"), (0x900, b"data"))


def test_a_linked_program_gives_what_objcopy_gives(chip, tmp_path):
    """Its first segment reaches back over the ELF header, which must stay out of the chip."""
    (tmp_path / "p.c").write_text("int v = 5, z[9]; int start(void) { return v + z[v]; }\n")
    (tmp_path / "p.ld").write_text("""SECTIONS {
        .text 0x8000400 : { *(.text*) }
        .data 0x20000000 : AT(0x8010000) { *(.data*) }
        .bss : { *(.bss*) }
        /DISCARD/ : { *(*) } }""")
    tool("cc -nostdlib -static -Wl,--build-id=none -e start -T p.ld p.c -o p.elf")
    tool("objcopy -O binary --gap-fill 0xFF p.elf p.bin")
    chip.vnor("write", "c", "p.elf", "--base", "0x8000000")
    assert cells(chip) == blank_with((0x400, (tmp_path / "p.bin").read_bytes()))


def test_a_raw_file_begins_where_the_chip_does(chip):
    put(chip, b"ab", "--base", "0x60000000")
    put(chip, b"cd", "--base", "0x60000000", "--offset", "0x60000004")
    assert "address on the board" in put(chip, b"ef", "--base", "0x60000000", "--offset", 8,
                                         status=1)
    assert cells(chip) == blank_with((0, b"ab"), (4, b"cd"))


@pytest.mark.parametrize("ending, warns", [("", True), (srec(5, 2), False), (srec(9, 0), False)])
def test_s_records_that_may_have_been_cut_short_get_a_warning(chip, ending, warns):
    done = chip.vnor("load", "c", "-", input=srec(1, 0, b"ab") + srec(1, 2, b"cd") + ending)
    assert ("cut short" in done.stderr) == warns and cells(chip) == blank_with((0, b"abcd"))


def test_a_file_out_of_range_is_told_the_base_that_works(chip):
    text = ihex(0, 4, b"\x60\x01") + GOOD + END
    assert "--base 0x60000000" in put(chip, text, status=1)
    assert "--base 0x60000000" in put(chip, text, "--base", "0x70000000", status=1)
    assert "no --base" in put(chip, GOOD + text, status=1)
    put(chip, text, "--base", "0x60000000", "--offset", 2)
    assert cells(chip) == blank_with((0x10002, b"abcd"))


@pytest.mark.parametrize("offset", [SIZE - 1, 1 << 32, (1 << 64) - 1])
def test_an_offset_past_the_end_never_wraps(chip, offset):
    put(chip, b"ab", "--offset", offset, status=1)
    chip.vnor("read", "c", "--offset", offset, "--length", 2, status=1)
    assert cells(chip) == blank_with()


@pytest.mark.parametrize("offset, size", [(0, 8), (0, 7), (1, 8), (1, 1)])
def test_swapping_agrees_with_srec_cat_and_reads_back(chip, offset, size):
    put(chip, DATA[:size], "--swap-bytes", "--offset", offset)
    assert cells(chip)[:16] == tool(f"srec_cat ( data.bin -binary -crop 0 {size} -offset {offset} "
                                    "-byte-swap ) -fill 0xFF 0 16 -o - -binary")
    back = chip.vnor("read", "c", "--swap-bytes", "--offset", offset, "--length", size, text=False)
    assert back.stdout == DATA[:size]


def test_endless_or_huge_input_is_refused(chip, tmp_path):
    with open(tmp_path / "huge", "wb") as huge:
        huge.truncate(1 << 36)
    for path in ("/dev/zero", "huge"):
        assert "limit of 1024 MiB" in chip.vnor("write", "c", path, status=1).stderr
    assert "cannot read absent" in chip.vnor("write", "c", "absent", status=1).stderr


def test_a_terminal_gets_a_hex_dump(chip):
    put(chip, b"Hi\0", "--offset", 0x10)
    ours, theirs = pty.openpty()
    subprocess.run("vnor read c --offset 0x10 --length 66".split(), stdout=theirs, env=chip.env,
                   check=True)
    os.close(theirs)
    with open(ours) as terminal:
        assert [terminal.readline().rstrip() for _ in range(5)] == [
            "00000010  48 69 00 ff ff ff ff ff  ff ff ff ff ff ff ff ff  |Hi..............|",
            "00000020  ff ff ff ff ff ff ff ff  ff ff ff ff ff ff ff ff  |................|",
            "*",
            "00000050  ff ff" + " " * 45 + "|..|",
            "00000052"]


def test_a_pipe_gets_bytes_and_json_gets_digits(chip):
    put(chip, b"Hi")
    assert chip.vnor("read", "c", text=False).stdout == blank_with((0, b"Hi"))
    assert chip.json("read", "c", "--length", 3)["data"] == "4869ff"
    assert chip.vnor("read", "c", "--length", 2, "--format", "ihex").stdout == (
        ihex(0, 0, b"Hi") + END)


def test_a_failed_read_leaves_the_output_file_alone(chip, tmp_path):
    chip.vnor("power", "c", "off")
    chip.vnor("read", "c", "-o", "data.bin", status=1)
    chip.vnor("read", "c", "-o", "data.bin", "--format", "elf", status=2)
    assert (tmp_path / "data.bin").read_bytes() == DATA
    chip.vnor("read", "c", "-o", "data.bin", "--peek")
    assert (tmp_path / "data.bin").read_bytes() == blank_with()


def test_a_full_disk_fails_a_read_and_keeps_the_earlier_file(chip, tmp_path):
    done = subprocess.run("trap '' XFSZ; ulimit -f 8; VNOR_DIRECT=0 vnor read c -o data.bin",
                          shell=True, env=chip.env, capture_output=True, text=True)
    assert done.returncode == 1 and "cannot write data.bin" in done.stderr
    assert os.listdir() == ["data.bin"] and (tmp_path / "data.bin").read_bytes() == DATA
    assert "No space" in chip.vnor("read", "c", "-o", "/dev/full", status=1).stderr


def test_the_extended_block_takes_files_with_gaps(chip):
    assert "no Extended Block" in put(chip, b"a", "--extended", command="program", status=1)
    chip.vnor("delete", "c")
    chip.vnor("create", "c", "--part", "M29DW323DB", "--clock", "skip")
    put(chip, b"--", "--extended", "--offset", 3, command="program")
    text = ihex(1, 0, b"ab") + ihex(5, 0, b"c") + END
    assert "differs at 0x1" in put(chip, text, "--extended", command="verify", status=1)
    put(chip, text, "--extended", command="program")
    put(chip, text, "--extended", command="verify")
    assert chip.vnor("read", "c", "--extended", text=False).stdout[:7] == b"\xffab--c\xff"
    assert cells(chip)[:7] == b"\xff" * 7
