"""Turns a check into a server that forks itself for each cut. See lib/base/fork_server.h."""

import contextlib
import gc
import os
import signal
import socket
import stat
import struct
import sys

_MESSAGE = struct.Struct("3i")
_OFFER, _ENDED, _FAILED, _DECLINE, _RUN = range(1, 6)
_PR_SET_CHILD_SUBREAPER = 36


def sweep_serve() -> None:
    """Lets `vnor sweep` start a check once, and fork it for each cut.

    It returns in each child, which then connects, checks and exits as any check does. In the
    process that made the call it never returns, and it ends that process when the sweep is over.
    Outside a sweep it returns at once.

    Call it after the imports, and before the check connects, reads the marks, writes to a file,
    seeds `random` or starts a thread: all that comes before it runs only once.
    """
    descriptor = _find_socket()
    if descriptor is None:
        return
    with socket.socket(fileno=descriptor) as sweep:
        sweep.setblocking(True)  # The check may have set a default time-out.
        if _ask(sweep, _OFFER, os.getpid(), os.getppid()) == _RUN:
            _serve(sweep)


def _find_socket() -> int | None:
    """Returns the sweep's socket. A check's own child may inherit the variable without it."""
    try:
        descriptor, inode = map(int, os.environ.get("VNOR_SWEEP_SERVER", "").split(":"))
        about = os.fstat(descriptor)
    except (ValueError, OverflowError, OSError):
        return None
    return descriptor if stat.S_ISSOCK(about.st_mode) and about.st_ino == inode else None


def _ask(sweep: socket.socket, *message: int) -> int:
    """Sends a message, and returns the kind of the answer, or 0 if the sweep has gone."""
    try:
        sweep.send(_MESSAGE.pack(*message), socket.MSG_NOSIGNAL)
        return int(_MESSAGE.unpack(sweep.recv(_MESSAGE.size))[0])
    except (OSError, struct.error):
        return 0


def _serve(sweep: socket.socket) -> None:
    """Returns only in a child."""
    import ctypes  # It is slow to import, and nothing else needs it.
    ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, ctypes.c_ulong(1))
    usual = signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for stream in sys.stdout, sys.stderr:
        if stream and not stream.closed:
            stream.flush()  # Otherwise each child would print the buffered output again.
    gc.freeze()  # Otherwise each child's collector would touch, and so copy, every page.
    while report := _run_child():
        if _ask(sweep, *report) != _RUN:
            os._exit(0)
    signal.signal(signal.SIGCHLD, usual or signal.SIG_DFL)


def _run_child() -> tuple[int, int, int] | None:
    """Returns None in the child, and in the parent the message that says how the child ended."""
    try:
        if (child := os.fork()) == 0:
            return None
        status = os.waitpid(child, 0)[1]
    except OSError as error:
        return _FAILED, error.errno or 0, 0
    # This process adopts the orphans of its children, so any further child is left over.
    with contextlib.suppress(ChildProcessError):
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
        return _ENDED, status, 1
    return _ENDED, status, 0
