"""Locks, events, threads, fork() and what a client leaves behind."""

import os
import select
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import vnor
from rig import wait_until


def test_a_lock_keeps_others_off_the_bus_but_not_the_harness(chip, other):
    theirs = other.open("boot")
    other.timeout = 0.05
    with chip.lock():
        for call in (lambda: theirs.lock(0), theirs.lock, lambda: theirs.bus_read(0)):
            with pytest.raises(vnor.TimeoutError, match=str(os.getpid())):
                call()
        assert theirs.peek(0, 1) == b"\xff"
        holders = [peer.client for peer in theirs.info().peers if peer.holds_bus]
        assert holders == [chip.client.number]
    assert theirs.bus_read(0) == 0xFFFF


def test_an_error_inside_a_lock_is_not_hidden_by_the_unlock(client, chip):
    with pytest.raises(KeyError), chip.lock():
        client.delete("boot")
        raise KeyError


UNLOCK = [(0x555, 0xAA), (0x2AA, 0x55)]


@pytest.mark.parametrize("cycles", [
    [*UNLOCK, (0x555, 0xA0)], [*UNLOCK, (0x555, 0x20)],
    [*UNLOCK, (0x555, 0x80), *UNLOCK, (0x10000, 0x30)]])
@pytest.mark.parametrize("exception", [KeyboardInterrupt, AssertionError])
def test_an_exception_in_a_lock_leaves_the_chip_ready_for_the_next(chip, other, cycles, exception):
    with pytest.raises(exception), chip.lock():
        for address, data in cycles:
            chip.bus_write(address, data)
        raise exception
    with other.open("boot").lock() as theirs:
        assert (theirs.info().mode, theirs.is_ready()) == ("Read", True)
        for address, data in [*UNLOCK, (0x555, 0xA0), (0x8000, 0x1230)]:
            theirs.bus_write(address, data)
        assert theirs.bus_poll(0x8000) == 0x1230
    assert chip.peek(0, 0x1000) == b"\xff" * 0x1000


def test_closing_a_chip_releases_it(chip, other):
    with chip:
        chip.lock()
    other.open("boot").lock(0)
    chip.close()
    with pytest.raises(vnor.InvalidError, match="closed"):
        chip.info()


def test_handles_that_nobody_holds_are_closed(client, chip):
    for _ in range(5000):
        client.open("boot")
    assert len(chip.info().peers) == 1


def test_scratch_chips_are_gone_when_close_returns(daemon, other):
    for _ in range(20):
        with vnor.connect(daemon.address) as client:
            chip = client.create_scratch("brief", part="M29F010B")
        assert other.list() == []
    with pytest.raises(vnor.InvalidError, match="closed"):
        chip.read()


@pytest.mark.parametrize("end", ["pass", "os._exit(0)"])
def test_half_a_command_ends_with_its_senders_connection(daemon, chip, end):
    script = f"import os, vnor; c = vnor.connect().open('boot'); c.bus_write(0x555, 0xAA); {end}"
    subprocess.run([sys.executable, "-W", "error", "-c", script], env=daemon.env, check=True)
    chip.bus_write(0x2AA, 0x55)
    chip.bus_write(0x555, 0x90)
    assert chip.bus_read(0) == 0xFFFF


def test_threads_take_turns_on_one_client(chip):
    def work(index):
        chip.write(index * 256, bytes([index]) * 256)
        return chip.read(index * 256, 256) == bytes([index]) * 256

    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(work, range(100)))


def test_a_forked_child_is_refused_and_leaves_the_parent_alone(daemon, client, chip):
    chip.lock()
    child = os.fork()
    if child == 0:
        status = 1
        try:
            with pytest.raises(vnor.InvalidError, match="parent"):
                chip.peek(0, 1)
            chip.close()
            client.close()
            with vnor.connect(daemon.address) as fresh:
                fresh.open("boot").load(0, b"child")
            status = 0
        finally:
            os._exit(status)
    assert os.waitpid(child, 0)[1] == 0
    assert chip.read(0, 5) == b"child"
    chip.unlock()


def test_events_come_through_a_descriptor(chip, other):
    with other.open("boot").subscribe() as events:
        assert events.next_event(0) is None and events.next_event(0.01) is None
        chip.erase(4)
        assert select.select([events], [], [], 10)[0]
        event = wait_until(lambda: events.next_event(0))
        assert (event.kind, event.name, event.block) == ("finished", "block-erase", 4)
        chip.set_power(False)
        event = next(iter(events))
        assert (event.kind, event.name, event.block) == ("power", "off", None)
    with pytest.raises(vnor.InvalidError):
        events.next_event(0)


def test_a_subscription_can_trace_and_ends_with_its_chip(client, chip):
    with chip.subscribe(trace=True) as events:
        chip.bus_read(7)
        assert events.next_event(10).address == 7
        client.delete("boot")
        for _ in range(2):
            with pytest.raises(vnor.NotFoundError):
                list(events)


def test_a_subscription_finds_its_daemon_after_a_chdir(daemon, chip, monkeypatch):
    monkeypatch.chdir(daemon.folder)
    with vnor.connect("vnor.sock") as client:
        monkeypatch.chdir("/")
        with client.open("boot").subscribe() as events:
            chip.set_protection(2, True)
            assert events.next_event(10).kind == "protection"
