"""Killing a command that runs the user's programs leaves none of them running."""

import contextlib
import os
import select
import signal
import sys
import tempfile
from pathlib import Path

import pytest

from chip_rig import background, vnor
from rig import wait_until

# The command starts a child, a child in a session of its own, and an orphan. Each notes its id.
FAMILY = """
    note='echo $$ >> pids; exec sleep 60'
    sh -c "$note" &
    setsid sh -c "$note" &
    (setsid sh -c "$note" &)
    echo $$ >> pids
    wait
"""
NOTE_DAEMON = """
import os, socket, struct, time
link = socket.socket(socket.AF_UNIX)
link.connect(os.environ["VNOR_ADDRESS"])
[pid] = struct.unpack("i", link.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 4))
open("pids", "ab", buffering=0).write(b"%d " % pid)
time.sleep(60)
"""
COMMANDS = {
    "exec": lambda script: ["exec", "--", "sh", "-c", script],
    "trace": lambda script: ["trace", "boot", "--", "sh", "-c", script],
    "sweep": lambda script: ["sweep", "boot", "--run", script, "--check", "true"],
}


@contextlib.contextmanager
def noted_processes(count):
    """Waits until `count` processes have written their ids, and yields a pidfd for each."""
    path = Path("pids")
    wait_until(lambda: path.exists() and len(path.read_text().split()) == count)
    handles = [os.pidfd_open(int(pid)) for pid in path.read_text().split()]
    try:
        yield handles
    finally:
        for handle in handles:
            with contextlib.suppress(ProcessLookupError):
                signal.pidfd_send_signal(handle, signal.SIGKILL)
            os.close(handle)


def have_ended(handles):
    return len(select.select(handles, [], [], 0)[0]) == len(handles)


@pytest.fixture
def start(chip):
    """Starts vnor in a session of its own, and checks that its temporary folders go."""
    with tempfile.TemporaryDirectory(prefix="vnor-test-") as folder:
        yield lambda *words: background(*words, env={**chip.daemon.env, "TMPDIR": folder},
                                        start_new_session=True)
        wait_until(lambda: not os.listdir(folder))


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("kill, number", [
    (os.kill, signal.SIGKILL), (os.killpg, signal.SIGKILL), (os.kill, signal.SIGTERM)])
def test_the_command_and_all_its_descendants_end(start, command, kill, number):
    with start(*COMMANDS[command](FAMILY)) as process, noted_processes(4) as family:
        kill(process.pid, number)
        wait_until(lambda: have_ended(family))
        process.wait(20)


def test_those_that_ignore_sigterm_end_too(start):
    with start(*COMMANDS["exec"](f"trap '' TERM; {FAMILY}")) as process:
        with noted_processes(4) as family:
            process.kill()
            wait_until(lambda: have_ended(family))


def test_each_job_of_a_sweep_ends_with_the_daemons_that_it_started(start):
    check = f"vnor exec -- {sys.executable} -c '{NOTE_DAEMON}'"
    with start("sweep", "boot", "--run", "vnor erase $VNOR_CHIP --block 4", "--check", check,
               "--jobs", 3) as process, noted_processes(3) as daemons:
        process.kill()
        wait_until(lambda: have_ended(daemons))


def test_exec_leaves_alone_what_a_command_that_ends_by_itself_started():
    vnor("exec", "--", "sh", "-c", "sleep 60 > /dev/null 2>&1 & echo $! > pids")
    with noted_processes(1) as server:
        assert not have_ended(server)


@pytest.mark.parametrize("kill", [os.kill, os.killpg])
def test_a_killed_trace_stops_tracing(start, chip, kill):
    with start(*COMMANDS["trace"](FAMILY)) as process, noted_processes(4):
        assert chip.json("info")["tracing"]
        kill(process.pid, signal.SIGKILL)
        wait_until(lambda: not chip.json("info")["tracing"])
    chip("trace", "--", "true")
