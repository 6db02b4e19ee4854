"""Checks sweep_serve() against a mock of the sweep's side of fork_server.h, and a real sweep."""

import contextlib
import os
import signal
import socket
import struct
import subprocess
import sys

OFFER, ENDED, FAILED, DECLINE, RUN = range(1, 6)

CHECK = """
import os, signal, socket, sys, vnor
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
socket.setdefaulttimeout(1e-6)
{before}
print("started")
server = os.getpid()
vnor.sweep_serve()
vnor.sweep_serve()
print("served" if os.getppid() == server else "alone", signal.getsignal(signal.SIGCHLD).name)
{after}
"""


@contextlib.contextmanager
def check(before="", after="", inode_error=0):
    """Starts a check, and gives it with a function that sends it a message and reads the next."""
    def ask(kind=None):
        if kind:
            ours.send(struct.pack("3i", kind, 0, 0))
        message = ours.recv(12)
        return struct.unpack("3i", message) if message else None

    ours, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
    ours.settimeout(60)
    variable = f"{theirs.fileno()}:{os.fstat(theirs.fileno()).st_ino + inode_error}"
    with subprocess.Popen(
            [sys.executable, "-c", CHECK.format(before=before, after=after)], text=True,
            env={**os.environ, "VNOR_SWEEP_SERVER": variable}, pass_fds=[theirs.fileno()],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        theirs.close()
        with ours:
            yield process, ask
        process.output = process.communicate(timeout=60)[0].splitlines()


def test_a_check_starts_once_and_forks_for_each_run():
    with check(after="sys.exit(3)") as (process, ask):
        assert ask() == (OFFER, process.pid, os.getpid())
        assert ask(RUN) == ask(RUN) == (ENDED, 3 << 8, 0)
    assert (process.returncode, process.output) == (0, ["started", *["served SIG_IGN"] * 2])


def test_a_childs_signal_and_its_orphans_are_reported():
    leave = "os.fork() and os.kill(os.getpid(), signal.SIGKILL); sys.stdin.read()"
    with check(after=leave) as (_, ask):
        ask()
        assert ask(RUN) == (ENDED, signal.SIGKILL, 1)


def test_a_failed_fork_is_reported():
    with check(before="def fork(): raise OSError(11, '')\nos.fork = fork") as (process, ask):
        ask()
        assert ask(RUN) == (FAILED, 11, 0)
    assert process.output == ["started"]


def test_a_declined_check_goes_on_in_its_own_process():
    with check(after="sys.exit(3)") as (process, ask):
        ask()
        assert ask(DECLINE) is None
    assert (process.returncode, process.output) == (3, ["started", "alone SIG_IGN"])


def test_outside_a_sweep_the_call_returns_at_once():
    for how in {"inode_error": 1}, {"before": "del os.environ['VNOR_SWEEP_SERVER']"}:
        with check(**how) as (process, ask):
            assert ask() is None
        assert process.output == ["started", "alone SIG_IGN"]


REAL_CHECK = """
import sys, vnor
print("started", file=open(sys.argv[1], "a"), flush=True)
vnor.sweep_serve()
chip = vnor.connect().open()
print(chip.read(0, 2).hex(), *chip.marks(), file=open(sys.argv[1], "a"), flush=True)
assert chip.read(0, 2) in (b"\\xff\\xff", b"ok"), "a torn word"
"""


def test_a_real_sweep_starts_a_check_once_and_gives_each_fork_its_cut(daemon, chip, tmp_path):
    (tmp_path / "check.py").write_text(REAL_CHECK)
    with chip.clone(scratch=True) as copy, copy.record() as recording:
        copy.program(0, b"ok")
        copy.mark("saved")
        recording.finish()
        with open(tmp_path / "recording", "wb") as file:
            recording.save(file)
    result = daemon.json("sweep", "--recording", tmp_path / "recording", "--jobs", 1, "--check",
                         f"{sys.executable} {tmp_path}/check.py {tmp_path}/log", status=1)
    assert {failure["cut"] for failure in result["failures"]} == {
        "1:one-bit", "1:all-but-one", "1:random"}
    assert all("a torn word" in failure["output"] for failure in result["failures"])
    log = (tmp_path / "log").read_text().splitlines()
    assert log.count("started") == 1 and {"ffff", "6f6b", "6f6b saved"} < set(log)
