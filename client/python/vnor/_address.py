"""Finds a daemon and opens a socket to it, by the same rules as libvnor."""

import builtins
import codecs
import os
import re
import socket
import stat
import time
from dataclasses import dataclass, field
from pathlib import Path

from ._errors import ConnectionError, DeniedError, InvalidError, TimeoutError
from ._wire import MAX_TOKEN

PathName = str | os.PathLike[str]

SYSTEM_SOCKET = "/run/vnor/vnor.sock"
MAX_SOCKET_PATH = 107
TCP = "tcp://"


@dataclass(frozen=True)
class Endpoint:
    """All that it takes to connect again, whatever becomes of the environment."""

    address: str
    token: bytes = field(default=b"", repr=False)


def find(address: PathName | None, token_file: PathName | None) -> list[Endpoint]:
    """The places to try, in order."""
    address = os.fspath(address or os.environ.get("VNOR_ADDRESS") or "")
    if not address:
        return [Endpoint(_user_socket()), Endpoint(SYSTEM_SOCKET)]
    if not address.startswith(TCP):
        return [Endpoint(_pinned(address))]
    _split_tcp(address)
    token_file = token_file or os.environ.get("VNOR_TOKEN_FILE")
    if not token_file:
        raise DeniedError(f"{address} needs a token: pass token_file, or set VNOR_TOKEN_FILE")
    return [Endpoint(address, _read_token(token_file))]


def dial(endpoints: list[Endpoint], timeout: float) -> tuple[Endpoint, socket.socket]:
    """Connects to the first place at which somebody listens."""
    for endpoint in endpoints:
        address = endpoint.address
        opener = _open_tcp if address.startswith(TCP) else _open_unix
        try:
            return endpoint, opener(address, timeout)
        except (FileNotFoundError, ConnectionRefusedError):
            continue
        except (builtins.TimeoutError, BlockingIOError):
            raise TimeoutError(f"cannot connect to {address}: no answer in time") from None
        except OSError as problem:
            reason = problem.strerror or problem
            raise ConnectionError(f"cannot connect to {address}: {reason}") from None
    places = " or ".join(endpoint.address for endpoint in endpoints)
    raise ConnectionError(f"no daemon at {places} "
                          "(start one with 'vnord', or run the command under 'vnor exec')")


def _user_socket() -> str:
    runtime = os.environ.get("XDG_RUNTIME_DIR", "")
    folder = f"{runtime}/vnor" if os.path.isabs(runtime) else f"/tmp/vnor-{os.geteuid()}"
    path = f"{folder}/vnor.sock"
    if os.path.exists(path):
        # In /tmp, anybody could have made the folder and be listening there.
        about = os.lstat(folder)
        if not stat.S_ISDIR(about.st_mode) or about.st_uid != os.geteuid() or about.st_mode & 0o022:
            raise DeniedError(f"{folder} is not a folder that only you can write to")
    return path


def _pinned(path: str) -> str:
    """The path in a form that outlasts chdir(), if a socket address has room for that."""
    for form in (str(Path(path).absolute()), path):
        if len(os.fsencode(form)) <= MAX_SOCKET_PATH:
            return form
    raise InvalidError(f"the socket path {path} is longer than {MAX_SOCKET_PATH} bytes")


def _read_token(path: PathName) -> bytes:
    refusal = f"cannot use the token file {path}"
    try:
        about = os.stat(path)
        if not stat.S_ISREG(about.st_mode):
            raise InvalidError(f"{refusal}: it is not a plain file")
        if about.st_mode & 0o077:
            raise DeniedError(f"{refusal}: others can read or change it (use 'chmod 600')")
        if about.st_size > MAX_TOKEN:
            raise InvalidError(f"{refusal}: it is longer than {MAX_TOKEN} bytes")
        with open(path, "rb") as file:
            token = file.read(MAX_TOKEN).removeprefix(codecs.BOM_UTF8).strip()
    except OSError as problem:
        raise InvalidError(f"{refusal}: {problem.strerror}") from None
    if not token:
        raise InvalidError(f"{refusal}: it is empty")
    return token


def _split_tcp(address: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[(.+)\]|(.+)):([0-9]{1,5})", address.removeprefix(TCP))
    if not match or int(match[3]) > 0xFFFF:
        raise InvalidError(f"{address} is neither tcp://HOST:PORT nor tcp://[HOST]:PORT")
    return match[1] or match[2], int(match[3])


def _open_tcp(address: str, timeout: float) -> socket.socket:
    try:
        stream = socket.create_connection(_split_tcp(address), timeout)
    except UnicodeError:
        raise InvalidError(f"{address} holds no valid host name") from None
    stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    stream.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    return stream


def _open_unix(path: str, timeout: float) -> socket.socket:
    deadline = time.monotonic() + timeout
    stream = socket.socket(socket.AF_UNIX)
    stream.settimeout(timeout)
    while True:
        try:
            stream.connect(path)
            return stream
        except OSError as problem:
            # A full backlog answers at once, and cannot be waited for with poll().
            if not isinstance(problem, BlockingIOError) or time.monotonic() > deadline:
                stream.close()
                raise
        time.sleep(0.005)
