"""The verdicts of `vnor check` and `vnor exec --check` on drivers' cycles."""

import json
import signal

import pytest

from chip_rig import UNLOCK, Chip, vnor

ERASE = f"{UNLOCK} 555 80 555 AA 2AA 55"


def probe_as_linux_does(shift):
    """Tries each way into CFI Query for each width of chip, until one fits the chip's `shift`."""
    lines = []
    for guess in range(shift + 1):
        def at(address):
            return f"{address << guess:X}"
        lines += [f"write 0 F0 0 FF {at(0x555)} 98",
                  f"write 0 F0 {at(0x5555)} AA {at(0x2AAA)} 55 {at(0x5555)} 98",
                  f"write 0 F0 {at(0x555)} AA {at(0x2AA)} 55 {at(0x555)} 98",
                  f"write 0 F0 0 FF {at(0x55)} 98"]
    return [*lines, f"read {0x10 << shift:X} 51", "write 0 F0 0 FF"]


def ids(result, key):
    return [finding["name"] for finding in result[key]]


@pytest.mark.parametrize("part", ["M29F800DB", "M29F160FT", "M29DW323DB"])
@pytest.mark.parametrize("width", [8, 16])
def test_a_probe_leaves_only_notes(daemon, part, width):
    chip = Chip(daemon, "--width", width, part=part)
    chip.bus(*probe_as_linux_does(1 if width == 8 else 0))
    result = chip.json("check", "--strict")
    assert result["findings"] == result["warnings"] == [] and len(result["notes"]) > 3
    assert {note["severity"] for note in result["notes"]} == {"note"}
    assert chip.json("info")["findings"] == 0


def test_a_driver_that_probes_well_and_then_unlocks_wrongly_fails(daemon):
    chip = Chip(daemon, "--width", 8)
    chip.bus(*probe_as_linux_does(1), "write AAA AA 554 55 AAA A0 100 34",
             "write AAA AA 555 55 AAA 90 0 F0")
    assert ids(chip.json("check", status=1), "findings") == ["unlock-address"]


def test_only_strict_fails_on_warnings_and_the_state_is_judged_anew(daemon):
    chip = Chip(daemon)
    chip.bus("write 0 FF", "read 80000", f"{ERASE} 8000 30")
    lines = chip("check").stdout.splitlines()
    assert [line.split()[0] for line in lines[:-1]] == ["note", "warning", "warning"]
    assert lines[-1] == "3 findings on boot (2 warnings, 1 note); only --strict fails on warnings"
    chip("check", "--strict", "--ignore", "left-busy", status=1)
    chip("check", "--strict", "--ignore", "left-busy,address-above-top", "--clear")
    assert ids(chip.json("check", "--strict", status=1), "warnings") == ["left-busy"]
    chip.bus("poll 8000")
    assert chip("check", "--strict").stdout == "no findings on boot\n"


def test_a_refused_program_is_a_warning_and_stays_out_of_traces(daemon):
    chip = Chip(daemon)
    chip.put("program", 0, b"\0\0")
    chip("trace", "--start")
    chip.put("program", 0, b"\1\0", status=1)
    assert ids(chip.json("check"), "warnings") == ["needs-erase"]
    assert "finding" not in chip("trace", "--dump").stdout


def test_a_script_expects_a_finding_or_none(daemon):
    chip = Chip(daemon)
    chip.bus("write 0 A0")

    def failure(*statements):
        done = daemon.vnor("script", "--chip", "boot", "-", input="\n".join(statements), status=1)
        return done.stdout + done.stderr

    chip.bus("finding none", "write 0 F0 0 A0", "finding Foreign-Command error", "finding none",
             "write 0 F0 0 A0", "finding foreign-command", "write 0 F0 0 FF", "finding none",
             "finding foreign-command note", "write 55 98", "finding left-in-mode", "write 0 F0")
    assert ":1: expected the finding foreign-command, but there is none" in failure(
        "finding foreign-command")
    assert ":2: expected no finding, but there is the warning high-supply" in failure(
        "power 5.9V", "finding none")
    assert "the error foreign-command, but there is the note foreign-command" in failure(
        "write 1 FF", "finding foreign-command error")
    assert "did you mean 'zero-to-one'" in failure("finding zero-to-on")
    assert chip.json("info")["findings"] > 0


def run_script(*options, script, status):
    return vnor("exec", "--part", "M29F800DB", "--clock", "skip", *options, "--",
                "vnor", "script", "--chip", "flash", "-", input=script, status=status)


def test_exec_prints_the_findings_and_fails_on_them():
    assert run_script(script="write 0 A0", status=0).stderr == ""
    done = run_script("--check", script="write 0 A0", status=1)
    assert "foreign-command" in done.stderr and done.stdout == "1 passed, 0 failed\n"
    run_script("--check", "--ignore", "foreign-command", script="write 0 A0", status=0)
    run_script("--check", script="write 55 98", status=0)
    run_script("--check", "--strict", script="write 55 98", status=1)
    done = vnor("exec", "--check", "--", "sh", "-c", "vnor create own --part M29F010B && "
                "echo write 0 A0 | vnor script --chip own - && exit 7", status=7)
    assert "1 finding on own" in done.stderr
    assert "no chip" in vnor("exec", "--check", "--", "true", status=1).stderr


def test_vnor_break_stops_at_a_toggle_test_in_the_idle_bank():
    done = vnor("exec", "--part", "M29DW323DB", "--clock", "skip", "--", "sh", "-c",
                "ulimit -c 0; VNOR_BREAK=warning vnor script --chip flash -",
                input=f"{ERASE} B8000 30\ntoggle 0 0/40", status=128 + signal.SIGABRT)
    assert "VNOR_BREAK: polls-idle-bank: read at 0h" in done.stderr


def test_exec_loads_an_image_and_adds_faults(tmp_path):
    (tmp_path / "image.bin").write_bytes(b"\x34\x12")
    run_script("--image", tmp_path / "image.bin", "--offset", "0x10",
               "--fault", "flip --offset 0x10 --bit 0", "--fault", "erase --block 4",
               script=f"read 8 1235\nerases 0 0\n{ERASE} 8000 30\npoll 8000\nread 8000 20/20",
               status=0)


@pytest.mark.parametrize("options, status, words", [
    (["--strict"], 2, "--strict needs --check"),
    (["--fault", "erase"], 2, "--fault 'erase': fault add needs --offset or --block or --all"),
    (["--fault", "erase --block 99"], 1, "--fault 'erase --block 99'"),
    (["--fault", "x " * 40], 2, "so many words"),
    (["--image", "/nonexistent"], 1, "/nonexistent"),
])
def test_exec_runs_nothing_on_a_chip_that_it_cannot_prepare(options, status, words):
    done = vnor("exec", "--part", "M29F800DB", *options, "--", "echo", "ran", status=status)
    assert words in done.stderr and done.stdout == ""


def test_an_adverse_chip_stays_so_in_its_snapshots(daemon):
    chip = Chip(daemon, "--adverse")
    chip("snapshot export", "-o", daemon.folder / "chip.vnor")
    done = daemon.vnor("snapshot", "import", "copy", daemon.folder / "chip.vnor", "--json")
    assert json.loads(done.stdout)["options"]["adverse"]
