"""Naming the holder of a lock, and noticing its death, where the daemon sees little of it."""

import os
import signal
from pathlib import Path

import pytest

from hosts import MOCKED, kernel_is_at_least, unshare
from peer import Peer, holder_that_shares_its_socket, status
from rig import Daemon


class WithoutPidfds(Daemon):
    def command(self):
        return [*MOCKED, "VNOR_TEST_NO_PIDFD=1", *super().command()]


class InPidNamespace(Daemon):
    def command(self):
        return [*unshare("--pid", "--kill-child", "--mount-proc"), *super().command()]

    def stop(self):
        """Signals the daemon itself, since unshare does not pass SIGTERM on."""
        pid = self.process.pid
        os.kill(int(Path(f"/proc/{pid}/task/{pid}/children").read_text()), signal.SIGTERM)
        super().stop(0)


def complaint(daemon, holders_address):
    with Peer(daemon.address) as waiter, Peer(holders_address) as holder:
        handle = waiter.create("chip")
        holder.must(handle=holder.open("chip"), lock={})
        reply = waiter.ask(handle=handle, lock={"timeout_ms": 1})
        assert status(reply) == "timeout"
        return reply.error.message, holder.socket.getsockname()


def test_a_local_holder_is_named_by_its_process(daemon):
    assert f"held by process {os.getpid()} (" in complaint(daemon, daemon.address)[0]


def test_a_tcp_holder_is_named_by_its_address(tcp_daemon):
    message, (host, port) = complaint(tcp_daemon, tcp_daemon.tcp_address)
    assert f"held by the TCP peer {host}:{port} (" in message


def test_a_holder_in_another_pid_namespace_is_not_called_process_0():
    with InPidNamespace() as daemon:
        assert "held by a process outside" in complaint(daemon, daemon.address)[0]


@pytest.mark.parametrize("is_reaped", [True, False], ids=["reaped", "zombie"])
@pytest.mark.parametrize("kind", [WithoutPidfds, pytest.param(
    InPidNamespace, marks=pytest.mark.skipif(not kernel_is_at_least(6, 5),
                                             reason="this kernel has no SO_PEERPIDFD"))])
def test_a_dead_holder_loses_its_lock_though_its_socket_lives_on(kind, is_reaped):
    with kind() as daemon, Peer(daemon.address) as waiter:
        handle = waiter.create("chip")
        with holder_that_shares_its_socket(daemon, "chip") as holder:
            assert status(waiter.ask(handle=handle, lock={"timeout_ms": 300})) == "timeout"
            os.kill(holder, signal.SIGKILL)
            if is_reaped:
                os.waitpid(holder, 0)
            waiter.must(handle=handle, lock={"timeout_ms": 5000})
