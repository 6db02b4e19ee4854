"""The client of vnord, which hosts virtual NOR flash chips.

    with vnor.connect() as client:
        chip = client.create("boot", part="M29F800DB", clock="skip")
        chip.write(0, firmware)
        assert chip.read(0, len(firmware)) == firmware

An `offset` counts bytes. An `address` is the value on the address pins, which counts words in x16
mode and bytes in x8 mode. Device times are in nanoseconds, and time-outs in seconds.
"""

from ._bus import DQ1, DQ2, DQ3, DQ5, DQ6, DQ7, Level, Pin, Step, StepResult
from ._chip import Chip
from ._client import Client, connect
from ._daemon import private_daemon
from ._errors import (
    CancelledError, ConnectionError, CorruptError, DeniedError, Error, ExistsError, FailedError,
    InvalidError, LimitError, MismatchError, NeedsEraseError, NoMemoryError, NotFoundError,
    PowerError, ProtectedError, ProtocolError, RangeError, ResetError, StateError, StorageError,
    TimeoutError, UnsupportedError,
)
from ._firmware import Firmware, FirmwareWarning, Format, Lane, read_firmware
from ._recording import Plan, Recording
from ._records import (
    Block, BlockLayout, Clock, Cut, CutKind, Decode, Endurance, Event, EventList, Fault, FaultKind,
    Identity, Info, Options, Part, Peer, Point, PointClass, RecordingInfo, Replayed, Severity,
    Snapshot, Tear, Timing, Wear, WearSample, WriteCounts,
)
from ._serve import sweep_serve
from ._subscription import Subscription

__version__ = "1.0.0"

__all__ = [
    "connect", "private_daemon", "read_firmware", "sweep_serve",
    "Firmware", "FirmwareWarning", "Format", "Lane", "WriteCounts",
    "Client", "Chip", "Plan", "Recording", "Subscription",
    "DQ1", "DQ2", "DQ3", "DQ5", "DQ6", "DQ7", "Level", "Pin", "Step", "StepResult",
    "Block", "BlockLayout", "Clock", "Cut", "CutKind", "Decode", "Endurance", "Event", "EventList",
    "Fault", "FaultKind", "Identity", "Info", "Options", "Part", "Peer", "Point", "PointClass",
    "RecordingInfo", "Replayed", "Severity", "Snapshot", "Tear", "Timing", "Wear", "WearSample",
    "Error", "CancelledError", "ConnectionError", "CorruptError", "DeniedError", "ExistsError",
    "FailedError", "InvalidError", "LimitError", "MismatchError", "NeedsEraseError",
    "NoMemoryError", "NotFoundError", "PowerError", "ProtectedError", "ProtocolError",
    "RangeError", "ResetError", "StateError", "StorageError", "TimeoutError", "UnsupportedError",
]
