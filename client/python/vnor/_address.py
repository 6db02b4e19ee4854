"""Finds a daemon and opens a socket to it, by the same rules as libvnor."""

import builtins
import os
import queue
import re
import socket
import stat
import threading
import time
import weakref
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Sequence

from ._errors import ConnectionError, DeniedError, Error, InvalidError, TimeoutError
from ._token import read_token

PathName = str | os.PathLike[str]

SYSTEM_SOCKET = "/run/vnor/vnor.sock"
MAX_SOCKET_PATH = 107
TCP = "tcp://"

# A forked child closes these, even one that another thread is still connecting. If it kept them,
# the daemon might not see the parent die, and the parent's locks would last as long as the child.
_sockets: "weakref.WeakSet[socket.socket]" = weakref.WeakSet()
_sockets_lock = threading.RLock()


def _close_inherited_sockets() -> None:
    _sockets_lock.release()
    for stream in list(_sockets):
        stream.close()


os.register_at_fork(before=_sockets_lock.acquire, after_in_parent=_sockets_lock.release,
                    after_in_child=_close_inherited_sockets)


@dataclass(frozen=True)
class Endpoint:
    """An address and token, resolved so that later changes to the environment do not matter."""

    address: str
    token: bytes = field(default=b"", repr=False)


def find(address: PathName | None, token_file: PathName | None) -> list[Endpoint]:
    """Returns the endpoints to try, in order."""
    address = os.fspath(address or os.environ.get("VNOR_ADDRESS") or "")
    if not address:
        return [Endpoint(_user_socket()), Endpoint(SYSTEM_SOCKET)]
    if not address.startswith(TCP):
        return [Endpoint(_absolute_socket_path(address))]
    _split_tcp(address)
    token_file = token_file or os.environ.get("VNOR_TOKEN_FILE")
    if not token_file:
        raise DeniedError(f"{address} needs a token: pass token_file, or set VNOR_TOKEN_FILE")
    return [Endpoint(address, read_token(token_file))]


def dial(endpoints: list[Endpoint], timeout: float) -> tuple[Endpoint, socket.socket]:
    """Connects to the first endpoint at which something listens."""
    for endpoint in endpoints:
        address = endpoint.address
        opener = _open_tcp if address.startswith(TCP) else _open_unix
        try:
            return endpoint, opener(address, timeout)
        except Error:
            raise
        except (FileNotFoundError, ConnectionRefusedError):
            continue
        except (builtins.TimeoutError, BlockingIOError):
            raise TimeoutError(f"cannot connect to {address}: no answer in time") from None
        except OSError as error:
            reason = error.strerror or error
            raise ConnectionError(f"cannot connect to {address}: {reason}") from None
    addresses = " or ".join(endpoint.address for endpoint in endpoints)
    raise ConnectionError(f"no daemon at {addresses} "
                          "(start one with 'vnord', or run the command under 'vnor exec')")


def _user_socket() -> str:
    runtime = os.environ.get("XDG_RUNTIME_DIR", "")
    folder = f"{runtime}/vnor" if os.path.isabs(runtime) else f"/tmp/vnor-{os.geteuid()}"
    path = f"{folder}/vnor.sock"
    if os.path.exists(path):
        # In /tmp, anybody could have made the folder and be listening there.
        entry = os.lstat(folder)
        if not stat.S_ISDIR(entry.st_mode) or entry.st_uid != os.geteuid() or entry.st_mode & 0o022:
            raise DeniedError(f"{folder} is not a folder that only you can write to")
    return path


def _absolute_socket_path(path: str) -> str:
    """Returns the absolute path, which survives chdir(), or else the given one if that fits."""
    for form in (str(Path(path).absolute()), path):
        if len(os.fsencode(form)) <= MAX_SOCKET_PATH:
            return form
    raise InvalidError(f"the socket path {path} is longer than {MAX_SOCKET_PATH} bytes")


def _split_tcp(address: str) -> tuple[str, int]:
    match = re.fullmatch(r"(?:\[(.+)\]|(.+)):([0-9]{1,5})", address.removeprefix(TCP))
    if not match or int(match[3]) > 0xFFFF:
        raise InvalidError(f"{address} is neither tcp://HOST:PORT nor tcp://[HOST]:PORT")
    return match[1] or match[2], int(match[3])


def _new_socket(family: int) -> socket.socket:
    with _sockets_lock:
        stream = socket.socket(family)
        _sockets.add(stream)
    return stream


def _resolve(host: str, port: int, timeout: float) -> Sequence[tuple[Any, ...]]:
    """Calls getaddrinfo(), which has no time-out, in a thread that can be left behind."""
    try:
        return socket.getaddrinfo(host, port, type=socket.SOCK_STREAM, flags=socket.AI_NUMERICHOST)
    except socket.gaierror:
        pass  # The host is a name.
    answers: queue.SimpleQueue[Sequence[tuple[Any, ...]] | Exception] = queue.SimpleQueue()

    def look_up() -> None:
        try:
            answers.put(socket.getaddrinfo(host, port, type=socket.SOCK_STREAM))
        except Exception as error:
            answers.put(error)

    threading.Thread(target=look_up, name="vnor-resolver", daemon=True).start()
    try:
        answer = answers.get(timeout=timeout)
    except queue.Empty:
        raise TimeoutError(f"cannot resolve {host}: no answer in time") from None
    if isinstance(answer, Exception):
        raise answer
    return answer


def _connect_tcp(family: int, peer: Any, timeout: float) -> socket.socket:
    stream = _new_socket(family)
    try:
        stream.settimeout(timeout)
        stream.connect(peer)
        stream.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        stream.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    except BaseException:
        stream.close()
        raise
    return stream


def _open_tcp(address: str, timeout: float) -> socket.socket:
    deadline = time.monotonic() + timeout
    try:
        peers = _resolve(*_split_tcp(address), timeout)
    except UnicodeError:
        raise InvalidError(f"{address} holds no valid host name") from None
    failure: OSError = builtins.TimeoutError()
    for index, (family, *_, peer) in enumerate(peers):
        # An address that never answers must not use up the time of those after it.
        attempt_timeout = (deadline - time.monotonic()) / (len(peers) - index)
        try:
            return _connect_tcp(family, peer, max(attempt_timeout, 0.001))
        except OSError as error:
            failure = error
    raise failure


def _open_unix(path: str, timeout: float) -> socket.socket:
    deadline = time.monotonic() + timeout
    stream = _new_socket(socket.AF_UNIX)
    stream.settimeout(timeout)
    while True:
        try:
            stream.connect(path)
            return stream
        except OSError as error:
            # A full backlog answers at once, and cannot be waited for with poll().
            if not isinstance(error, BlockingIOError) or time.monotonic() > deadline:
                stream.close()
                raise
        time.sleep(0.005)
