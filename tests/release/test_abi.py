"""Programs that were compiled or linked against release 1.0.0 fit today's libraries."""

import os
import platform
import re
import subprocess
from xml.etree import ElementTree

import pytest

import abi
from rig import BUILD, SOURCE

TARGETS = ["lp64", "i386"] if platform.machine() == "x86_64" else ["lp64"]
HEADERS = abi.read_headers(SOURCE)
INCLUDES = [f"-I{SOURCE / folder}" for folder in set(abi.HEADERS.values())]


def released_functions(library):
    """Returns the functions of a library in 1.0.0, from the baseline of both libraries."""
    root = ElementTree.parse(abi.baseline("lp64"))
    names = {symbol.get("name") for symbol in root.find("elf-function-symbols")}
    common = {name for name in names if f"{name}(" in HEADERS["vnor-common.h"]}
    embedded = {name for name in names if name.startswith("vnor_chip_")}
    return common | embedded if library == "vnor-chip" else names - embedded


def edited(old, new):
    assert any(old in text for text in HEADERS.values())
    return {name: text.replace(old, new) for name, text in HEADERS.items()}


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("enums", ["-fno-short-enums", "-fshort-enums"])
def test_the_headers_keep_the_layouts_and_functions_of_the_release(tmp_path, target, enums):
    report = abi.breaks(HEADERS, tmp_path, target, enums)
    assert not report, report


@pytest.mark.parametrize("old, new", [
    ("} vnor_options;", "uint64_t added; } vnor_options;"),
    ("} vnor_peer;", "bool added; } vnor_peer;"),
    ("VNOR_CYCLE_WRITE = 2,", "VNOR_CYCLE_WRITE = 2, VNOR_CYCLE_ADDED = 99,"),
    ("VNOR_API void vnor_free(", "VNOR_API void vnor_added(int a);\nVNOR_API void vnor_free(")])
def test_an_addition_passes(tmp_path, old, new):
    report = abi.breaks(edited(old, new), tmp_path, "lp64")
    assert not report, report


@pytest.mark.parametrize("old, new, named", [
    ("VNOR_API void vnor_free(void *result);", "", "vnor_free"),
    ("vnor_wait(vnor_flash *flash, uint64_t", "vnor_wait(vnor_flash *flash, uint32_t", "vnor_wait"),
    ("uint16_t maker, device;", "uint16_t device, maker;", "maker"),
    ("uint64_t seed;", "uint64_t added, seed;", "added"),
    ("uint64_t seed;", "double seed;", "seed"),
    ("uint64_t seed;", "uint64_t renamed;", "renamed"),
    ("uint64_t security_code;", "", "security_code"),
    ("uint64_t security_code;", "uint32_t security_code; uint64_t added;", "security_code"),
    ("bool set_clock;", "bool set_clock, added;", "added"),
    ("} vnor_step;", "uint64_t added; } vnor_step;", "vnor_step"),
    ("state[2048]", "state[4096]", "vnor_chip"),
    ("VNOR_STEP_POLL = 4,", "VNOR_STEP_POLL = 40,", "VNOR_STEP_POLL"),
    ("VNOR_E_DENIED = 21,", "", "VNOR_E_DENIED"),
    ("VNOR_DQ5 = 0x20,", "VNOR_DQ5 = 0x10,", "VNOR_DQ5")])
def test_a_removal_or_a_change_fails(tmp_path, old, new, named):
    assert named in abi.breaks(edited(old, new), tmp_path, "lp64")


def test_packed_structs_fail_to_compile():
    done = subprocess.run(["gcc", "-fpack-struct", "-fsyntax-only", *INCLUDES,
                           SOURCE / "client/include/vnor.h"], capture_output=True, text=True)
    assert done.returncode and "must_not_be_packed" in done.stderr


def test_a_switch_over_the_released_values_of_an_enum_draws_no_warning():
    cases = "case VNOR_CYCLE_NONE: case VNOR_CYCLE_READ: case VNOR_CYCLE_WRITE:"
    source = f"#include <vnor.h>\nvoid f(vnor_cycle c) {{ switch (c) {{ {cases} break; }} }}"
    subprocess.run(["gcc", "-Wall", "-Wswitch-enum", "-Werror", "-fsyntax-only", *INCLUDES, "-xc",
                    "-"], input=source, text=True, check=True)


@pytest.mark.parametrize("library", ["vnor", "vnor-chip"])
def test_the_first_symbol_version_has_just_the_released_functions(library):
    symbols = subprocess.check_output(
        ["nm", "--dynamic", "--defined-only", BUILD / f"lib/lib{library}.so"], text=True)
    assert set(re.findall(r"(\w+)@@?VNOR_1\.0$", symbols, re.M)) == released_functions(library)


@pytest.mark.parametrize("program, library", [("client", "vnor"), ("embedded", "vnor-chip")])
def test_a_program_linked_without_symbol_versions_runs(tmp_path, program, library):
    """The program is linked against a stand-in for 1.0.0's library, and needs all its functions."""
    def gcc(*arguments):
        subprocess.run(["gcc", *arguments], cwd=tmp_path, check=True)

    names = sorted(released_functions(library))
    (tmp_path / "old.c").write_text("".join(f"void {name}(void) {{}}\n" for name in names))
    (tmp_path / "uses.c").write_text(f"void {', '.join(f'{name}(void)' for name in names)};\n"
                                     f"void (*all[])(void) = {{{', '.join(names)}}};\n")
    gcc("-shared", "-fPIC", f"-Wl,-soname,lib{library}.so.1", "old.c", "-o", "old.so")
    gcc(*INCLUDES, SOURCE / f"tests/install/consumer/{program}.c", "uses.c", "old.so", "-Wl,-z,now")
    done = subprocess.run(["vnor", "exec", "--", "./a.out"], cwd=tmp_path, capture_output=True,
                          text=True, env={**os.environ, "LD_LIBRARY_PATH": BUILD / "lib"})
    assert (done.returncode, done.stdout, done.stderr) == (0, "0020 2258\n", "")
