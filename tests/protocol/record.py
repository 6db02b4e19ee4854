"""This script made the files in v1/, with the daemon of release 1.0.0 first on PATH:

    PYTHONPATH=client/python:tests/support /usr/bin/python3 tests/protocol/record.py

They are a promise to the clients of that release, and are not to be made again by a later one.
"""

import shutil

from peer import (PIN, POLL, PULSE, READ, READY, SKIP, SUPPLY, VIRTUAL, WAIT, WAIT_READY, WRITE,
                  Hello, Peer, Reply, Request, status, step)
from recording import EXCHANGES, SCHEMA, encode
from rig import SOURCE, Daemon

BOOT, DUAL, SMALL = 1, 2, 3  # the handles
PROGRAM = step(WRITE, 0x555, 0xAA) + step(WRITE, 0x2AA, 0x55) + step(WRITE, 0x555, 0xA0)
TWO_SEGMENTS = {"offsets": [1, 0x4000], "sizes": [3, 2]}


class Recorder:
    def __init__(self, peer):
        self.peer = peer
        self.lines = []
        self.last_id = 0

    def say(self, title, message):
        self.lines += ["", f"# {title}", f"> {encode(message.SerializeToString())}"]
        self.peer.send(message)

    def hear(self):
        while (reply := Reply.FromString(body := self.peer.receive_bytes())).HasField("progress"):
            pass
        self.lines.append(f"< {encode(body)}")
        return reply

    def __call__(self, kind, /, handle=0, data=b"", gives="ok", **fields):
        self.last_id += 1
        request = Request(id=self.last_id, handle=handle, data=data, **{kind: fields})
        self.say(f"{kind}: {gives or 'no answer'}", request)
        if gives:
            reply = self.hear()
            assert status(reply) == gives, (request, reply)
            return reply


def chips(ask):
    ask("parts")
    ask("create", name="boot", options={"part": "M29F800DB70N6", "clock": VIRTUAL, "seed": 7})
    ask("create", name="dual", scratch=True, options={
        "part": "M29DW323DT", "width": 8, "clock": SKIP, "timing": 1, "endurance": 500, "decode": 1,
        "maker": 0x20, "device": 0x23, "unstable": True})
    ask("create", name="small", options={"part": "M29F010B", "clock": VIRTUAL})
    ask("create", name="boot", options={"part": "M29F010B"}, gives="exists")
    ask("open", name="nothing", gives="not-found")
    ask("close", ask("open", name="boot").opened.handle)
    ask("lock", BOOT, timeout_ms=100)
    ask("info", BOOT)
    ask("unlock", BOOT)
    ask("unlock", BOOT, gives="state")
    ask("attach", BOOT, layout=1, gives="unsupported")
    ask("doorbell", BOOT, gives=None)
    ask("list")
    ask("sync")


def bus(ask):
    ask("set_tracing", BOOT, on=True)
    ask("batch", BOOT, PROGRAM + step(WRITE, 0x8000, 0x1234) + step(READY)
        + step(WAIT, duration_ns=1000) + step(POLL, 0x8000) + step(WAIT_READY) + step(READ, 0x8000))
    ask("set_tracing", BOOT, on=False)
    ask("trace", BOOT)
    ask("batch", BOOT, step(PIN, 3, 3) + step(PIN, 4, 3) + step(PULSE, 0x78000, duration_ns=100_000)
        + step(PIN, 4, 0) + step(PIN, 3, 0))
    ask("findings", BOOT, clear=True)
    ask("batch", BOOT, PROGRAM + step(WRITE, 0x8000, 0xFFFF) + step(WAIT_READY)
        + step(WRITE, 0, 0xF0))
    ask("findings", BOOT)
    ask("batch", BOOT, step(SUPPLY, data=0) + step(READ) + step(SUPPLY, data=5000), gives="power")
    ask("batch", BOOT)


def high_level(ask):
    ask("identify", BOOT)
    ask("program", BOOT, b"vnor!", **TWO_SEGMENTS)
    ask("program", BOOT, b"\xff" * 5, **TWO_SEGMENTS, gives="needs-erase")
    ask("write", BOOT, b"flash", **TWO_SEGMENTS)
    ask("verify", BOOT, b"flash", **TWO_SEGMENTS)
    ask("verify", BOOT, b"flesh", **TWO_SEGMENTS, gives="mismatch")
    ask("read", BOOT, size=6)
    ask("read", BOOT, offset=1 << 20, size=1, gives="range")
    ask("protect", BOOT, blocks=[1, 2])
    ask("erase", BOOT, blocks=[1], gives="protected")
    ask("unprotect", BOOT, blocks=[1])
    ask("erase", BOOT, blocks=[1, 4])
    ask("erase_chip", SMALL)
    ask("extended_program", DUAL, b"serial", offsets=[2], sizes=[6])
    ask("extended_lock", DUAL)
    ask("extended_read", DUAL, size=10)


def harness(ask):
    ask("load", SMALL, b"loads", **TWO_SEGMENTS)
    ask("peek", SMALL, size=6)
    ask("set_protection", SMALL, blocks=[7], is_protected=True)
    ask("set_erases", SMALL, blocks=[2], erases=40)
    ask("age", SMALL, years=10)
    ask("endure", SMALL, blocks=[3], cycles=5)
    ask("endure_wait", SMALL, wait_ms=5000)
    ask("endure_cancel", SMALL)
    ask("fault_add", SMALL, kind=5, offset=0x10000, size=4)
    ask("faults", SMALL)
    ask("erase", SMALL, blocks=[4], gives="failed")
    ask("fault_clear", SMALL, id=1)
    ask("wear", SMALL)
    ask("arm_cut", BOOT, kind=2, operation=2, fraction=0.5)
    ask("info", BOOT)
    ask("program", BOOT, bytes(6), offsets=[16], sizes=[6], gives="power")
    ask("peek", BOOT, offset=16, size=6)


def snapshots(ask):
    ask("erase", SMALL, blocks=[3, 4])
    ask("snapshot_save", SMALL, name="first")
    ask("snapshots", SMALL)
    ask("restore", SMALL, name="first")
    ask("clone", SMALL, name="twin", snapshot="first", set_clock=True, clock=SKIP)
    file = ask("export_chip", SMALL, name="first").data
    ask("peek", ask("import_chip", 0, file, name="imported", scratch=True).opened.handle, size=6)
    ask("import_chip", 0, file[:100], name="torn", gives="corrupt")
    ask("snapshot_delete", SMALL, name="first")
    ask("delete", name="twin")
    ask("subscribe", BOOT)


def main():
    with Daemon() as daemon, Peer(daemon.address, None) as peer:
        ask = Recorder(peer)
        ask.say("hello", Hello(version=1, program="recorder"))
        ask.hear()
        for chapter in (chips, bus, high_level, harness, snapshots):
            chapter(ask)
    EXCHANGES.parent.mkdir(exist_ok=True)
    EXCHANGES.write_text("\n".join(["# Made by record.py; see recording.py.", *ask.lines, ""]))
    shutil.copy(SOURCE / "client/python/vnor/schema.desc", SCHEMA)


if __name__ == "__main__":
    main()
