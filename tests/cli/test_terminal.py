"""How the CLI's output differs on a terminal."""

import contextlib
import os
import pty
import re
import subprocess
import termios

from chip_rig import Chip


def at_terminal(daemon, *arguments, columns=80, status=0, keys=None):
    """Returns what a terminal would show. `keys` holds a text to wait for, and what to type."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, columns))
    screen = b""
    with subprocess.Popen(["setsid", "--ctty", "vnor", *map(str, arguments)], env=daemon.env,
                          stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        with contextlib.suppress(OSError):  # EIO is a terminal's end of file
            while chunk := os.read(ours, 65536):
                screen += chunk
                if keys and keys[0] in screen:
                    os.write(ours, keys[1])
                    keys = None
    os.close(ours)
    assert process.returncode == status, screen
    return screen.decode().replace("\r\n", "\n")


def test_long_work_shows_a_bar_and_wipes_it(daemon):
    Chip(daemon, clock="real")
    *bars, wipe, result = at_terminal(daemon, "erase", "boot", "--block", 4).split("\r")[1:]
    assert bars and all(re.match(r"erase \[#* *\] +\d+%", bar) for bar in bars)
    assert wipe == " " * len(bars[-1]) and result == "erased block 4 of boot\n"


def test_the_bar_fits_a_narrow_window(daemon):
    Chip(daemon, clock="real")
    bars = at_terminal(daemon, "erase", "boot", "--block", 4, columns=20).split("\r")[1:-1]
    assert max(map(len, bars)) == 19


def test_a_pipe_gets_no_bar(daemon):
    assert Chip(daemon, clock="real")("erase", "--block", 3).stderr == ""


def test_read_shows_a_hex_dump(chip):
    chip.put("load", 0, b"Hello\x1b[2J")
    screen = at_terminal(chip.daemon, "read", "boot", "--length", 16)
    assert "48 65 6c 6c 6f" in screen.lower() and "Hello." in screen and "\x1b" not in screen


def test_a_snapshot_is_not_poured_onto_the_screen(chip):
    assert "--output" in at_terminal(chip.daemon, "snapshot", "export", "boot", status=2)


def test_json_is_indented(chip):
    assert at_terminal(chip.daemon, "fault", "list", "boot", "--json").startswith('{\n  "name"')


def test_ctrl_c_cancels_a_run_that_shows_its_progress(daemon):
    chip = Chip(daemon, "--speed", 1000, clock="real")
    at_terminal(daemon, "endure", "boot", "--block", 4, "--cycles", "1M", status=1,
                keys=(b"endure [", b"\x03"))
    assert chip.json("endure", "--status")["status"] == "cancelled"


def test_ctrl_c_under_exec_reaches_the_command_once_and_spares_the_daemon(daemon):
    script = """trap 'n=$((n + 1))' INT; echo up; until [ "$n" ]; do sleep 0.01; done
                sleep 0.1; vnor sync && exit "$n" """
    screen = at_terminal(daemon, "exec", "env", "--default-signal", "sh", "-c", script, status=1,
                         keys=(b"up", b"\x03"))
    assert "all chips are on disk" in screen
