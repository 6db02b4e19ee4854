"""Wear reports, ageing, faults and endurance runs."""

import csv
import re
import signal
import statistics
from pathlib import Path

import pytest

from chip_rig import BLOCK_4, Chip
from rig import wait_until


@pytest.fixture
def worn_chip(chip):
    chip("age", "--erases", 100, "--all")
    chip("age", "--erases", 50_000, "--block", 4)
    chip("protect", "--block", 0)
    return chip


def test_json_has_the_blocks_and_their_statistics(worn_chip):
    wear = worn_chip.json("wear")
    erases = [100] * 4 + [50_000] + [100] * 14
    assert wear["blocks"][4] == {"index": 4, "offset": BLOCK_4, "size": 0x10000, "erases": 50_000,
                                 "protected": False, "failed": False, "weak": False}
    assert (wear["min"], wear["max"], wear["spread"]) == (100, 50_000, 49_900)
    assert wear["mean"] == pytest.approx(statistics.mean(erases))
    assert wear["deviation"] == pytest.approx(statistics.pstdev(erases))


def test_csv_agrees_with_json(worn_chip):
    rows = csv.DictReader(worn_chip("wear", "--csv").stdout.splitlines())
    assert [{"weak": 0} | {key: int(value) for key, value in row.items()} for row in rows] == \
        worn_chip.json("wear")["blocks"]


def test_the_table_has_a_heat_bar_and_a_summary(worn_chip):
    lines = [" ".join(line.split()) for line in worn_chip("wear").stdout.splitlines()]
    assert lines[1] == "0 0x000000 16 KiB 100 0.1% # protected"
    assert lines[5] == "4 0x010000 64 KiB 50000 50.0% " + "#" * 24
    assert "minimum 100, maximum 50000, mean 2726.3, spread 49900" in lines[-2]


def test_life_left_follows_the_rate_of_erases(daemon):
    chip = Chip(daemon, "--endurance", 1000)
    assert chip.json("wear")["life_left_s"] is None
    elapsed_s = chip.json("endure", "--block", 4, "--cycles", 250)["elapsed_ns"] / 1e9
    assert chip.json("wear")["life_left_s"] == pytest.approx(3 * elapsed_s, rel=0.05)
    chip("age", "--erases", 1000, "--block", 7)
    assert "none; block 7 has reached its rating" in chip("wear").stdout


@pytest.mark.parametrize("cycles", [0, 300])
def test_the_page_stands_alone_and_shows_every_block_and_sample(chip, cycles):
    if cycles:
        chip("endure", "--block", 4, "--cycles", cycles)
    chip("wear", "--html", "wear.html")
    page = Path("wear.html").read_text()
    assert not re.search(r"<script|src=|href=|url\(|@import|\bnan\b|\binf\b", page)
    assert re.findall(r"<li.*?<b>(\d+)</b>", page) == [str(n) for n in chip.blocks("erases")]
    curves = re.findall(r'points="([^"]*)"', page)
    assert [len(curve.split()) for curve in curves] == [len(chip.json("wear")["samples"]) + 1] * 2


def test_data_keeps_for_twenty_years_and_then_leaks(either_chip):
    chip = either_chip
    chip.put("program", BLOCK_4, bytes(0x10000))
    assert chip.json("age", "--years", 20)["leaked_bits"] == 0
    leaked = chip.json("age", "--years", 200)["leaked_bits"]
    assert leaked == int.from_bytes(chip.read(BLOCK_4, 0x10000), "little").bit_count() > 0


def test_a_stuck_bit_fails_a_program_until_it_is_cleared(either_chip):
    chip = either_chip
    fault = chip.json("fault add", "stuck-1", "--offset", 0x21, "--bit", 3)
    assert chip.json("fault list")["faults"] == [
        {"id": fault["id"], "kind": "stuck-1", "offset": 0x21, "size": 1, "bit": 3}]
    chip.put("program", 0x20, bytes(2), status=1)
    assert chip.read(0x20, 2) == b"\x00\x08"
    chip("fault clear", fault["id"])
    chip("fault clear", fault["id"], status=1)
    chip.put("program", 0x20, bytes(2))


def test_a_failing_erase_marks_its_block_and_spares_the_others(either_chip):
    chip = either_chip
    chip("fault add", "erase", "--block", 5)
    chip("fault add", "flip", "--offset", 0, "--bit", 0)
    assert "64 KiB at 0x20000" in chip("fault list").stdout and chip.read(0, 1) == b"\xfe"
    assert chip.json("erase", "--block", 5, status=1)["error"]["status"] == "failed"
    chip("erase", "--block", "4,6")
    assert chip.those("failed") == [5]
    chip("fault clear")
    assert chip.json("fault list")["faults"] == []


def test_an_operation_that_never_finishes_times_out(either_chip):
    either_chip("fault add", "hang", "--all")
    assert either_chip.json("erase", "--block", 4, status=1)["error"]["status"] == "timeout"


def test_a_run_reaches_its_count(either_chip):
    run = either_chip.json("endure", "--block", "1,4", "--cycles", 200)
    assert (run["status"], run["cycles_done"], run["running"]) == ("ok", 200, False)
    assert either_chip.blocks("erases") == [0, 200, 0, 0, 200] + [0] * 14


def test_a_failure_is_success_only_to_the_run_that_looks_for_it(either_path):
    seeker, counter = (Chip(either_path, "--endurance", 100, "--seed", 7, name=n) for n in "ab")
    run = seeker.json("endure", "--block", 1, "--until-failure")
    assert (run["status"], run["block"]) == ("failed", 1) and run["cycles_done"] >= 100
    done = counter("endure", "--block", 1, "--cycles", "1M", status=1)
    assert f"stopped after {run['cycles_done']} cycles" in done.stderr
    assert seeker.those("failed") == [1] and seeker.cells() == counter.cells()


@pytest.fixture
def slow_chip(daemon):
    """A chip on which a run until failure lasts longer than any test."""
    return Chip(daemon, "--speed", 1000, clock="real")


def test_ctrl_c_cancels_a_run_and_its_erases_stay_counted(slow_chip):
    with slow_chip.start("endure", "--block", 4, "--until-failure") as process:
        wait_until(lambda: slow_chip.blocks("erases")[4] > 2)
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 1 and "stopped after" in process.stderr.read()
    run = slow_chip.json("endure", "--status")
    assert (run["running"], run["status"]) == (False, "cancelled")
    assert slow_chip.blocks("erases")[4] - run["cycles_done"] in (0, 1)


def test_a_detached_run_goes_on_beside_other_clients_until_it_is_cancelled(slow_chip):
    assert slow_chip.json("endure", "--block", 4, "--until-failure", "--detach")["running"]
    slow_chip.put("write", 0, b"served")
    assert slow_chip.json("endure", "--status")["running"]
    assert slow_chip.json("endure", "--cancel")["status"] == "cancelled"


def test_attaching_follows_a_run_to_its_end(slow_chip):
    assert slow_chip.json("endure", "--attach", status=1)["error"]["status"] == "not-found"
    slow_chip("endure", "--block", 1, "--cycles", 50, "--detach")
    assert "passed 50 cycles" in slow_chip("endure", "--attach").stdout
