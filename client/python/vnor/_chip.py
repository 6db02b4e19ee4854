"""The Chip class, with its bus-level, high-level and harness calls."""

import contextlib
import io
import weakref
from typing import IO, TYPE_CHECKING, Any, Callable, Iterable, Iterator

from . import _bus, _marks, _pieces, _records, _wire
from ._address import PathName
from ._bus import Level, Pin, Step, StepResult
from ._connection import Connection
from ._errors import Error, InvalidError, RangeError, StateError, UnsupportedError
from ._firmware import Firmware, read_firmware
from ._pieces import Segment
from ._recording import Recording
from ._records import (
    Clock, Cut, CutKind, Endurance, EventList, Fault, FaultKind, Identity, Info, Severity, Snapshot,
    Tear, Wear, WriteCounts, copy_fields,
)
from ._subscription import Subscription
from ._wire import Bytes, Message

if TYPE_CHECKING:
    from ._client import Client

Blocks = int | Iterable[int]
Segments = Iterable[tuple[int, Bytes]]  # (offset, data), ascending and not overlapping

# When these requests travel in pieces they hold the lock, and the first two are checked beforehand.
_CHECKED_FIRST = ("program", "write")
_HIGH_LEVEL = (*_CHECKED_FIRST, "read", "verify")


def _block_list(blocks: Blocks) -> list[int]:
    listed = list(blocks) if isinstance(blocks, Iterable) else [blocks]
    for block in listed:
        if isinstance(block, str) or isinstance(blocks, (bytes, bytearray)):
            raise TypeError(f"blocks are a number or an iterable of numbers, not {blocks!r}")
        if not 0 <= block <= _wire.MAX_UINT32:
            raise RangeError(f"there is no block {block}")
    return listed


class Chip:
    """A handle on one of the daemon's chips. Get it from Client.create() or Client.open().

    The handle closes when its client does, or at the end of a `with` block. Besides the errors that
    each method names, any of them can raise those listed under Client, InvalidError once the handle
    is closed, and NotFoundError once the chip is deleted.

    Methods that use the bus raise PowerError if the chip has no power, ResetError if RP is low, and
    TimeoutError if another client holds the bus for too long. Methods that take offsets or blocks
    raise RangeError for those outside the chip. High-level methods raise StateError if the chip's
    state forbids them, for example while a pin is at VID.

    A call of more than 8 MiB travels in pieces. A high-level call holds the lock meanwhile, but
    other clients' calls may come between the pieces of one at harness level.
    """

    def __init__(self, client: "Client", connection: Connection, opened: Message) -> None:
        self.client = client
        self.name: str = opened.name
        self.part = _records.read_part(opened.part)
        self._connection = connection
        self._handle: int = opened.handle
        self._last_write: WriteCounts | None = None
        connection.handles.add(self._handle)
        # The garbage collector may run in the middle of a call, so it only queues the handle.
        self._finalizer = weakref.finalize(self, connection.abandoned.append, self._handle)
        self._finalizer.atexit = False

    def __repr__(self) -> str:
        return f"<vnor.Chip {self.name}: {self.part.name}>"

    def __enter__(self) -> "Chip":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the handle and releases its bus lock. The chip itself is not deleted."""
        if self._finalizer.detach():
            self._connection.close_handle(self._handle)

    def info(self) -> Info:
        """Returns the chip's options, state and clients. It uses no bus cycle."""
        return _records.read_info(self._call("info").info)

    # ---- Bus level ----

    def bus_write(self, address: int, data: int) -> None:
        """Runs one write cycle. `address` counts words in x16 mode, and bytes in x8 mode."""
        self._step(Step.write(address, data))

    def bus_read(self, address: int) -> int:
        """Runs one read cycle, and returns the data or, while the chip is busy, its status."""
        return self._step(Step.read(address))

    def bus_write_at(self, offset: int, size: int, value: int) -> None:
        """Writes 1, 2, 4 or 8 bytes at a byte offset, as a little-endian processor would.

        It runs a cycle for each cell. A single byte of a word goes on both of its lanes.
        """
        self.bus_run(_bus.Access(self.info().width, offset, size).writes(value))

    def bus_read_at(self, offset: int, size: int) -> int:
        """Reads 1, 2, 4 or 8 bytes at a byte offset, with a cycle for each cell."""
        access = _bus.Access(self.info().width, offset, size)
        return access.value_of(self.bus_run(access.reads()))

    def bus_poll(self, address: int) -> int:
        """Reads until DQ6 stops toggling, or toggles with DQ5 set, and returns the last read.

        Raises TimeoutError if the operation never ends.
        """
        return self._step(Step.poll(address))

    def bus_pulse(self, address: int, duration_ns: int) -> None:
        """Holds W low for `duration_ns`, for the programmer technique of block protection."""
        self._step(Step.pulse(address, duration_ns))

    def bus_run(self, steps: Iterable[Step], *, check: bool = True) -> list[StepResult]:
        """Runs the steps in one round trip, and returns a result for each.

        The cycles are one cycle time apart, and from the first write on no other client's cycle
        comes between them. After all have run, this raises the error of the first step that failed,
        unless `check` is false. An invalid step raises before any runs, and so do more than
        1,000,000 steps (LimitError).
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
        """Waits, with no bus cycle, until power-up, reset, program or erase is over.

        Raises TimeoutError if the operation never ends.
        """
        self._step(Step.wait_ready())

    def time_ns(self) -> int:
        """Returns the device time in nanoseconds."""
        return int(self._call("batch").ran.time_ns)

    def ticks(self, tick_ns: int) -> int:
        """Reads a counter that ticks every `tick_ns`, for a driver's delay loops and time-outs.

        Unlike time_ns(), this takes device time: from one cycle up to the next tick.
        """
        reply = self._send("batch", {}, _bus.pack_steps([Step.tick(tick_ns)]), True)
        return int(reply.ran.time_ns) // tick_ns

    def is_ready(self) -> bool:
        """Returns whether RB is released. Raises UnsupportedError if the part has no RB pin."""
        return bool(self._step(Step.ready()))

    def set_pin(self, pin: Pin, level: Level) -> None:
        """Sets a pin's level.

        Raises UnsupportedError if the part lacks the pin, and InvalidError if the pin cannot have
        that level.
        """
        self._step(Step.pin(pin, level))

    def set_supply(self, millivolts: int) -> None:
        """Sets the supply voltage. Below the lockout voltage, a running operation is torn.

        Raises InvalidError for a voltage that would destroy the part.
        """
        self._step(Step.supply(millivolts))

    def set_power(self, on: bool) -> None:
        """Sets the supply to the part's nominal voltage, or to 0.

        The chip then needs 50 us to power up: see wait_ready(). Raises TypeError for a string.
        """
        if isinstance(on, str):  # The string "off" would count as true.
            raise TypeError(f"set_power() takes True or False, not {on!r}")
        self.set_supply(self.part.supply_mv if on else 0)

    def lock(self, timeout: float | None = None) -> "BusLock":
        """Takes the bus until unlock(), or until the end of `with chip.lock():`.

        Returns a context manager, but holds the lock already. Waiters are served in order. Raises
        TimeoutError after `timeout` seconds (by default the client's; 0 does not wait), and
        StateError if this client holds the lock already.
        """
        wait = self.client.timeout if timeout is None else timeout
        self._call("lock", timeout_ms=_wire.milliseconds(wait))
        return BusLock(self)

    def unlock(self) -> None:
        """Releases the bus. Raises StateError if this client does not hold the lock."""
        self._call("unlock")

    # ---- High level ----

    def identify(self) -> Identity:
        """Reads the electronic signature and the CFI security code, and returns them."""
        return _records.read(Identity, self._call("identify").identity)

    def read(self, offset: int = 0, size: int | None = None) -> bytes:
        """Reads `size` bytes through the bus, by default up to the chip's end, and returns them."""
        return self._read("read", offset, size, self.part.size)

    def program(self, offset: int, data: Bytes) -> None:
        """Programs `data` without erasing, and skips cells that already hold their data.

        Raises NeedsEraseError if a 0 would have to become 1, and ProtectedError for a protected
        block; nothing has changed then. Raises FailedError if the chip sets DQ5.
        """
        self.program_segments([(offset, data)])

    def write(self, offset: int, data: Bytes) -> None:
        """Erases the blocks that need it, programs `data` and verifies it.

        The rest of each erased block keeps its data. Raises ProtectedError for a protected block,
        before any change, and FailedError if the chip sets DQ5.
        """
        self.write_segments([(offset, data)])

    def verify(self, offset: int, data: Bytes) -> None:
        """Compares the chip with `data`. Raises MismatchError at the first offset that differs."""
        self.verify_segments([(offset, data)])

    def program_segments(self, segments: Segments) -> None:
        """Does what program() does, for several (offset, data) pairs as one operation.

        Raises InvalidError unless the segments ascend and do not overlap.
        """
        self._call_with_segments("program", segments)

    def write_segments(self, segments: Segments) -> None:
        """Does what write() does, for segments like those of program_segments()."""
        self._last_write = WriteCounts()
        try:
            self._call_with_segments("write", segments)
        except BaseException:
            self._last_write = None
            raise

    def last_write(self) -> WriteCounts | None:
        """Returns the work of this handle's last write, or None unless that has succeeded."""
        return self._last_write

    def verify_segments(self, segments: Segments) -> None:
        """Does what verify() does, for segments like those of program_segments()."""
        self._call_with_segments("verify", segments)

    def write_file(self, path: PathName, **options: Any) -> Firmware:
        """Does what write() does, for a firmware file. The options are those of read_firmware()."""
        return self._call_with_file(self.write_segments, path, options)

    def program_file(self, path: PathName, **options: Any) -> Firmware:
        """Does what program() does, for a file as write_file() takes it."""
        return self._call_with_file(self.program_segments, path, options)

    def verify_file(self, path: PathName, **options: Any) -> Firmware:
        """Does what verify() does, for a file as write_file() takes it."""
        return self._call_with_file(self.verify_segments, path, options)

    def erase(self, blocks: Blocks) -> None:
        """Erases one block or several, with Block Erase.

        Raises ProtectedError, and erases nothing, if one is protected. Raises FailedError if the
        chip sets DQ5.
        """
        self._call("erase", blocks=_block_list(blocks))

    def erase_chip(self) -> None:
        """Erases every block with Chip Erase. It raises the same errors as erase()."""
        self._call("erase_chip")

    def protect(self, blocks: Blocks) -> None:
        """Protects the blocks, with the rest of their protection groups, through the bus.

        Raises UnsupportedError if the part has no protection.
        """
        self._call("protect", blocks=_block_list(blocks))

    def unprotect(self, blocks: Blocks) -> None:
        """Unprotects the blocks' whole protection groups. Other groups stay as they are."""
        self._call("unprotect", blocks=_block_list(blocks))

    def extended_read(self, offset: int = 0, size: int | None = None) -> bytes:
        """Returns bytes of the Extended Block, with `offset` counted from its start.

        Raises UnsupportedError if the part has no Extended Block.
        """
        return self._read("extended_read", offset, size, self.part.extended_size)

    def extended_program(self, offset: int, data: Bytes) -> None:
        """Does what program() does, in the Extended Block.

        Raises UnsupportedError if the part has none, and ProtectedError once it is locked.
        """
        self._call_with_segments("extended_program", [(offset, data)])

    def extended_lock(self) -> None:
        """Locks the Extended Block for good. Raises UnsupportedError if the part has none."""
        self._call("extended_lock")

    # ---- Harness level: apart from endurance runs, these need no bus, device time or power ----

    def peek(self, offset: int = 0, size: int | None = None) -> bytes:
        """Returns `size` bytes of the cells, by default up to the end, even if the chip is busy."""
        return self._read("peek", offset, size, self.part.size)

    def load(self, offset: int, data: Bytes) -> None:
        """Sets the cells to `data` at once, with no erase and no wear."""
        self.load_segments([(offset, data)])

    def load_segments(self, segments: Segments) -> None:
        """Does what load() does, for segments like those of program_segments()."""
        self._call_with_segments("load", segments)

    def load_file(self, path: PathName, **options: Any) -> Firmware:
        """Does what load() does, for a file as write_file() takes it."""
        return self._call_with_file(self.load_segments, path, options)

    def set_clock(self, clock: Clock, speed: float = 1) -> None:
        """Changes the clock, for all clients and for good. Running work goes on from where it is.

        Raises StateError while the chip is being recorded, or belongs to a sweep.
        """
        self._call("set_clock", clock=_wire.CLOCK.number(clock), speed=speed)

    def set_protection(self, blocks: Blocks, is_protected: bool) -> None:
        """Protects or unprotects the blocks' whole protection groups at once."""
        self._call("set_protection", blocks=_block_list(blocks), is_protected=is_protected)

    def wear(self) -> Wear:
        """Returns each block's erase count, the history of wear and the life that is left."""
        return _records.read_wear(self._call("wear").wear)

    def set_erases(self, blocks: Blocks, erases: int) -> None:
        """Sets the erase count of the blocks."""
        self._call("set_erases", blocks=_block_list(blocks), erases=erases)

    def age(self, years: float) -> int:
        """Lets years pass for the data, and returns the number of bits that leaked.

        Raises InvalidError unless `years` is from 0 to 1,000.
        """
        return int(self._call("age", years=years).aged.leaked_bits)

    def endure(self, blocks: Blocks, cycles: int = 0) -> None:
        """Starts erase, program and verify cycles in the daemon, and does not wait for them.

        With 0 cycles, the run lasts until a block fails. The blocks' data is lost. Raises
        StateError if the chip has a run going already.
        """
        self._call("endure", blocks=_block_list(blocks), cycles=cycles)

    def endure_resume(self) -> None:
        """Goes on with a run that was stopped before its end, even by a restart of the daemon.

        Raises NotFoundError if there has been no run since the chip was created or restored, and
        StateError if the last one is still going or has come to its end.
        """
        self._call("endure", resume=True)

    def endure_wait(self, wait: float | None = None) -> Endurance:
        """Returns the state of the last run, once it has stopped or `wait` seconds have passed.

        Raises NotFoundError if the chip has had no run.
        """
        wait_ms = _wire.MAX_UINT32 if wait is None else _wire.milliseconds(wait)
        return _records.read_endurance(self._call("endure_wait", wait_ms=wait_ms).endurance)

    def endure_cancel(self) -> None:
        """Cancels the endurance run. Raises NotFoundError if the chip has had no run."""
        self._call("endure_cancel")

    def fault_add(self, kind: FaultKind, offset: int, *, size: int = 1, bit: int = 0) -> int:
        """Adds a fault, and returns its id.

        "stuck-0", "stuck-1" and "flip" affect one `bit` of a byte; the other kinds affect `size`
        bytes. Raises LimitError if the chip has 64 faults already.
        """
        reply = self._call("fault_add", kind=_wire.FAULT_KIND.number(kind), bit=bit,
                           **self._range(offset, size))
        return int(reply.fault.id)

    def faults(self) -> list[Fault]:
        """Returns the chip's faults."""
        return [_records.read_fault(fault) for fault in self._call("faults").faults.faults]

    def fault_clear(self, id: int = 0) -> None:
        """Clears one fault, or all without an id. Raises NotFoundError for an unknown id."""
        self._call("fault_clear", id=id)

    def arm_cut(self, kind: CutKind, operation: int = 1, *, fraction: float = 0.5,
                time_ns: int = 0, tear: Tear = "by-time", seed: int = 0, marks: int = 0) -> None:
        """Arms a power cut in place of the last one. After it, the chip is off until set_power().

        The cut comes "before", "inside" (at `fraction` of) or "after" the `operation`th program or
        erase from now, or at a device "time". "none" disarms it. `tear` names what a cut inside an
        operation leaves, and `seed`, with the chip's seed, decides a named tear's random choices.
        The arguments are the fields of a Cut, whose `marks` must be 0 here.

        Raises InvalidError for an impossible operation, fraction, time or tear, and
        UnsupportedError for the tear "weak" on a chip without the option `unstable`.
        """
        cut = _records.cut_message(Cut(kind, operation, fraction, time_ns, tear, seed, marks))
        self._call("arm_cut", **cut)

    def unstable(self, offset: int = 0, size: int | None = None) -> bytes:
        """Returns a mask with a 1 for each bit that may read differently each time.

        It covers `size` bytes, by default up to the end. Without the option `unstable`, all are 0.
        """
        return self._read("unstable", offset, size, self.part.size)

    def set_unstable(self, offset: int, mask: Bytes) -> None:
        """Makes the bits that are 1 in `mask` unstable, and the others stable as peek() shows them.

        Raises UnsupportedError on a chip without the option `unstable`.
        """
        self._call_with_segments("set_unstable", [(offset, mask)])

    def mark(self, text: str) -> None:
        """Notes what the workload has been promised so far, such as "file 12 synced".

        Raises InvalidError unless `text` is one line and not empty, LimitError past 1,024 bytes or
        64 MiB in all, and PowerError if the chip has no power.
        """
        # The daemon checks the text, and refuses surrogates too.
        self._send("mark", {}, str.encode(text, errors="surrogatepass"))

    def marks(self) -> list[str]:
        """Returns the chip's marks, oldest first.

        If VNOR_SWEEP_MARKS is set and this is the chip that VNOR_CHIP names, they are the lines of
        that file instead, and this raises StorageError if it cannot be read.
        """
        if path := _marks.file_of(self.name):
            return _marks.read(path)
        return _marks.fetch(lambda start: bytes(self._call("marks", **{"from": start}).data))

    def clear_marks(self) -> None:
        """Makes the daemon forget the chip's marks."""
        self._call("clear_marks")

    def record(self) -> Recording:
        """Starts to record the chip's changes and marks, and returns the recording.

        Raises StateError if the chip is being recorded already.
        """
        return Recording(self.client, self._call("record").recording.id)

    def snapshot_save(self, snapshot: str) -> None:
        """Saves the chip's non-volatile state under a name.

        Raises ExistsError if the name is in use, and LimitError if there are too many snapshots.
        """
        self._call("snapshot_save", name=snapshot)

    def snapshots(self) -> list[Snapshot]:
        """Returns the chip's snapshots, oldest first."""
        return list(_records.read_all(Snapshot, self._call("snapshots").snapshots.snapshots))

    def snapshot_delete(self, snapshot: str) -> None:
        """Deletes a snapshot. Raises NotFoundError if there is none of that name."""
        self._call("snapshot_delete", name=snapshot)

    def restore(self, snapshot: str) -> None:
        """Restores a snapshot, and leaves the chip as after power-up.

        Handles stay valid, and running work is cancelled. Raises NotFoundError for an unknown
        snapshot, and CorruptError for a damaged one.
        """
        self._call("restore", name=snapshot)

    def clone(self, name: str | None = None, *, snapshot: str | None = None,
              scratch: bool = False, clock: Clock | None = None) -> "Chip":
        """Returns a new chip that is a copy of a snapshot, or of this chip as it is now.

        A scratch chip needs no name. Raises ExistsError if the name is in use, and NotFoundError
        for an unknown snapshot.
        """
        reply = self._call("clone", snapshot=snapshot, **copy_fields(name, scratch, clock))
        return Chip(self.client, self._connection, reply.opened)

    def export(self, snapshot: str | None = None) -> bytes:
        """Returns a snapshot, or the chip as it is now, as a file for Client.import_chip().

        Raises NotFoundError for an unknown snapshot.
        """
        file = io.BytesIO()
        self.export_file(file, snapshot)
        return file.getvalue()

    def export_file(self, file: IO[bytes], snapshot: str | None = None) -> None:
        """Writes what export() returns to a binary file, and so needs little memory."""
        if not _pieces.has_large_snapshots(self.part):
            file.write(self._call("export_chip", name=snapshot).data)
            return
        with _pieces.using_file(self._connection):
            self._call("export_file", name=snapshot)
            _pieces.receive_file(self._connection, file.write)

    def findings(self, *, clear: bool = False, mildest: Severity = "error") -> EventList:
        """Returns the findings that are at least as grave as `mildest`: the first 32 of each id.

        With `clear`, the chip then forgets those of every severity.
        """
        number = 0 if mildest == "error" else _wire.SEVERITY.number(mildest)
        return _records.read_events(self._call("findings", clear=clear, mildest=number).events)

    def set_tracing(self, on: bool) -> None:
        """Starts a new trace, which keeps the last 65,536 events, or stops the trace."""
        self._call("set_tracing", on=on)

    def trace(self) -> EventList:
        """Returns the last trace, stopped or not. Raises NotFoundError if there is none."""
        return _records.read_events(self._call("trace").events)

    def subscribe(self, *, trace: bool = False) -> Subscription:
        """Returns a stream of the chip's events from now on, on a connection of its own.

        With `trace`, it also has every bus cycle, command and pin change.
        """
        self.info()  # This fails if the name now belongs to another chip.
        return Subscription(self._connection, self.name, trace)

    # ---- Requests ----

    def _send(self, kind: str, fields: dict[str, Any], data: bytes, check: bool = True) -> Message:
        if not self._finalizer.alive:
            raise InvalidError(f"this handle on {self.name} is closed")
        return self._connection.call(kind, fields, data, handle=self._handle, check=check)

    def _call(self, kind: str, /, **fields: Any) -> Message:
        return self._send(kind, fields, b"")

    def _step(self, step: Step) -> int:
        return self.bus_run([step])[0].data

    def _range(self, offset: int, size: int) -> dict[str, int]:
        """Refuses a range that the protocol cannot carry. The daemon checks the rest."""
        if not (0 <= offset <= _wire.MAX_UINT32 and 0 <= size <= _wire.MAX_UINT32):
            raise _pieces.outside_error(self.name, self.part, offset, size)
        return {"offset": offset, "size": size}

    def _read(self, kind: str, offset: int, size: int | None, end: int) -> bytes:
        size = max(end - offset, 0) if size is None else size
        fields = self._range(offset, size)
        if size <= _pieces.MAX_BYTES_AT_ONCE:
            return bytes(self._call(kind, **fields).data)

        def receive(piece: list[Segment]) -> None:
            (start, room), = piece
            room[:] = self._call(kind, offset=start, size=len(room)).data

        _pieces.check_ranges(self.name, self.part, [(offset, size)])
        data = bytearray(size)
        self._run_in_pieces(kind, [(offset, memoryview(data))], receive)
        return bytes(data)

    def _call_with_segments(self, kind: str, segments: Segments) -> None:
        listed = [(offset, memoryview(_wire.to_bytes(data))) for offset, data in segments]
        ranges = [(offset, len(data)) for offset, data in listed]
        for offset, size in ranges:
            self._range(offset, size)
        if sum(size for _, size in ranges) <= _pieces.MAX_BYTES_AT_ONCE:
            self._send_segments(kind, listed)
            return
        _pieces.check_ranges(self.name, self.part, ranges)
        self._run_in_pieces(kind, listed, lambda piece: self._send_segments(kind, piece))

    def _send_segments(self, kind: str, segments: list[Segment], only_check: bool = False) -> None:
        fields = {"offsets": [offset for offset, _ in segments],
                  "sizes": [len(data) for _, data in segments], "only_check": only_check}
        reply = self._send(kind, fields, b"".join(data for _, data in segments))
        if kind == "write":
            self._last_write = _records.add_write_counts(self._last_write, reply)

    def _call_with_file(self, call: Callable[[Segments], None], path: PathName,
                        options: dict[str, Any]) -> Firmware:
        firmware = read_firmware(path, self.part.size, **options)
        call(firmware.segments)
        return firmware

    def _run_in_pieces(self, kind: str, segments: list[Segment],
                       run: Callable[[list[Segment]], None]) -> None:
        """A call that programs has all its pieces checked first, so that it is refused whole."""
        pieces, connection = _pieces.split(self.part, segments), self._connection
        with (connection.exclusively(),
              self._holding_lock() if kind in _HIGH_LEVEL else contextlib.nullcontext()):
            connection.pieces_total = sum(len(data) for _, data in segments)
            try:
                if kind in _CHECKED_FIRST:
                    for piece in pieces:
                        self._send_segments(kind, piece, only_check=True)
                for piece in pieces:
                    run(piece)
                    connection.count_piece(sum(len(data) for _, data in piece))
            finally:
                connection.pieces_done = connection.pieces_total = 0

    @contextlib.contextmanager
    def _holding_lock(self) -> Iterator[None]:
        """Unlike `with self.lock():`, this leaves the chip as it is after a refusal."""
        has_locked = False
        with contextlib.suppress(StateError):  # The caller holds the lock already, and keeps it.
            self.lock()
            has_locked = True
        try:
            yield
        except BaseException:
            if has_locked:
                with contextlib.suppress(Error):
                    self.unlock()
            raise
        if has_locked:
            self.unlock()


class BusLock:
    """A bus lock that is already held. `with` gives the chip, and unlocks at the end."""

    def __init__(self, chip: Chip) -> None:
        self._chip = chip

    def __enter__(self) -> Chip:
        return self._chip

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        # An exception from the block matters more than a failure to unlock after it.
        with contextlib.suppress(Error) if error else contextlib.nullcontext():
            # The block may have stopped in mid-command, so the daemon must recover the chip.
            if error:
                self._abandon()
            else:
                self._chip.unlock()

    def _abandon(self) -> None:
        try:
            self._chip._call("abandon")
        except UnsupportedError:  # An older daemon lacks the "abandon" request.
            self._chip.unlock()
