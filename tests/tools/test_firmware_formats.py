"""TI-TXT, $readmemh and UF2; what else HEX and S-record files hold; and wrapped files."""

import bz2
import gzip
import lzma

import pytest

from firmware_rig import DATA, END, SIZE, blank_with, cells, elf, ihex, put, srec, tool, uf2
from spellings import SPELLINGS

AB = ihex(0x100, 0, b"ab")
S_AB = srec(1, 0x100, b"ab")


@pytest.mark.parametrize("command, name", [
    ("srec_cat data.bin -binary -offset 0xFFF0 -o out -ti-txt", "ti-txt"),
    ("srec_cat data.bin -binary -offset 0xFFF0 -o out -vmem 8", "readmemh"),
    ("objcopy -I binary -O verilog --change-addresses 0xFFF0 data.bin out", "readmemh"),
])
def test_other_tools_files_are_detected_and_read(chip, command, name):
    tool(command)
    done = chip.vnor("load", "c", "out")
    assert cells(chip) == blank_with((0xFFF0, DATA)) and not done.stderr
    assert chip.json("verify", "c", "out")["format"] == name


@pytest.mark.parametrize("bits", [16, 32, 64])
def test_srec_cats_wide_words_get_a_notice_that_names_the_option_they_need(chip, bits):
    tool(f"srec_cat data.bin -binary -crop 0 4096 -offset 0x800 -o out -vmem {bits}")
    assert "--swap-bytes" in chip.vnor("load", "c", "out").stderr
    assert cells(chip)[0x800:0x800 + bits // 8] == DATA[:bits // 8][::-1]
    assert not chip.vnor("load", "c", "out", "--swap-bytes").stderr
    assert cells(chip) == blank_with((0x800, DATA[:4096]))


@pytest.mark.parametrize("options, bits", [((), 8), (("--word-addresses",), 16)])
def test_a_simulator_finds_the_chips_data_in_our_readmemh_file(chip, tmp_path, options, bits):
    chip.vnor("load", "c", "data.bin")
    chip.vnor("read", "c", "--offset", 6, "--length", 42, "-o", "o.vmem", *options)
    size = bits // 8
    (tmp_path / "t.v").write_text(f"""module t; reg [{bits - 1}:0] m [0:99]; integer i;
        initial begin $readmemh("o.vmem", m);
        for (i = {6 // size}; i < {48 // size}; i++) $display("%d", m[i]);
        end endmodule""")
    tool("iverilog -g2012 -o t.vvp t.v")
    assert [int(word) for word in tool("vvp t.vvp").split()] == [
        int.from_bytes(DATA[at:at + size], "little") for at in range(6, 48, size)]
    assert chip.json("verify", "c", "o.vmem")["size"] == 42


def test_readmemh_has_comments_underscores_and_unknown_words(chip):
    put(chip, "/* a\nb */ @2 12_34 xxxx//c\n56aB @0\n0001")
    assert cells(chip) == blank_with((0, b"\1\0"), (4, b"\x34\x12"), (8, b"\xab\x56"))


def test_short_numbers_are_filled_with_zeros_and_get_a_notice(chip):
    assert "words of 16 bits" in put(chip, "@00000000 1 2a3")
    assert cells(chip) == blank_with((0, b"\1\0\xa3\2"))


def test_numbers_without_addresses_are_readmemh_only_in_a_file_named_so(chip, tmp_path):
    text = "12\n34\n" * 8
    assert "--format readmemh" in put(chip, text)
    assert cells(chip) == blank_with((0, text.encode()))
    for name in "a.mem", "a.hex", "a.vmem":
        (tmp_path / name).write_text(text)
        assert chip.json("load", "c", name)["size"] == 16
    for dump in DATA, bytes(512), b"A" + bytes(511):
        (tmp_path / "dump.mem").write_bytes(dump)
        assert chip.json("load", "c", "dump.mem")["format"] == "raw"


def test_ti_txt_without_its_last_line_does_not_pass_in_silence(chip, tmp_path):
    (tmp_path / "cut.txt").write_text("@0100\n11 22\n")
    assert "'q', is missing" in chip.vnor("load", "c", "cut.txt", status=1).stderr
    assert "cut short" in put(chip, "@0100\n11 22\n")


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("text", ["@0ABC\nDE\nAD\nq\n", "// c\n@0000055E\nADDE\n"],
                         ids=["ti-txt", "readmemh"])
def test_every_spelling_gives_the_same_cells(chip, text, spelling):
    put(chip, SPELLINGS[spelling](text))
    assert cells(chip) == blank_with((0xABC, b"\xde\xad"))


def test_uf2_blocks_land_at_their_addresses_unless_they_are_not_for_the_flash(chip):
    first = uf2([(0x200, DATA[:256]), (0, b"source", 1), (0x10, b"abcd")])
    put(chip, first + uf2([(0x20, b"efgh")]))
    assert cells(chip) == blank_with((0x200, DATA[:256]), (0x10, b"abcd"), (0x20, b"efgh"))


def test_a_uf2_file_for_several_families_needs_one_chosen(chip):
    file = uf2([(0, b"lone")], family=0x57, total=2) + uf2([(4, b"abcd")], family=0x59)
    assert "--family" in put(chip, file, status=1)
    assert "no block of the family" in put(chip, file, "--family", 1, status=1)
    assert "only for UF2" in put(chip, AB + END, "--family", 1, status=1)
    put(chip, file, "--family", 0x59)
    assert cells(chip) == blank_with((4, b"abcd"))


TWO_BLOCKS = uf2([(0, b"abcd"), (4, b"efgh")])


@pytest.mark.parametrize("content, complaint", [
    ("@0100\n11 2G\nq\n", ":2: '2G' is no byte"),
    ("@0100\n11 /* c */ 22\nq\n", ":2: '/*' is no byte"),
    ("@0100\n11 223\nq\n", ":2: '223' is no byte"),
    ("@01G0\n11 22\nq\n", ":1: '@01G0' is no hexadecimal address"),
    ("@0100\n11\nq\n@0200\n22\nq\n", ":4: the file goes on after the 'q' of line 3"),
    ("@0100\n11 22\n@0101\n33\nq\n", ":4: the record overlaps that of line 2"),
    ("@00000100\n11 2G\n", ":2: '2G' is no hexadecimal number"),
    ("@00000100\n11 1x\n", ":2: '1x' is no hexadecimal number"),
    ("@00000100\n11 /* open", ":2: the comment has no end"),
    ("@0 " + "12" * 9, "more than 64 bits"),
    ("@FFFFFFFFFFFFFFFF 1234", "past the last address"),
    (TWO_BLOCKS[:512], "only 1 of its 2 blocks"),
    (TWO_BLOCKS[:512] * 2, "only 1 of its 2 blocks"),
    (TWO_BLOCKS + uf2([(8, b"ijkl")], total=2), "only 1 of its 2 blocks"),
    (uf2([(8, b"ijkl")]) + TWO_BLOCKS[:512], "only 1 of its 2 blocks"),
    (S_AB + "/* open\n" + srec(9, 0), "a comment has no end"),
    (TWO_BLOCKS[:700], "ends inside a block"),
    (TWO_BLOCKS[:-1] + b"x", "block at 0x200 in the file is damaged"),
    (uf2([(0, b"abcd", 0x1000)]), "container"),
    ("; c\n" + AB, "end record (:00000001FF) is missing"),
    (ihex(0, 0, b"") + AB, "end record (:00000001FF) is missing"),
    (AB + END + "\x1a" + ihex(0, 0, b"c") + END, ":3: an Intel HEX record starts with ':'"),
    (AB[1:] + AB + END, ":1: an Intel HEX record starts with ':'"),
    (S_AB + "#" + S_AB[1:], ":2: an S-record starts with 'S'"),
    (S_AB + "S50500000002F8\n", "counts 2 data records"),
], ids=lambda value: ascii(value[:24]))
def test_a_damaged_file_is_refused_before_the_chip_is_touched(chip, content, complaint):
    assert complaint in put(chip, content, command="write", status=1)
    assert cells(chip) == blank_with()


@pytest.mark.parametrize("content", [
    "; build 7\n# b\n// c\n/* d */\n" + AB + ";\n" + END,
    "/* a\n0123456789ABCDEF */ /**/ " + AB.strip() + " /* b */" + END,
    "; \xe9t\xe9 0123456789ABCDEF\n".encode("latin-1") + (AB + END).encode(),
    AB.strip() + " ; data\n" + END.strip() + "# end\n",
    AB + END + "Copyright 2020\n\x01\x02",
    AB + ":0000000000\r\n\x1a\x1a",
    AB + ihex(0x100, 0, b"") + "\x1ajunk",
    AB + END + END,
    "# c\n" + S_AB + "S50500000001F9\n" + srec(9, 0) + srec(9, 0),
    S_AB + "S504000001FA\n",
], ids=range(10))
def test_what_real_tools_add_to_records_is_ordinary(chip, content):
    assert not put(chip, content)
    assert cells(chip) == blank_with((0x100, b"ab"))


@pytest.mark.parametrize("comment", [";{}", "// a banner without its newline{}", "/*\n{}*/\n"])
def test_a_record_in_a_comment_is_left_out_with_a_notice(chip, comment):
    assert "inside a comment" in put(chip, comment.format(ihex(0, 0, b"off")) + AB + END)
    assert "inside a comment" in put(chip, comment.format(srec(1, 0, b"off")) + S_AB + srec(9, 0))
    assert cells(chip) == blank_with((0x100, b"ab"))


@pytest.mark.parametrize("text", ["// build\n1234\n", "12 // 34", "@home\n", "cafe"])
def test_a_short_text_that_could_be_readmemh_is_raw(chip, text):
    put(chip, text)
    assert cells(chip) == blank_with((0, text.encode()))


@pytest.mark.parametrize("text, complaint", [
    ("1234\ndeg0\n", "a.mem:2: 'deg0'"), ("0x12\n", "'0x12'"), ("0: 0101\n", "'0:'"),
    ("// format=bin addressradix=h dataradix=b\n@0 01010101\n", "not hexadecimal")])
def test_a_text_named_mem_is_never_stored_as_text(chip, tmp_path, text, complaint):
    (tmp_path / "a.mem").write_text(text)
    assert complaint in chip.vnor("load", "c", "a.mem", status=1).stderr


def test_binary_digits_get_a_notice(chip):
    assert "$readmemb" in put(chip, "@0 01010101 00000001")


def test_uf2_blocks_may_come_in_any_order_or_twice(chip):
    put(chip, TWO_BLOCKS[512:] + TWO_BLOCKS[:512] + TWO_BLOCKS)
    assert cells(chip) == blank_with((0, b"abcdefgh"))


def test_other_text_among_records_gets_a_notice(chip):
    assert "no record on line 1" in put(chip, "Built on Monday\n" + AB + END)
    assert cells(chip) == blank_with((0x100, b"ab"))


LFS = b"version https://git-lfs.github.com/spec/v1\noid sha256:" + b"0" * 64 + b"\nsize 9\n"


@pytest.mark.parametrize("content, word", [
    (gzip.compress(b"a"), "gzip"), (bz2.compress(b"a"), "bzip2"), (lzma.compress(b"a"), "xz"),
    (LFS, "Git LFS")], ids=range(4))
def test_a_file_in_a_wrapping_is_stored_with_a_notice(chip, tmp_path, content, word):
    assert word in put(chip, content)
    assert cells(chip) == blank_with((0, content))
    assert not put(chip, content, "--format", "raw")
    (tmp_path / "app.hex").write_bytes(content)
    assert word in chip.vnor("load", "c", "app.hex", status=1).stderr


def test_a_snapshot_is_known_for_what_it_is(chip):
    chip.vnor("snapshot", "export", "c", "-o", "c.vnor")
    assert "snapshot import" in chip.vnor("load", "c", "c.vnor", status=1).stderr
    assert "snapshot import" in chip.vnor("load", "c", "c.vnor", "--crop").stderr


def test_a_file_of_the_chips_size_is_a_dump_even_if_it_begins_with_an_elf_file(chip, tmp_path):
    dump = blank_with((0, elf([(0x100, b"text")])))
    for name in "dump.bin", "dump.elf":
        (tmp_path / name).write_bytes(dump)
    assert not chip.vnor("load", "c", "dump.bin").stderr and cells(chip) == dump
    assert "--format elf" in put(chip, dump, command="verify")
    assert chip.json("load", "c", "dump.elf")["size"] == 4
    (tmp_path / "short.bin").write_bytes(dump[:SIZE - 1])
    assert chip.json("load", "c", "short.bin")["format"] == "elf"


def test_the_result_line_names_the_format(chip):
    assert "(Intel HEX)" in chip.vnor("load", "c", "-", input=AB + END).stdout
    assert "(raw binary)" in chip.vnor("verify", "c", "-", "--offset", 256, input="ab").stdout


def test_extensions_that_other_kinds_of_file_have_too_are_still_written_raw(chip, tmp_path):
    for name in "dump.mem", "dump.txt":
        chip.vnor("read", "c", "--length", 2, "-o", name)
        assert (tmp_path / name).read_bytes() == b"\xff\xff"
    assert "cannot be written" in chip.vnor("read", "c", "-o", "o.uf2", status=2).stderr
