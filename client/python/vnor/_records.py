"""What the daemon reports, as frozen records with the fields of vnor.h. They may gain fields."""

import bisect
import itertools
from dataclasses import dataclass, field, fields
from typing import Any, Callable, Iterable, Literal, Mapping, TypeVar

from . import _wire
from ._errors import RangeError
from ._wire import Message

Clock = Literal["real", "virtual", "skip"]
Timing = Literal["typical", "max", "random"]
Decode = Literal["exact", "lenient"]
FaultKind = Literal["stuck-0", "stuck-1", "flip", "program", "erase", "hang"]
CutKind = Literal["none", "before", "inside", "after", "time"]
Tear = Literal["by-time", "random", "one-bit", "all-but-one", "zeroed-start", "zeroed-end",
               "rising", "blank", "weak"]
Severity = Literal["note", "warning", "error"]
PointClass = Literal["erases", "run-ends", "rest"]


@dataclass(frozen=True)
class BlockLayout:
    """Where one erase block lies in a part."""

    index: int
    offset: int
    size: int
    bank: int  # 0 for A, 1 for B
    group: int  # the protection group, named by its lowest block


@dataclass(frozen=True)
class Part:
    """A part's geometry, signature and datasheet times."""

    name: str
    size: int
    blocks: tuple[BlockLayout, ...] = field(repr=False)
    bank_count: int
    extended_size: int  # 0 without an Extended Block
    maker: int
    device: int
    supply_mv: int  # nominal
    max_width: int
    has_cfi: bool
    grades_ns: tuple[int, ...]  # fastest first
    program_ns: int
    program_max_ns: int
    block_erase_ns: int  # for the largest block
    block_erase_max_ns: int
    chip_erase_ns: int
    chip_erase_max_ns: int
    buffer_ns: int = 0  # for a write-buffer program
    buffer_max_ns: int = 0
    write_buffer_size: int = 0  # in bytes; 0 without a write buffer
    device_2: int = 0  # the rest of a three-word signature
    device_3: int = 0
    unlock_addresses: tuple[int, ...] = (0x555, 0x2AA)  # as on A0 and up
    min_width: int = 8
    is_custom: bool = False  # true if it comes from a part file
    text: str | None = field(default=None, repr=False)  # a custom part's file, with every value

    def block_at(self, offset: int) -> BlockLayout:
        """Returns the block that holds an offset. Raises RangeError if it is outside the part."""
        if not 0 <= offset < self.size:
            raise RangeError(f"offset {offset:#x} is outside the {self.name}")
        return self.blocks[bisect.bisect(self.blocks, offset, key=lambda block: block.offset) - 1]


@dataclass(frozen=True)
class Options:
    """The options that a chip was created with. They are the keywords of Client.create()."""

    part: str  # only the name; to make another chip of a custom part, use Part.text
    width: int
    clock: Clock
    speed: float
    timing: Timing
    grade_ns: int
    seed: int
    endurance: int
    decode: Decode
    maker: int
    device: int
    unstable: bool
    factory_locked: bool
    silent_overwrite: bool
    adverse: bool = False


@dataclass(frozen=True)
class Peer:
    """A client that has a chip open."""

    client: int  # as in Client.number and in events
    pid: int  # 0 over TCP
    program: str
    direct: bool
    holds_bus: bool


@dataclass(frozen=True)
class Cut:
    """A power cut. See Chip.arm_cut()."""

    kind: CutKind
    operation: int  # counted from 1, from now or from the start of a recording
    fraction: float
    time_ns: int
    tear: Tear = "by-time"
    seed: int = 0
    marks: int = 0  # for Recording.replay(): keeps only this many marks, unless it is 0


@dataclass(frozen=True)
class Info:
    """A chip's options, present state and clients."""

    name: str
    options: Options  # with the defaults filled in
    size: int
    scratch: bool
    problem: str | None  # why the chip cannot be used
    mode: str  # in words, such as "Read" or "Erase Suspend"
    time_ns: int
    operations: int  # programs and erases started so far
    width: int  # as BYTE sets it now
    supply_mv: int
    powered: bool
    ready: bool
    extended_locked: bool
    tracing: bool
    pins: Mapping[str, str]
    cut: Cut | None
    findings: int
    peers: tuple[Peer, ...]
    opens: int = 0  # how often it has been opened since the daemon started


@dataclass(frozen=True)
class Identity:
    """What Auto Select and CFI report about a chip."""

    maker: int  # as read at the present width
    device: int
    has_cfi: bool
    factory_locked: bool
    security_code: int
    device_2: int = 0  # the rest of a three-word signature
    device_3: int = 0


@dataclass(frozen=True)
class Block:
    """One block's wear and protection."""

    index: int
    offset: int
    size: int
    is_protected: bool
    failed: bool  # true if its last erase failed
    erases: int
    weak: bool = False  # true if the tear "weak" has left it unable to keep data


@dataclass(frozen=True)
class WearSample:
    """A chip's erase counts at one moment of device time."""

    time_ns: int
    total_erases: int
    max_erases: int


@dataclass(frozen=True)
class Wear:
    """A chip's wear, now and over time."""

    blocks: tuple[Block, ...]
    endurance: int
    time_ns: int
    life_left_s: float | None  # device seconds until the rating; None if there is no rate yet
    samples: tuple[WearSample, ...]  # oldest first


@dataclass(frozen=True)
class Endurance:
    """The progress or result of an endurance run."""

    running: bool
    until_failure: bool
    status: str  # why it stopped: "ok" if completed, "failed", "cancelled" or another Error.status
    message: str
    block: int
    cycles: int
    cycles_done: int
    elapsed_ns: int
    can_resume: bool = False
    remaining_ns: int = 0  # an estimate; for a run until failure, up to the rating


@dataclass(frozen=True)
class WriteCounts:
    """The work that a write has taken."""

    erased_blocks: int = 0
    erased_bytes: int = 0
    programmed_bytes: int = 0  # with those that it put back, but not those that were right


@dataclass(frozen=True)
class Fault:
    """An injected fault. See Chip.fault_add()."""

    id: int
    kind: FaultKind
    offset: int
    size: int
    bit: int


@dataclass(frozen=True)
class Snapshot:
    """The name, times and size of a saved snapshot."""

    name: str
    created: int  # Unix time
    time_ns: int
    size: int  # the size of its file in bytes


@dataclass(frozen=True)
class Event:
    """Something that happened on a chip, such as a finding, a bus cycle or a finished erase."""

    kind: str  # "finding", "finished", "power"...; "unknown" for one of a later release
    name: str  # a finding's id, an operation, a pin or a command
    text: str
    time_ns: int
    client: int  # 0 if no client caused it
    pid: int
    cycle: str  # "none", or the "read" or "write" that `address` and `data` belong to
    address: int
    data: int
    block: int | None
    count: int  # the number of identical events that this one stands for
    operation: int
    severity: Severity | None = None  # a finding's


class EventList(list[Event]):
    """Events, oldest first."""

    dropped = 0  # the number of events that did not fit; of findings, only the errors
    dropped_warnings = 0
    dropped_notes = 0


@dataclass(frozen=True)
class RecordingInfo:
    """What a finished recording holds."""

    options: Options
    operations: int  # programs and erases
    erases: int
    marks: int
    size: int  # of its file, in bytes
    checksum: int  # of its file
    cells_checksum: int  # of the cells at its end
    part: Part


@dataclass(frozen=True)
class Point:
    """A cut that is worth trying. See Recording.points()."""

    cut: Cut  # of the kind "none" if it comes after the whole workload
    point_class: PointClass
    id: str  # such as "12:after", "12:one-bit", "7:rising@0.99" or "none"


@dataclass(frozen=True)
class Replayed:
    """What a replayed cut has hit."""

    text: str  # such as "operation 783: program EAh at 4371h (block 1), left EEh"
    is_erase: bool
    offset: int  # of the cell or the block
    block: int | None  # None if the cut hit no operation
    marks: int  # how many came before the cut


# ---- To messages ----

def copy_fields(name: str | None, scratch: bool, clock: Clock | None) -> dict[str, Any]:
    """Returns the fields of a Copy message."""
    return {"name": name, "scratch": scratch, "set_clock": clock is not None,
            "clock": _wire.CLOCK.number(clock or "real")}


def cut_message(cut: Cut) -> dict[str, Any]:
    """Returns the fields of a Cut message."""
    return {**vars(cut), "kind": _wire.CUT_KIND.number(cut.kind),
            "tear": _wire.TEAR.number(cut.tear)}


def options_message(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the fields of an Options message, taken from the arguments of Client.create()."""
    message = {item.name: arguments[item.name] for item in fields(Options)}
    for name, names in _wire.OPTION_ENUMS.items():
        message[name] = names.number(message[name])
    return message


# ---- From messages ----

Record = TypeVar("Record")


def read(kind: Callable[..., Record], message: Message, /, **overrides: Any) -> Record:
    """Builds a record from the same-named fields of `message`. Keywords override fields."""
    record: Any = kind
    return kind(**overrides, **{item.name: getattr(message, item.name)
                                for item in fields(record) if item.name not in overrides})


def read_all(kind: Callable[..., Record], messages: Iterable[Message]) -> tuple[Record, ...]:
    return tuple(read(kind, message) for message in messages)


def read_part(part: Message) -> Part:
    offsets = itertools.accumulate(part.block_sizes, initial=0)
    blocks = map(BlockLayout, itertools.count(), offsets, part.block_sizes, part.block_banks,
                 part.block_groups)
    # A daemon of release 1.0.0 sends no unlock addresses and no narrowest width.
    return read(Part, part, blocks=tuple(blocks), grades_ns=tuple(part.grades_ns),
                unlock_addresses=tuple(part.unlock_addresses) or Part.unlock_addresses,
                min_width=part.min_width or Part.min_width,
                is_custom=bool(part.text), text=part.text or None)


def read_options(options: Message) -> Options:
    return read(Options, options, **{name: names.word(getattr(options, name))
                                     for name, names in _wire.OPTION_ENUMS.items()})


def read_cut(cut: Message) -> Cut:
    return read(Cut, cut, kind=_wire.CUT_KIND.word(cut.kind), tear=_wire.TEAR.word(cut.tear))


def read_point(point: Message) -> Point:
    return read(Point, point, cut=read_cut(point.cut),
                point_class=_wire.POINT_CLASS.word(point.point_class))


def read_info(info: Message) -> Info:
    return read(
        Info, info,
        options=read_options(info.options),
        problem=info.problem or None,
        pins={_wire.PIN.word(pin): _wire.LEVEL.word(level) for pin, level in enumerate(info.pins)},
        cut=read_cut(info.cut) if info.cut.kind else None,
        peers=read_all(Peer, info.peers))


def read_wear(wear: Message) -> Wear:
    return read(Wear, wear, blocks=read_all(Block, wear.blocks),
                life_left_s=wear.life_left_s if wear.life_left_s >= 0 else None,
                samples=read_all(WearSample, wear.samples))


def read_endurance(run: Message) -> Endurance:
    return read(Endurance, run, status=_wire.STATUS.word(run.status))


def add_write_counts(earlier: WriteCounts | None, reply: Message) -> WriteCounts | None:
    """Adds the work of one piece of a write. A daemon of release 1.0.0 does not tell it."""
    if earlier is None or not reply.HasField("written"):
        return None
    return WriteCounts(earlier.erased_blocks + reply.written.erased_blocks,
                       earlier.erased_bytes + reply.written.erased_bytes,
                       earlier.programmed_bytes + reply.written.programmed_bytes)


def read_fault(fault: Message) -> Fault:
    return read(Fault, fault, kind=_wire.FAULT_KIND.word(fault.kind))


def _severity_of(event: Message) -> str | None:
    """A daemon of release 1.0.0 sends no severity, as it has only errors."""
    if _wire.EVENT_KIND.word(event.kind) != "finding":
        return None
    return _wire.SEVERITY.word(event.severity) if event.severity else "error"


def read_events(message: Message) -> EventList:
    events = EventList(
        read(Event, event, kind=_wire.EVENT_KIND.word(event.kind), severity=_severity_of(event),
             cycle=_wire.CYCLE.word(event.cycle), block=event.block if event.block >= 0 else None)
        for event in message.events)
    events.dropped = message.dropped
    events.dropped_warnings = message.dropped_warnings
    events.dropped_notes = message.dropped_notes
    return events
