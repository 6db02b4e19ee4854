"""Findings, traces and events."""

import json
import re
import signal
import subprocess
from pathlib import Path

import pytest

from chip_rig import BLOCK_4, UNLOCK, Chip, noise

ERASE_BLOCK_4 = (f"{UNLOCK} 555 80 555 AA 2AA 55 8000 30", "wait 1s")


def events_in(text):
    return [json.loads(line) for line in text.splitlines()]


def zero_to_one(values=(1,)):
    """Programs 0, and then each of the values over it."""
    return [f"{UNLOCK} 555 A0 0 {value:X}\nwait 1ms\nwrite 0 F0" for value in (0, *values)]


def test_our_own_driver_raises_no_finding(either_chip):
    chip = either_chip
    for seed in (1, 2):
        chip.put("write", 3, noise(20_000, seed))
    for line in ("identify", "protect --block 2", "unprotect --all", "erase --all", "power cycle",
                 "endure --block 1 --cycles 3"):
        chip(*line.split())
    assert chip("check").stdout == "no findings on boot\n"


def test_check_fails_on_findings_until_they_are_ignored_or_cleared(either_chip):
    chip = either_chip
    chip.bus(*zero_to_one())
    finding, = chip.json("check", status=1)["findings"]
    assert (finding["name"], finding["cycle"], finding["data"]) == ("zero-to-one", "write", 1)
    assert finding["time_ns"] > 1_000_000 and finding["client"] and finding["pid"]
    assert f"zero-to-one: {finding['text']}" in chip("check", status=1).stdout
    assert "1 ignored" in chip("check", "--ignore", "zero-to-one").stdout
    chip("check", "--clear", status=1)
    chip("check")


def test_check_counts_repeats_and_says_how_many_it_dropped(either_chip):
    either_chip.bus(*zero_to_one([1, 1, *range(1, 41)]))
    lines = either_chip("check", status=1).stdout.splitlines()
    assert lines[0].endswith("(3 times)") and lines[-1] == "32 findings on boot, 8 more dropped"


def test_a_kept_trace_decodes_cycles_and_operations(either_chip):
    chip = either_chip
    chip("trace", "--dump", status=1)
    chip("trace", "--start")
    chip.bus(ERASE_BLOCK_4[0], *["read 8000"] * 182, "wait 1s", "read 8000")
    chip("trace", "--stop")
    chip.bus("read 1")
    text = chip("trace", "--dump").stdout
    assert "Block Erase, block 4" in text and "status x 182" in text
    events = events_in(chip("trace", "--dump", "--json").stdout)
    assert len(events) == len(text.splitlines())
    assert [(each["address"], each["data"]) for each in events if each["kind"] == "write"] == [
        (0x555, 0xAA), (0x2AA, 0x55), (0x555, 0x80), (0x555, 0xAA), (0x2AA, 0x55), (0x8000, 0x30)]
    assert (events[-1]["kind"], events[-1]["address"]) == ("read", 0x8000)


def test_a_full_trace_says_what_it_dropped(either_chip):
    either_chip("trace", "--start")
    either_chip.bus(*["write 0 F0"] * 70_000)
    done = either_chip("trace", "--dump", "--format", "jsonl")
    gap = json.loads(done.stdout.partition("\n")[0])
    assert gap["kind"] == "missed" and gap["count"] >= 70_000 - 65_536
    assert f"dropped {gap['count']} events" in done.stderr


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_a_follower_prints_all_that_came_before_its_signal(either_chip, how):
    with either_chip.follow("trace", "--json") as follower:
        either_chip.bus(*ERASE_BLOCK_4)
        follower.send_signal(how)
        kinds = [each["kind"] for each in events_in(follower.communicate(timeout=20)[0])]
    assert follower.returncode == 0 and kinds.count("write") == 6 and "finished" in kinds


def test_a_signal_ends_a_follower_whose_reader_has_stalled(chip):
    with chip.follow("trace") as follower:
        chip.bus(*["write 0 F0"] * 20_000)
        follower.terminate()
        assert follower.wait(20) == -signal.SIGALRM


def test_a_follower_stops_at_its_count_or_its_time(either_chip):
    with either_chip.follow("trace", "--count", 2) as follower:
        either_chip.bus("read 1", "read 2", "read 3")
        assert re.findall(r"read FFFFh at (\d)h", follower.communicate(timeout=20)[0]) == ["1", "2"]
    assert either_chip("watch", "--duration", "20ms").stdout == ""


def test_tracing_a_command_keeps_its_output_apart_and_passes_on_its_status(either_chip):
    done = either_chip("trace", "--json", "--", "sh", "-c",
                       'vnor erase "$VNOR_CHIP" --block 4; exit 7', status=7)
    assert "erased block 4" in done.stderr
    assert [each["block"] for each in events_in(done.stdout) if each["kind"] == "finished"] == [4]
    assert not either_chip.json("info")["tracing"]


def test_tracing_a_command_spares_a_trace_that_goes_on(chip):
    chip("trace", "--start")
    refusal = chip("trace", "--", "true", status=1).stderr
    assert "traced already" in refusal and "'vnor trace boot --stop'" in refusal
    assert chip.json("info")["tracing"]


def waves_of(path):
    """Each signal's (time, value) pairs, after a round trip through GTKWave's own reader."""
    subprocess.run(["vcd2fst", path, "trace.fst"], check=True, capture_output=True)
    text = subprocess.run(["fst2vcd", "trace.fst"], check=True, capture_output=True, text=True)
    head, body = text.stdout.split("$enddefinitions $end")
    names = dict(re.findall(r"\$var \w+ \d+ (\S+) (\w+)", head))
    waves, time_ns = {name: [] for name in names.values()}, 0
    for line in body.splitlines():
        if line.startswith("#"):
            time_ns = int(line[1:])
        elif line and not line.startswith("$"):
            value, code = line[1:].split() if " " in line else (line[0], line[1:])
            waves[names[code]].append((time_ns, value))
    return waves


def test_gtkwave_reads_cycles_pins_and_words_from_a_vcd(either_chip):
    Path("erase.bus").write_text("\n".join([*ERASE_BLOCK_4, "pin RP vid", "power off"]))
    either_chip("trace", "-o", "erase.vcd", "--", "vnor", "script", "--chip", "boot", "erase.bus")
    waves = waves_of("erase.vcd")
    assert [time for time, value in waves["W"][1:] if value == "1"] == [55, 110, 165, 220, 275, 330]
    assert [int(value, 2) for _, value in waves["DQ"][-3:]] == [0xAA, 0x55, 0x30]
    (fell, _), (rose, _) = [each for each in waves["RB"] if each[0]][:2]
    assert rose - fell == pytest.approx(800e6, rel=0.001)
    assert waves["RP_VID"][-1][1] == "1" and waves["VCC"][-1][1] == "0"
    assert any("Block_Erase" in value for _, value in waves["command"])


def test_a_dumped_vcd_knows_no_pin_until_it_changes_and_outlasts_a_restore(chip):
    chip("snapshot", "early")
    chip("trace", "--start")
    chip.bus("wait 1ms", "write 0 F0", "pin RP vid")
    chip("restore", "early")
    chip.bus("write 0 F0")
    chip("trace", "--dump", "--format", "vcd", "-o", "dump")
    waves = waves_of("dump")
    assert [value for _, value in waves["RP_VID"][:2]] == ["x", "1"]
    assert [value for _, value in waves["W"]] == list("10101")
    assert len({time for time, _ in waves["W"]}) == 5


def test_a_vcd_has_only_the_pins_of_its_part_and_may_be_empty(daemon):
    Chip(daemon, part="M29F010B")("trace", "--duration", "1ms", "-o", "idle.vcd")
    assert not {"RB", "RP", "BYTE", "WP"} & set(waves_of("idle.vcd"))


def test_watch_shows_each_event_as_it_happens(either_chip):
    chip = either_chip
    with chip.follow("watch", "--json") as watcher:
        for act, kind in [(lambda: chip("erase", "--block", 4), "finished"),
                          (lambda: chip.put("program", BLOCK_4, b"hi"), "finished"),
                          (lambda: chip("protect", "--block", 2), "protection"),
                          (lambda: chip("power", "off"), "power")]:
            act()
            assert json.loads(watcher.stdout.readline())["kind"] == kind
        chip("delete")
        assert watcher.wait(20) == 1


def test_a_watcher_that_falls_behind_is_told_what_it_missed(either_chip):
    with either_chip.follow("trace") as follower:
        follower.send_signal(signal.SIGSTOP)
        either_chip.bus(*["write 0 F0"] * 200_000)
        follower.send_signal(signal.SIGCONT)
        assert any("dropped here" in line for line in follower.stdout)


def test_a_traced_command_finds_the_daemon_from_another_folder(chip):
    done = chip("trace", "--connect", "vnor.sock", "--", "sh", "-c", "cd / && vnor identify boot",
                cwd=chip.daemon.folder)
    assert "Auto Select" in done.stdout
