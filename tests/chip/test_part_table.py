"""A row of the part table that contradicts itself or exceeds a limit must not compile."""

import json
import os
import shlex
import subprocess
from pathlib import Path

import pytest

TABLE = Path(__file__).resolve().parents[2] / "lib/part/table.c"
LAST_ROW = "PART(M29DW323DB, 0x20, 0x225F, BOTTOM_BOOT, DUAL_BANK_LAYOUT, M29DW323D_DATA),"


def compile_with_last_row(replacement, folder):
    """Compiles a changed copy of the table with the build's compiler, but without its warnings."""
    build = Path(os.environ["VNOR_BUILD_DIR"])
    commands = json.loads((build / "compile_commands.json").read_text())
    command = shlex.split(next(entry["command"] for entry in commands
                               if Path(entry["file"]).resolve() == TABLE))
    options = [word for word in command[:command.index("-o")] if not word.startswith("-W")]
    source = TABLE.read_text()
    assert LAST_ROW in source
    (folder / "table.c").write_text(source.replace(LAST_ROW, replacement))
    return subprocess.run([*options, "-fsyntax-only", folder / "table.c"],
                          capture_output=True, text=True)


def row(name="NEW", kib=1024, blocks=16, regions="RUN(16, KIB(64))", groups=None, bank_a=0,
        extended=0, rest="M29DW323D_DATA"):
    groups = groups or f"RUN({blocks}, 1)"
    return (f"PART({name}, 1, 2, BOTTOM_BOOT, LAYOUT(KIB({kib}), {blocks}, RUNS({regions}), "
            f"RUNS({groups}), {bank_a}, {extended}), {rest}),")


BLOCKS_72 = dict(kib=4096, blocks=72, regions="RUN(16, KIB(32)), RUN(56, KIB(64))")

BAD_ROWS = {
    "128 blocks": (row(kib=8192, blocks=128, regions="RUN(128, KIB(64))"), "MAX_BLOCKS blocks"),
    "no room for the Extended Block": (row(**BLOCKS_72, extended=256), "MAX_BLOCKS blocks"),
    "wrong size": (row(kib=2048), "regions do not add up to the size"),
    "wrong block count": (row(blocks=17), "regions do not add up to the block count"),
    "odd size": (row(kib=960, blocks=15, regions="RUN(15, KIB(64))"), "the size is not a power"),
    "large blocks": (row(blocks=8, regions="RUN(8, KIB(128))"), "to MAX_BLOCK_SIZE"),
    "odd blocks": (row(kib=64, blocks=2, regions="RUN(1, KIB(16)), RUN(1, KIB(48))"),
                   "a block size is not a power"),
    "five regions": (row(regions="RUN(3, KIB(64)), " * 4 + "RUN(4, KIB(64))"),
                     "MAX_REGIONS regions"),
    "wrong groups": (row(groups="RUN(5, 3)"), "groups do not add up"),
    "six runs of groups": (row(groups="RUN(4, 1), " * 4 + "RUN(0, 1), RUN(1, 1)"),
                           "MAX_GROUP_RUNS runs"),
    "no bank B": (row(bank_a=16), "no block for bank B"),
    "large Extended Block": (row(extended=0x20000), "Extended Block has an impossible size"),
    "long name": (row(name="M29DW323DBTOOLONG"), "name is too long"),
    "repeated name": (row(name="M29F010B"), "UNIQUE_PART_NAME_M29F010B"),
    "replaced value": (row(rest="M29DW323D_DATA, .info.block_count = 128"), "overrid"),
    "unchecked row": ("{.info.block_count = 128},", "must be made with PART()"),
    "one row more": (LAST_ROW + row(), "PART_COUNT is not the number of rows"),
    "one row fewer": ("", "PART_COUNT is not the number of rows"),
}


@pytest.mark.parametrize("good_row", [row(), row(**BLOCKS_72)], ids=["plain", "largest"])
def test_a_good_row_compiles(good_row, tmp_path):
    done = compile_with_last_row(good_row, tmp_path)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("bad_row, message", BAD_ROWS.values(), ids=BAD_ROWS)
def test_a_bad_row_fails_the_build(bad_row, message, tmp_path):
    done = compile_with_last_row(bad_row, tmp_path)
    assert done.returncode != 0
    errors = [line for line in done.stderr.splitlines() if "error:" in line]
    assert message in "\n".join(errors)
