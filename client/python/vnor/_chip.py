"""A chip, at bus level, high level and harness level."""

import contextlib
import weakref
from typing import TYPE_CHECKING, Any, Iterable

from . import _bus, _records, _wire
from ._bus import Level, Pin, Step, StepResult
from ._connection import Connection
from ._errors import Error, InvalidError, RangeError, UnsupportedError
from ._records import (
    Clock, CutKind, Endurance, EventList, Fault, FaultKind, Identity, Info, Snapshot, Wear,
)
from ._subscription import Subscription
from ._wire import Bytes, Message

if TYPE_CHECKING:
    from ._client import Client

Blocks = int | Iterable[int]
Segments = Iterable[tuple[int, Bytes]]  # offsets with their bytes, rising and apart


def copy_fields(name: str | None, scratch: bool, clock: Clock | None) -> dict[str, Any]:
    """The fields of a Copy message."""
    return {"name": name, "scratch": scratch, "set_clock": clock is not None,
            "clock": _wire.CLOCK.number(clock or "real")}


def _block_list(blocks: Blocks) -> list[int]:
    listed = list(blocks) if isinstance(blocks, Iterable) else [blocks]
    for block in listed:
        if isinstance(block, str) or isinstance(blocks, (bytes, bytearray)):
            raise TypeError(f"blocks are a number or an iterable of numbers, not {blocks!r}")
        if not 0 <= block <= _wire.MAX_UINT32:
            raise RangeError(f"there is no block {block}")
    return listed


class Chip:
    """A handle on a chip, from its Client. It closes with the client at the latest."""

    def __init__(self, client: "Client", connection: Connection, opened: Message) -> None:
        self.client = client
        self.name: str = opened.name
        self.part = _records.read_part(opened.part)
        self._connection = connection
        self._handle: int = opened.handle
        connection.handles.add(self._handle)
        # The collector may run in the middle of a call, so it only leaves a note.
        self._abandon = weakref.finalize(self, connection.abandoned.append, self._handle)
        self._abandon.atexit = False

    def __repr__(self) -> str:
        return f"<vnor.Chip {self.name}: {self.part.name}>"

    def __enter__(self) -> "Chip":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Releases the handle and its lock. The chip stays."""
        if self._abandon.detach():
            self._connection.close_handle(self._handle)

    def info(self) -> Info:
        return _records.read_info(self._call("info").info)

    # ---- Bus level ----

    def bus_write(self, address: int, data: int) -> None:
        self._step(Step.write(address, data))

    def bus_read(self, address: int) -> int:
        return self._step(Step.read(address))

    def bus_poll(self, address: int) -> int:
        """Reads until DQ6 stops toggling, or toggles with DQ5 set, and gives the last read."""
        return self._step(Step.poll(address))

    def bus_pulse(self, address: int, duration_ns: int) -> None:
        """Holds W low, for the programmer technique of protection."""
        self._step(Step.pulse(address, duration_ns))

    def bus_run(self, steps: Iterable[Step], *, check: bool = True) -> list[StepResult]:
        """Runs all the steps in one round trip, one cycle time apart, with nobody between them.

        Then it raises the error of the first step that failed, unless `check` is false.
        """
        packed = _bus.pack_steps(steps)
        reply = self._send("batch", {}, packed, check)
        if not reply.data:
            _wire.raise_if_failed(reply)
        return _bus.unpack_results(packed, reply.data)

    def wait(self, duration_ns: int) -> None:
        """Lets device time pass. On the real clock this sleeps."""
        self._step(Step.wait(duration_ns))

    def wait_ready(self) -> None:
        """Waits, with no bus cycle, until power-up, reset, program or erase is over."""
        self._step(Step.wait_ready())

    def time_ns(self) -> int:
        """The device time."""
        return int(self._call("batch").ran.time_ns)

    def is_ready(self) -> bool:
        """Whether RB is released."""
        return bool(self._step(Step.ready()))

    def set_pin(self, pin: Pin, level: Level) -> None:
        self._step(Step.pin(pin, level))

    def set_supply(self, millivolts: int) -> None:
        self._step(Step.supply(millivolts))

    def set_power(self, on: bool) -> None:
        """The nominal supply, or none. The chip needs 50 us to come up: see wait_ready()."""
        if isinstance(on, str):  # "off" is true
            raise TypeError(f"set_power() takes True or False, not {on!r}")
        self.set_supply(self.part.supply_mv if on else 0)

    def lock(self, timeout: float | None = None) -> "BusLock":
        """Takes the bus, until unlock() or the end of `with chip.lock():`. Locks do not nest.

        Waiters are served in order, for `timeout` seconds or else the client's; 0 only tries.
        """
        wait = self.client.timeout if timeout is None else timeout
        self._call("lock", timeout_ms=_wire.milliseconds(wait))
        return BusLock(self)

    def unlock(self) -> None:
        self._call("unlock")

    # ---- High level ----

    def identify(self) -> Identity:
        return _records.read(Identity, self._call("identify").identity)

    def read(self, offset: int = 0, size: int | None = None) -> bytes:
        """Without a size, reads to the end of the chip."""
        return self._read("read", offset, size, self.part.size)

    def program(self, offset: int, data: Bytes) -> None:
        """Never erases. Cells that already hold their data are left alone."""
        self.program_segments([(offset, data)])

    def write(self, offset: int, data: Bytes) -> None:
        """Erases the blocks that must be erased, keeps the rest of them, programs and verifies."""
        self.write_segments([(offset, data)])

    def verify(self, offset: int, data: Bytes) -> None:
        """Raises MismatchError, with the first offset that differs."""
        self.verify_segments([(offset, data)])

    def program_segments(self, segments: Segments) -> None:
        self._call_with_segments("program", segments)

    def write_segments(self, segments: Segments) -> None:
        self._call_with_segments("write", segments)

    def verify_segments(self, segments: Segments) -> None:
        self._call_with_segments("verify", segments)

    def erase(self, blocks: Blocks) -> None:
        self._call("erase", blocks=_block_list(blocks))

    def erase_chip(self) -> None:
        self._call("erase_chip")

    def protect(self, blocks: Blocks) -> None:
        """Acts on the whole protection groups of the blocks."""
        self._call("protect", blocks=_block_list(blocks))

    def unprotect(self, blocks: Blocks) -> None:
        """Acts on the whole protection groups of the blocks, and leaves the others as they are."""
        self._call("unprotect", blocks=_block_list(blocks))

    def extended_read(self, offset: int = 0, size: int | None = None) -> bytes:
        """Offsets count from the start of the Extended Block."""
        return self._read("extended_read", offset, size, self.part.extended_size)

    def extended_program(self, offset: int, data: Bytes) -> None:
        self._call_with_segments("extended_program", [(offset, data)])

    def extended_lock(self) -> None:
        """Cannot be undone."""
        self._call("extended_lock")

    # ---- Harness level: no bus cycle, no device time, and no need of power or the bus ----

    def peek(self, offset: int = 0, size: int | None = None) -> bytes:
        return self._read("peek", offset, size, self.part.size)

    def load(self, offset: int, data: Bytes) -> None:
        self.load_segments([(offset, data)])

    def load_segments(self, segments: Segments) -> None:
        self._call_with_segments("load", segments)

    def set_protection(self, blocks: Blocks, is_protected: bool) -> None:
        self._call("set_protection", blocks=_block_list(blocks), is_protected=is_protected)

    def wear(self) -> Wear:
        return _records.read_wear(self._call("wear").wear)

    def set_erases(self, blocks: Blocks, erases: int) -> None:
        self._call("set_erases", blocks=_block_list(blocks), erases=erases)

    def age(self, years: float) -> int:
        """Lets up to 1,000 years pass for the data, and gives the number of bits that leaked."""
        return int(self._call("age", years=years).aged.leaked_bits)

    def endure(self, blocks: Blocks, cycles: int = 0) -> None:
        """Starts erase, program and verify cycles in the daemon; with 0, until a block fails."""
        self._call("endure", blocks=_block_list(blocks), cycles=cycles)

    def endure_wait(self, wait: float | None = None) -> Endurance:
        """The chip's last run, as soon as it has stopped or `wait` seconds are over."""
        wait_ms = _wire.MAX_UINT32 if wait is None else _wire.milliseconds(wait)
        return _records.read_endurance(self._call("endure_wait", wait_ms=wait_ms).endurance)

    def endure_cancel(self) -> None:
        self._call("endure_cancel")

    def fault_add(self, kind: FaultKind, offset: int, *, size: int = 1, bit: int = 0) -> int:
        """Gives the fault's id."""
        reply = self._call("fault_add", kind=_wire.FAULT_KIND.number(kind), bit=bit,
                           **self._range(offset, size))
        return int(reply.fault.id)

    def faults(self) -> list[Fault]:
        return [_records.read_fault(fault) for fault in self._call("faults").faults.faults]

    def fault_clear(self, id: int = 0) -> None:
        """Clears one fault, or with no id all of them."""
        self._call("fault_clear", id=id)

    def arm_cut(self, kind: CutKind, operation: int = 1, *, fraction: float = 0.5,
                time_ns: int = 0) -> None:
        """Arms a power cut in place of the last one. The chip then stays off until set_power().

        It comes "before", "inside" (at `fraction` of) or "after" the `operation`th program or
        erase from now, or at a device "time". "none" disarms.
        """
        number = _wire.CUT_KIND.number(kind)
        self._call("arm_cut", kind=number, operation=operation, fraction=fraction, time_ns=time_ns)

    def snapshot_save(self, snapshot: str) -> None:
        self._call("snapshot_save", name=snapshot)

    def snapshots(self) -> list[Snapshot]:
        """Oldest first."""
        return list(_records.read_all(Snapshot, self._call("snapshots").snapshots.snapshots))

    def snapshot_delete(self, snapshot: str) -> None:
        self._call("snapshot_delete", name=snapshot)

    def restore(self, snapshot: str) -> None:
        """Puts the chip back, as after power-up. Handles stay good; running work is cancelled."""
        self._call("restore", name=snapshot)

    def clone(self, name: str | None = None, *, snapshot: str | None = None,
              scratch: bool = False, clock: Clock | None = None) -> "Chip":
        """Makes a new chip of a snapshot, or of the chip as it is. A scratch one needs no name."""
        reply = self._call("clone", snapshot=snapshot, **copy_fields(name, scratch, clock))
        return Chip(self.client, self._connection, reply.opened)

    def export(self, snapshot: str | None = None) -> bytes:
        """The file of a snapshot, or of the chip as it is, for Client.import_chip()."""
        return bytes(self._call("export_chip", name=snapshot).data)

    def findings(self, *, clear: bool = False) -> EventList:
        """The mistakes that the chip has noticed: the first 32 of each id."""
        return _records.read_events(self._call("findings", clear=clear).events)

    def set_tracing(self, on: bool) -> None:
        """Starts a new recording, which keeps the last 65,536 events, or stops it."""
        self._call("set_tracing", on=on)

    def trace(self) -> EventList:
        """The last recording, stopped or not."""
        return _records.read_events(self._call("trace").events)

    def subscribe(self, *, trace: bool = False) -> Subscription:
        """Follows the chip's events from now on, with `trace` all of them."""
        self.info()  # fails if the name now belongs to another chip
        return Subscription(self._connection, self.name, trace)

    # ---- Requests ----

    def _send(self, kind: str, fields: dict[str, Any], data: bytes, check: bool = True) -> Message:
        if not self._abandon.alive:
            raise InvalidError(f"this handle on {self.name} is closed")
        return self._connection.call(kind, fields, data, handle=self._handle, check=check)

    def _call(self, kind: str, /, **fields: Any) -> Message:
        return self._send(kind, fields, b"")

    def _step(self, step: Step) -> int:
        return self.bus_run([step])[0].data

    def _range(self, offset: int, size: int) -> dict[str, int]:
        """Refuses what the protocol cannot carry. The daemon judges the rest."""
        if not (0 <= offset <= _wire.MAX_UINT32 and 0 <= size <= _wire.MAX_DATA):
            raise RangeError(f"{size} bytes at {offset:#x} do not lie within {self.name}, "
                             f"which has {self.part.size}")
        return {"offset": offset, "size": size}

    def _read(self, kind: str, offset: int, size: int | None, end: int) -> bytes:
        size = max(end - offset, 0) if size is None else size
        return bytes(self._call(kind, **self._range(offset, size)).data)

    def _call_with_segments(self, kind: str, segments: Segments) -> None:
        offsets, pieces = [], []
        for offset, data in segments:
            piece = _wire.to_bytes(data)
            self._range(offset, len(piece))
            offsets.append(offset)
            pieces.append(piece)
        self._send(kind, {"offsets": offsets, "sizes": list(map(len, pieces))}, b"".join(pieces))


class BusLock:
    """A lock that is held already. As a context manager it gives the chip, and then unlocks."""

    def __init__(self, chip: Chip) -> None:
        self._chip = chip

    def __enter__(self) -> Chip:
        return self._chip

    def __exit__(self, kind: object, problem: BaseException | None, traceback: object) -> None:
        # What went wrong inside says more than a failure to unlock after it.
        with contextlib.suppress(Error) if problem else contextlib.nullcontext():
            # The work has broken off, and may have left the chip in a mode or an erase running.
            if problem:
                self._abandon()
            else:
                self._chip.unlock()

    def _abandon(self) -> None:
        try:
            self._chip._call("abandon")
        except UnsupportedError:  # The daemon is of release 1.0.0.
            self._chip.unlock()
