"""An ELF file puts into a chip the bytes that objcopy takes from it, and no others."""

import json
import shutil
from pathlib import Path

import pytest

from firmware_rig import blank_with, cells, elf, put, tool

U_BOOTS = sorted(Path("/usr/lib/u-boot").glob("*qemu*/uboot.elf")) + sorted(
    Path("/usr/lib/u-boot").glob("malta*/uboot.elf"))
LINKERS = ["ld", "ld.gold", "ld.lld"]
SOURCE = """.section .vectors,"a"
.long 0x11111111
.text
.byte 0x22
.section .rodata
.balign 64
.long 0x33333333
.data
.long 0x44444444
.bss
.zero 64
.section .settings,"aw"
.long 0x55555555
.section .comment
.long 0x66666666
"""
SCRIPTS = {
    "hole": ".vectors 0 : { *(.vectors) } .text 0x8000 : { *(.text) *(.*data .settings) }",
    "after a boot loader": ".vectors 0x4400 : { *(.vectors) } .text : { *(.text) }",
    "data for RAM": """.vectors 0x100 : { *(.vectors) } .text : { *(.text) }
        .rodata : { *(.rodata) } .settings 0x6000 (NOLOAD) : { *(.settings) }
        .data 0x20000000 : AT(0x9000) { *(.data) } .bss : { *(.bss) }""",
}


def contents(path):
    """Returns the segments and the bytes that vnor finds in a file."""
    found = json.loads(tool(f"vnor inspect --json {path} --data contents"))
    return found["segments"], Path("contents").read_bytes()


def link(linker, script, *options):
    Path("p.s").write_text(SOURCE)
    Path("p.ld").write_text(f"SECTIONS {{ {script} /DISCARD/ : {{ *(.note*) }} }}")
    tool("as p.s -o p.o")
    tool(f"{linker} -e 0 -z max-page-size=0x10000 -T p.ld p.o -o p.elf {' '.join(options)}")


def assert_same_as_objcopy(path):
    """S-records keep the gaps. The generic targets let objcopy read any processor's file."""
    head = Path(path).read_bytes()[:6]
    target = f"elf{32 * head[4]}-{'little' if head[5] == 1 else 'big'}"
    tool(f"objcopy -I {target} -O srec {path} expected.srec")
    assert contents(path) == contents("expected.srec")


@pytest.mark.parametrize("script", SCRIPTS)
@pytest.mark.parametrize("linker", LINKERS)
def test_a_linked_program_gives_what_objcopy_gives(tmp_path, monkeypatch, linker, script):
    if linker == "ld.gold" and not shutil.which(linker):
        pytest.skip("newer binutils have no gold")
    monkeypatch.chdir(tmp_path)
    link(linker, SCRIPTS[script])
    assert_same_as_objcopy("p.elf")


def test_debians_u_boots_give_what_objcopy_gives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(U_BOOTS) > 5
    for path in U_BOOTS:
        if "malta64" in str(path):  # Its addresses have 64 bits, which S-records cannot hold.
            tool(f"objcopy -I elf64-little -O binary {path} expected.bin")
            assert contents(f"{path} --base 0xFFFFFFFFBE000000")[1][:4096] == Path(
                "expected.bin").read_bytes()[:4096]
        else:
            assert_same_as_objcopy(path)


@pytest.mark.parametrize("linker", ["ld", "ld.lld"])
def test_a_settings_block_between_two_sections_is_kept(chip, linker):
    link(linker, SCRIPTS["hole"])
    put(chip, b"settings", "--offset", 0x4000)
    assert not chip.vnor("write", "c", "p.elf").stderr
    assert cells(chip)[:0x8001] == blank_with((0, b"\x11" * 4), (0x4000, b"settings"),
                                              (0x8000, b"\x22"))[:0x8001]


def test_a_file_that_has_lost_its_sections_is_not_taken_by_its_segments(chip):
    link("ld", SCRIPTS["hole"])
    assert "cut short" in put(chip, Path("p.elf").read_bytes()[:-1], status=1)
    assert "is it linked?" in chip.vnor("load", "c", "p.o", status=1).stderr
    assert "has no sections" in put(chip, elf([(0, b"abcd")]))
