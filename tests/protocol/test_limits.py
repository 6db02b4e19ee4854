"""Each stated limit can be reached, and what is past it is refused within the caps of peer.py."""

import contextlib
import os
import random
import resource
import select
import time
from types import SimpleNamespace

import pytest

from peer import (MIB, MISSED, READ, SUPPLY, VIRTUAL, WAIT_READY, WRITE, Capped, Peer, Request,
                  frame, limit, listening, status, step)
from rig import wait_until

UNLOCK = step(WRITE, 0x555, 0xAA) + step(WRITE, 0x2AA, 0x55)


@pytest.fixture(scope="module", autouse=True)
def dawdlers():
    """Starts clients that stall, so that their time-outs pass while the other tests run."""
    with Capped() as daemon, Peer(daemon.address, None) as mute, Peer(daemon.address) as stalled, \
            Peer(daemon.address) as idle:
        stalled.socket.sendall(frame(bytes(MIB))[:MIB // 2])
        yield mute, stalled, idle


@pytest.fixture(scope="module", autouse=True)
def tcp_dawdlers(tmp_path_factory):
    """TCP clients that pause or vanish while the other tests run. Each holds a chip's lock."""
    with listening(tmp_path_factory.mktemp("token")) as daemon, contextlib.ExitStack() as stack:
        owner = daemon.bystander
        peers, handles = {}, {}
        for name in ("paused", "idle", "waiting", "flooded", "subscriber"):
            handles[name] = owner.create(name, "M29DW323DB")
            peers[name] = stack.enter_context(Peer(daemon.tcp_address))
            request = {"subscribe": {"trace": True}} if name == "subscriber" else {"lock": {}}
            peers[name].must(handle=peers[name].open(name), **request)
        for name in ("paused", "flooded"):
            peers[name].send(*[Request(handle=1, peek={"size": 4 * MIB})] * 4)
        for _ in range(4):
            owner.must(handle=handles["subscriber"], batch={},
                       data=b"".join(step(READ, at) for at in range(limit("TRACE_EVENTS"))))
        peers["waiting"].send(Request(handle=peers["waiting"].open("paused"),
                                      lock={"timeout_ms": 300_000}))
        time.sleep(0.5)  # The receive windows of those who do not read shut meanwhile.
        for name in ("idle", "waiting", "flooded"):
            peers[name].vanish()
        yield SimpleNamespace(owner=owner, peers=peers, handles=handles, since=time.monotonic())


def roomy_daemon(size):
    if os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") < 3 * size:
        pytest.skip("this host has too little memory to reach the limit")
    return Capped(memory=size + 512 * MIB)


def accepted(replies):
    """Returns how many requests were accepted before the rest were refused."""
    words = [status(reply) for reply in replies]
    count = words.count("ok")
    assert words[count:] and set(words[count:]) == {"limit"}, replies[-1].error
    return count


def scratch(part):
    return Request(create={"scratch": True, "options": {"part": part, "clock": VIRTUAL}})


def test_steps(peer):
    handle, most = peer.create("chip"), limit("MAX_STEPS")
    assert len(peer.must(handle=handle, batch={}, data=step(READ) * most).data) == 4 * most
    assert status(peer.ask(handle=handle, batch={}, data=step(READ) * (most + 1))) == "limit"


@pytest.mark.parametrize("kind", ["load", "program", "write"])
def test_segments(peer, kind):
    handle, most = peer.create("chip"), limit("MAX_SEGMENTS")
    for count, word in ((most + 1, "limit"), (most, "ok")):
        segments = {"offsets": range(0, 2 * count, 2), "sizes": [1] * count}
        assert status(peer.ask(handle=handle, data=bytes(count), **{kind: segments})) == word
    cells = peer.must(handle=handle, peek={"size": 2 * most + 1}).data
    assert cells == b"\0\xff" * most + b"\xff"


@pytest.mark.parametrize("body", [
    b"\xf8\x3e\x01" * (5 * MIB),  # unknown fields, each of which protobuf-c allocates
    b"\x6a\x00" * (7 * MIB),  # one message, over and over
    b"\xea\x02\x85\x80\x80\x04\x0a\x80\x80\x80\x04" + bytes(8 * MIB),  # a list of 8 Mi blocks
], ids=["unknown", "repeated", "packed"])
def test_memory_to_unpack_a_request(peer, body):
    handle = peer.create("mine")
    peer.send(body + Request(id=7).SerializeToString())
    refusal = peer.receive()
    assert (refusal.id, status(refusal)) == (7, "limit")
    peer.must(handle=handle, info={})


def test_handles(peer):
    most = limit("MAX_HANDLES")
    assert accepted(peer.ask_many([Request(open={"name": "bystander"})] * (most + 2))) == most
    assert accepted(peer.ask_many([scratch("M29F010B")])) == 0
    assert [len(info.peers) for info in peer.must(list={}).chips.chips] == [2]
    peer.must(handle=77, close={})
    assert peer.open("bystander") == 77


@pytest.mark.parametrize("is_scratch", [True, False])
def test_snapshots(peer, is_scratch):
    most = limit("MAX_SNAPSHOTS")
    create = {"name": "chip", "scratch": is_scratch, "options": {"part": "M29F010B"}}
    handle = peer.must(create=create).opened.handle
    assert accepted(peer.ask_many([Request(handle=handle, snapshot_save={"name": f"s{index}"})
                                   for index in range(most + 2)])) == most


def test_faults(peer):
    handle, most = peer.create("chip"), limit("MAX_FAULTS")
    assert accepted(peer.ask_many([Request(handle=handle, fault_add={"kind": 1, "offset": offset})
                                   for offset in range(most + 2)])) == most


def test_findings(peer):
    handle = peer.create("chip")
    mistakes = b"".join(UNLOCK + step(WRITE, address, 0x11) + step(WRITE, 0, 0xF0) + step(READ)
                        for address in range(1000))
    peer.must(handle=handle, batch={}, data=mistakes)
    found = peer.must(handle=handle, findings={}).events
    assert len(found.events) == limit("FINDINGS_PER_ID")
    assert sum(event.count for event in found.events) + found.dropped == 1000


def test_events_of_a_trace(peer):
    handle, most = peer.create("chip"), limit("TRACE_EVENTS")
    peer.must(handle=handle, set_tracing={"on": True})
    peer.must(handle=handle, batch={}, data=b"".join(step(READ, at) for at in range(10 * most)))
    trace = peer.must(handle=handle, trace={}).events
    assert (len(trace.events), trace.dropped) == (most, 9 * most)


def test_events_of_a_subscription(daemon, peer):
    handle, count = peer.create("chip"), 10 * limit("WATCH_EVENTS")
    with Peer(daemon.address) as follower:
        follower.must(handle=follower.open("chip"), subscribe={})
        off_and_on = step(SUPPLY, data=0) + step(SUPPLY, data=5000)
        peer.must(handle=handle, batch={}, data=off_and_on * (count // 2))
        seen = missed = 0
        while seen + missed < count:
            events = follower.receive().events.events
            seen += sum(event.kind != MISSED for event in events)
            missed += sum(event.count for event in events if event.kind == MISSED)
    assert missed > 0 and seen >= limit("WATCH_EVENTS") and seen + missed == count


def test_a_flood_of_programs_costs_a_subscriber_no_other_event(daemon, peer):
    handle, words, rounds = peer.create("chip"), 2 * limit("WATCH_EVENTS"), 5
    flood = (UNLOCK + step(WRITE, 0x555, 0xA0) + step(WRITE, 0x8000, 0) + step(WAIT_READY)) * words
    with Peer(daemon.address) as follower:
        follower.must(handle=follower.open("chip"), subscribe={})
        for _ in range(rounds):
            peer.must(handle=handle, erase={"blocks": [4]})
            peer.must(handle=handle, batch={}, data=flood)
        events = []
        while not events or events[-1].operation != rounds * (1 + words):
            events += follower.receive().events.events
    assert sum(event.name == "block-erase" for event in events) == rounds
    missed = sum(event.count for event in events if event.kind == MISSED)
    assert missed > 0
    assert missed + sum(event.kind != MISSED for event in events) == rounds * (1 + words)


def test_a_trace_that_is_over_holds_only_the_memory_that_it_needs(peer):
    for index in range(500):
        handle = peer.create(f"chip{index}", "M29F010B")
        peer.must(handle=handle, set_tracing={"on": True})
        peer.must(handle=handle, batch={}, data=b"".join(step(READ, at) for at in range(index)))
        peer.must(handle=handle, set_tracing={"on": False})
    events = peer.must(handle=handle, trace={}).events.events
    assert [event.address for event in events] == list(range(index))


def test_subscribers(daemon):
    most = limit("MAX_SUBSCRIBERS")
    with contextlib.ExitStack() as stack:
        peers = [stack.enter_context(Peer(daemon.address)) for _ in range(most + 2)]
        assert accepted([peer.ask(handle=peer.open("bystander"), subscribe={})
                         for peer in peers]) == most


def test_connections(daemon):
    most, hard = limit("MAX_CONNECTIONS"), resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    if hard < most + 200:
        pytest.skip("this host allows too few descriptors to reach the limit")
    resource.setrlimit(resource.RLIMIT_NOFILE, (hard, hard))
    with contextlib.ExitStack() as stack:
        peers = [stack.enter_context(Peer(daemon.address)) for _ in range(most - 1)]
        with Peer(daemon.address, None) as refused:
            assert refused.last_word() == "limit"
        peers[0].socket.close()
        daemon.check_that_others_are_served()
        with Peer(daemon.address) as admitted:
            admitted.must(list={})


def test_chips():
    most = limit("MAX_CHIPS")
    with roomy_daemon(most * 160 << 10) as daemon, Peer(daemon.address) as peer:
        assert accepted(peer.ask_many([scratch("M29F010B")] * (most + 1))) == most - 1
        assert len(peer.must(list={}).chips.chips) == most


def test_memory_of_scratch_chips():
    most = limit("MAX_SCRATCH_BYTES")
    with roomy_daemon(most) as daemon, Peer(daemon.address) as peer:
        count = accepted(peer.ask_many([scratch("M29DW323DB")] * (most // (4 * MIB) + 1)))
        assert count * 4 * MIB > 0.95 * most
        peer.must(delete={"name": peer.must(handle=1, info={}).info.name})
        peer.must(handle=1, close={})
        peer.create("again", "M29DW323DB")


def test_a_deleted_scratch_chip_gives_back_its_snapshots_though_it_is_still_open():
    most = limit("MAX_SCRATCH_BYTES")
    with roomy_daemon(most) as daemon, Peer(daemon.address) as peer:
        handle = peer.create("chip", "M29DW323DB")
        peer.must(handle=handle, load={"offsets": [0], "sizes": [4 * MIB]},
                  data=random.Random(1).randbytes(4 * MIB))
        for index in range(4):
            peer.must(handle=handle, snapshot_save={"name": f"s{index}"})
        accepted(peer.ask_many([scratch("M29DW323DB")] * (most // (4 * MIB))))
        peer.must(delete={"name": "chip"})
        assert accepted(peer.ask_many([scratch("M29DW323DB")] * 8)) >= 4


def test_a_deleted_chip_gives_back_its_trace_though_it_is_still_open(peer):
    for _ in range(limit("MAX_BUFFER_BYTES") // (16 * limit("TRACE_EVENTS"))):
        peer.must(handle=peer.create("chip", "M29F010B"), set_tracing={"on": True})
        peer.must(delete={"name": "chip"})


def test_a_request_that_there_is_no_memory_for_keeps_its_connection():
    with roomy_daemon(limit("MAX_BUFFER_BYTES")) as daemon, Peer(daemon.address) as peer:
        handle = peer.create("mine", "M29DW323DB")
        load = Request(handle=handle, load={"offsets": [0], "sizes": [4 * MIB]},
                       data=bytes(4 * MIB)).SerializeToString()
        id_field = Request(id=2**63).SerializeToString()
        with Peer(daemon.address) as hoarder:
            while status(hoarder.ask(handle=hoarder.create("", "M29F010B"),
                                     set_tracing={"on": True})) == "ok":
                pass
            for body in (id_field + load, load + id_field, load + id_field + load):
                peer.send(body, Request(id=5, handle=handle, peek={"size": 1}))
                refusal = peer.receive()
                assert (refusal.id, status(refusal)) == (2**63, "limit")
                assert peer.receive().data == b"\xff"
            with Peer(daemon.address) as garbler:
                garbler.send(load + b"\xff" * 30)
                assert garbler.last_word() == "protocol"

        def is_loaded():
            peer.send(load)
            return status(peer.receive()) == "ok"
        wait_until(is_loaded)


def test_memory_of_replies_that_nobody_reads():
    most = limit("MAX_BUFFER_BYTES")
    with roomy_daemon(most) as daemon:
        other = daemon.bystander
        peek = dict(handle=other.create("large", "M29DW323DB"), peek={"size": 4 * MIB})
        other.must(handle=peek["handle"], set_tracing={"on": True})
        other.must(handle=peek["handle"], batch={},
                   data=b"".join(step(READ, at) for at in range(limit("TRACE_EVENTS"))))
        with contextlib.ExitStack() as stack:
            for _ in range(most // (4 * MIB)):
                peer = stack.enter_context(Peer(daemon.address))
                peer.send(Request(**{**peek, "handle": peer.open("large")}))
                assert select.select([peer.socket], [], [], 8)[0]
            assert status(other.ask(**peek)) == "limit"
            for request in {"trace": {}}, {"snapshot_save": {"name": "more"}}:
                assert status(other.ask(handle=peek["handle"], **request)) == "limit"
            daemon.check_that_others_are_served()
        wait_until(lambda: status(other.ask(**peek)) == "ok")


def test_patience(dawdlers):
    mute, stalled, idle = dawdlers
    for peer, name in ((mute, "HELLO_TIMEOUT_S"), (stalled, "FRAME_TIMEOUT_S")):
        peer.socket.settimeout(limit(name) + 8)
        assert peer.last_word() == "timeout"
    idle.must(list={})


@pytest.mark.parametrize("name", ["idle", "waiting", "flooded"])
def test_a_tcp_client_that_vanishes_loses_its_lock(tcp_dawdlers, name):
    tcp_dawdlers.owner.must(handle=tcp_dawdlers.handles[name],
                            lock={"timeout_ms": 2000 * limit("TCP_SILENCE_S")})


def test_a_tcp_client_that_only_pauses_keeps_its_connection(tcp_dawdlers):
    time.sleep(max(tcp_dawdlers.since + limit("TCP_SILENCE_S") + 6 - time.monotonic(), 0))
    paused, subscriber = tcp_dawdlers.peers["paused"], tcp_dawdlers.peers["subscriber"]
    assert all(len(paused.receive().data) == 4 * MIB for _ in range(4))
    paused.must(handle=1, unlock={})
    tcp_dawdlers.owner.must(delete={"name": "subscriber"})
    while (reply := subscriber.receive()).HasField("events"):
        pass
    assert status(reply) == "not-found"
