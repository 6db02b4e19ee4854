"""The programs in client/examples do what their guides say."""

import subprocess

import pytest


@pytest.fixture
def board(daemon):
    daemon.vnor("create", "flash", "--part", "M29F800DB", "--clock", "skip")
    return daemon


def sweep(board, program, *options, status=0, mode="--record"):
    return board.json("sweep", "flash", mode, f"{program} run", "--check", f"{program} check",
                      "--save", board.folder / "recording", "--jobs", 2, *options, status=status)


def test_hello_reads_back_its_greeting(board):
    output = subprocess.check_output(["example-hello"], env=board.env, text=True)
    assert output == "M29F800DB says: hello, flash\n"


def test_the_driver_raises_no_finding(board, tmp_path):
    for half in ("run", "check"):
        subprocess.run(["example-settings", half], env=board.env, cwd=tmp_path, check=True)
    board.vnor("check", "flash")


def test_the_naive_store_survives_every_cut_between_operations(board):
    result = sweep(board, "example-settings-naive", "--at", "before,after")
    assert result["passed"] + result["identical"] > 2 * result["operations"] > 0


def test_a_cut_inside_an_operation_finds_the_naive_stores_bug(board):
    failure = sweep(board, "example-settings-naive", "--at", "inside", status=1)["failures"][0]
    assert "but should be" in failure["output"]
    replay = subprocess.run(failure["replay"], shell=True, env=board.env,
                            capture_output=True, text=True)
    assert replay.returncode == 1 and failure["output"] in replay.stdout


def test_both_paths_find_the_same_failures(board):
    def failures(direct):
        board.env["VNOR_DIRECT"] = direct
        return sweep(board, "example-settings-naive", status=1)["failures"]
    assert failures("0") == failures("1")


def test_a_live_sweep_finds_the_same_failures_as_a_recorded_one(board):
    def failures(mode):
        result = sweep(board, "example-settings-naive", "--at", "inside", status=1, mode=mode)
        return [(each["cut"], each["description"], each["output"]) for each in result["failures"]]
    assert failures("--run") == failures("--record")


def test_the_careful_store_survives_the_whole_sweep(board):
    result = sweep(board, "example-settings")
    assert result["erases"] == 3 and result["repeatable"]
    assert result["passed"] == result["points"] > 4 * result["operations"]


def test_the_careful_store_survives_cuts_in_its_recovery(board):
    assert sweep(board, "example-settings", "--depth", 2, "--sample", 5)["passed"] == 5 + 5 * 5
