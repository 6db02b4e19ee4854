"""A check that calls vnor_sweep_serve() is started once, and forked for each point."""

import subprocess
from pathlib import Path

import pytest

from sweep_rig import PROGRAM, SHOW, is_alive, leaves_nothing


def sweep(board, check, *options, status=0, mode="--record"):
    return board.json("sweep", "c", mode, PROGRAM, "--check", check, *options, status=status)


def served(script):
    Path("script").write_text(script)
    return "test-served sh script"


def starts():
    return len(Path("starts").read_text())


def test_the_call_returns_at_once_outside_a_sweep(board):
    for variables in {}, {"VNOR_SWEEP_SERVER": "1:1"}, {"VNOR_SWEEP_SERVER": "junk"}:
        output = subprocess.check_output(["test-served", "echo", "ran"], env=board.env | variables)
        assert output == b"started\nran\n"


@pytest.mark.parametrize("mode", ["--record", "--run"])
@pytest.mark.parametrize("before", ["", "X='a;b' ", "cd . && exec "])
def test_it_starts_once_and_each_child_sees_its_own_point(board, mode, before):
    script = f"{SHOW}; {SHOW} | grep -q -e 0000 -e ffff"
    result = sweep(board, before + served(script), status=1, mode=mode)
    plain = sweep(board, "sh script", status=1, mode=mode)
    assert (starts(), result["passed"], result["failed"]) == (1, 2, 3)
    assert [each["output"].removeprefix("started\n") for each in result["failures"]] == [
        each["output"] for each in plain["failures"]]
    assert sum("started" in each["output"] for each in result["failures"]) <= 1


@pytest.mark.parametrize("command", ["{} && false", "! {}", "{} | false", "sh outer", ". ./outer",
                                     "exec sh outer"])
def test_a_check_that_is_only_a_part_of_its_command_runs_whole_each_time(board, command):
    Path("outer").write_text("test-served true; false")
    done = board.vnor("sweep", "c", "--record", PROGRAM, "--check",
                      command.format("test-served true"), status=1)
    assert done.stdout.endswith("0 passed, 5 failed\n") and starts() == 6
    assert done.stderr.count("only a part of its command") == 1


@pytest.mark.parametrize("fault, reason", [
    ("kill -9 $$", "the check died of signal 9"),
    ("sleep 60", "the check timed out after 1 s"),
    ("kill -9 $PPID", "the check exited with status 137"),
])
def test_the_sweep_goes_on_after_a_child_has_crashed_or_hung(board, fault, reason):
    result = sweep(board, served(f"if {SHOW} | grep -q ffff; then {fault}; fi"), "--timeout", 1,
                   "--save", "r", status=1)
    assert [(each["cut"], each["reason"]) for each in result["failures"]] == [("1:before", reason)]
    assert result["passed"] == 4 and leaves_nothing(board)


@pytest.mark.parametrize("prefix", ["test-served ", ""])
def test_what_a_check_leaves_running_is_ended_before_the_next(board, prefix):
    served("touch pids; for pid in $(cat pids); do kill -0 $pid && exit 1; done\n"
           "setsid sleep 60 & echo $! >> pids")
    assert sweep(board, prefix + "sh script")["passed"] == 5
    assert not any(is_alive(pid) for pid in Path("pids").read_text().split())


def test_a_served_check_can_be_cut(board):
    check = served(r"printf '\0\0' | vnor program $VNOR_CHIP - --offset 8")
    assert sweep(board, check, "--depth", 2, "--sample", 3)["passed"] == 3 + 3 * 3
    assert starts() == 1
