"""`vnor sweep --record` and `--recording`: marks, the choice of points, files and replays."""

import json
import os
import pty
import struct
import subprocess
import zlib
from pathlib import Path
from xml.etree import ElementTree

import pytest

from sweep_rig import ERASE, PROGRAM, PROGRAM_TWO, SHOW, leaves_nothing

FILL = "head -c 40 /dev/zero | vnor program $VNOR_CHIP - --offset 32K"
MARKS = 'cat "$VNOR_SWEEP_MARKS"'


def sweep(board, record, check, *options, status=0):
    return board.json("sweep", "c", "--record", record, "--check", check, *options, status=status)


def listed(board, record, *options):
    return board.json("sweep", "c", "--record", record, "--list", *options)["list"]


def ids(board, record, *options):
    return [point["cut"] for point in listed(board, record, *options)]


def outputs(result):
    return {failure["cut"]: failure["output"] for failure in result["failures"]}


def shell(command, env):
    return subprocess.run(command, shell=True, env=env, capture_output=True, text=True, timeout=60)


def without_daemon(board):
    return {name: value for name, value in board.env.items() if name != "VNOR_ADDRESS"}


def test_the_workload_runs_once_and_need_not_be_repeatable(board):
    record = "printf x >> runs; head -c 8 /dev/urandom | vnor program $VNOR_CHIP - & " + ERASE
    before = board.image("c").read_bytes()
    assert sweep(board, record + "; wait", "true")["passed"] > 10
    assert Path("runs").read_text() == "x" and board.image("c").read_bytes() == before
    assert leaves_nothing(board)


def test_a_check_gets_the_marks_from_before_its_cut_in_both_ways(board):
    record = f"vnor mark $VNOR_CHIP one; {PROGRAM}; vnor mark $VNOR_CHIP 'and two'"
    check = f"{MARKS}; vnor marks $VNOR_CHIP; env -u VNOR_SWEEP_MARKS vnor marks $VNOR_CHIP; false"
    seen = outputs(sweep(board, record, check, "--at", "before,after", status=1))
    assert seen == {"1:before": "one\n" * 3, "1:after": "one\n" * 3, "none": "one\nand two\n" * 3}
    live = board.json("sweep", "c", "--run", record, "--check", check, "--at", "before,after",
                      status=1)
    assert outputs(live) == seen


def test_marks_stay_right_in_any_order_and_whatever_a_check_does_to_their_file(board):
    record = (r"for i in 1 2 3 4 5 6 7 8 9; do printf '\0\0' | vnor program $VNOR_CHIP - "
              "--offset $((2 * i)); vnor mark $VNOR_CHIP $i; done")
    for meddling in ":", 'echo x >> "$VNOR_SWEEP_MARKS"', 'rm "$VNOR_SWEEP_MARKS"':
        seen = outputs(sweep(board, record, f"{MARKS}; {meddling}; false", "--at", "inside",
                             status=1))
        assert len(seen) == 27
        for cut, output in seen.items():
            assert output.split() == [str(i) for i in range(1, int(cut.split(":")[0]))]


def test_a_mark_stays_text_in_every_report(board):
    mark = "<script>alert(1)</script> \x1b[31m $(touch ran) ]]> é"
    Path("mark").write_text(mark)
    record = f'vnor mark $VNOR_CHIP "$(cat mark)"; {PROGRAM}'
    text = board.vnor("sweep", "c", "--record", record, "--check", "false", "--html", "r.html",
                      "--junit", "r.xml", status=1).stdout
    assert "after mark '<script>alert(1)</script> \\x1b[31m $(touch ran) ]]> é'" in text
    assert "\x1b" not in board.vnor("sweep", "c", "--record", record, "--list").stdout
    assert "<script>alert" not in Path("r.html").read_text()
    assert "<script>alert(1)" in ElementTree.parse("r.xml").find(".//failure").text
    assert mark in sweep(board, record, "false", status=1)["failures"][0]["description"]
    assert not Path("ran").exists()


def test_a_failure_is_explained_and_grouped(board):
    record = r"vnor mark $VNOR_CHIP 'file 12 synced'; printf '\1\2\3\4' | vnor program $VNOR_CHIP -"
    check = f"echo word $({SHOW}); {SHOW} | grep -q -e ffff -e 0201"
    result = sweep(board, record, check, "--save", "r", status=1)
    [group] = result["groups"]
    assert (group["count"], group["operations"]) == (3, [[1, 1]])
    left = group["output"].split()[1].upper()
    assert group["description"] == (f"operation 1: program 0201h at 0h (block 0), left {left}h, "
                                    "after mark 'file 12 synced'")


def test_erases_come_first_then_the_ends_of_runs_and_then_the_rest(board):
    points = listed(board, f"{FILL}; {ERASE}; vnor erase $VNOR_CHIP --block 2")
    classes = [point["class"] for point in points]
    assert classes == sorted(classes, key=["erases", "run_ends", "rest"].index)

    def operations(of_class):
        return [int(each["cut"].split(":")[0]) for each in points if each["class"] == of_class]
    assert set(operations("erases")[:2]) == set(operations("erases")) == {21, 22}
    assert set(operations("run_ends")) == {1, 20}
    assert sorted(operations("rest")[:18]) == list(range(2, 20)) != operations("rest")[:18]
    assert len({point["cut"] for point in points}) == len(points)


def test_a_sample_is_the_start_of_the_order_and_shards_split_it(board):
    record = f"{FILL}; {ERASE}"
    order = ids(board, record, "--seed", 3)
    assert order != ids(board, record) and sorted(order) == sorted(ids(board, record))
    assert ids(board, record, "--seed", 3, "--sample", 30) == order[:30]
    assert ids(board, record, "--seed", 3, "--sample", 30, "--shard", "2/4") == order[1:30:4]
    result = sweep(board, record, "false", "--seed", 3, "--sample", 30, "-j2", status=1)
    assert sorted(outputs(result)) == sorted(order[:30])
    assert result["coverage"] == {"erases": {"points": 13, "tried": 13},
                                  "run_ends": {"points": 8, "tried": 8},
                                  "rest": {"points": 72, "tried": 9}}


def test_each_block_of_an_erase_is_torn(board):
    points = listed(board, "vnor erase $VNOR_CHIP --block 1,4", "--at", "zeroed-end")
    assert sorted(point["description"] for point in points) == [
        "operation 1: erase at 10000h (block 4), left zeroed from 18000h to the end",
        "operation 1: erase at 4000h (block 1), left zeroed from 5000h to the end"]


def test_identical_points_are_tried_once(board):
    one_bit_each = r"printf '\376\377\376\377' | vnor program $VNOR_CHIP -"
    assert sorted(ids(board, one_bit_each)) == ["1:after", "1:before", "2:after"]
    assert sweep(board, one_bit_each, "true")["identical"] == 7


def test_kind_and_ops_choose_operations_and_must_leave_some(board):
    record = f"{PROGRAM_TWO}; {ERASE}"

    def operations(*options):
        return {int(cut.split(":")[0]) for cut in ids(board, record, *options)}
    assert operations("--kind", "erase") == {3} and operations("--kind", "program") == {1, 2}
    assert operations("--ops", "2-") == {2, 3} and operations("--ops", "1-2") == {1, 2}
    assert "2:before" in ids(board, record, "--ops", 2)
    for options in ["--ops", "4-9"], ["--kind", "erase", "--ops", 1]:
        assert "no point" in sweep(board, record, "true", *options, status=1)["error"]["message"]
    assert "unstable" in sweep(board, record, "true", "--at", "weak", status=1)["error"]["message"]


def test_each_operation_and_each_seed_has_tears_of_its_own(board):
    def left(seed):
        points = listed(board, FILL, "--at", "random", "--seed", seed)
        return {point["cut"]: point["description"].split("left ")[1] for point in points}
    assert len(set(left(0).values())) > 15 and left(0) == left(0)
    assert sum(left(0)[cut] != value for cut, value in left(1).items()) > 15


def test_fail_fast_stops_at_the_first_failure_in_the_order(board):
    result = sweep(board, FILL, "printf x >> n; test $(wc -c < n) -lt 12", "--fail-fast", status=1)
    assert list(outputs(result)) == [ids(board, FILL)[11]]
    assert (result["passed"], result["stopped"]) == (11, "fail-fast")


def test_a_budget_takes_the_start_of_the_order(board):
    result = sweep(board, FILL, "sleep 0.05; false", "--budget", "0.5s", status=1)
    assert result["stopped"] == "budget" and 0 < result["failed"] <= 10
    assert sorted(outputs(result)) == sorted(ids(board, FILL)[:result["failed"]])


def test_the_text_has_an_estimate_and_the_coverage(board):
    lines = board.vnor("sweep", "c", "--record", FILL, "--check", "true",
                       "--sample", 12).stdout.splitlines()
    assert lines[0].startswith("20 operations (0 erases): trying 12 of 81 cut points")
    assert lines[1].startswith("that takes about ")
    assert lines[2:] == ["tried 9 of 9 points at the ends of runs of programs",
                         "tried 3 of 72 points in other programs", "12 passed, 0 failed"]


def test_any_depth_is_a_chain_of_cuts_that_replays(board):
    """Each check programs one more word, and the fourth fails."""
    check = ('cd "$VNOR_SWEEP_DIR"; printf x >> n; n=$(wc -c < n); vnor mark $VNOR_CHIP boot$n; '
             rf"printf '\0\0' | vnor program $VNOR_CHIP - --offset $((100 + 2 * n)); {MARKS}; "
             "vnor read $VNOR_CHIP --offset 100 --length 10 | od -An -tx2; test $n -lt 4")
    result = sweep(board, PROGRAM, check, "--depth", 9, "--sample", 2, "--seed", 5, status=1)
    assert (result["passed"], result["failed"]) == (2 + 4 + 4, 4)
    failure = result["failures"][0]
    assert failure["cut"].count(",") == 3 and "\nboot1\nboot2\nboot3\n " in failure["output"]
    assert failure["description"].count("then in the check, operation 1: program 0000h") == 3
    again = json.loads(shell(failure["replay"] + " --json", board.env).stdout)
    assert outputs(again)[failure["cut"]].splitlines()[2:] == failure["output"].splitlines()[2:]


def test_findings_of_the_check_are_reported_and_those_of_the_workload_are_not(board):
    stray = "echo write 0 12 | vnor script --chip $VNOR_CHIP -"
    for mode in "--record", "--run":
        def findings(check):
            result = board.json("sweep", "c", mode, f"{stray}; {PROGRAM}", "--check", check)
            return result["findings"]
        assert findings("true") == []
        [finding] = findings(f"{SHOW} | grep -q 0000 && {stray}; true")
        assert (finding["id"], finding["points"], finding["cut"]) == (
            "foreign-command", 1, "1:after")


@pytest.mark.parametrize("mess", [
    "vnor erase $VNOR_CHIP --all", "vnor snapshot save $VNOR_CHIP s", "vnor pin $VNOR_CHIP RP low",
    "vnor fault add $VNOR_CHIP stuck-0 --offset 9 --bit 1", "vnor protect $VNOR_CHIP --block 0",
    "vnor cut $VNOR_CHIP --op 1", "vnor power $VNOR_CHIP off", "vnor mark $VNOR_CHIP more",
    "vnor endure $VNOR_CHIP --block 0 --until-failure --detach", "vnor trace $VNOR_CHIP --start",
    'mkdir -p "$VNOR_SWEEP_DIR/a/b"',
])
def test_nothing_that_a_check_leaves_reaches_the_next(board, mess):
    check = (r'set -e; test -z "$(ls "$VNOR_SWEEP_DIR"; '
             r'env -u VNOR_SWEEP_MARKS vnor marks $VNOR_CHIP)"; '
             r"printf '\377\377' | vnor verify $VNOR_CHIP - --offset 8; "
             r"printf '\0\0' | vnor program $VNOR_CHIP - --offset 8; "
             f"vnor wear $VNOR_CHIP --csv | cksum >> wear; {mess}")
    assert sweep(board, PROGRAM, check, "--sample", 3)["passed"] == 3
    assert len(set(Path("wear").read_text().splitlines())) == 1


def test_a_workload_may_restore_a_snapshot(board):
    record = f"vnor snapshot save $VNOR_CHIP s; {PROGRAM}; vnor restore $VNOR_CHIP s; {ERASE}"
    seen = outputs(sweep(board, record, f"{SHOW}; false", "--at", "after", status=1))
    assert seen == {"1:after": " 0000\n", "2:after": " ffff\n"}


def test_the_replay_of_a_recorded_failure_needs_neither_workload_nor_daemon(board):
    record = "date +%N | tail -c 4 | head -c 2 | vnor program $VNOR_CHIP -"
    result = sweep(board, record, f"{SHOW}; false", "--seed", 9, "--at", "random", status=1)
    [failure] = result["failures"]
    assert Path(result["recording"]).parent.name == "temporary"
    again = shell(failure["replay"], without_daemon(board))
    assert again.returncode == 1 and again.stdout.startswith(failure["output"])
    assert os.listdir("temporary") == [Path(result["recording"]).name]


def test_a_replay_has_a_time_out_only_if_that_was_the_failure(board):
    def replay(check):
        result = sweep(board, PROGRAM, check, "--sample", 1, "--timeout", 1, status=1)
        return result["failures"][0]["replay"]
    assert "--timeout" not in replay("false") and "--timeout 1 " in replay("sleep 60")


def test_only_gives_the_check_the_terminal_and_leaves_ctrl_c_to_it(board):
    check = "trap 'echo caught' INT; test -t 0 && test -t 1 && echo ready; until read x; do :; done"
    pid, terminal = pty.fork()
    if not pid:
        os.execvpe("vnor", ["vnor", "sweep", "c", "--record", PROGRAM, "--check", check,
                            "--only", "1:one-bit"], board.env)
    text = b""
    for awaited, typed in (b"ready", b"\3"), (b"caught", b"go on\n"), (b"1 passed", b""):
        while awaited not in text:
            text += os.read(terminal, 1000)
        os.write(terminal, typed)
    assert os.waitpid(pid, 0)[1] == 0 and b"operation 1: program 0000h" in text
    os.close(terminal)


def test_keep_has_the_chip_the_marks_and_the_folder_as_the_cut_left_them(board):
    run = f'vnor mark $VNOR_CHIP one; echo note > "$VNOR_SWEEP_DIR/note"; {PROGRAM_TWO}'
    for folder in "torn.sweep", "torn.sweep.2":
        board.vnor("sweep", "c", "--run", run, "--check", 'rm "$VNOR_SWEEP_DIR/note"',
                   "--only", "1:after", "--keep", "torn")
        assert Path(folder, "marks").read_text() == "one\n"
        assert Path(folder, "files/note").read_text() == "note\n"
        assert board.image("torn").read_bytes()[:4] == b"\0\0\xff\xff"
        board.vnor("delete", "torn")


def test_shards_under_gnu_parallel_merge_into_the_whole_sweep(board):
    board.vnor("sweep", "c", "--record", f"{PROGRAM_TWO}; {ERASE}", "--save", "r")
    Path("check").write_text(f"{SHOW} | grep -e 0000 -e ffff")
    command = "vnor sweep --recording r --check 'sh check' --json"
    shards = f"parallel -q {command} --shard {{}}/3 ::: 1 2 3"
    merged = json.loads(shell(f"{shards} | vnor merge - --json",
                              {**without_daemon(board), "HOME": os.getcwd()}).stdout)
    whole = json.loads(shell(command, board.env).stdout)
    for key in "passed", "failed", "failures", "groups", "coverage":
        assert merged[key] == whole[key]
    assert whole["failed"] == 3


def with_checksum(data):
    return data[:-4] + struct.pack("<I", zlib.crc32(data[:-4]))


@pytest.mark.parametrize("damage, cause", [
    (lambda data: b"", "the file is empty"),
    (lambda data: b"#!/bin/sh\n", "not a vnor recording"),
    (lambda data: data[:10], "cut short"),
    (lambda data: data[:-1], "cut short"),
    (lambda data: data[:len(data) // 2], "cut short"),
    (lambda data: data[:5000] + b"x" + data[5001:], "its checksum does not match"),
    (lambda data: data[:8] + b"\2" + data[9:], "version 2, newer than this release's 1"),
    (lambda data: with_checksum(data[:-12] + b"\x63\0" + data[-12:]), "makes no sense"),
    (lambda data: with_checksum(data[:-12] + b"\x02\x3f" + data[-12:]), "cannot be read"),
])
def test_a_bad_recording_is_refused_with_its_cause(board, damage, cause):
    board.vnor("sweep", "c", "--record", PROGRAM, "--save", "r")
    Path("r").write_bytes(damage(Path("r").read_bytes()))
    error = board.json("sweep", "--recording", "r", "--check", "touch ran", status=1)["error"]
    assert error["status"] == "corrupt" and error["message"].startswith("r: ")
    assert cause in error["message"] and not Path("ran").exists()


def test_a_workload_that_fails_leaves_an_older_recording_alone(board):
    Path("r").write_text("older")
    board.vnor("sweep", "c", "--record", f"{PROGRAM}; false", "--save", "r", status=1)
    assert Path("r").read_text() == "older"


@pytest.mark.parametrize("words, named", [
    ("c --check true", "--record"), ("--record true --check true", "NAME"),
    ("c --recording r --check true", "NAME"), ("c --record true", "--check"),
    ("c --record true --run true --check true", "--run"), ("c --record true --save -", "--save"),
    ("c --record true --list --ops 5-2", "--ops"), ("c --record true --list --ops 0", "--ops"),
    ("c --record true --list --at one-bitt", "did you mean 'one-bit'"),
    ("c --record true --list --at rising@2", "--at"), ("c --record true --list --html h", "--html"),
])
def test_a_senseless_command_is_wrong_usage(board, words, named):
    assert named in board.json("sweep", *words.split(), status=2)["error"]["message"]
