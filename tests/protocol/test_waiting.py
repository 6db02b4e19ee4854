"""Requests that wait: each wakes when it should, and gives up no sooner than it must."""

import time

from peer import MIB, REAL, SUPPLY, WAIT, WAIT_READY, WRITE, Peer, Reply, Request, status, step

HOUR_NS = 3600 * 10**9
ERASE_CHIP = b"".join(step(WRITE, address, data) for address, data in [
    (0x555, 0xAA), (0x2AA, 0x55), (0x555, 0x80), (0x555, 0xAA), (0x2AA, 0x55), (0x555, 0x10)])


def start(peer, name, **request):
    """Returns once the request is at work, just after a sign of life."""
    peer.send(Request(handle=peer.open(name), **request))
    assert Reply.FromString(peer.receive_bytes()).HasField("progress")


def test_a_cut_in_the_middle_of_a_batch_wakes_those_who_wait(daemon, peer):
    options = {"part": "M29F800DB", "clock": REAL, "speed": 0.01}
    handle = peer.must(create={"name": "slow", "scratch": True, "options": options}).opened.handle
    peer.must(handle=handle, batch={}, data=ERASE_CHIP)
    with Peer(daemon.address) as waiter:
        start(waiter, "slow", batch={}, data=step(WAIT_READY))
        peer.send(Request(handle=handle, batch={},
                          data=step(SUPPLY, data=0) + step(WAIT, duration_ns=HOUR_NS)))
        replies = (Reply.FromString(waiter.receive_bytes()) for _ in range(20))
        assert any(status(reply) == "power" for reply in replies)


def test_the_time_behind_an_operation_does_not_count_toward_a_time_out(daemon, peer):
    peer.create("slow", clock=REAL)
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
