"""`vnor sweep --run`, with shell commands for workloads."""

import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from rig import wait_until
from sweep_rig import ERASE, PROGRAM, PROGRAM_TWO, SHOW, is_alive, leaves_nothing

# These fail after every cut, and pass without one.
MARKED = '{} && touch "$VNOR_SWEEP_DIR/done"'
IS_DONE = 'test -e "$VNOR_SWEEP_DIR/done"'


def sweep(board, run, check, *options, status=0):
    return board.json("sweep", "c", "--run", run, "--check", check, *options, status=status)


def cuts_tried(board, run, *options):
    result = sweep(board, MARKED.format(run), IS_DONE, *options, status=1)
    return [failure["cut"] for failure in result["failures"]]


def test_each_operation_is_cut_before_after_and_with_each_of_its_tears(board):
    board.vnor("program", "c", "-", "--offset", "64K", input="earlier operations do not count")
    assert cuts_tried(board, f"{PROGRAM} && {ERASE}", "--jobs", 3) == [
        "1:before", "1:all-but-one", "1:one-bit", "1:random", "1:after",
        "2:before", "2:all-but-one", "2:one-bit", "2:random", "2:rising", "2:rising@0.99",
        "2:zeroed-end", "2:zeroed-end@0.01", "2:zeroed-end@0.9",
        "2:zeroed-start", "2:zeroed-start@0.01", "2:zeroed-start@0.9", "2:after"]


def test_an_erase_is_found_in_a_flood_of_programs(board):
    Path("flood.bus").write_text("write 555 AA 2AA 55 555 A0 0 0\nwait 1ms\n" * 30_000)
    run = f"{ERASE}; vnor script --chip $VNOR_CHIP flood.bus"
    result = sweep(board, run, "true", "--sample", 1)
    assert (result["operations"], result["erases"]) == (30_001, 1)


@pytest.mark.parametrize("mode", ["--run", "--record"])
@pytest.mark.parametrize("cut, checksum", [
    ("2:0.5", "2302542087"), ("3:0.1", "3400122128"), ("3:0.75", "3997843798"),
    ("3:0.95", "1513192936")])
def test_the_cuts_of_release_1_0_0_keep_their_bytes(board, mode, cut, checksum):
    board.vnor("create", "old", "--part", "M29F800DB", "--seed", 7, "--unstable")
    result = board.json("sweep", "old", mode, f"{PROGRAM_TWO} && {ERASE}", "--only", cut,
                        "--seed", 3,
                        "--check", "vnor read $VNOR_CHIP | cksum; false", status=1)
    assert result["failures"][0]["output"].split()[0] == checksum


def test_the_check_sees_what_each_cut_left_and_the_chip_is_unchanged(board):
    before = board.image("c").read_bytes(), board.json("wear", "c")["blocks"]
    result = sweep(board, MARKED.format(PROGRAM), f"{SHOW}; {IS_DONE}", status=1)
    untouched, *torn, whole = (failure["output"] for failure in result["failures"])
    assert (untouched, whole) == (" ffff\n", " 0000\n") and len({untouched, *torn, whole}) == 5
    assert (board.image("c").read_bytes(), board.json("wear", "c")["blocks"]) == before
    assert leaves_nothing(board)


def test_shards_split_a_seeded_sample_between_them(board):
    run = f"{PROGRAM_TWO} && {ERASE}"
    sample = cuts_tried(board, run, "--sample", 7, "--seed", 7)
    assert len(set(sample)) == 7 and sample != cuts_tried(board, run, "--sample", 7, "--seed", 8)
    first, second = (cuts_tried(board, run, "--sample", 7, "--seed", 7, "--shard", f"{i}/2")
                     for i in (1, 2))
    assert (len(first), len(second)) == (4, 3) and sorted(first + second) == sorted(sample)


def test_depth_two_cuts_the_recovery(board):
    """The check breaks if it is cut itself."""
    check = ('cd "$VNOR_SWEEP_DIR" && mkdir busy && '
             r"printf '\0' | vnor program $VNOR_CHIP - --offset 8 && rmdir busy")
    assert sweep(board, PROGRAM, check, "--at", "after")["passed"] == 1
    result = sweep(board, PROGRAM, check, "--at", "after,0.25", "--depth", 2, status=1)
    assert [failure["cut"] for failure in result["failures"]] == [
        "1:0.25,1:0.25", "1:0.25,1:after", "1:after,1:0.25", "1:after,1:after"]
    again = sweep(board, PROGRAM, check, "--only", "1:0.25,1:after", status=1)
    for key in "cut", "reason", "output", "replay":
        assert [each[key] for each in again["failures"]] == [result["failures"][1][key]]


@pytest.mark.parametrize("awkward", ["echo \"it's\" '$HOME `x` \\n'", "echo 'a\tb\\'\necho 1%"])
def test_a_replay_is_one_line_that_gives_the_same_failure(board, awkward):
    first = board.vnor("sweep", "c", "--run", MARKED.format(PROGRAM), "--at", "random", "--seed", 4,
                       "--check", f"{awkward}; {SHOW}; {IS_DONE}", status=1).stdout.splitlines()
    [replay] = [line for line in first if line.startswith("  replay: ")]
    again = subprocess.run(replay.removeprefix("  replay: "), shell=True, env=board.env,
                           capture_output=True, text=True)
    shown = [line.removeprefix("  | ") for line in first if line.startswith("  | ")]
    assert again.returncode == 1 and replay in again.stdout.splitlines()
    assert again.stdout.replace("\t", r"\x09").splitlines()[:len(shown)] == shown


def test_keep_stores_the_chip_as_the_cut_left_it(board):
    sweep(board, PROGRAM_TWO, "vnor erase $VNOR_CHIP --all", "--only", "1:after", "--keep", "torn")
    assert board.image("torn").read_bytes()[:4] == b"\0\0\xff\xff"


def test_junit_holds_any_output_as_text(board):
    check = rf"printf '<a>&]]>\033\377\0\357\277\277'; {IS_DONE} || {SHOW} | grep -q 0000"
    sweep(board, MARKED.format(PROGRAM), check, "--junit", "r.xml", status=1)
    suite = ElementTree.parse("r.xml").find("testsuite")
    assert (suite.get("tests"), suite.get("failures"), len(suite)) == ("5", "4", 5)
    text = suite.find("testcase[@name='cut 1:random']/failure").text
    assert text.startswith("<a>&]]>") and text.endswith("--only 1:random")


def test_the_check_runs_once_for_each_point(board):
    assert sweep(board, PROGRAM_TWO, "printf x >> checks", "--sample", 4)["passed"] == 4
    assert Path("checks").read_text() == "xxxx"


@pytest.mark.parametrize("check, doubt", [
    ("kill -9 $$", "vnor: even without a cut, the check died of signal 9\n"), (IS_DONE, "")])
def test_a_check_that_can_never_pass_is_named(board, check, doubt):
    done = board.vnor("sweep", "c", "--run", MARKED.format(PROGRAM), "--check", check, status=1)
    assert done.stdout.endswith("0 passed, 5 failed\n") and done.stderr == doubt


@pytest.mark.parametrize("run, reason", [
    ("exit 3", "the workload exited with status 3"),
    ("kill -9 $$", "the workload died of signal 9"),
    ("yes", "the workload timed out after 1 s"),
])
def test_a_workload_that_fails_uncut_ends_the_sweep(board, run, reason):
    result = sweep(board, run, "true", "--timeout", 1, status=1)
    assert [(each["cut"], each["reason"]) for each in result["failures"]] == [("none", reason)]


def test_a_workload_without_operations_is_an_error_in_junit_too(board):
    result = sweep(board, "true", "true", "--junit", "r.xml", status=1)
    assert "VNOR_CHIP" in result["error"]["message"]
    assert ElementTree.parse("r.xml").find("testsuite").get("failures") == "1"


def test_a_workload_that_does_not_repeat_is_named(board):
    grows = "printf xx >> data; vnor program $VNOR_CHIP data"
    assert "not repeatable" in sweep(board, grows, "true", status=1)["error"]["message"]
    differs = "printf x >> count; wc -c < count | vnor program $VNOR_CHIP -"
    assert not sweep(board, differs, "true")["repeatable"]
    tires = f"printf x >> runs; test $(wc -c < runs) -gt 2 || {PROGRAM}"
    result = sweep(board, tires, "true", status=1)
    assert not result["repeatable"] and "not repeatable" in result["failures"][0]["reason"]


def test_a_workload_that_outlives_its_cut_is_killed_with_its_children(board):
    run = f"{PROGRAM} || {{ sleep 100 & echo $! > pid; wait; }}"
    assert sweep(board, run, "true", "--at", "before")["passed"] == 1
    wait_until(lambda: not is_alive(int(Path("pid").read_text())))


def test_a_cut_reaches_an_operation_that_the_workload_left_running(board):
    run = "echo write 555 AA 2AA 55 555 A0 0 0 | vnor script --chip $VNOR_CHIP -"
    assert sweep(board, run, "true")["passed"] == 5


def test_an_interrupt_ends_the_commands_and_cleans_up(board):
    check = f"{IS_DONE} || {{ echo $$ >> pids; exec sleep 100; }}"
    command = ["vnor", "sweep", "c", "--run", MARKED.format(PROGRAM), "--check", check, "-j2"]
    Path("pids").touch()
    with subprocess.Popen(command, env=board.env, stderr=subprocess.PIPE, text=True) as process:
        wait_until(lambda: len(Path("pids").read_text().split()) == 2)
        process.send_signal(signal.SIGTERM)
        assert process.wait(20) == 1 and "interrupted" in process.stderr.read()
    assert not any(is_alive(pid) for pid in Path("pids").read_text().split())
    assert leaves_nothing(board)


@pytest.mark.parametrize("options", ["--shard 0/2", "--shard 3/2", "--shard 1", "--at 1.5",
                                     "--at soon", "--only 0:after", "--only 1:inside",
                                     "--only 1:after,,1:after", "--keep k", "--depth 3"])
def test_a_senseless_option_is_wrong_usage(board, options):
    result = sweep(board, "touch ran", "true", *options.split(), status=2)
    assert options.split()[0] in result["error"]["message"] and not Path("ran").exists()
