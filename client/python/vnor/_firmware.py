"""Reads firmware files. `vnor inspect` does the work, so that all of vnor has one reader."""

import json
import os
import subprocess
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypedDict

from . import _errors
from ._address import PathName

Format = Literal["raw", "ihex", "srec", "ti-txt", "readmemh", "uf2", "elf"]
Lane = Literal["even", "odd"]


class FirmwareWarning(UserWarning):
    """A firmware file has been read, but something about it deserves a look."""


@dataclass(frozen=True)
class Firmware:
    """The contents of a firmware file, at their offsets in a chip."""

    format: Format
    segments: tuple[tuple[int, bytes], ...]  # (offset, data), as Chip.write_segments() takes them
    size: int  # the bytes in all segments
    cropped: int  # the bytes that `crop` has left out
    notices: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<vnor.Firmware {self.format}: {self.size} bytes in {len(self.segments)} segments>"


class _Segment(TypedDict):
    offset: int
    size: int


def read_firmware(path: PathName, chip_size: int | None = None, *, format: Format | None = None,
                  base: int = 0, offset: int = 0, skip: int = 0, family: int | None = None,
                  lane: Lane | None = None, word_addresses: bool = False, swap_bytes: bool = False,
                  crop: bool = False) -> Firmware:
    """Reads and checks a firmware file, for a chip of `chip_size` bytes. It needs `vnor` on PATH.

    The options are those of `vnor write`, and messages spell them as it does. Each notice is also
    issued as a FirmwareWarning, except that of `crop`. Raises InvalidError for a damaged file or a
    bad option, RangeError if the file does not fit, and NotFoundError or StorageError if it cannot
    be read.
    """
    values = {"size": chip_size, "format": format, "base": base, "offset": offset, "skip": skip,
              "family": family, "lane": lane}
    flags = {"word-addresses": word_addresses, "swap-bytes": swap_bytes, "crop": crop}
    options = [f"--{name}={value}" for name, value in values.items() if value is not None]
    options += [f"--{name}" for name, is_set in flags.items() if is_set]
    with tempfile.TemporaryDirectory(prefix="vnor-firmware-") as folder:
        data = Path(folder, "data")
        result = _inspect(os.fsdecode(path), [*options, f"--data={data}"])
        segments = _read_segments(data, result["segments"])
    for notice in result["notices"]:
        if "which --crop has left out" not in notice:
            warnings.warn(notice, FirmwareWarning, stacklevel=2)
    return Firmware(result["format"], segments, result["size"], result["cropped"],
                    tuple(result["notices"]))


def _read_segments(data: Path, segments: list[_Segment]) -> tuple[tuple[int, bytes], ...]:
    with data.open("rb") as file:
        return tuple((segment["offset"], file.read(segment["size"])) for segment in segments)


def _inspect(path: str, options: list[str]) -> Any:
    command = ["vnor", "inspect", "--json", *options, "--", "./-" if path == "-" else path]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True)
    except OSError as error:
        raise _errors.UnsupportedError(f"cannot run 'vnor' to read {path}: {error.strerror} "
                                       "(install vnor, or put its programs on PATH)") from None
    try:
        result = json.loads(done.stdout)
    except ValueError:
        raise _errors.StorageError(f"'vnor inspect' failed on {path}: "
                                   + done.stderr.decode(errors="replace")) from None
    if "error" not in result:
        return result
    unreadable = _errors.StorageError if os.path.lexists(path) else _errors.NotFoundError
    kinds = {**_errors.BY_STATUS, "usage": _errors.InvalidError, "system": unreadable}
    raise kinds.get(result["error"]["status"], _errors.Error)(result["error"]["message"])
