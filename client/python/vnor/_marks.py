"""Reads marks. Both the daemon and the file that VNOR_SWEEP_MARKS names hold them as lines."""

import os
from typing import Callable

from ._errors import LimitError, ProtocolError, StorageError
from ._wire import MAX_MARKS_SIZE


def file_of(chip: str) -> str | None:
    """Returns the file that holds the marks of a chip, or None if the daemon does."""
    return os.environ.get("VNOR_SWEEP_MARKS") if os.environ.get("VNOR_CHIP") == chip else None


def read(path: str) -> list[str]:
    try:
        with open(path, "rb") as file:
            lines = file.read(MAX_MARKS_SIZE + 1)
    except OSError as error:
        raise StorageError(
            f"cannot read {path}, which VNOR_SWEEP_MARKS names: {error.strerror}") from None
    if len(lines) > MAX_MARKS_SIZE:
        raise LimitError(f"{path} is too large to be a file of marks")
    return _split(lines)


def fetch(piece_at: Callable[[int], bytes]) -> list[str]:
    lines = bytearray()
    while piece := piece_at(len(lines)):
        lines += piece
        if len(lines) > MAX_MARKS_SIZE:
            raise ProtocolError("the daemon's marks have no end")
    return _split(lines)


def _split(lines: bytes | bytearray) -> list[str]:
    """Splits before it decodes, as a str would also split at a form feed or U+2028 in a mark."""
    return [line.decode(errors="replace") for line in lines.splitlines() if line]
