"""VNOR_CHIP stands in for NAME, and never changes what a full command line means."""

import pytest

from chip_rig import Chip


@pytest.fixture
def vnor(chip):
    chip.daemon.env["VNOR_CHIP"] = "boot"
    return chip.daemon


@pytest.mark.parametrize("line", [
    "info", "read --length 1", "write -", "verify --offset 8 -", "erase --block 4", "blank", "wear",
    "checksum", "identify", "pin RP high", "power cycle", "fault add erase --all", "fault list",
    "fault clear", "mark hello", "marks", "check", "snapshot s", "snapshot list", "cut --op 1",
    "clock", "clock skip", "endure --block 1 --cycles 1", "age --years 1", "unstable list"])
def test_the_name_may_be_left_out(vnor, line):
    assert vnor.json(*line.split(), input=b"\xff", text=False)["name"] == "boot"


def test_commands_that_make_a_chip_or_run_a_program_take_it_too(vnor):
    assert vnor.json("clone", "spare")["name"] == "spare"
    vnor.vnor("snapshot", "clean")
    assert vnor.json("diff", "@clean")["same"] and vnor.json("diff", "spare")["same"]
    vnor.vnor("trace", "--", "vnor", "identify")
    vnor.vnor("sweep", "--record", "vnor erase --block 1", "--check", "vnor blank --block 2")
    vnor.env["VNOR_CHIP"] = "new"
    assert vnor.json("create", "--part", "M29F010B")["name"] == "new"


def test_a_name_that_is_given_wins(vnor, chip):
    two = Chip(vnor, name="2")
    for each in chip, chip, two:
        each("fault add", "erase", "--all")
    assert vnor.json("fault", "clear", 2) == {"name": "2", "id": None}
    assert vnor.json("fault", "clear", 1) == {"name": "boot", "id": 1}
    assert "did you mean 'boot'" in vnor.vnor("fault", "clear", "bot", status=1).stderr
    assert "did you mean 'boot'" in vnor.vnor("info", "bot", status=1).stderr


def test_delete_always_needs_the_name(vnor):
    assert "needs NAME" in vnor.vnor("delete", status=2).stderr


def test_an_empty_variable_names_no_chip(vnor):
    vnor.env["VNOR_CHIP"] = ""
    assert "unless VNOR_CHIP is set" in vnor.vnor("info", status=2).stderr
