"""Reads the secret that a TCP client must give, by the same rules as libvnor."""

import codecs
import os
import stat

from ._errors import DeniedError, Error, InvalidError
from ._wire import MAX_TOKEN


def read_token(path: str | os.PathLike[str]) -> bytes:
    """Returns the file's bytes, with UTF-16 or UTF-32 converted to UTF-8.

    A byte-order mark and white space at either end are removed.
    """
    refusal = f"cannot use the token file {path}"
    try:
        status = os.stat(path)
        if not stat.S_ISREG(status.st_mode):
            raise InvalidError(f"{refusal}: it is not a plain file")
        if _is_open_to_others(status) and not _is_mounted_secret(path, status):
            raise DeniedError(
                f"{refusal}: others can read or change it (its mode is {status.st_mode & 0o777:03o}"
                "; use 'chmod 600', or 'chmod 440' to share it with its group)")
        if status.st_size > MAX_TOKEN:
            raise InvalidError(f"{refusal}: it is longer than {MAX_TOKEN} bytes")
        with open(path, "rb") as file:
            token = _to_utf8(file.read(MAX_TOKEN)).removeprefix(codecs.BOM_UTF8).strip()
    except Error:
        raise
    except OSError as error:
        raise InvalidError(f"{refusal}: {error.strerror}") from None
    if not token:
        raise InvalidError(f"{refusal}: it is empty")
    return token


def _is_open_to_others(status: os.stat_result) -> bool:
    """The group may read a file that the user cannot write to, such as a systemd credential."""
    forbidden = stat.S_IWGRP | stat.S_IROTH | stat.S_IWOTH
    if status.st_uid == os.geteuid() and status.st_mode & stat.S_IWUSR:
        forbidden |= stat.S_IRGRP
    return bool(status.st_mode & forbidden)


def _is_mounted_secret(path: str | os.PathLike[str], status: os.stat_result) -> bool:
    """Docker and Kubernetes put secrets on a read-only tmpfs, with modes such as 0444."""
    if not os.statvfs(path).f_flag & os.ST_RDONLY:
        return False
    device = b"%d:%d" % (os.major(status.st_dev), os.minor(status.st_dev))
    try:
        with open("/proc/self/mountinfo", "rb") as mounts:
            return any(mount.split()[2] == device and b" - tmpfs " in mount for mount in mounts)
    except OSError:
        return False


def _wide_encoding_of(text: bytes) -> str | None:
    if text.startswith(codecs.BOM_UTF32_LE):
        return "utf-32-le"
    if text.startswith(codecs.BOM_UTF32_BE):
        return "utf-32-be"
    if text.startswith(codecs.BOM_UTF16_LE) or not any(text[1::2]):
        return "utf-16-le"
    if text.startswith(codecs.BOM_UTF16_BE) or not any(text[0::2]):
        return "utf-16-be"
    return None


def _to_utf8(text: bytes) -> bytes:
    """Random bytes may start like a byte-order mark, so what does not convert stays as it is."""
    encoding = _wide_encoding_of(text)
    try:
        converted = text.decode(encoding).encode() if encoding else text
    except UnicodeError:
        return text
    return converted if len(converted) <= MAX_TOKEN else text
