"""Requests that wait: each wakes when it should, and gives up no sooner than it must."""

import time

import pytest

from peer import (MIB, READ, REAL, SUPPLY, WAIT, WAIT_READY, WRITE, Peer, Reply, Request, status,
                  step)

HOUR_NS = 3600 * 10**9
A_SLICE_NS = 10**6  # more than the device time of any one slice of work
ERASE_CHIP = b"".join(step(WRITE, address, data) for address, data in [
    (0x555, 0xAA), (0x2AA, 0x55), (0x555, 0x80), (0x555, 0xAA), (0x2AA, 0x55), (0x555, 0x10)])


def create_slow(peer, speed):
    options = {"part": "M29F800DB", "clock": REAL, "speed": speed}
    return peer.must(create={"name": "slow", "scratch": True, "options": options}).opened.handle


def start(peer, name, **request):
    """Returns once the request is at work, just after a progress reply."""
    peer.send(Request(handle=peer.open(name), **request))
    assert Reply.FromString(peer.receive_bytes()).HasField("progress")


def test_a_cut_in_the_middle_of_a_batch_wakes_those_who_wait(daemon, peer):
    handle = create_slow(peer, speed=0.01)
    peer.must(handle=handle, batch={}, data=ERASE_CHIP)
    with Peer(daemon.address) as waiter:
        start(waiter, "slow", batch={}, data=step(WAIT_READY))
        peer.send(Request(handle=handle, batch={},
                          data=step(SUPPLY, data=0) + step(WAIT, duration_ns=HOUR_NS)))
        replies = (Reply.FromString(waiter.receive_bytes()) for _ in range(20))
        assert any(status(reply) == "power" for reply in replies)


def test_the_time_behind_an_operation_does_not_count_toward_a_time_out(daemon, peer):
    create_slow(peer, speed=1)
    with Peer(daemon.address) as writer, Peer(daemon.address) as locker:
        start(writer, "slow", program={"offsets": [0], "sizes": [MIB]}, data=bytes(MIB))
        start(locker, "slow", lock={"timeout_ms": 60_000})
        start(peer, "slow", timeout_ms=300, read={"size": 2})
        time.sleep(0.06)  # most of the way to the next sign of life
        locked = time.monotonic()
        writer.socket.close()
        assert status(locker.receive()) == "ok"
        assert status(peer.receive()) == "timeout"
        assert time.monotonic() - locked >= 0.3


@pytest.mark.parametrize("work", [dict(batch={}, data=step(READ) * 500_000),
                                  dict(read={"size": MIB})], ids=["batch", "read"])
def test_long_work_does_not_take_a_chip_ahead_of_the_real_clock(daemon, peer, work):
    began, speed = time.monotonic(), 0.001
    handle = create_slow(peer, speed)
    with Peer(daemon.address) as worker:
        start(worker, "slow", **work)
        for _ in range(100):
            time_ns = peer.must(handle=handle, info={}).info.time_ns
        assert time_ns <= (time.monotonic() - began) * speed * 10**9 + A_SLICE_NS
