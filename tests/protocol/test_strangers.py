"""TCP peers without the token cost the daemon's real clients nothing."""

import contextlib
import fcntl
import os
import re
import resource
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from peer import TOKEN, Hello, Peer, limit, listening, status
from rig import Daemon, wait_until


def be_refused(daemon):
    """Gives the address from which the peer came."""
    with Peer(daemon.tcp_address, None) as peer:
        peer.send(Hello(version=1, token=b"barley"))
        assert peer.last_word() == "denied"
        return "%s:%d" % peer.socket.getsockname()


def test_silent_peers_do_not_use_up_the_descriptors(tcp_daemon):
    resource.prlimit(tcp_daemon.process.pid, resource.RLIMIT_NOFILE, (160, 160))
    with contextlib.ExitStack() as stack:
        silent = [stack.enter_context(Peer(tcp_daemon.tcp_address, None)) for _ in range(170)]
        for address in (tcp_daemon.address, tcp_daemon.tcp_address, tcp_daemon.address):
            peer = stack.enter_context(Peer(address))
        peer.must(create={"name": "stored", "options": {"part": "M29F010B"}})
        assert silent[0].last_word() == "limit"


def test_silent_peers_do_not_use_up_the_connections(tcp_daemon):
    most, hard = limit("MAX_CONNECTIONS"), resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    if hard < most + 600:
        pytest.skip("this host allows too few descriptors to reach the limit")
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    with contextlib.ExitStack() as stack:
        silent = [stack.enter_context(Peer(tcp_daemon.tcp_address, None))
                  for _ in range(limit("MAX_UNAUTHENTICATED") + 1)]
        assert silent[0].last_word() == "limit"
        for _ in range(most - 1):
            stack.enter_context(Peer(tcp_daemon.address))
        silent[-1].send(Hello(version=1, token=TOKEN))
        assert status(silent[-1].receive()) == "limit"


def test_refusals_are_logged_with_the_address_and_a_rate_limit(tmp_path):
    with listening(tmp_path, kind=Daemon) as daemon:
        addresses = [be_refused(daemon) for _ in range(300)]
        daemon.stop()
        log = daemon.log.read_text()
    named = re.findall(r"refused the TCP peer (\S+): the token", log)
    assert named[:10] == addresses[:10] and len(named) < 100
    assert len(named) + sum(map(int, re.findall(r"refused (\d+) more", log))) == 300


@contextlib.contextmanager
def daemon_with_full_stderr(broken_chips):
    """Gives a daemon that logs a line for each broken chip, and the pipe that nobody has read."""
    names = [f"chip{index:056}" for index in range(broken_chips)]  # Long names make long lines.
    with Daemon() as daemon:
        with Peer(daemon.address) as peer:
            for name in names:
                peer.must(create={"name": name, "options": {"part": "M29F010B"}})
        daemon.stop()
        for name in names:
            daemon.image(name).unlink()
        reading, writing = os.pipe()
        with open(reading, "rb") as pipe:
            os.write(writing, b"\n" * fcntl.fcntl(writing, fcntl.F_SETPIPE_SZ, 4096))
            daemon.process = subprocess.Popen(daemon.command(), stderr=writing)
            os.close(writing)
            wait_until(lambda: daemon.vnor("list", status=None).returncode == 0)
            yield daemon, pipe


def test_a_full_stderr_neither_freezes_the_daemon_nor_keeps_it_from_stopping():
    with daemon_with_full_stderr(1) as (daemon, pipe):
        daemon.vnor("create", "boot", "--part", "M29F010B")
        daemon.stop()


def test_a_late_reader_of_stderr_gets_the_lines_in_order():
    with daemon_with_full_stderr(2) as (daemon, pipe):
        lines = (line for line in pipe if line.strip())
        for words in (b"out of service", b"out of service", b"listening on", b"ready"):
            assert words in next(lines)


def test_lines_that_do_not_fit_the_queue_are_counted():
    chips = 400
    with daemon_with_full_stderr(chips) as (daemon, pipe), ThreadPoolExecutor() as pool:
        start = pipe.read(32 << 10)  # This makes room in the queue for the count.
        rest = pool.submit(pipe.read)
        daemon.stop()
        log = (start + rest.result()).decode().strip()
    counts = [int(count) for count in re.findall(r"dropped (\d+) log lines", log)]
    assert counts or os.sysconf("SC_PAGE_SIZE") > 4096, "a pipe holds 16 pages"
    assert len(log.splitlines()) - len(counts) + sum(counts) == chips + len(["listening", "ready"])
