"""File names and other people's text cannot send commands to the terminal."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

# An escape sequence, a carriage return, DEL, the one-character form of ESC [, and a plain letter.
NASTY = "a\x1b[2J\r\x7f\x9b2Jé"
SHOWN = r"a\x1b[2J\x0d\x7f\xc2\x9b2Jé"
ERASE = "vnor erase $VNOR_CHIP --block 4"


def output_of(chip, *arguments):
    done = chip.daemon.vnor(*arguments, status=None, text=False)
    text = (done.stdout + done.stderr).decode()
    assert not re.search("[\x00-\x09\x0b-\x1f\x7f-\x9f]", text), text
    return text


@pytest.mark.parametrize("command", [
    "snapshot export boot -o", "wear boot --html", "write boot", "script", "exec --"])
def test_a_name_is_shown_escaped(chip, command):
    assert SHOWN in output_of(chip, *command.split(), NASTY)


def test_a_newline_in_a_name_starts_no_line(chip):
    assert output_of(chip, "snapshot", "export", "boot", "-o", "a\nb").endswith(" a\\x0ab\n")


def test_json_escapes_them_and_keeps_the_name(chip):
    assert json.loads(output_of(chip, "read", "boot", "-o", NASTY, "--json"))["file"] == NASTY


def test_a_failed_case_is_shown_escaped(chip):
    Path(NASTY).write_text("case a\x9b2J\nread 0 0000\n")
    assert rf"{SHOWN}:2: a" in output_of(chip, "script", "--chip", "boot", NASTY)


def test_another_clients_name_is_shown_escaped(chip):
    with subprocess.Popen([NASTY, "watch", "boot"], executable="vnor", env=chip.daemon.env,
                          stderr=subprocess.PIPE) as watch:
        try:
            watch.stderr.readline()
            assert "2J" in output_of(chip, "info", "boot")
            assert "2J" in output_of(chip, "info", "boot", "--json")
        finally:
            watch.kill()


def test_a_sweep_escapes_a_checks_output_and_its_replay_still_works(chip):
    check = f"printf %s '{NASTY}' | tee seen; false"
    text = output_of(chip, "sweep", "boot", "--run", ERASE, "--check", check, "--only", "1:after",
                     "--junit", "-")
    assert f"  | {SHOWN}\n" in text
    os.remove("seen")
    subprocess.run(re.search("  replay: (.*)", text)[1], shell=True, env=chip.daemon.env)
    assert Path("seen").read_bytes() == NASTY.encode()
