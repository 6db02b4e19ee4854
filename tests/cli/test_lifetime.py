"""Forecasts, endurance runs that outlast their daemon, and changing a chip's clock."""

import signal
import subprocess

import pytest

import vnor
from chip_rig import Chip
from rig import wait_until

DAY = 86400


def life(chip, *options):
    return chip.json("wear", *options)["life_left_s"]


def test_a_few_erases_give_no_forecast(chip):
    chip("erase", "--all")
    chip("erase", "--all")
    assert life(chip) is life(chip, "--represents", "1d") is None
    assert "not known; a forecast needs" in chip("wear").stdout
    chip("erase", "--all")
    assert life(chip) > 0
    assert life(chip, "--block", 4, "--represents", "1d") is None
    assert "only 3 erases of block 0, so it may be 68.4 years to 137 years" in chip(
        "wear", "--represents", "1d").stdout


def test_the_wear_of_a_partition_stands_for_a_time_on_the_calendar(chip, tmp_path):
    chip("endure", "--block", 1, "--cycles", 1000)
    chip("endure", "--block", "4-6", "--cycles", 100)
    assert life(chip, "--represents", "1d") == pytest.approx(99 * DAY)
    assert life(chip, "--represents", "2w", "--block", "4-9") == pytest.approx(999 * 14 * DAY)
    report = chip.json("wear", "--block", "4-5,9")
    assert [block["index"] for block in report["blocks"]] == [4, 5, 9]
    assert (report["min"], report["max"]) == (0, 100)
    assert report["life_left_s"] == pytest.approx(999 * report["time_ns"] / 1e9)
    assert "--represents" in chip("wear").stdout
    assert chip("wear", "--block", 4, "--represents", "1y").stdout.endswith(
        "Life left: 999 years if the wear so far stands for 1 year of use\n")
    assert chip("wear", "--block", "5,9", "--csv").stdout.count("\n") == 3
    chip("wear", "--block", "4-5", "--represents", "1y", "--html", "w.html")
    page = (tmp_path / "w.html").read_text()
    assert "999 years" in page and 'title="block 5"' in page and 'title="block 1"' not in page


def test_counts_that_were_set_give_no_rate(chip):
    chip("age", "--erases", 500, "--all")
    assert life(chip) is None and "were set" in chip("wear").stdout
    assert "'vnor age'" in chip("wear", "--represents", "1y").stdout


def test_the_logger_example_wears_its_blocks_as_arithmetic_says(daemon):
    chip = Chip(daemon, clock="skip")
    subprocess.run(["example-logger", "10"], env={**daemon.env, "VNOR_CHIP": "boot"}, check=True)
    assert life(chip, "--represents", "10d") == pytest.approx((100_000 / 24 - 10) * DAY)
    rounds_a_day = 8640 * 256 / (15 << 16)
    assert life(chip, "--represents", "10d", "--block", "4-18") == pytest.approx(
        100_000 / rounds_a_day * DAY, rel=0.03)


def start_slow_run(daemon, *options):
    """Starts a run that does a cycle in about a millisecond, and lets it do some."""
    chip = Chip(daemon, "--speed", 1000, clock="real")
    chip("endure", "--block", "4,6", *options, "--detach")
    wait_until(lambda: chip.json("endure", "--status")["cycles_done"] > 2)
    return chip


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_run_is_remembered_across_a_restart_and_goes_on_to_its_count(daemon, how):
    chip = start_slow_run(daemon, "--cycles", 20_000)
    daemon.restart(how)
    stopped = chip.json("endure", "--status")
    assert not stopped["running"] and stopped["can_resume"] and stopped["cycles"] == 20_000
    assert 0 <= chip.blocks("erases")[4] - stopped["cycles_done"] <= 1
    assert "--resume" in chip("endure", "--attach", status=1).stderr

    assert "'vnor clock boot skip'" in chip("endure", "--resume", "--detach").stderr
    chip("clock", "skip")
    passed = chip.json("endure", "--resume")
    assert (passed["status"], passed["cycles_done"], passed["can_resume"]) == ("ok", 20_000, False)
    assert passed["elapsed_ns"] == pytest.approx(stopped["elapsed_ns"] + stopped["remaining_ns"],
                                                 rel=0.01)
    assert chip.those("erases") == [4, 6] and sum(chip.blocks("erases")) - 40_000 in (0, 1)
    daemon.restart(how)
    assert chip.json("endure", "--resume") == passed


def test_a_run_until_failure_remembers_its_failure(daemon):
    chip = Chip(daemon, "--endurance", 20)
    failed = chip.json("endure", "--block", "4-5", "--until-failure")
    daemon.restart(signal.SIGKILL)
    again = chip.json("endure", "--resume")
    assert {**again, "message": ""} == {**failed, "message": ""} and not again["can_resume"]


def test_a_run_goes_on_after_a_power_cut(chip):
    chip("cut", "--op", 100_000)
    assert "--resume" in chip("endure", "--block", 4, "--cycles", 10, status=1).stderr
    assert "power" in chip("endure", "--resume", status=1).stderr
    chip("power", "on")
    assert chip.json("endure", "--resume")["cycles_done"] == 10


def test_neither_a_snapshot_nor_a_clone_has_the_run(daemon):
    chip = start_slow_run(daemon, "--until-failure")
    chip("endure", "--cancel")
    chip("snapshot", "worn")
    chip("clone", "copy")
    assert "no endurance run" in daemon.vnor("endure", "copy", "--resume", status=1).stderr
    assert chip("snapshot export", text=False).stdout[8:12] == b"\1\0\0\0"
    chip("restore", "worn")
    assert "or restored" in chip("endure", "--resume", status=1).stderr
    chip("endure", "--block", 4, "--cycles", 2)
    chip("restore", "worn")
    assert "or restored" in chip("endure", "--resume", status=1).stderr


def test_a_run_says_that_it_waits_for_a_lock(chip):
    with vnor.connect(chip.daemon.address) as client, client.open("boot").lock() as locked:
        assert "holds the bus" in chip("endure", "--block", 4, "--cycles", 2, "--detach").stderr
        locked.wait(3600 * 10**9)
    run = chip.json("endure", "--attach")
    assert run["cycles_done"] == 2 and run["elapsed_ns"] < 3e9


def test_the_real_clock_says_how_long_a_run_will_take(daemon):
    chip = Chip(daemon, clock="real")
    assert "about 31.7 h" in chip("endure", "--block", 4, "--cycles", 100_000, "--detach").stderr
    chip("clock", "skip")
    assert chip.json("endure", "--attach")["elapsed_ns"] == pytest.approx(31.7 * 3600e9, rel=0.002)
    assert not chip("endure", "--block", 4, "--cycles", 100).stderr


@pytest.mark.parametrize("how", [signal.SIGTERM, signal.SIGKILL])
def test_a_changed_clock_outlasts_a_restore_and_a_restart(chip, how):
    chip("snapshot", "clean")
    assert chip("clock", "real", "--speed", 50).stdout == "the clock of boot is now real x 50\n"
    chip.daemon.restart(how)
    chip("restore", "clean")
    assert chip.json("clock") == {"name": "boot", "clock": "real", "speed": 50}
    chip("clock", "skip", "--speed", 2, status=2)
    assert "speed" in chip("clock", "--speed", 1e9, status=1).stderr


def test_an_erase_on_the_real_clock_ends_when_the_clock_is_changed(daemon):
    chip = Chip(daemon, "--speed", 0.001, clock="real")
    with chip.start("erase", "--all") as erase:
        wait_until(lambda: not chip.json("info")["ready"])
        chip("clock", "virtual")
        assert erase.wait(20) == 0
    assert chip.blocks("erases") == [1] * 19


@pytest.mark.parametrize("command, words", [(("erase", "--block", 4), "goes on until it ends"),
                                            (("write", "a.bin"), "finishes the block")])
def test_ctrl_c_says_what_is_still_going_on(daemon, tmp_path, command, words):
    chip = Chip(daemon, "--speed", 0.001, clock="real")
    chip.put("load", 0, b"\0")
    (tmp_path / "a.bin").write_bytes(b"a")
    with chip.start(*command) as process:
        wait_until(lambda: not chip.json("info")["ready"])
        process.send_signal(signal.SIGINT)
        assert words in process.stderr.read() and process.wait() == -signal.SIGINT
    assert not chip.json("info")["ready"]
