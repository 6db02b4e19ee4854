"""The command line itself."""

import json
import os
import re
import subprocess

import pytest

from chip_rig import Chip, vnor


@pytest.mark.parametrize("line, complaint", [
    ("", "no command given"),
    ("earse boot", "unknown command 'earse' (did you mean 'erase'?)"),
    ("fault lsit boot", "did you mean 'list'?"),
    ("fault", "add, list, clear"),
    ("--jsno list", "did you mean '--json'?"),
    ("create boot --prat M29F800DB", "unknown option '--prat' (did you mean '--part'?)"),
    ("create boot", "create needs --part"),
    ("create boot --part", "--part needs a value"),
    ("create boot --part M29F800DB --clock skpi", "did you mean 'skip'?"),
    ("create boot --part M29F800DB --width 32", "'32' is not 8 or 16"),
    ("create boot --part M29F800DB --unstable=no", "--unstable takes no value"),
    ("create boot --part M29F800DB --speed 0", "more than 0"),
    ("create boot --part M29F800DB --speed nan", "not a number"),
    ("create boot --part M29F800DB --id 20", "two hexadecimal codes"),
    ("create boot --part M29F800DB --id 20:12345", "two hexadecimal codes"),
    ("create boot --part M29F800DB --seed -1", "not a number"),
    ("create boot --part M29F800DB --seed 0x", "not a number"),
    ("create boot --part M29F800DB --seed 18446744073709551616", "too large"),
    ("create boot --part M29F800DB --endurance 4G", "the most is 4294967295"),
    ("info", "info needs NAME"),
    ("info boot spare", "unexpected argument 'spare'"),
    ("erase boot", "erase needs --block or --all"),
    ("erase boot --block 1 --all", "cannot be used together"),
    ("erase boot --block 5-3", "runs backwards"),
    ("erase boot --block 1,,2", "not a list of blocks"),
    ("erase boot --block=", "not a list of blocks"),
    ("pin boot RP vdi", "did you mean 'vid'?"),
    ("power boot 3", "a voltage such as 3.0V"),
    ("power boot 99V", "a voltage such as 3.0V"),
    ("cut boot --op 0", "the least is 1"),
    ("cut boot --op 1 --at 1.5", "a fraction from 0 to 1"),
    ("cut boot --time 5", "not a duration"),
    ("cut boot --time 5s --at after", "--at needs --op"),
    ("age boot", "--erases or --years"),
    ("age boot --erases 5", "--block or --all"),
    ("age boot --years 5 --block 1", "the whole chip"),
    ("age boot --erases 5 --all --years 1001", "the most is 1000"),
    ("fault add boot flip --offset 1", "needs --offset and --bit"),
    ("fault add boot erase --block 1 --bit 2", "--bit goes with"),
    ("fault add boot hang --all --length 2", "--length goes with"),
    ("endure boot --cycles 5", "--block or --all"),
    ("endure boot --block 1", "--cycles or --until-failure"),
    ("endure boot --attach --detach", "goes with --cycles"),
    ("check boot --ignore zero-to-on", "did you mean 'zero-to-one'?"),
    ("trace boot --dump --count 1", "following a chip live"),
    ("trace boot start", "unexpected argument 'start'"),
    ("exec --clock skip -- true", "--clock needs --part"),
    ("exec --part M29F800DB", "exec needs COMMAND"),
])
def test_wrong_usage_is_named_before_any_daemon_is_sought(line, complaint):
    done = vnor(*line.split(), status=2)
    assert complaint in done.stderr and "--help" in done.stderr
    assert done.stdout == ""


@pytest.mark.parametrize("text, number", [
    ("4096", 4096), ("0x1000", 4096), ("0X1f", 31), ("1000h", 4096), ("FFH", 255), ("4K", 4096),
    ("4k", 4096), ("1M", 1 << 20), ("2MiB", 2 << 20), ("010", 10), ("0", 0)])
def test_numbers_are_read_as_people_type_them(chip, text, number):
    chip("age", "--erases", text, "--block", 0)
    assert chip.blocks("erases")[0] == number


@pytest.mark.parametrize("text, time_ns", [
    ("55ns", 55), ("50us", 50_000), ("0.8s", 800_000_000), ("1.000000001S", 1_000_000_001),
    (".5ms", 500_000), ("1.5min", 90 * 10**9), ("2h", 7200 * 10**9)])
def test_durations_are_exact(chip, text, time_ns):
    assert chip.json("cut", "--time", text)["cut"]["time_ns"] == time_ns


def test_the_datasheets_words_and_units_are_understood(daemon):
    chip = Chip(daemon, "--width", "x8", "--grade", "70ns", "--speed", "2.5x", "--timing",
                "maximum", part="M29DW323DB", clock="real")
    options = chip.json("info")["options"]
    assert [options[key] for key in ("width", "grade_ns", "speed", "timing")] == [8, 70, 2.5, "max"]
    assert chip.json("pin", "VPP/WP", "vpp") == {"name": "boot", "pin": "WP", "level": "vpp"}
    chip.bus("pin vpp/wp low")
    assert chip.json("info")["pins"]["WP"] == "low"
    assert chip.json("cut", "--op", 1, "--at", "inside")["cut"]["fraction"] == 0.5


def test_the_chip_may_stand_before_a_subcommand(chip):
    chip("fault", "add", "erase", "--block", 1)
    assert len(chip.daemon.json("fault", "boot", "list")["faults"]) == 1
    assert chip.daemon.json("snapshot", "boot", "list")["snapshots"] == []
    chip("snapshot save", "list")
    chip("snapshot", "delete", "list")


def test_an_empty_address_does_not_lead_to_another_daemon(chip):
    assert "must not be empty" in chip("delete", "--connect", "", status=2).stderr
    chip("info")


def test_a_host_and_port_are_told_their_scheme():
    assert "tcp://127.0.0.1:7029" in vnor("--connect", "127.0.0.1:7029", "list", status=1).stderr


def test_block_lists_add_up_and_name_each_block_once(chip):
    assert "blocks 0,3-6,16" in chip("erase", "--block", "5,0, 3-5", "--block=0x10,6").stdout
    assert chip.blocks("erases") == [int(index in (0, 3, 4, 5, 6, 16)) for index in range(19)]


def test_options_may_stand_on_either_side(chip):
    address = chip.daemon.address
    before = vnor("--json", "--connect", address, "--timeout", 5, "fault", "list", "boot")
    within = vnor("fault", "--json", "list", f"--connect={address}", "boot", "--timeout=500ms")
    assert before.stdout == within.stdout == '{"name": "boot", "faults": []}\n'


def test_a_failure_under_json_is_json_and_a_sentence():
    done = vnor("list", "--json", status=1)
    error = json.loads(done.stdout)["error"]
    assert error["status"] == "connection"
    assert done.stderr == f"vnor: {error['message']}\n"


def test_bytes_that_are_no_text_spoil_neither_json_nor_the_terminal():
    done = vnor(os.fsdecode(b"\xff\x1b[2J\"\xc3\xa9\xed\xa0\x80"), "--json", status=2)
    error = json.loads(done.stdout)["error"]
    assert error == {"status": "usage",
                     "message": "unknown command '\ufffd\x1b[2J\"\u00e9\ufffd\ufffd\ufffd'"}
    assert "\x1b" not in done.stderr


@pytest.mark.parametrize("line", ["parts", "--json parts", "--help"])
def test_a_result_that_cannot_be_written_fails_the_command(line):
    with open("/dev/full", "w") as full:
        done = subprocess.run(["vnor", *line.split()], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 1 and b"cannot write to standard output" in done.stderr


def test_a_closed_standard_output_fails_the_command(chip):
    done = chip("info", status=1, preexec_fn=lambda: os.close(1))
    assert "cannot write to standard output" in done.stderr


def test_version():
    release = json.loads(vnor("--version", "--json").stdout)["version"]
    assert re.fullmatch(r"\d+\.\d+\.\d+", release)
    assert vnor("--version").stdout == f"vnor {release}\n"
