"""An exception for each status of the protocol."""

import builtins
from typing import ClassVar


class Error(Exception):
    """A call failed. A refused call has changed nothing."""

    status: ClassVar[str] = "unknown"  # the stable word, as the CLI's JSON has it
    offset: int | None = None  # where the call was refused or failed, if it named a place


class InvalidError(Error, ValueError):
    """An argument makes no sense, or the handle is closed."""
    status = "invalid"


class NotFoundError(Error, LookupError):
    """There is no such chip, part, snapshot, fault or run."""
    status = "not-found"


class ExistsError(Error):
    """The name is in use."""
    status = "exists"


class RangeError(Error, ValueError):
    """Past the end of the chip, or no such block."""
    status = "range"


class ProtectedError(Error):
    """The block is protected."""
    status = "protected"


class NeedsEraseError(Error):
    """A 0 would have to become 1."""
    status = "needs-erase"


class MismatchError(Error):
    """The chip holds other data."""
    status = "mismatch"


class FailedError(Error):
    """The chip set DQ5."""
    status = "failed"


class PowerError(Error):
    """The chip has no power, or lost it during the call."""
    status = "power"


class ResetError(Error):
    """RP is low, or was pulled low during the call."""
    status = "reset"


class StateError(Error):
    """Not now: an erase is suspended, a pin is at VID, a run goes on."""
    status = "state"


class TimeoutError(Error, builtins.TimeoutError):
    """A held bus, a silent daemon or an operation that never ends."""
    status = "timeout"


class CancelledError(Error):
    """The work was stopped before its end."""
    status = "cancelled"


class UnsupportedError(Error):
    """The part or the daemon has no such feature."""
    status = "unsupported"


class LimitError(Error):
    """Past one of the stated limits."""
    status = "limit"


class NoMemoryError(Error):
    """The daemon ran out of memory."""
    status = "no-memory"


class StorageError(Error):
    """The daemon's files or database failed."""
    status = "storage"


class CorruptError(Error):
    """A snapshot is damaged, or from a newer release."""
    status = "corrupt"


class ConnectionError(Error, builtins.ConnectionError):
    """There is no daemon at the address, or it went away."""
    status = "connection"


class ProtocolError(Error):
    """A frame was malformed."""
    status = "protocol"


class DeniedError(Error):
    """The token is missing or wrong."""
    status = "denied"


BY_STATUS = {kind.status: kind for kind in Error.__subclasses__()}
