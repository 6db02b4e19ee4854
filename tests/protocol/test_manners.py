"""Clients that do not read, do not stop, or leave at a bad moment."""

import contextlib
import os
import signal
import socket
import struct
import threading

import pytest

from peer import (MIB, MISSED, READ, REAL, WAIT, WRITE, Peer, Reply, Request, frame,
                  holder_that_shares_its_socket, limit, status, step)
from rig import wait_until


def send_until_blocked(peer, request):
    """Gives the number of whole requests that the daemon's side took."""
    one = frame(request)
    chunk, sent = one * 1000, 0
    peer.socket.settimeout(0.3)
    with contextlib.suppress(TimeoutError):
        while sent < 64 * MIB:
            sent += peer.socket.send(chunk[sent % len(one):])
    assert sent < 64 * MIB, "the daemon queues requests without bound"
    peer.socket.settimeout(8)
    return sent // len(one)


def test_a_client_that_never_reads_is_no_longer_read(daemon, peer):
    handle = peer.create("large", "M29DW323DB")
    taken = send_until_blocked(peer, Request(id=1, handle=handle, peek={"size": 4 * MIB}))
    assert taken * 4 * MIB > 10 * daemon.memory
    daemon.check_that_others_are_served()
    assert all(len(peer.receive().data) == 4 * MIB for _ in range(10))


def test_a_client_that_reads_late_loses_nothing(peer):
    taken = send_until_blocked(peer, Request(id=9, handle=peer.open("bystander"), peek={"size": 1}))
    assert all(peer.receive() == Reply(id=9, data=b"*") for _ in range(taken))


def test_others_are_served_during_a_flood(daemon, peer):
    flood = frame(Request(handle=peer.open("bystander"), batch={}, data=step(READ))) * 10_000
    received = []

    def send():
        with contextlib.suppress(OSError):
            for _ in range(1000):
                peer.socket.sendall(flood)

    def drain():
        with contextlib.suppress(OSError):
            while piece := peer.socket.recv(MIB):
                received.append(len(piece))

    threads = [threading.Thread(target=send), threading.Thread(target=drain)]
    for thread in threads:
        thread.start()
    try:
        wait_until(lambda: received)
        for _ in range(200):
            daemon.check_that_others_are_served()
        assert threads[0].is_alive(), "the flood was over before the others were served"
    finally:
        peer.socket.shutdown(socket.SHUT_RDWR)
        for thread in threads:
            thread.join()


def test_a_subscriber_that_never_reads_is_told_what_it_missed(daemon, peer):
    handle, count = peer.create("busy"), 3 * limit("TRACE_EVENTS")
    with Peer(daemon.address) as follower:
        follower.must(handle=follower.open("busy"), subscribe={"trace": True})
        reads = b"".join(step(READ, address) for address in range(count))
        peer.must(handle=handle, batch={}, data=reads)
        events = []
        while not events or events[-1].address != count - 1:
            events += follower.receive().events.events
        missed = sum(event.count for event in events if event.kind == MISSED)
        assert missed > 0 and missed + sum(event.kind != MISSED for event in events) == count

        follower.send(Request(list={}))
        assert follower.last_word() == "protocol"


def reset(peer):
    """Leaves as a killed process does, with replies unread."""
    peer.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    peer.socket.close()


LONG_JOBS = {
    "program": dict(program={"offsets": [0], "sizes": [MIB]}, data=bytes(MIB)),
    "write": dict(write={"offsets": [0], "sizes": [MIB]}, data=bytes(MIB)),
    "batch": dict(batch={}, data=step(WRITE, 0, 0xF0) + step(WAIT, duration_ns=3600 * 10**9)),
}


@pytest.mark.parametrize("job", LONG_JOBS)
@pytest.mark.parametrize("leave", [reset, lambda peer: peer.socket.close()], ids=["reset", "close"])
@pytest.mark.parametrize("link", ["unix", "tcp"])
def test_the_job_of_a_client_that_leaves_is_dropped(tcp_daemon, job, leave, link):
    other = tcp_daemon.bystander
    handle = other.create("slow", clock=REAL)
    address = tcp_daemon.tcp_address if link == "tcp" else tcp_daemon.address
    with Peer(address) as peer:
        peer.send(Request(id=1, handle=peer.open("slow"), **LONG_JOBS[job]))
        assert Reply.FromString(peer.receive_bytes()).HasField("progress")
        leave(peer)
    cells = other.must(handle=handle, read={"size": MIB}).data
    programmed = len(cells) - len(cells.lstrip(b"\0"))
    assert programmed < MIB and cells[programmed:] == b"\xff" * (MIB - programmed)


def test_leaving_while_the_disk_works_leaves_no_half_made_chip(daemon):
    names = [f"chip{index}" for index in range(20)]
    for name in names:
        with Peer(daemon.address) as peer:
            peer.send(Request(create={"name": name, "options": {"part": "M29F010B"}}),
                      Request(handle=1, snapshot_save={"name": "first"}))
    other = daemon.bystander
    other.must(sync={})
    made = [info.name for info in other.must(list={}).chips.chips if not info.scratch]
    for name in made:
        assert other.must(handle=other.open(name), read={"size": 2}).data == b"\xff\xff"
    other.must(sync={})
    listed = {info.name for info in other.must(list={}).chips.chips if not info.scratch}
    assert listed == {image.stem for image in (daemon.state / "chips").glob("*.img")}


@pytest.mark.parametrize("link", ["unix", "tcp"])
def test_a_dead_peer_loses_its_lock_and_its_place_in_the_queue(tcp_daemon, link):
    address = tcp_daemon.tcp_address if link == "tcp" else tcp_daemon.address
    with Peer(address) as holder, Peer(address) as first, Peer(address) as last:
        holder.must(handle=holder.open("bystander"), lock={})
        for waiter in (first, last):
            waiter.send(Request(handle=waiter.open("bystander"), lock={"timeout_ms": 5000}))
            assert Reply.FromString(waiter.receive_bytes()).HasField("progress")
        reset(first)
        reset(holder)
        assert status(last.receive()) == "ok"


def test_a_dead_process_loses_its_lock_though_its_socket_lives_on(daemon):
    with holder_that_shares_its_socket(daemon, "bystander") as holder:
        os.kill(holder, signal.SIGKILL)
        assert os.waitpid(holder, 0)[1] == signal.SIGKILL
        daemon.bystander.must(handle=daemon.handle, lock={"timeout_ms": 5000})
